//! Records that forbid the spans that they do not list: their k best, their sums and their samples.

use fastrand::Rng;
use itertools::{Itertools, iproduct};
use serde_json::{Value, json};

use super::{number, posteriors, weigh, weigh_all};
use crate::common::random_grammar::{Features, Forest, Piece, RandomGrammar, RandomRule, Weights};
use crate::common::random_spans::RandomSpans;
use crate::common::{Scratch, random_treebank};
use crate::lattices::{ALL_STRINGS, compiled};

const K: usize = 8;

const BINARY: &str = "%weights cost\nS(x y) -> S(x) S(y) [0.125]\nS(\"a\") [0]\n";

/// Seeded grammars, each with some sentences of which most spans are listed.
fn each_grammar(count: u64, mut check: impl FnMut(&Scratch, &[RandomSpans], &str, &str)) {
    for grammar in (0..count).map(RandomGrammar::new) {
        let sentences = [grammar.sentences(3, 5), grammar.long_sentences(1, 6..=6)].concat();
        let inputs = iproduct!(&sentences, [0.6, 0.9]);
        let inputs = inputs.map(|(it, share)| RandomSpans::forbidding(&grammar, it, share));
        let inputs = inputs.collect_vec();
        let lines = inputs.iter().map(RandomSpans::record).join("\n");
        let clauses = grammar.clauses();
        check(&compiled(&clauses), &inputs, &lines, &clauses);
    }
}

/// The records of `cs-parse`, input by input.
fn parse(scratch: &Scratch, flags: &str, lines: &str) -> Vec<Vec<Value>> {
    let command = format!("cs-parse rep.bin --input spans --format jsonl {flags}");
    let records = scratch.pipe(&command, lines).records();
    let inputs = records.chunk_by(|one, other| one["id"] == other["id"]);
    inputs.map(<[_]>::to_vec).collect()
}

/// The cost of a record's best derivation, and how many charts were filled for it. It must be exact.
fn cost_and_charts(scratch: &Scratch, flags: &str, record: &Value) -> (f64, f64) {
    let command = format!("cs-parse rep.bin --input spans --stats stats {flags}");
    let line = scratch.pipe(&command, record.to_string()).ok();
    let fields = line.split('\t').collect_vec();
    assert_eq!(fields[2], "exact", "{line}");
    let stats = scratch.run("cat stats").records();
    (fields[3].parse().unwrap(), number(&stats[0]["charts"]))
}

fn is_close(found: &Value, expected: f64) -> bool {
    (number(found) - expected).abs() <= 1e-7 * expected.abs().max(1.0)
}

fn span(label: &str, component: usize, [start, end]: [usize; 2], cost: f64) -> Value {
    json!({"label": label, "component": component, "start": start, "end": end, "cost": cost})
}

fn record(tokens: &[&str], spans: impl IntoIterator<Item = Value>) -> Value {
    json!({"tokens": tokens, "spans": Vec::from_iter(spans), "default": "forbidden"})
}

#[test]
fn the_k_best_equal_brute_force() {
    let (mut parsed, mut unparsed) = (0, 0);
    each_grammar(150, |scratch, inputs, lines, grammar| {
        for (records, input) in parse(scratch, &format!("-k {K}"), lines)
            .iter()
            .zip_eq(inputs)
        {
            let context = format!("{} under\n{grammar}", input.record());
            let expected = Forest(input.forest()).best_costs(K);
            if expected.is_empty() {
                assert_eq!(records[0]["status"], "none", "{context}");
                unparsed += 1;
                continue;
            }
            assert_eq!(records.len(), expected.len(), "{context}");
            for (record, cost) in records.iter().zip(expected) {
                assert_eq!(record["status"], "exact", "{context}");
                assert!(is_close(&record["cost"], cost), "{context}");
            }
            assert!(
                records.iter().map(|it| &it["derivation"]).all_unique(),
                "{context}"
            );
            parsed += 1;
        }
    });
    assert!(parsed > 300 && unparsed > 100, "{parsed} and {unparsed}");
}

#[test]
fn totals_posteriors_and_entropy_equal_brute_force() {
    let (mut ambiguous, mut endless) = (0, 0);
    each_grammar(100, |scratch, inputs, lines, grammar| {
        let records = weigh_all(scratch, "--input spans --posteriors --entropy", lines);
        let counts = weigh_all(scratch, "--input spans --count", lines);
        for ((record, count), input) in records.iter().zip_eq(counts).zip_eq(inputs) {
            let Some(sums) = input.sums() else { continue };
            let context = format!("{record} for {} under\n{grammar}", input.record());
            assert_eq!(record["status"], "exact", "{context}");
            assert!(is_close(&record["cost"], sums.cost), "{context}");
            assert!(is_close(&record["entropy"], sums.entropy), "{context}");
            let found = posteriors(record);
            assert!(found.keys().eq(sums.posteriors.keys()), "{context}");
            for (found, expected) in found.into_values().zip(sums.posteriors.into_values()) {
                assert!(is_close(&found.into(), expected), "{context}");
            }
            ambiguous += usize::from(sums.entropy > 0.01);
            endless += usize::from(count["count"] == "infinite");
        }
    });
    assert!(ambiguous > 80 && endless > 30, "{ambiguous} and {endless}");
}

#[test]
fn all_other_sums_and_the_samples_keep_to_the_allowed_derivations() {
    let mut ambiguous = 0;
    each_grammar(60, |scratch, inputs, _, grammar| {
        let with_costs = inputs
            .iter()
            .map(|it| (it.record(), Forest(it.forest()).best_costs(K)));
        let complete = with_costs.filter(|(_, costs)| (1..K).contains(&costs.len()));
        let Some((line, costs)) = complete.max_by_key(|(_, costs)| costs.len()) else {
            return;
        };
        let context = format!("{line} under\n{grammar}");
        let sum = |flags: &str| weigh(scratch, &format!("--input spans {flags}"), &line);
        let (best, worst) = (costs[0], costs[costs.len() - 1]);
        let total: f64 = costs.iter().map(|cost| (-cost).exp()).sum();
        for flags in ["--count", "--count --margin 1000"] {
            assert_eq!(sum(flags)["count"], costs.len().to_string(), "{context}");
        }
        assert!(
            is_close(&sum("--semiring tropical")["cost"], best),
            "{context}"
        );
        assert!(
            is_close(&sum("--semiring arctic")["cost"], worst),
            "{context}"
        );
        assert!(
            is_close(&sum("--margin 1000")["cost"], -total.ln()),
            "{context}"
        );
        let ties = costs.iter().filter(|&&cost| cost < best + 1e-9).count();
        assert_eq!(
            sum("--count --margin 0")["count"],
            ties.to_string(),
            "{context}"
        );

        let script = "cs-weigh rep.bin --forest --input spans | cs-extract -o forest.bin &&
            cs-parse forest.bin --input att all -k 100 --format jsonl";
        let forest = scratch
            .write("all", ALL_STRINGS)
            .pipe(script, &line)
            .records();
        for (record, &cost) in forest.iter().zip_eq(&costs) {
            assert!(is_close(&record["cost"], cost), "{context}");
        }

        let samples = parse(scratch, "--sample 400 --seed 1", &line).concat();
        let is_allowed = |it: &Value| costs.iter().any(|&cost| is_close(&it["cost"], cost));
        assert!(samples.iter().all(is_allowed), "{context}");
        let drawn = samples
            .iter()
            .filter(|it| is_close(&it["cost"], best))
            .count();
        let share = ties as f64 * (-best).exp() / total;
        assert!((drawn as f64 / 400.0 - share).abs() < 0.1, "{context}");
        ambiguous += usize::from(costs.len() > 1);
    });
    assert!(ambiguous > 15, "{ambiguous}");
}

#[test]
fn a_given_tag_is_never_forbidden_but_a_word_s_preterminal_can_be() {
    let scratch = compiled("%weights cost\nS(x y) -> N(x) N(y) [1]\nN(\"a\") [0]\n");
    let mut record = record(
        &["a", "a"],
        [span("S", 0, [0, 2], 2.0), span("N", 0, [0, 1], 4.0)],
    );
    assert_eq!(
        parse(&scratch, "", &record.to_string())[0][0]["status"],
        "none"
    );
    record["tags"] = json!([{"N": 0.5}, {"N": 0.25}]);
    assert_eq!(cost_and_charts(&scratch, "", &record), (3.75, 0.0));
}

/// The rule of `W` has four operands, and three empty components could stand in 10⁹ ways.
#[test]
fn a_long_line_with_few_spans_needs_little_work_and_no_chart() {
    let scratch = compiled(
        r#"%weights cost
        S(x y) -> P(x) S(y) [0]
        S(eps) [0]
        P(x e y f z g) -> W(x, z) A(y) E(e, f, g) [1]
        W(x u, y v) -> A(x) A(y) A(u) A(v) [0]
        E(eps, eps, eps) [0.5]
        A("a") [0]"#,
    );
    let length = 1000;
    let phrases = (0..length).step_by(5).flat_map(|start| {
        let [middle, end] = [start + 2, start + 5];
        [
            span("S", 0, [start, length], 0.0),
            span("P", 0, [start, end], 0.25),
            span("W", 0, [start, middle], 0.0),
            span("W", 1, [middle + 1, end], 0.0),
        ]
    });
    let words = (0..length).map(|start| span("A", 0, [start, start + 1], 0.0));
    let record = record(&vec!["a"; length], phrases.chain(words));
    assert_eq!(
        cost_and_charts(&scratch, "--budget 1000000", &record),
        (350.0, 0.0)
    );
    let flags = "--input spans --budget 1000000 --count";
    assert_eq!(weigh(&scratch, flags, &record.to_string())["count"], "1");
}

#[test]
fn a_record_that_lists_everything_gets_the_answers_of_one_that_forbids_nothing() {
    let scratch = compiled(BINARY);
    let (length, mut rng) = (200, Rng::with_seed(1));
    let all = (0..=length).array_combinations();
    let spans = all.map(|ends| span("S", 0, ends, f64::from(rng.u8(..32)) / 8.0));
    let forbidding = record(&vec!["a"; length], spans);
    let mut open = forbidding.clone();
    open["default"] = 0.into();
    let (cost, charts) = cost_and_charts(&scratch, "", &forbidding);
    assert!(cost == cost_and_charts(&scratch, "", &open).0 && charts > 0.0);
    let total = |flags: &str, record: &Value| {
        weigh(
            &scratch,
            &format!("--input spans {flags}"),
            &record.to_string(),
        )
    };
    assert_eq!(total("", &forbidding), total("", &open));
    assert_eq!(total("--budget 5000", &forbidding)["status"], "unfinished");
    let hurried = scratch.pipe(
        "cs-parse rep.bin --input spans --budget 0",
        forbidding.to_string(),
    );
    assert_eq!(hurried.ok().split('\t').nth(2), Some("approximate"));
}

/// Too much is listed for the closure, so the search fills a chart, and a second one for a fit. A
/// default that no cheap derivation can afford must then give the same.
#[test]
fn many_listed_spans_get_a_chart_and_a_fit() {
    let mut fitted = 0;
    for seed in [2, 3, 7] {
        let scratch = compiled(&random_treebank::grammar(seed));
        let (length, mut rng) = (50, Rng::with_seed(seed));
        let mut spans = Vec::new();
        for (name, number, ends) in
            iproduct!("TNBDE".chars(), 0..3, (0..=length).array_combinations())
        {
            let is_needed = name == 'T' || ends == [0, length];
            let components = 0..1 + usize::from("DE".contains(name));
            let listed = components.filter(|_| is_needed || rng.u8(..10) > 0);
            spans.extend(listed.map(|it| span(&format!("{name}{number}"), it, ends, 0.0)));
        }
        let forbidding = record(&random_treebank::sentence(seed, length), spans);
        let mut dear = forbidding.clone();
        dear["default"] = 1000.into();
        let (cost, charts) = cost_and_charts(&scratch, "", &forbidding);
        assert!(cost < 1000.0 && cost == cost_and_charts(&scratch, "", &dear).0);
        fitted += usize::from(charts > 1.0);
    }
    assert!(fitted > 0);
}

/// The seeded grammar of a treebank, as the brute force takes it. `N0` to `N14` are the former `N`,
/// `T`, `B`, `D` and `E`, three of each.
fn treebank_grammar(seed: u64) -> RandomGrammar {
    let atom = |text: &str| {
        let (name, arguments) = text.trim().split_once('(').unwrap();
        let number = 3 * "NTBDE".find(&name[..1]).unwrap() + name[1..].parse::<usize>().unwrap();
        (
            number,
            arguments.split(", ").map(str::to_owned).collect_vec(),
        )
    };
    let rule = |line: &str| {
        let (atoms, weight) = line.split_once(") [").unwrap();
        let atoms = atoms.replace("->", "").split(')').map(atom).collect_vec();
        let piece = |name: &str| {
            let mut children = atoms[1..].iter().enumerate();
            let variable = children.find_map(|(child, (_, variables))| {
                Some(Piece::Variable(
                    child,
                    variables.iter().position(|it| it == name)?,
                ))
            });
            variable.unwrap_or_else(|| Piece::Terminal(name.chars().nth(1).unwrap()))
        };
        RandomRule {
            lhs: atoms[0].0,
            rhs: atoms[1..].iter().map(|it| it.0).collect(),
            components: Vec::from_iter(
                atoms[0]
                    .1
                    .iter()
                    .map(|it| it.split(' ').map(piece).collect()),
            ),
            weight: weight.trim_end_matches(']').parse().unwrap(),
        }
    };
    RandomGrammar {
        seed,
        features: Features {
            weights: Weights::Costs,
            ..Features::ALL
        },
        fan_outs: (0..15).map(|number| 1 + number / 9).collect(),
        starts: vec![0],
        rules: random_treebank::grammar(seed)
            .lines()
            .skip(2)
            .map(rule)
            .collect(),
    }
}

/// The grammars and the length are those that get a fit above.
#[test]
fn long_lines_equal_brute_force() {
    let mut parsed = 0;
    for seed in [2, 3, 7] {
        let grammar = treebank_grammar(seed);
        let share = |lhs, length| match (lhs, length) {
            (0..9, ..=4 | 50) => 1.0,
            (0..9, _) => 0.5,
            (_, ..=2) => 0.2,
            _ => 0.0,
        };
        let sentence = random_treebank::sentence(seed, 50).join(" ");
        let input = RandomSpans::forbidding_by(&grammar, &sentence, share);
        let (scratch, line) = (compiled(&grammar.clauses()), input.record());
        let records = parse(&scratch, "-k 3", &line).concat();
        let costs = Forest(input.forest()).best_costs(3);
        if costs.is_empty() {
            assert_eq!(records[0]["status"], "none");
            continue;
        }
        parsed += 1;
        for (record, cost) in records.iter().zip_eq(costs) {
            assert!(record["status"] == "exact" && is_close(&record["cost"], cost));
        }
        let record = weigh(&scratch, "--input spans --posteriors --entropy", &line);
        let sums = input.sums().unwrap();
        assert!(is_close(&record["cost"], sums.cost) && is_close(&record["entropy"], sums.entropy));
        let found = posteriors(&record);
        assert!(found.keys().eq(sums.posteriors.keys()));
        let mut pairs = found.into_values().zip(sums.posteriors.into_values());
        assert!(pairs.all(|(found, expected)| is_close(&found.into(), expected)));
    }
    assert_eq!(parsed, 2);
}
