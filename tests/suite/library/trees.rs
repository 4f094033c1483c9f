//! Reading, writing, drawing and scoring trees, and inducing a grammar.

use std::io::BufWriter;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use mdyck::trees::{
    Binarisation, DrawOptions, GapRemoval, InduceOptions, LexiconModel, OutputFormat, Parameters,
    Punctuation, Refinement, Treebank, WriteOptions,
};
use mdyck::{BadOption, Cancel, Grammar, Limit, Node, Parser, Representation, Tree, Warnings};

use crate::common::{Scratch, repository};

const ANNOTATED: &str = "#BOS 7
is\tbe\tV\t3sg\thd\t500
she\t--\tN\t--\tsu\t501
rich\t--\tA\t--\tpredc\t500
?\t--\tpunct\t--\t--\t0
#500\t--\tVP\t--\tvc\t501
#501\t--\tS\t--\t--\t0
#EOS 7
";

fn text() -> String {
    std::fs::read_to_string(repository("examples/experiments/treebank.export")).unwrap()
}

/// The example treebank, from values.
fn treebank() -> Treebank {
    Treebank::from_trees(Treebank::from_text(text()).read().unwrap())
}

/// What a command line makes of the example treebank.
#[track_caller]
fn tool(script: &str) -> String {
    Scratch::new().pipe(script, text()).ok()
}

fn written(treebank: Treebank, options: &WriteOptions) -> String {
    let mut output = Vec::new();
    treebank.write(options, &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

fn lines(trees: &[Tree]) -> String {
    trees.iter().map(|tree| format!("{tree}\n")).collect()
}

/// The tree in discbracket notation, by nothing but a walk.
fn spelled(node: Node) -> String {
    let children = node.children().map(|child| format!(" {}", spelled(child)));
    match node.position() {
        Some(position) => format!("{position}={}", node.label()),
        None => format!("({}{})", node.label(), children.collect::<String>()),
    }
}

#[test]
fn every_format_is_written_as_the_tool_writes_it() {
    for (format, name) in [
        (OutputFormat::Export, "export"),
        (OutputFormat::Discbracket, "discbracket"),
        (OutputFormat::Bracket, "bracket"),
        (OutputFormat::Tiger, "tiger"),
        (OutputFormat::Tokens, "tokens"),
        (OutputFormat::Wordpos, "wordpos"),
        (OutputFormat::Spans, "spans"),
    ] {
        let mut treebank = treebank();
        treebank.cleaning.continuous = Some(GapRemoval::Split);
        let mut options = WriteOptions::default();
        options.to = format;
        let expected = tool(&format!("tree-convert --continuous split --to {name}"));
        assert_eq!(written(treebank, &options), expected, "{name}");
    }
}

#[test]
fn trees_are_selected_and_transformed_as_by_the_tool() {
    let mut treebank = treebank();
    treebank.selection.range = Some(2..90);
    treebank.selection.except_fold = Some("1/10".parse().unwrap());
    treebank.selection.min_length = Some(5);
    treebank.cleaning.punctuation = Some(Punctuation::Remove);
    let trees = treebank.read().unwrap();
    assert!(trees.len() > 10);
    let flags = "--range 3-90 --except-fold 1/10 --min-length 5 --punctuation remove";
    assert_eq!(lines(&trees), tool(&format!("tree-convert {flags}")));

    let rules = "S right-to-left\nNP left-to-right";
    let mut binarisation = Binarisation::default();
    binarisation.horizontal = 2;
    binarisation.head_rules = rules.parse().unwrap();
    let binary = Vec::from_iter(
        trees
            .into_iter()
            .map(|tree| binarisation.apply(tree).unwrap()),
    );
    let script =
        format!("tree-convert {flags} --binarise --horizontal 2 --head-rules <(echo '{rules}')");
    assert_eq!(lines(&binary), tool(&script));
}

#[test]
fn trees_are_drawn_as_by_the_tool() {
    let mut options = DrawOptions::default();
    options.svg = true;
    let mut picture = Vec::new();
    treebank().draw(options, &mut picture).unwrap();
    assert_eq!(String::from_utf8(picture).unwrap(), tool("tree-draw --svg"));

    let tree = ANNOTATED.parse::<Tree>().unwrap().with_id("7");
    let record = r#"{"id":1,"status":"exact","tokens":["is","she","rich","?"],"nodes":[{"label":"VP","spans":[[0,1],[2,3]],"probability":0.25}]}"#;
    let mut options = DrawOptions::default();
    options.edges = true;
    options.width = NonZeroUsize::new(20);
    options.posteriors = Some(Treebank::from_text(record));
    let scratch = Scratch::new();
    scratch.write("weighed", record);
    let expected = scratch.pipe(
        "tree-draw --edges --width 20 --posteriors weighed",
        ANNOTATED,
    );
    assert!(expected.ok().contains("vc:VP 25%"));
    assert_eq!(tree.draw(options).unwrap(), expected.ok());
}

#[test]
fn parses_are_scored_as_by_the_tool() {
    let mut raised = treebank();
    raised.cleaning.continuous = Some(GapRemoval::Raise);
    let parses = raised.read().unwrap();
    let scratch = Scratch::new();
    let settings = "DELETE_LABEL ROOT\nCUTOFF_LEN 6";
    scratch
        .write("gold", text())
        .write("parses", lines(&parses))
        .write("settings", settings);
    let parses = Treebank::from_text(lines(&parses));
    let evaluation = treebank()
        .evaluate(parses, &settings.parse().unwrap())
        .unwrap();
    assert!((1.0..100.0).contains(&evaluation.all.brackets.f1));

    let script = "tree-eval gold parses --params settings";
    assert_eq!(evaluation.to_string(), scratch.run(script).ok());
    let json = &scratch.run(&format!("{script} --json")).records()[0];
    assert_eq!(&serde_json::to_value(&evaluation).unwrap(), json);
    assert_eq!(json["f1"], evaluation.all.brackets.f1);
    assert_eq!(json["cutoff"]["sentences"], evaluation.cutoff.sentences);
}

#[test]
fn trees_with_the_same_id_are_a_list_of_parses() {
    let [wrong, right, other] = [
        "(S (A (X a) (X b)))",
        "(S (B (X a) (X b)))",
        "(S (X c) (X d))",
    ]
    .map(|text| text.parse::<Tree>().unwrap());
    let gold = Treebank::from_trees([right.clone(), other.clone()]);
    let parses = Treebank::from_trees([wrong.with_id("1"), right.with_id("1"), other]);
    let evaluation = gold.evaluate(parses, &Parameters::default()).unwrap();
    assert_eq!((evaluation.all.sentences, evaluation.all.exact), (2, 50.0));
    assert_eq!((evaluation.oracle.k, evaluation.oracle.exact), (2, 100.0));
}

#[test]
fn a_grammar_is_induced_as_by_the_tool() {
    let mut other = InduceOptions::default();
    other.no_binarise = true;
    other.words = LexiconModel::Plain;
    other.binarisation.vertical = 1;
    other.binarisation.refine = vec![Refinement::Function];
    let flags = "--no-binarise --words plain --vertical 1 --refine function";
    for (options, flags) in [(InduceOptions::default(), ""), (other, flags)] {
        let expected: Grammar = tool(&format!("mcfg-induce {flags}")).parse().unwrap();
        assert!(treebank().induce(&options).unwrap() == expected, "{flags}");
    }
}

#[test]
fn a_bad_tree_is_an_error_or_goes_to_the_callback() {
    let damaged = b"(S (X caf\xe9))\n(S 0=a 0=b)\n(S (X c))\n";
    let open = || Treebank::from_reader("<stdin>", &damaged[..]);
    let error = open().read().unwrap_err().to_string();
    Scratch::new()
        .pipe("tree-convert", damaged)
        .fails_with(&error);

    let heard = Arc::new(Mutex::new(String::new()));
    let log = Arc::clone(&heard);
    let mut treebank = open();
    treebank.reading.skip_bad = true;
    treebank.reading.warnings = Warnings::to(move |message| {
        *log.lock().unwrap() += &format!("tree-convert: warning: {message}\n");
    });
    let run = Scratch::new().pipe("tree-convert --skip-bad", damaged);
    assert_eq!(lines(&treebank.read().unwrap()), run.ok());
    assert_eq!(run.stderr.matches("warning").count(), 3);
    assert_eq!(*heard.lock().unwrap(), run.stderr);
}

#[test]
fn endless_trees_can_be_cancelled() {
    let tree: Tree = ANNOTATED.parse().unwrap();
    let endless = || {
        let (cancel, tree) = (Cancel::new(), tree.clone());
        let signal = cancel.clone();
        let mut treebank = Treebank::from_trees((0..).map(move |number| {
            if number == 50 {
                signal.cancel();
            }
            tree.clone()
        }));
        treebank.reading.cancel = Some(cancel);
        treebank
    };
    let mut folded = endless();
    folded.selection.fold = Some("1/2".parse().unwrap());
    let parses = Treebank::from_trees(std::iter::repeat(tree.clone()));
    for error in [
        endless().induce(&InduceOptions::default()).err(),
        endless().evaluate(parses, &Parameters::default()).err(),
        folded.read().err(),
    ] {
        let error = error.unwrap();
        assert!(matches!(error.downcast_ref(), Some(Limit::Cancelled)));
    }
}

#[test]
fn a_failure_to_write_the_last_bytes_is_reported() {
    let full = || BufWriter::new(<&mut [u8]>::default());
    let mut options = WriteOptions::default();
    options.to = OutputFormat::Tiger;
    assert!(Treebank::from_text("").write(&options, full()).is_err());
    let mut options = DrawOptions::default();
    options.svg = true;
    let one = Treebank::from_text(ANNOTATED);
    assert!(one.draw(options, full()).is_err());
}

#[test]
fn bad_options_are_refused() {
    let refuses = |error: anyhow::Error, phrase: &str| {
        assert!(
            error.is::<BadOption>() && error.to_string().contains(phrase),
            "{error}"
        );
    };
    let mut options = WriteOptions::default();
    (options.to, options.edges) = (OutputFormat::Export, true);
    refuses(
        treebank().write(&options, Vec::new()).unwrap_err(),
        "--edges is for",
    );
    let mut options = InduceOptions::default();
    options.binarisation.vertical = 0;
    refuses(treebank().induce(&options).unwrap_err(), "vertical from 1");
    let mut options = DrawOptions::default();
    (options.svg, options.width) = (true, NonZeroUsize::new(9));
    refuses(treebank().draw(options, Vec::new()).unwrap_err(), "--width");
    let mut gold = treebank();
    gold.selection.max_length = Some(9);
    refuses(
        gold.evaluate(treebank(), &Parameters::default())
            .unwrap_err(),
        "read them first",
    );
}

#[test]
fn a_tree_of_a_treebank_is_walked_with_its_annotations() {
    let tree: Tree = ANNOTATED.parse().unwrap();
    assert_eq!(spelled(tree.root()), tree.to_string());
    let clause = tree.root().children().next().unwrap();
    let phrase = clause.children().next().unwrap();
    assert_eq!((clause.edge(), phrase.edge()), (None, Some("vc")));
    assert_eq!(phrase.positions(), [0, 2]);
    assert!(phrase.tokens().eq(["is", "rich"]));
    let tag = phrase.children().next().unwrap();
    assert_eq!((tag.label(), tag.position()), ("V", None));
    assert_eq!(
        [tag.edge(), tag.lemma(), tag.morphology()],
        ["hd", "be", "3sg"].map(Some)
    );
    assert_eq!(phrase.to_tree().to_string(), "(VP (V 0=is) (A 1=rich))");
    assert!("(S a)\n(S b)".parse::<Tree>().is_err());
}

#[test]
fn a_parse_is_walked_in_the_order_of_its_yield() {
    // The empty first component of A comes before B, and its token after.
    let grammar = r#"
        S(e x y "c" z f) -> E(e) A(x, z) B(y) E(f)
        A(eps, "a")
        B(x) -> C(x)
        C("b")
        E(eps)
    "#;
    let representation = Representation::new(&grammar.parse().unwrap());
    let parse = Parser::new(&representation)
        .parse("b c a")
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(parse.tree(), "(S (E) (A 2=a) (B (C 0=b)) 1=c (E))");
    assert_eq!(spelled(parse.root()), parse.tree());
    let expected = Scratch::new().pipe("tree-convert", parse.tree()).ok();
    assert_eq!(lines(&[parse.root().to_tree()]), expected);
}

#[test]
fn no_depth_overflows_the_stack() {
    const DEPTH: usize = 100_000;
    let text = format!("{}0=a{}", "(A ".repeat(DEPTH), ")".repeat(DEPTH));
    let tree: Tree = text.parse().unwrap();
    let path = std::iter::successors(Some(tree.root()), |node| node.children().next());
    assert_eq!(path.count(), DEPTH + 1);
    assert!(tree.to_string() == text && tree.root().to_tree() == tree.clone());
    assert!(format!("{:?}", tree.root()).len() > DEPTH);
    assert_eq!(tree.root().positions(), [0]);
    assert!(tree.draw(DrawOptions::default()).unwrap().lines().count() > DEPTH);
}
