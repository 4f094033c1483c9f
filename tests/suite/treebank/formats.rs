//! Each format is read as what it says, and written so that it reads back the same.

use serde_json::json;

use super::samples::{
    self, ALPINO, DISCBRACKET, EXPORT_3, EXPORT_4, PENN, RECORDS, TIGER, random_trees,
};
use super::{assert_same_trees, filter};
use crate::common::{Scratch, assert_reads_saved_forms};

/// Export format without its header and its notes on the root.
const PLAIN_EXPORT: &str = "tree-convert --to export | tail -n +3 | sed 's/ %% root=.*//'";

#[test]
fn all_annotations_are_kept() {
    for sample in [EXPORT_4, TIGER, ALPINO] {
        assert_eq!(filter(PLAIN_EXPORT, sample), EXPORT_4);
        assert_eq!(
            filter(&format!("tree-convert --to tiger | {PLAIN_EXPORT}"), sample),
            EXPORT_4
        );
    }
    let without_lemmas = filter("awk -v OFS='\t' 'NF > 2 { $2 = \"--\" } 1'", EXPORT_4);
    assert_eq!(filter(PLAIN_EXPORT, EXPORT_3), without_lemmas);
}

#[test]
fn the_versions_of_export_need_no_header() {
    let both = format!("{}{EXPORT_4}", &EXPORT_3[EXPORT_3.find("#BOS").unwrap()..]);
    assert_eq!(filter("tree-convert", &both), DISCBRACKET.repeat(2));
}

#[test]
fn sentences_are_written_for_the_parser() {
    assert_eq!(
        filter("tree-convert --to tokens", EXPORT_4),
        "Café will er trinken .\n"
    );
    let tree = "(S (N 0=New#U+0020#York) (P 1=#LRB#) (N 2=a/b))";
    assert_eq!(
        filter("tree-convert --to wordpos", tree),
        "New_York/N (/P a/b/N\n"
    );
}

#[test]
fn penn_trees_take_several_lines() {
    let expected = "(ROOT (S (NP-SBJ-1 (DT The) (NN café)) (VP (VBD was) (VP (VBN sold) (NP (-NONE- *-1)) \
        (PRN (-LRB- -LRB-) (RB again) (-RRB- -RRB-)))) (. .)))\n(ROOT (NP (NN End)))\n";
    assert_eq!(filter("tree-convert --to bracket", PENN), expected);
    let unindented = PENN.replace("  ", "");
    assert_eq!(filter("tree-convert --to bracket", &unindented), expected);
    assert_eq!(
        filter("tree-convert --to tokens", PENN),
        "The café was sold *-1 ( again ) .\nEnd\n"
    );
}

#[test]
fn a_parse_of_penn_tokens_keeps_their_spelling() {
    assert_eq!(
        filter(
            "tree-convert --to bracket",
            "(S (PUNCT 0=-LRB-) (N 1=a) (-RRB- 2=#RRB#))"
        ),
        "(S (PUNCT -LRB-) (N a) (-RRB- -RRB-))\n"
    );
}

#[test]
fn the_targets_of_a_scorer_are_the_spans_of_the_binarised_tree() {
    let tree = "(ROOT (S (VP (n 0=a) (v 4=e)) (v 1=b) (n 3=d)) (p 2=,))";
    let scratch = Scratch::new();
    scratch.write("heads", "S right-to-left n");
    let record = &scratch
        .pipe("tree-convert --to spans --head-rules heads", tree)
        .records()[0];
    assert_eq!(record["tokens"], json!(["a", "b", ",", "d", "e"]));
    let spans = record["spans"].as_array().unwrap().iter();
    let spans = spans.map(|span| {
        format!(
            "{} {}-{}",
            span["label"].as_str().unwrap(),
            span["start"],
            span["end"]
        )
    });
    let spans = Vec::from_iter(spans);
    for expected in ["VP_2 0-1", "VP_2 4-5", "S|<> 1-4", "S|<> 2-4"] {
        assert!(spans.iter().any(|span| span == expected), "{spans:?}");
    }
    for flags in [
        "--to spans --binarise",
        "--to spans --edges",
        "--head-rules heads",
    ] {
        scratch
            .pipe(&format!("tree-convert {flags}"), tree)
            .exits(2);
    }
}

#[test]
fn a_line_may_hold_more_than_a_tree() {
    let lines = "(S (A 0=a)) (S (B 0=b))\n(S (A 0=a))\tprob=0.5\n(S (A 1) (B 0))\tb a\n(NP (CD 1) (CD 0))\n";
    let expected =
        "(S (A 0=a))\n(S (B 0=b))\n(S (A 0=a))\n(S (B 0=b) (A 1=a))\n(NP (CD 0=1) (CD 1=0))\n";
    assert_eq!(filter("tree-convert", lines), expected);
    assert_eq!(
        filter("tree-convert --from bracket --to tokens", "(S (A 0=a))"),
        "0=a\n"
    );
}

#[test]
fn the_parsers_records_give_a_tree_for_each_result() {
    let expected = "(S (A 0=é (A) 1=c) (B))\n(S (B 0=é 1=c))\n(NOPARSE 0=x 1=#LRB#)\n";
    assert_eq!(filter("tree-convert", RECORDS), expected);
}

#[test]
fn tiger_may_have_several_roots_and_loose_tokens() {
    let sentence = |phrases: &str| {
        let terminals = r#"<t id="a" word="a" pos="x"/><t id="b" word="&lt;" pos="y"/><t id="c" word="c" pos="z"/>"#;
        format!(
            "<s><graph root=\"n\"><terminals>{terminals}</terminals><nonterminals>{phrases}</nonterminals></graph></s>"
        )
    };
    let two_roots = sentence(
        r#"<nt id="n" cat="A"><edge idref="a"/></nt><nt id="m" cat="B"><edge idref="c"/></nt>"#,
    );
    let own_root = sentence(r#"<nt id="n" cat="VROOT"><edge idref="c"/></nt>"#);
    let corpus = format!(
        "<corpus><body>{two_roots}{own_root}{}</body></corpus>",
        sentence("")
    );
    let flat = "(VROOT (x 0=a) (y 1=<) (z 2=c))\n";
    assert_eq!(
        filter("tree-convert", &corpus),
        format!("(VROOT (A (x 0=a)) (y 1=<) (B (z 2=c)))\n{flat}{flat}")
    );
}

#[test]
fn export_tells_words_from_phrases() {
    let trees = "#BOS 1\n#500 s -- -- 500\n#\ts\t--\t--\t500\nNew York\tn\t--\t--\t0\n#500 s -- -- 500\n#500 NP -- -- 0\n#EOS 1\n\
        #BOS 2\n#500 s -- -- 0\n#EOS 2\n";
    assert_eq!(
        filter("tree-convert --to wordpos", trees),
        "#500/s #/s New_York/n #500/s\n#500/s\n"
    );
}

#[test]
fn random_trees_survive_every_format() {
    let small = "(N 0=a)\n(ROOT (N 0=#500))\n(ROOT 0=a)\n(S)\n(ROOT)\n(ROOT (E))\n(S (N 0=a))\n";
    for (format, crosses) in [
        ("discbracket", true),
        ("export", true),
        ("tiger", true),
        ("bracket", false),
    ] {
        let trees = random_trees(1, true, crosses) + small;
        let result = filter(
            &format!("tree-convert --to {format} | tree-convert"),
            &trees,
        );
        assert_same_trees(&result, &trees);
        assert!(
            result == trees || matches!(format, "export" | "tiger"),
            "{format}"
        );
    }
}

#[test]
fn a_folder_is_read_in_numeric_order() {
    let scratch = Scratch::new();
    scratch.write("one", ALPINO.replace(" sentid=\"7\"", ""));
    let script = "mkdir d; for n in 10 9 100; do cp one d/$n.xml; done; touch d/README; tree-convert d --to export | grep '#EOS'";
    assert_eq!(scratch.run(script).ok(), "#EOS 9\n#EOS 10\n#EOS 100\n");
}

#[test]
fn saved_forms_give_the_same_trees() {
    for sample in samples::ALL.map(|sample| {
        sample
            .replace("(S (A 0=é (A) 1=c) (B))", "(S(A))")
            .replace("(S (B 0=é 1=c))", "(É)")
    }) {
        assert_reads_saved_forms(
            &Scratch::new(),
            "trees",
            &sample,
            "tree-convert trees --to export",
        );
    }
}

#[test]
fn xml_is_decoded_as_it_declares() {
    let declared = TIGER.replace("?>", " encoding=\"ISO-8859-1\"?>");
    let latin1: Vec<u8> = declared.chars().map(|character| character as u8).collect();
    let run = Scratch::new().pipe("tree-convert --to tokens", latin1);
    assert_eq!(
        (run.ok().as_str(), run.stderr.as_str()),
        ("Café will er trinken .\n", "")
    );
}

#[test]
fn a_record_of_the_parser_brings_its_edge_labels_and_morphology() {
    let record = r#"{"id":1,"status":"exact","tree":"(S (VP (V 0=is) 2=rich) (N 1=she))","edges":["","vc","hd","su"],"morphology":["3sg","fem","pos"]}"#;
    let rows = "is\t--\tV\t3sg\thd\t500\nshe\t--\tN\tfem\tsu\t501\nrich\t--\t--\tpos\t--\t500\n\
                #500\t--\tVP\t--\tvc\t501\n#501\t--\tS\t--\t--\t0\n";
    let export = filter("tree-convert --to export", record);
    assert!(export.contains(rows), "{export}");
    for (value, message) in [
        (
            r#""vc","#,
            r#"it has 4 brackets, but the length of "edges" is 3"#,
        ),
        (
            r#""fem","#,
            r#"it has 3 tokens, but the length of "morphology" is 2"#,
        ),
    ] {
        let run = Scratch::new().pipe("tree-convert", record.replace(value, ""));
        run.fails_with(&format!("<stdin>:1: tree 1: {message}"));
    }
}
