//! The ways in which real treebanks depart from the plainest form of their formats.

use super::samples::{COMMENTED, CORPUS_SEARCH};
use super::{filter, filter_with_warning};
use crate::common::Scratch;

const TOKENS: &str = "tree-convert --remove-traces --to tokens";
/// Each token's word, lemma, tag, morphology and edge label.
const COLUMNS: &str = "tree-convert --remove-traces --to export | grep -v '^#[A-Z5]\\|^%' | cut -f 1-5 | tr '\\t' ' '";

#[test]
fn corpus_search_has_ids_remarks_and_traces() {
    assert_eq!(
        filter(TOKENS, CORPUS_SEARCH),
        "Mía said won 0 well-being .\n"
    );
    assert_eq!(
        filter("tree-convert --to bracket", CORPUS_SEARCH),
        "(ROOT (IP-MAT (NP-SBJ (NPR Mía)) (VBD said) (CP-THT (C (-NONE- 0)) (IP-SUB (NP-SBJ (-NONE- *pro*)) \
         (ADVP (-NONE- *T*-1)) (VBD won) (NP (NUM 0) (N well-being)))) (. .)))\n"
    );
    assert!(filter("tree-convert --to export", CORPUS_SEARCH).contains("#BOS TALE,3.1\n"));
    filter_with_warning("mcfg-induce", CORPUS_SEARCH, "use --remove-traces");
    let unended = CORPUS_SEARCH.replace("*/", "");
    for trees in [format!("{unended}{CORPUS_SEARCH}"), unended] {
        Scratch::new()
            .pipe("tree-convert --skip-bad", trees)
            .fails_with(":1: this comment has no */");
    }
}

#[test]
fn lemmas_in_leaves_are_no_words() {
    let spaced = "( (S (sn.e-SUJ *0*) (sn (da Los el) (nc gatos gato))))\n( (S (v va ir)))";
    assert_eq!(
        filter_with_warning(COLUMNS, spaced, "use --leaves plain"),
        "Los el da -- --\ngatos gato nc -- --\nva ir v -- --\n"
    );
    let hyphenated = "( (IP (N-N menn-maður) (, ---) (N a-b-a-b) (C 0)) (ID X,1))\n( (IP (V er-vera) (. <dash/>)) (ID X,2))";
    assert_eq!(
        filter_with_warning(TOKENS, hyphenated, "use --leaves plain"),
        "menn - a-b\ner <dash/>\n"
    );
    assert!(filter(COLUMNS, hyphenated).starts_with("menn maður N-N"));
    assert_eq!(
        filter(&format!("{TOKENS} --leaves plain --range 2"), hyphenated),
        "er-vera <dash/>\n"
    );
    let english = format!("{CORPUS_SEARCH}( (INTJ ha-ha) (ID X,2))");
    assert!(filter(TOKENS, &english).ends_with("\nha-ha\n"));
}

#[test]
fn no_single_tree_settles_the_leaves() {
    let scratch = Scratch::new();
    scratch.write(
        "english",
        "( (S (ADJ well-known) (N ice-cream) (V x)) (ID a,1))",
    );
    assert_eq!(
        scratch.run(&format!("{TOKENS} english")).ok(),
        "well-known ice-cream x\n"
    );
    let icelandic = "( (IP (N menn-maður) (VB koma-koma) (P til-til) (. .-.)) (ID X,2))";
    for (first, expected) in [
        ("(FW In) (FW nomine) (FW patris)", "In nomine patris"),
        ("(N bækur-bók)", "bækur"),
    ] {
        scratch.write("trees", format!("( (IP {first}) (ID X,1))\n{icelandic}"));
        assert_eq!(
            scratch.run(&format!("{TOKENS} trees")).ok(),
            format!("{expected}\nmenn koma til .\n")
        );
    }
    for (tree, expected) in [
        ("( (S (da Los el) (nc gatos gato) (Fp .)))", "Los gatos .\n"),
        (
            "(S (NP (NN (Hujan))) (VB (turun deras)))",
            "Hujan turun_deras\n",
        ),
        ("(S (NP the theory) (VP holds up))", "the theory holds up\n"),
        ("(S (A aa aa) (B bb bb))", "aa aa bb bb\n"),
        ("(ROOT (ID x) (CODE =) (INT 0))", "x = 0\n"),
    ] {
        assert_eq!(filter(TOKENS, tree), expected);
    }
}

#[test]
fn a_comment_is_neither_a_word_nor_a_silent_tree() {
    let trees = "( (S (N a) /* hm */\n  (V b)) (ID x,1)) /* two\nlines */\n";
    assert_eq!(filter(TOKENS, trees), "a b\n");
    let run = Scratch::new().pipe(TOKENS, trees.replace("/* hm */", "// hm"));
    run.fails_with("its S holds text beside its brackets");
    for trees in ["#1 (S (N a))\n(S (N b))", "(S (N b))\n; (S (N a))"] {
        assert_eq!(
            filter_with_warning(TOKENS, trees, "the tree in it is skipped"),
            "b\n"
        );
    }
}

#[test]
fn two_words_in_a_bracket_stay_two_words() {
    let trees = "(S (NP the dog) (VP barks loudly))";
    assert_eq!(
        filter_with_warning(TOKENS, trees, "use --leaves spaced"),
        "the dog barks loudly\n"
    );
    assert_eq!(
        filter(&format!("{TOKENS} --leaves spaced"), trees),
        "the barks\n"
    );
}

#[test]
fn words_may_have_brackets_of_their_own() {
    let trees =
        "(S (NP (NN (Hujan))) (VP (VB (turun))))\n(S (NP-SBJ (*)) (NN (pesta olahraga)) (Z (.)))";
    assert_eq!(
        filter_with_warning(
            "tree-convert --remove-traces --to wordpos",
            trees,
            "use --leaves plain"
        ),
        "Hujan/NN turun/VB\npesta_olahraga/NN ./Z\n"
    );
    let empty = "(S (A (E)) (B (F)))\n";
    assert_eq!(filter("tree-convert", empty), empty);
}

#[test]
fn spmrl_has_features_in_its_labels() {
    let gold = "( (S (NP-SB (ART-NK##lem=der|case=nom|num=sg## Der) (###_## #)) (VVFIN-HD##lem=bellen## bellt)))";
    assert_eq!(
        filter(COLUMNS, gold),
        "Der der ART case=nom|num=sg NK\n# -- # -- --\nbellt bellen VVFIN -- HD\n"
    );
    let scratch = Scratch::new();
    let parse = "( (S (NP (ART Der) (# #)) (VVFIN-HD bellt)))";
    let scores = scratch
        .write("gold", gold)
        .pipe("tree-eval gold --json", parse)
        .records();
    assert_eq!(scores[0]["tag_accuracy"], 100.0);
}

#[test]
fn comments_and_bare_punctuation_are_read() {
    assert_eq!(
        filter("tree-convert --to wordpos", COMMENTED),
        "Rain/N fell/V ./.\n«/« Wind/N »/» blew/V\n"
    );
    assert_eq!(filter(TOKENS, "<S ID=1>\n( (IP (NN 雨)))\n</S>\n"), "雨\n");
    assert_eq!(
        filter(TOKENS, "(S (NP *)\n  # 5 (QP a b)\n  ; c)"),
        "# 5 a b ; c\n"
    );
    assert_eq!(filter(TOKENS, "(S (NN\n%) (X\n#))"), "% #\n");
    assert_eq!(
        filter(TOKENS, "# export\n#BOS 1\na x -- -- 0\n#EOS 1\n# end"),
        "a\n"
    );
}

#[test]
fn other_notations_are_refused_by_name() {
    for (input, message) in [
        (
            "# sent_id = 1\n1\tRain\train\tNOUN\t_\t_\t0\troot\t_\t_\n",
            ":2: this looks like CoNLL",
        ),
        (
            "#1:1.[7] NP(Head:Nab:雨)#。(PERIODCATEGORY)\n",
            "the Sinica Treebank's notation",
        ),
        ("#1 (S (N Rain))\n", "only comment lines"),
    ] {
        Scratch::new()
            .pipe("tree-convert --skip-bad", input)
            .fails_with(message);
    }
}

#[test]
fn bare_positions_may_count_from_one() {
    let trees = "(VROOT(S(VP(ADV 1)(V 4))(V 2)(N 3)))\tDaran will Eva denken\n(S(P 1)(N 2))\t( a\n";
    assert_eq!(
        filter("tree-convert", trees),
        "(VROOT (S (VP (ADV 0=Daran) (V 3=denken)) (V 1=will) (N 2=Eva)))\n(S (P 0=#LRB#) (N 1=a))\n"
    );
}

#[test]
fn a_sentence_must_fit_its_bare_positions() {
    let run = Scratch::new().pipe("tree-convert", "(S (A 1) (B 2))\tNew York sleeps");
    run.fails_with("it has 2 positions, but not as many words");
}

#[test]
fn a_no_break_space_separates_unless_it_is_in_a_token() {
    let trees =
        "(S~(N~a)~(V~b))\n(S (CD 10~000)~(N~c)\n~~(V d))\n(CD\t1~000)".replace('~', "\u{a0}");
    assert_eq!(
        filter("tree-convert --to wordpos", &trees),
        "a/N b/V\n10_000/CD c/N d/V\n1_000/CD\n"
    );
}

#[test]
fn a_token_without_a_tag_keeps_its_phrase() {
    let tree = "#BOS 1\nRain\t--\t--\t--\tHD\t500\nfell\t--\t--\t--\tHD\t501\n\
        #500\t--\tNP\t--\tSB\t501\n#501\t--\tS\t--\t--\t0\n#EOS 1\n";
    for detour in [
        "cat",
        "tree-convert --to tiger",
        "tree-convert --binarise --to export | tree-convert --unbinarise --to export",
    ] {
        assert_eq!(
            filter(
                &format!("{detour} | tree-convert --to export | tail -n +3"),
                tree
            ),
            tree
        );
    }
    assert_eq!(
        filter("tree-convert", tree),
        "(ROOT (S (NP (-- 0=Rain)) 1=fell))\n"
    );
}

#[test]
fn further_attributes_of_tiger_are_kept_or_named() {
    let sentence = r#"<s id="s1"><graph><t id="a" form="Rain" tag="N" case="Nom"/><t id="b" word="fell" POS="V"/>
        <nt id="n" cat="S" mood="&lt;"><edge idref="a"/><edge idref="b"/></nt></graph></s>"#;
    let tiger = filter(
        "tree-convert --to tiger | tree-convert --to tiger",
        sentence,
    );
    assert!(
        tiger.contains(r#"pos="N" morph="--" case="Nom""#) && tiger.contains(r#"mood="&lt;""#),
        "{tiger}"
    );
    let script = "tree-convert --to export | tree-convert";
    assert_eq!(
        filter_with_warning(script, sentence, "keeps: case, mood"),
        "(S (N 0=Rain) (V 1=fell))\n"
    );
    filter_with_warning(
        "tree-convert",
        &sentence.replace(" tag=", " wortart="),
        "its tokens have no tags",
    );
    let between_tokens =
        sentence.replace("case=\"Nom\"/>", "><secedge label=\"X\" idref=\"b\"/></t>");
    filter_with_warning(
        "tree-convert",
        &between_tokens,
        "the secondary edge X joins two tokens",
    );
}

#[test]
fn what_alpino_loses_is_named() {
    let sentence = r#"<alpino_ds><node cat="top"><node begin="0" word="ja" pt="x" index="1"/>
        <node cat="inf"><node index="1" rel="su"/></node>
        <node index="2" rel="su"/></node></alpino_ds>"#;
    for message in [
        ":2: tree 1: its INF has no word of its own",
        ":3: tree 1: no node with words has the index 2",
    ] {
        assert_eq!(
            filter_with_warning("tree-convert", sentence, message),
            "(TOP (x 0=ja))\n"
        );
    }
}

#[test]
fn tokens_that_look_like_comments_are_kept_or_warned_of() {
    let code = Scratch::new().pipe(TOKENS, "(S (T int) /* (C hi) */ (V b))\n");
    assert_eq!(code.ok(), "int /* hi */ b\n");
    let pounds = Scratch::new().pipe(TOKENS, "(S (D the)\n  # of\n  (N owls))\n");
    assert!(pounds.stderr.contains("read as a comment within a tree"));
}
