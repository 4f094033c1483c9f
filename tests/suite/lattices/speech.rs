//! Lattices as other tools leave them: Kaldi's, pushed ones, and CCPC's prefix automata.

use fastrand::Rng;
use itertools::Itertools;

use super::{assert_close, compiled, tokens};
use crate::common::Scratch;

const PARSE: &str = "cs-parse rep.bin --format jsonl -k 9";

fn owls() -> Scratch {
    compiled("S(x y) -> N(x) V(y) [1]\nN(\"owls\") [1]\nV(\"hoot\") [1]\nV(\"sleep\") [1]\n")
}

#[test]
fn the_two_costs_of_a_kaldi_lattice_are_added() {
    let scratch = owls();
    for (flags, lattice, cost) in [
        (
            "att --ids",
            "utt1 \n0\t1\towls\t4.25,11.5,1_2_2\n1\t2\thoot\t1,2,5_6\n2\t0,0,\n\n",
            18.75,
        ),
        ("att", "utt1\n0 1 owls 4.25,11.5\n1 2 hoot\n2\n", 15.75),
        (
            "kaldi",
            "utt1 \n0\t1\towls\t4,11\n1\t2\thoot\t1,2\n2\n\n",
            18.0,
        ),
        (
            "kaldi",
            "utt1\n0 1 0 1,1,\n1 2 owls\n2 3 hoot 2,-30.5,7\n3 0.5,0,8_9\n",
            -26.0,
        ),
        (
            "kaldi",
            "utt1\n0 1 17 owls 1,2\n1 2 18 0\n2 3 0 <eps> 0,1\n3 4 9 hoot\n4\n",
            4.0,
        ),
    ] {
        let records = scratch
            .pipe(&format!("{PARSE} --input {flags}"), lattice)
            .records();
        assert_eq!(
            records.iter().map(tokens).collect_vec(),
            ["owls hoot"],
            "{lattice}"
        );
        assert_eq!(records[0]["id"], "utt1");
        assert_close(&records[0]["cost"], cost);
    }
    for (flags, lattice, message) in [
        (
            "att --ids",
            &b"utt1\n0 1 owls 4,11\n1\n"[..],
            "use --input kaldi",
        ),
        ("att", b"utt1\n0 1 owls\n1\n", "add --ids"),
        ("kaldi", b"0 1 owls 4,11\n1\n", "begins with its id"),
        (
            "kaldi",
            b"utt1\n0 1 owls 4.11\n1\n",
            "is not a transition id",
        ),
        ("kaldi", b"utt1\n0 1 owls 4,x\n1\n", "is not a weight"),
        ("kaldi", b"utt1 \xd6\xfd\xb2\x7e\x06\0\0\0", "lattice-copy"),
    ] {
        scratch
            .pipe(&format!("{PARSE} --input {flags}"), lattice)
            .fails_with(message);
    }
}

#[test]
fn negative_costs_leave_each_path_its_sum() {
    let scratch = compiled("S(x \"a\") -> S(x) [0.5]\nS(x \"b\") -> S(x) [0.25]\nS(eps) [0.25]\n");
    let (labels, ln2) = (["a", "b", "<eps>"], 2f64.ln());
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let cost = |rng: &mut Rng| f64::from(rng.i8(-20..12)) / 4.0;
        // The costs of all paths to each state, with what the grammar adds.
        let (mut paths, mut text) = (vec![vec![2.0 * ln2]], String::new());
        for target in 1..=4 {
            let mut reaching = Vec::new();
            for source in [target - 1, rng.usize(..target)] {
                let (label, cost) = (rng.usize(..3), cost(rng));
                text += &format!("{source} {target} {} {cost:?}\n", labels[label]);
                let step = cost + [ln2, 2.0 * ln2, 0.0][label];
                reaching.extend(paths[source].iter().map(|before| before + step));
            }
            paths.push(reaching);
        }
        let mut expected = Vec::new();
        for state in [2, 4] {
            let cost = cost(rng);
            text += &format!("{state} {cost:?}\n");
            expected.extend(paths[state].iter().map(|before| before + cost));
        }
        expected.sort_by(f64::total_cmp);
        let records = scratch
            .pipe("cs-parse rep.bin --format jsonl -k 99 --input att", &text)
            .records();
        assert_eq!(records.len(), expected.len(), "{text}");
        for (record, &cost) in records.iter().zip(&expected) {
            assert_eq!(record["status"], "exact");
            assert_close(&record["cost"], cost);
        }
        let total = expected.iter().map(|cost| (-cost).exp()).sum::<f64>();
        assert_close(
            &scratch
                .pipe("cs-weigh rep.bin --input att", &text)
                .records()[0]["weight"],
            total,
        );
    }
}

#[test]
fn a_pushed_lattice_goes_through_the_stages_unless_a_path_is_negative() {
    let scratch = owls();
    let pushed = "0\t1\towls\t-0.693147182\n1\t2\thoot\t0.693147182\n1\t2\tsleep\t0.693147182\n2\n";
    let script = "cs-parse rep.bin --input att -k 9 --parser published | cut -f 3,4";
    assert_eq!(scratch.pipe(script, pushed).ok(), "exact\t1\nexact\t1\n");
    let negative = scratch.pipe(
        &format!("{PARSE} --input att --parser published"),
        "0 1 owls -1\n1 2 hoot\n2\n",
    );
    assert_eq!(negative.records()[0]["status"], "unfinished");
    assert!(negative.ok().contains("a path whose cost is negative"));
}

#[test]
fn a_cycle_may_have_a_negative_arc_but_not_a_negative_sum() {
    let scratch = compiled("%weights cost\nS(x \"a\") -> S(x) [0]\nS(eps) [0]\n");
    let records = scratch
        .pipe(&format!("{PARSE} --input att"), "0 1 a -1\n1 0 a 1.5\n1\n")
        .records();
    for (turns, record) in (0..).zip(&records) {
        assert_close(&record["cost"], 0.5 * f64::from(turns) - 1.0);
    }
    assert_eq!(records.len(), 9);
    let dead_end = scratch.pipe(
        &format!("{PARSE} --input att"),
        "0 1 a 2\n1\n0 2 a\n2 2 a -1\n",
    );
    assert_close(&dead_end.records()[0]["cost"], 2.0);
    scratch
        .pipe(&format!("{PARSE} --input att"), "0 1 a -1\n1 0 a 0.5\n1\n")
        .fails_with(":1:7: \"-1\" is a negative cost, and some cycle");
}

#[test]
fn a_free_cycle_of_empty_arcs_is_pointed_out() {
    let scratch = owls();
    let weigh = |arcs: &str| {
        scratch.pipe(
            "cs-weigh rep.bin --input att",
            format!("0 1 owls\n1 1 hoot\n1 1 sleep\n{arcs}1\n"),
        )
    };
    assert!(
        weigh("1 1 <epsilon> 0\n")
            .stderr
            .contains("<stdin>:4: this empty arc closes a cycle")
    );
    assert!(
        weigh("1 2 <eps> -1\n2 1 <eps> 1\n")
            .stderr
            .contains("<stdin>:5: this empty arc")
    );
    assert_eq!(weigh("1 1 <eps> 0.5\n").exits(0).stderr, "");
    assert_close(&weigh("").records()[0]["weight"], 2.0);
}
