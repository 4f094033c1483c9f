//! A parse is the derivation tree, also under a grammar that was compiled elsewhere.

use super::normalise;
use crate::common::Scratch;

/// The weight and the tree of the best parse of `sentence`.
#[track_caller]
fn parse(scratch: &Scratch, flags: &str, sentence: &str) -> (String, String) {
    let script = format!("mcfg-normalise g {flags} | cs-extract -o rep.bin && cs-parse rep.bin");
    let record = scratch.pipe(&script, sentence).ok();
    let fields: Vec<&str> = record.trim_end().split('\t').collect();
    (fields[3].to_owned(), fields[4].to_owned())
}

#[track_caller]
fn tree(lexicon: &str, sentence: &str) -> String {
    parse(Scratch::new().write("g", lexicon), "", sentence).1
}

#[test]
fn leaves_are_items_and_nodes_show_their_remaining_features() {
    let lexicon = "%start c\nwhich :: =n d -wh\nowl :: n\nleft :: =d v\neps :: =v +wh c";
    assert_eq!(
        tree(lexicon, "which owl left"),
        "(c (+wh.c,-wh (v,-wh (d.-wh (::=n.d.-wh 0=which) (::n 1=owl)) (::=d.v 2=left)) \
         (::=v.+wh.c)))"
    );
}

#[test]
fn no_node_is_added_above_a_start_category_whose_head_can_move() {
    let lexicon = "%start v\na :: n\nb :: =n v\nc :: =>v v\nd :: v";
    assert_eq!(
        tree(lexicon, "b c a"),
        "(v (v (::=n.v 0=b) (::n 2=a)) (::=>v.v 1=c))"
    );
    assert_eq!(tree(lexicon, "d"), "(::v 0=d)");
}

#[test]
fn a_derivation_weighs_what_its_items_do() {
    let scratch = Scratch::new();
    scratch.write(
        "g",
        "%start v\nKim :: d [0.25]\nLee :: d 3/4\nleft :: =d v @ 0.5",
    );
    assert_eq!(parse(&scratch, "", "left Kim").0, "0.125");
    assert_eq!(parse(&scratch, "--weights count", "left Lee").0, "0.75");
    assert_eq!(parse(&scratch, "--weights cost", "left Lee").0, "1.25");
}

#[test]
fn an_item_keeps_its_number_and_has_one_component() {
    let records = normalise("%start v\nidle :: x\nKim :: d\nleft :: =>d v", "").records();
    assert_eq!(records[1]["number"], 2);
    assert_eq!(records[1]["components"], serde_json::json!([["Kim"]]));
}

const COMPILED: &str = r#"S --> t3 [0,0;0,1;0,2] (* concatenation *)
t3 --> t0 t1 [0,0][0,1][0,2;1,0;1,1;1,2]
t3 --> t2 t3 [0,0][0,1][0,2;1,0;1,1;1,2]
t0 --> E t0_tmp2 [0,0][1,0][1,1]
t0_tmp2 --> t0_tmp1 E [0,0][1,0]
t0_tmp1 --> "see"
t1 --> E t1_tmp2 [0,0][1,0][1,1]
t1_tmp2 --> t1_tmp1 E [0,0][1,0]
t1_tmp1 --> "Kim"
t2 --> E t2_tmp2 [0,0][1,0][1,1]
t2_tmp2 --> t2_tmp1 E [0,0][1,0]
t2_tmp1 --> "do"
E --> ""
"#;

const DICTIONARY: &str = "t0 : (:: =d v)\nt1 : (:: d)\nt2 : (:: =v v)\nt3 : (: v)\n\n";

#[test]
fn a_dictionary_gives_the_trees_of_the_lexicon() {
    let lexicon = "%start v\nsee :: =d v\nKim :: d\ndo :: =v v";
    let scratch = Scratch::new();
    scratch.write("dict", DICTIONARY);
    let without_recursion = COMPILED.replace("t3 --> t2 t3", "#");
    for (compiled, sentence) in [(COMPILED, "do see Kim"), (&without_recursion, "see Kim")] {
        let found = parse(scratch.write("g", compiled), "--dict dict", sentence).1;
        assert_eq!(found, tree(lexicon, sentence));
    }
}

#[test]
fn a_dictionary_that_does_not_fit_is_pointed_out() {
    let scratch = Scratch::new();
    scratch.write("g", COMPILED);
    let run = |dictionary: &str, flag: &str| {
        let script = format!("mcfg-normalise g {flag} dict");
        scratch.write("dict", dictionary).run(&script)
    };
    run("t7 : (:: d)", "--dict").fails_with("dict: this names no nonterminal");
    run("t0 : (:: d", "--dict").fails_with("dict:1:1: expected an entry");
    run("t0 : (: d)\nt0 : (: v)", "--dict").fails_with("dict:2:1: t0 has an entry already");
    run(DICTIONARY, "--lexicon").fails_with("name it with --dict");
    let partial = run(&DICTIONARY.replace("t1 :", "t9 :"), "--dict");
    assert!(
        partial
            .exits(0)
            .stderr
            .contains("no entry for 3 nonterminals, such as t1")
    );
}
