//! Work that ends early: a repair that is cancelled, and inputs that break off.

use mdyck::{ParseOptions, Representation, SharedParser, Warnings};

fn parser() -> SharedParser {
    let grammar = "S(x y) -> A(x) B(y)\nA(\"a\")\nB(\"b\")".parse().unwrap();
    SharedParser::new(Representation::new(&grammar), Warnings::default())
}

#[test]
fn a_cancelled_repair_looks_for_no_phrase() {
    let parser = parser();
    let repaired = |is_cancelled: bool| {
        let mut options = ParseOptions::default();
        options.fallback = true;
        if is_cancelled {
            options.cancel.cancel();
        }
        let answer = parser.parse("b a", &options).unwrap();
        answer.parses[0].tree().to_owned()
    };
    assert_eq!(repaired(true), "(S 0=b 1=a)");
    assert_eq!(repaired(false), "(S (B 0=b) (A 1=a))");
}

#[test]
fn a_panic_of_the_inputs_is_not_taken_for_their_end() {
    for threads in [1, 2] {
        let inputs = (0..100).map(|place| [7, 8][place]);
        let results = parser().map(inputs, threads, |_, number| Ok(number));
        let results = Vec::from_iter(results.map(Result::ok));
        assert_eq!(results, [Some(7), Some(8), None]);
    }
}
