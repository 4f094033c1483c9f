//! The weights that the papers work out.

use super::{CROSSING, compiled, number, parse, statuses};

#[test]
fn article_example_2_5() {
    let records = parse(&compiled(CROSSING), "a c\na a b c c d\n", "-k 5");
    assert_eq!(statuses(&records), ["1 exact", "2 exact"]);
    for (record, inverse) in records.iter().zip([6f64, 36.0]) {
        assert!((number(record, "weight") - 1.0 / inverse).abs() < 1e-9);
        assert!((number(record, "cost") - inverse.ln()).abs() < 1e-9);
    }
    assert_eq!(records[0]["tree"], "(S (A 0=a (A) 1=c) (B))");
}

#[test]
fn thesis_example_26() {
    let grammar = r#"
        S(x1 y1 x2 y2) -> A(x1, x2) B(y1, y2) [1]
        A("a" x1, "c" x2) -> A(x1, x2) [0.3]
        A(eps, eps) [0.7]
        B("b" x1, "d" x2) -> B(x1, x2) [0.4]
        B(eps, eps) [0.6]
    "#;
    let records = parse(&compiled(grammar), "a a b c c d\n", "-k 5");
    assert_eq!(statuses(&records), ["1 exact"]);
    assert_eq!(records[0]["weight"], 0.01512);
}
