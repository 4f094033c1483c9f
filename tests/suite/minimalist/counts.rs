//! Compiled random lexicons have the derivations that the brute force finds.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use itertools::Itertools;

use super::brute_force::{Features, Lexicon};
use crate::common::Scratch;

const WORDS: [&str; 3] = ["a", "b", "c"];
const CATEGORIES: [&str; 4] = ["D", "N", "T", "V"];
const LICENSEES: [&str; 3] = ["f", "k", "wh"];
const SELECTORS: [&str; 7] = ["=x", "=x", "=x", "=>x", "x<=", "x==>", "<==x"];
const LONGEST: usize = 5;

/// Adds the items of a random phrase, so that most lexicons have a sentence. Returns its category,
/// and the licensees that each of its movers has left.
fn add_phrase(
    lexicon: &mut Lexicon,
    depth: usize,
    licensees: &[&'static str],
    rng: &mut Rng,
) -> (&'static str, Vec<Vec<&'static str>>) {
    let mut features = Features::new();
    let mut movers = Vec::new();
    for index in 0..[rng.usize(1..=2), rng.usize(..=2), rng.usize(..=1), 0][depth] {
        let count = rng.choice([0, 0, 0, 1, 1, 2]).unwrap();
        let own = (0..count)
            .filter_map(|_| rng.choice(LICENSEES))
            .collect_vec();
        let (category, inner) = add_phrase(lexicon, depth + 1, &own, rng);
        let is_free = index == 0 || rng.u8(..20) == 0;
        let selector = if is_free {
            rng.choice(SELECTORS).unwrap()
        } else {
            "=x"
        };
        features.push(selector.replace('x', category));
        movers.extend(inner.into_iter().chain([own]).filter(|it| !it.is_empty()));
        while !movers.is_empty() && (depth == 0 || rng.bool()) {
            let mover = rng.usize(..movers.len());
            features.push(format!("+{}", movers[mover].remove(0)));
            movers.retain(|it| !it.is_empty());
        }
    }
    let category = rng.choice(CATEGORIES).unwrap();
    features.push(category.to_owned());
    features.extend(licensees.iter().map(|name| format!("-{name}")));
    let word = if rng.u8(..5) == 0 {
        ""
    } else {
        rng.choice(WORDS).unwrap()
    };
    lexicon.items.insert((word.to_owned(), features));
    (category, movers)
}

fn random_lexicon(rng: &mut Rng) -> Lexicon {
    let mut lexicon = Lexicon {
        items: BTreeSet::new(),
        adjunctions: BTreeSet::new(),
        start: String::new(),
    };
    lexicon.start = add_phrase(&mut lexicon, 0, &[], rng).0.to_owned();
    let is_category = |feature: &&String| CATEGORIES.contains(&feature.as_str());
    let items = lexicon.items.iter();
    let phrases = items.map(|item| item.1.iter().skip_while(|it| !is_category(it)).cloned());
    let phrases = phrases.map(Vec::from_iter).collect_vec();
    for _ in 0..rng.usize(..=2) {
        let [left, right] = [(); 2].map(|()| {
            let phrase = &phrases[rng.usize(..phrases.len())];
            phrase[..rng.usize(1..=phrase.len())].to_vec()
        });
        let sign = rng.choice([">>", "<<"]).unwrap();
        lexicon.adjunctions.insert((left, sign, right));
    }
    lexicon
}

fn plain(lexicon: &Lexicon) -> String {
    let items = lexicon.items.iter().map(|(word, features)| {
        let word = if word.is_empty() { "eps" } else { word };
        format!("{word} :: {}", features.join(" "))
    });
    let rules = lexicon.adjunctions.iter();
    let rules = rules.map(|it| format!("{} {} {}", it.0.join(" "), it.1, it.2.join(" ")));
    format!(
        "%start {}\n{}",
        lexicon.start,
        items.chain(rules).join("\n")
    )
}

fn prolog(lexicon: &Lexicon) -> String {
    let list = |features: &Features| {
        let quote = |list: String, name| list.replace(name, &format!("'{name}'"));
        CATEGORIES.into_iter().fold(features.join(","), quote)
    };
    let items = lexicon.items.iter();
    let items = items.map(|(word, features)| format!("[{word}]::[{}].", list(features)));
    let rules = lexicon.adjunctions.iter();
    let rules = rules.map(|it| format!("[{}]{}[{}].", list(&it.0), it.1, list(&it.2)));
    format!(
        "{} startCategory('{}').",
        items.chain(rules).join(" "),
        lexicon.start
    )
}

#[test]
fn random_lexicons_have_the_counts_of_the_brute_force() {
    let scratch = Scratch::new();
    let strings =
        (0..=LONGEST).flat_map(|length| vec![WORDS; length].into_iter().multi_cartesian_product());
    let strings = strings.map(|words| words.concat()).collect_vec();
    let mut uses: BTreeMap<String, usize> = BTreeMap::new();
    for seed in 0..250 {
        let rng = &mut Rng::with_seed(seed);
        let lexicon = random_lexicon(rng);
        let language = lexicon.language(LONGEST, 300);
        let Some(language) = language.filter(|it| !it.counts.is_empty()) else {
            continue;
        };
        for operation in language.operations {
            *uses.entry(operation).or_default() += 1;
        }
        // A wrong order of words would show among the permutations of the sentences.
        let letters = |string: &String| string.chars().sorted().collect_vec();
        let bags = BTreeSet::from_iter(language.counts.keys().map(letters));
        let mut asked = strings.clone();
        rng.shuffle(&mut asked);
        asked.sort_by_cached_key(|it| {
            (
                !language.counts.contains_key(it),
                !bags.contains(&letters(it)),
            )
        });
        asked.truncate(30);

        let text = [plain, prolog][seed as usize % 2](&lexicon);
        let input = asked.iter().map(|it| it.chars().join(" ") + "\n").join("");
        let script = "mcfg-normalise g | cs-extract -o rep.bin && cs-weigh -j 1 --count rep.bin";
        let records = scratch.write("g", &text).pipe(script, input).records();
        for (sentence, record) in asked.iter().zip_eq(records) {
            let expected = language.counts.get(sentence).unwrap_or(&Some(0));
            let expected = expected.map_or("infinite".to_owned(), |count| count.to_string());
            assert_eq!(
                record["count"], expected,
                "seed {seed}: {sentence:?} in\n{text}"
            );
        }
    }
    // Five selectors with a complement or a mover, a specifier, two moves and two adjunctions.
    assert_eq!(uses.len(), 15, "{uses:?}");
    assert!(uses.values().all(|&lexicons| lexicons >= 5), "{uses:?}");
}
