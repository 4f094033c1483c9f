//! Grammars with many chain rules, whose order the enumerators' shortcuts must not depend on.

use fastrand::Rng;
use itertools::Itertools;

use super::*;

/// The rules `A0 -> A1` and so on at random, beside some that read a token or join two words.
fn tangle(rng: &mut Rng) -> String {
    const NONTERMINALS: usize = 25;
    let rule = |index: usize| {
        let [lhs, one, other] = [(); 3].map(|()| rng.usize(..NONTERMINALS));
        let rule = match index % 6 {
            0 => format!("A{lhs}(\"a\")"),
            1 => format!("A{lhs}(x y) -> A{one}(x) A{other}(y)"),
            2 => format!("S(x) -> A{one}(x)"),
            _ => format!("A{lhs}(x) -> A{one}(x)"),
        };
        format!("{rule} [{}]", 0.01 + 0.9 * rng.f64())
    };
    (2..150).map(rule).join("\n")
}

#[test]
fn cyk_and_the_agenda_keep_the_same_beam() {
    let mut counts = Vec::new();
    let mut bounded = 0;
    for seed in 0..6 {
        let scratch = compiled(&tangle(&mut Rng::with_seed(seed)));
        scratch
            .pipe(&format!("{PRODUCT} > products"), "a\na a a\na a a a a a")
            .exits(0);
        for beam in [1, 3, 8, 15, 1000] {
            let [cyk, agenda] = ["cyk", "agenda"].map(|enumerator| {
                let flags = format!("--enumerator {enumerator} --beam {beam} --candidates 200");
                let list = scratch.run(&format!("enumerate-dyck rep products {flags}"));
                let records = list.records();
                let bound = |record: &Value| record["lower_bound"].as_f64().unwrap_or(-1.0);
                let words = having(&records, "brackets").into_iter();
                words
                    .flat_map(|word| [cost(word), bound(word)])
                    .collect_vec()
            });
            counts.push(cyk.len());
            bounded += usize::from(cyk.chunks(2).any(|word| word[1] >= 0.0));
            assert_close(cyk, &agenda, &format!("seed {seed}, beam {beam}"));
        }
    }
    assert!(counts.iter().filter(|&&count| count > 0).count() > 15);
    assert!(bounded > 0);
}

/// The best derivation climbs the whole chain, against the order of the rules, and each rung is
/// first offered a worse one.
#[test]
fn a_long_chain_with_rules_both_ways_is_followed_to_its_end() {
    const LENGTH: i32 = 200;
    let rungs = (0..LENGTH).map(|rung| {
        let next = rung + 1;
        format!(
            "A{rung}(x) -> A{next}(x) [0.99]\nA{next}(x) -> A{rung}(x) [0.5]\nA{rung}(\"a\") [{}]",
            0.9f64.powi(LENGTH - rung)
        )
    });
    let ends = format!("A{LENGTH}(\"a\")\nA{LENGTH}(\"b\")");
    let scratch = compiled(&rungs.chain([ends]).join("\n"));
    let list = format!("{PRODUCT} | enumerate-dyck rep --candidates 1");
    let records = scratch.pipe(&list, "a\nb").records();
    let costs = having(&records, "brackets").into_iter().map(cost);
    let expected = -f64::from(LENGTH) * 0.99f64.ln();
    assert_close(costs, &[expected; 2], "the chain");
}
