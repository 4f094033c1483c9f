//! Seeded grammars of the kind that is read off a binarised treebank. Nothing here comes from the
//! crate.

use fastrand::Rng;
use itertools::Itertools;

const TAGS: [&str; 3] = ["a", "b", "c"];

/// A grammar in which nearly every sentence has many parses. Its costs are whole numbers.
///
/// The phrases `N` and `D` have many rules each. The binarisation nodes `B` and `E` have one, which
/// costs nothing. `D` and `E` have two components.
pub fn grammar(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut pick = |names: &str| {
        let name = rng.choice(names.as_bytes()).unwrap();
        format!("{}{}", char::from(*name), rng.usize(..3))
    };
    let mut costs = Rng::with_seed(!seed);
    let mut text = String::from("%weights cost\n%start N0\n");
    for (index, tag) in TAGS.iter().enumerate() {
        text += &format!("T{index}(\"{tag}\") [0]\nN{index}(x) -> T{index}(x) [3]\n");
        text += &format!("B{index}(x y) -> N0(x) {}(y) [0]\n", pick("N"));
        text += &format!("E{index}(x, y z) -> {}(x, y) N0(z) [0]\n", pick("D"));
        text += &format!(
            "D{index}(x, y) -> {}(x) {}(y) [4]\n",
            pick("TN"),
            pick("TN")
        );
    }
    let mut rules = Vec::new();
    for _ in 0..15 {
        rules.extend([
            format!("{}(x y) -> {}(x) {}(y)", pick("N"), pick("TN"), pick("TNB")),
            format!(
                "{}(x z y) -> {}(x, y) {}(z)",
                pick("N"),
                pick("DE"),
                pick("TN")
            ),
            format!(
                "{}(z x, y) -> {}(x, y) {}(z)",
                pick("D"),
                pick("DE"),
                pick("TNB")
            ),
            format!(
                "{}(x, y z) -> {}(x, y) {}(z)",
                pick("D"),
                pick("DE"),
                pick("TNB")
            ),
        ]);
    }
    rules.push("N0(x) -> N1(x)".into());
    rules.push("N1(x) -> N0(x)".into());
    for rule in rules.iter().unique() {
        text += &format!("{rule} [{}]\n", costs.u8(1..10));
    }
    text
}

pub fn sentence(seed: u64, length: usize) -> Vec<&'static str> {
    let mut rng = Rng::with_seed(seed);
    (0..length).map(|_| TAGS[rng.usize(..TAGS.len())]).collect()
}
