//! The plain form and the Prolog form, in the ways that people write them.

use super::normalise;
use crate::common::{Scratch, assert_reads_saved_forms, assert_survives_mutation};

const PLAIN: &str = "# A comment.
%start C
% Another.
's :: =N =D +k D -k [0.5]
New York::D, −k  // Two words.
\"#\" :: N
café :: adj
ε :: D==> +k C
:: <=D +k C
adj >> N
D -k << adj
";

const PROLOG: &str = ":- op(500, xfy, ::). % [not] :: [this].
/* Nor [this] :: [n].
*/ ['''s'] :: [='N', = 'D', +k, 'D', -k] [1/2].  ['New', 'York']::['D',-k].
['#'] ::
    ['N'].
[café] :: [adj]. []::['D'==>,+k,'C']. [] :: ['D'<=, +k, 'C'].
[adj]>>['N']. ['D',-k]<<[adj].
startCategory('C').
";

#[test]
fn both_forms_give_the_same_grammar() {
    let [plain, prolog] = [PLAIN, PROLOG].map(|text| normalise(text, ""));
    assert_eq!(plain.ok(), prolog.ok());
    assert_eq!(plain.ok(), normalise(PLAIN, "--from mg").ok());
    assert!(plain.ok().contains(r#""components":[["New","York"]]"#));
    assert!(plain.ok().contains(r#""components":[["'s"]],"weight":0.5"#));
    assert_eq!([plain.stderr, prolog.stderr], ["", ""]);
}

#[test]
fn both_forms_are_read_however_they_were_saved_or_damaged() {
    let scratch = Scratch::new();
    for text in [
        PLAIN.replace('−', "-").replace('ε', "eps"),
        PROLOG.to_owned(),
    ] {
        assert_reads_saved_forms(&scratch, "g", &text, "mcfg-normalise g");
        assert_survives_mutation(&scratch, "g", text.as_bytes(), "mcfg-normalise g", 100);
    }
}

#[test]
fn a_compiled_lexicon_goes_through_the_other_notations() {
    let rules = |flags: &str| normalise(PLAIN, &format!("{flags} --to clauses")).ok();
    for notation in ["canonical", "clauses", "rustomata", "pmcfg"] {
        assert_eq!(
            rules(&format!("--to {notation} | mcfg-normalise")),
            rules("")
        );
    }
}

#[test]
fn the_start_category_follows_the_flag_then_the_file_then_a_guess() {
    let start = |text: &str, flags| normalise(text, flags).records()[0]["start"].to_string();
    let items = "a :: n\nb :: =n c\nc :: =c t\n";
    assert_eq!(start(&format!("%start t c\n{items}"), ""), r#"["c","t"]"#);
    assert_eq!(
        start(&format!("%start t\n{items}"), "--start n"),
        r#"["::n"]"#
    );
    assert_eq!(start(items, ""), r#"["c"]"#);
    assert!(normalise(items, "").stderr.contains("so c is taken"));
}

#[test]
fn what_is_skipped_is_counted_and_named() {
    for (text, warning) in [
        (
            "%start n\na :: n\na :: n",
            "g:3:1: a lexicon is a set, so this is skipped (1 repeated",
        ),
        (
            "startCategory(n). [a]::[n].\ntest([a]).",
            "g:2:1: only items, adjunctions",
        ),
        (
            "startCategory('N').\n[a]::[N].",
            "g:2:7: this is read as a name",
        ),
        (
            ":- [more].\nstartCategory(n). [a]::[n].",
            "g:1:1: only items, adjunctions",
        ),
        (
            "%start n,\na :: n\nn >> n\nn >> m",
            "g:4:1: no sentence can use this adjunction (1 such",
        ),
        ("%start n\na :: n # 0.5", "g:2:8: `#` begins a comment"),
        (
            "%start n\na :: n [0.5]\nb :: n",
            "g:3:1: a rule of ::n has no weight",
        ),
    ] {
        let run = normalise(text, "");
        assert!(run.exits(0).stderr.contains(warning), "{}", run.stderr);
    }
}

#[test]
fn items_that_no_sentence_can_use_are_named() {
    let text = "%start v\nKim :: d\nleft :: =d v\nwho :: d -wh\nsaw :: =d =>d v\n\
                Lee :: d -k\nmet :: =d =d +k +k v\neps :: =p v\nand :: conj";
    assert_eq!(
        normalise(text, "").exits(0).stderr,
        "mcfg-normalise: warning: no sentence can use 6 items of 8:
  line 4: who :: d -wh (no item has +wh)
  line 5: saw :: =d =>d v (=>d works only as the first feature)
  line 8: eps :: =p v (no item has p)
  line 9: and :: conj (no item has =conj)
  line 6: Lee :: d -k
  line 7: met :: =d =d +k +k v
"
    );
}
