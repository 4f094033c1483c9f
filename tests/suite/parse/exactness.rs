//! The k best derivations of random grammars, against brute force.

use itertools::Itertools;
use mdyck::{Grammar, Parser, Representation};

use super::{compiled, number, status_and_weight};
use crate::common::random_grammar::{Features, RandomGrammar, Weights};

const K: usize = 12;

/// Gives how many sentences had no parse, some, and at least `K`.
fn compare(random: &RandomGrammar) -> [usize; 3] {
    let clauses = random.clauses();
    let representation = Representation::new(&clauses.parse::<Grammar>().unwrap());
    let mut parser = Parser::new(&representation);
    let mut kinds = [0; 3];
    for sentence in random.sentences(6, 6) {
        let context = format!("seed {}, \"{sentence}\" under\n{clauses}", random.seed);
        let parses: Vec<_> = parser
            .parse(&sentence)
            .take(K)
            .try_collect()
            .expect(&context);
        let expected = random.best_costs(&sentence, K);
        assert_eq!(parses.len(), expected.len(), "{context}");
        for (parse, cost) in parses.iter().zip(expected) {
            let rules = parse
                .rules()
                .iter()
                .map(|&rule| rule as usize)
                .collect_vec();
            let derivation = random.evaluate(&rules).expect(&context);
            assert!(parse.is_exact(), "{context}");
            assert_eq!(derivation.sentence, sentence, "{context}");
            assert!((parse.cost() - derivation.cost).abs() < 1e-9, "{context}");
            assert!((parse.cost() - cost).abs() < 1e-8, "{context}");
        }
        assert!(
            parses.iter().map(|parse| parse.rules()).all_unique(),
            "{context}"
        );
        kinds[usize::from(!parses.is_empty()) + usize::from(parses.len() == K)] += 1;
    }
    kinds
}

fn compare_all(grammars: impl Iterator<Item = RandomGrammar>) {
    let add = |[a, b, c]: [usize; 3], [d, e, f]: [usize; 3]| [a + d, b + e, c + f];
    let kinds = grammars.map(|grammar| compare(&grammar)).fold([0; 3], add);
    assert!(
        kinds.iter().all(|&count| count >= 10),
        "too little variety: {kinds:?}"
    );
}

#[test]
fn grammars_with_any_mix_of_features() {
    compare_all((0..600).map(RandomGrammar::new));
}

#[test]
fn cycles_that_cost_nothing() {
    let features = Features {
        weights: Weights::ZeroCosts,
        ..Features::ALL
    };
    compare_all((1000..1200).map(|seed| RandomGrammar::with(seed, features)));
}

#[test]
fn all_weights_equal() {
    let features = Features {
        weights: Weights::Equal,
        ..Features::ALL
    };
    compare_all((2000..2200).map(|seed| RandomGrammar::with(seed, features)));
}

#[test]
fn costs_of_very_different_sizes_keep_their_order() {
    let grammar = r#"
        %weights cost
        S(x y) -> A(x, y) [0]
        A("a", "b") [3e-12]
        A("a" x, y) -> B(x, y) [1e-12]
        B(eps, "b") [1e-12]
        B(eps, "b") [1e9]
        B(eps, "b") [1000]
    "#;
    let representation = Representation::new(&grammar.parse().unwrap());
    let mut parser = Parser::new(&representation);
    let orders = parser
        .parse("a b")
        .map(|parse| parse.unwrap().rules().to_vec())
        .collect_vec();
    assert_eq!(
        orders,
        [vec![1, 3, 4], vec![1, 2], vec![1, 3, 6], vec![1, 3, 5]]
    );
}

/// Each length takes another path through the kernel: one vector, two, several stripes, a second
/// fill with a coarser unit, and wide lanes.
#[test]
fn long_sentences_have_the_cost_that_their_only_derivation_has() {
    let grammar = r#"
        %weights cost
        S(x y) -> W(x, y) [0.1]
        W(a x, b y) -> A(a) W(x, y) A(b) [0.1]
        W("b" x, "b" y) -> W(x, y) [30.7]
        W(eps, eps) [0.1]
        A("a") [0]
    "#;
    let representation = Representation::new(&grammar.parse().unwrap());
    let mut parser = Parser::new(&representation);
    for half in [1, 8, 9, 16, 17, 33, 64, 65, 150] {
        let word = (0..half)
            .map(|place| if place * place % 3 == 0 { "b" } else { "a" })
            .join(" ");
        let costly = word.matches('b').count() as f64;
        let costs = parser
            .parse(&format!("{word} {word}"))
            .map(|parse| parse.unwrap().cost())
            .collect_vec();
        assert_eq!(costs.len(), 1, "{half}");
        assert!((costs[0] - (0.2 + 30.6 * costly + 0.1 * f64::from(half))).abs() < 1e-9);
        assert_eq!(parser.parse(&format!("{word} a {word} b")).count(), 0);
    }
}

/// Brute force stops within one vector of the chart. On longer inputs the portable instructions
/// must give the same bytes, and the tropical sum the same cost. It is taken over a lattice with a
/// useless cycle, since the sum over a plain sentence would come from the search itself.
#[test]
fn long_random_sentences_cost_what_the_tropical_sum_says_on_any_instructions() {
    let features = Features {
        fan_out: 2,
        rank: 2,
        ..Features::ALL
    };
    let mut long_parses = 0;
    for grammar in (3000..3040).map(|seed| RandomGrammar::with(seed, features)) {
        let scratch = compiled(&grammar.clauses());
        scratch.write(
            "in",
            grammar
                .long_sentences(4, 7..=40)
                .iter()
                .map(|it| format!("{it}\n"))
                .join(""),
        );
        let parses = scratch.run("cs-parse rep.bin in --format jsonl --budget 300000");
        let portable = scratch.run("cs-parse rep.bin in --format jsonl --budget 300000 --portable");
        assert_eq!(parses.ok(), portable.ok());
        let lattice = |sentence: &str| {
            let arcs = sentence
                .split(' ')
                .enumerate()
                .map(|(at, word)| format!("{at} {} {word}\n", at + 1));
            format!(
                "0 0 <eps> 1\n{}{}\n",
                arcs.format(""),
                sentence.split(' ').count()
            )
        };
        let lattices = scratch.read("in").lines().map(lattice).join("\n");
        let sums = scratch
            .pipe(
                "cs-weigh rep.bin --input att --semiring tropical --budget 300000",
                lattices,
            )
            .records();
        for (parse, sum) in parses.records().iter().zip_eq(&sums) {
            let context = format!("{parse} under\n{}", grammar.clauses());
            if [parse, sum]
                .iter()
                .all(|it| it["status"] == "exact" || it["status"] == "none")
            {
                assert_eq!(parse["status"], sum["status"], "{context}");
            }
            if parse["status"] == "exact" && sum["status"] == "exact" {
                assert!(
                    (number(parse, "cost") - number(sum, "cost")).abs() < 1e-7,
                    "{context}"
                );
                long_parses += usize::from(parse["tokens"].as_array().unwrap().len() > 16);
            }
        }
    }
    assert!(long_parses >= 20, "{long_parses}");
}

/// From 32 tokens on, the kernel tries the cuts of several lengths together. A plain CYK judges
/// it, on narrow lanes and, for the smaller grammar past 128 tokens, on wide ones.
#[test]
fn long_sentences_under_dense_grammars_cost_what_a_plain_cyk_says() {
    for (size, length) in [(3, 47), (3, 100), (3, 170), (17, 70), (17, 135)] {
        let mut rng = fastrand::Rng::with_seed(length as u64);
        let mut cost = || f64::from(rng.u16(500..3000)) / 1000.0;
        let pairs = (0..size).cartesian_product(0..size);
        let rules = pairs
            .map(|(left, right)| ((left * 5 + right * 2 + 1) % size, left, right, cost()))
            .collect_vec();
        let words = (0..length)
            .map(|position| ((cost() * 1000.0) as usize % size, position))
            .collect_vec();
        let clauses = rules.iter().map(|(lhs, left, right, cost)| {
            format!("N{lhs}(x y) -> N{left}(x) N{right}(y) [{cost}]\n")
        });
        let lexicon =
            (0..size).map(|each| format!("N{each}(\"w{each}\") [0]\nS(x) -> N{each}(x) [0]\n"));
        let grammar = format!(
            "%weights cost\n%start S\n{}",
            clauses.chain(lexicon).join("")
        );

        let mut table = vec![vec![vec![f64::INFINITY; size]; length + 1]; length];
        for &(tag, position) in &words {
            table[position][position + 1][tag] = 0.0;
        }
        for start in (0..length).rev() {
            for end in start + 2..=length {
                let mut cell = vec![f64::INFINITY; size];
                for (cut, rights) in table.iter().enumerate().take(end).skip(start + 1) {
                    let (lefts, rights) = (&table[start][cut], &rights[end]);
                    for &(lhs, left, right, cost) in &rules {
                        cell[lhs] = cell[lhs].min(cost + lefts[left] + rights[right]);
                    }
                }
                table[start][end] = cell;
            }
        }
        let expected = table[0][length]
            .iter()
            .copied()
            .fold(f64::INFINITY, f64::min);
        let sentence = words.iter().map(|(tag, _)| format!("w{tag}")).join(" ");
        let (status, cost) = status_and_weight(&compiled(&grammar), &sentence, "");
        assert!(
            status == "exact" && (cost - expected).abs() < 1e-6,
            "{length}"
        );
    }
}
