//! Parsing, sampling, weighing and re-estimating, from values in memory.

use std::sync::mpsc;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use mdyck::{
    Algebra, BadOption, Grammar, Headway, Limit, ParseOptions, ReestimateOptions, Representation,
    Sentence, SharedParser, Status, Sum, Value, Warnings, WeighOptions,
};
use serde_json::json;

use crate::common::{Scratch, repository};

const AMBIGUOUS: &str = "she read a book about the owls";
const BROKEN: &str = "she read a about book";

fn grammar() -> Grammar {
    let text = std::fs::read_to_string(repository("examples/grammars/english.mcfg"));
    text.unwrap().parse().unwrap()
}

fn parser_of(grammar: &Grammar) -> SharedParser {
    SharedParser::new(Representation::new(grammar), Warnings::default())
}

fn stored_parser() -> SharedParser {
    let bytes = std::fs::read(repository("tests/stored/parser-1/parser.bin")).unwrap();
    let representation = Representation::from_bytes(bytes).unwrap();
    SharedParser::new(representation, Warnings::default())
}

/// The JSON lines that a tool gives for one line, under the same grammar.
fn records(tool: &str, line: &str) -> Vec<serde_json::Value> {
    let compile = "mcfg-normalise $REPOSITORY/examples/grammars/english.mcfg | cs-extract > rep";
    let script = format!("{compile}; {tool}");
    Scratch::new().pipe(&script, line).records()
}

fn with<Options: Default>(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

#[track_caller]
fn assert_near(found: f64, expected: &serde_json::Value) {
    let expected = expected.as_f64().unwrap();
    assert!((found - expected).abs() < 1e-8, "{found} for {expected}");
}

#[test]
fn parses_samples_explanations_and_repairs_are_those_of_cs_parse() {
    let parser = parser_of(&grammar());
    let cases: [(_, _, fn(&mut ParseOptions)); 7] = [
        (AMBIGUOUS, "-k 5", |it| it.k = 5),
        (AMBIGUOUS, "--budget 0", |it| it.budget = 0),
        (AMBIGUOUS, "--sample 20 --seed 3", |it| {
            (it.sample, it.seed) = (Some(20), 3)
        }),
        ("she read", "--prefix -k 3", |it| {
            (it.prefix, it.k) = (true, 3)
        }),
        (BROKEN, "--explain", |it| it.explain = true),
        (BROKEN, "--fallback", |it| it.fallback = true),
        ("she zzz", "", |_| ()),
    ];
    for (line, flags, change) in cases {
        let sentence = Sentence::from(line).with_id("1");
        let answer = parser.parse(sentence, &with(change)).unwrap();
        let records = records(&format!("cs-parse rep --format jsonl {flags}"), line);
        let last = records.last().unwrap();
        assert_eq!(last["status"], answer.status.name(), "{flags}");
        assert_eq!(last["reason"], json!(answer.reason), "{flags}");
        let with_trees = Vec::from_iter(records.iter().filter(|it| it["tree"].is_string()));
        assert_eq!(with_trees.len(), answer.parses.len(), "{flags}");
        for (record, parse) in with_trees.into_iter().zip(&answer.parses) {
            assert_eq!(record["tree"], parse.tree());
            assert_eq!(record["tree"], parse.to_tree().to_string());
            assert_eq!(record["tokens"], json!(parse.tokens()));
            assert_eq!(record["status"], parse.status().name());
            if parse.status() != Status::Fallback {
                assert_near(parse.cost(), &record["cost"]);
            }
        }
    }
}

#[test]
fn sums_are_those_of_cs_weigh() {
    let parser = parser_of(&grammar());
    let weigh = |flags: &str, change: fn(&mut WeighOptions)| {
        let record = records(&format!("cs-weigh rep {flags}"), AMBIGUOUS).remove(0);
        let weighing = parser.weigh(AMBIGUOUS, &with(change)).unwrap();
        assert_eq!(record["status"], weighing.status.name());
        (weighing, record)
    };
    let (weighing, record) = weigh("--posteriors --entropy", |it| {
        (it.posteriors, it.entropy) = (true, true)
    });
    let Some(Value::Weight { cost }) = weighing.value else {
        panic!("{weighing:?}")
    };
    assert_near(cost, &record["cost"]);
    assert_near(weighing.entropy.unwrap(), &record["entropy"]);
    assert_eq!(record["tree"], weighing.best.unwrap().tree());
    let (nodes, listed) = (weighing.nodes.unwrap(), record["nodes"].as_array().unwrap());
    assert_eq!(nodes.len(), listed.len());
    for (node, listed) in nodes.iter().zip(listed) {
        let spans = Vec::from_iter(node.spans.iter().map(|span| [span.start, span.end]));
        assert_eq!(listed["label"], node.label);
        assert_eq!(listed["spans"], json!(spans));
        assert_near(node.probability, &listed["probability"]);
    }

    let (weighing, record) = weigh("--count", |it| it.sum = Sum::Count);
    assert_eq!(weighing.value, Some(Value::Count("3".into())));
    assert_eq!(record["count"], "3");

    let (weighing, record) = weigh("--semiring pr1", |it| it.sum = Sum::In(Algebra::Pr1));
    assert_eq!(weighing.listed, Some((3, true)));
    assert_eq!(record["derivations"], 3);

    let (weighing, record) = weigh("--prefix --entropy", |it| {
        (it.sum, it.entropy) = (Sum::Prefixes, true)
    });
    let prefixes = weighing.prefixes.unwrap();
    assert!(prefixes.iter().map(|it| &it.token).eq(AMBIGUOUS.split(' ')));
    for (position, prefix) in prefixes.iter().enumerate() {
        assert_near(prefix.surprisal, &record["surprisal"][position]);
        assert_near(prefix.reduction, &record["reduction"][position]);
    }
}

fn json_lines(grammar: &Grammar) -> Vec<serde_json::Value> {
    let mut text = Vec::new();
    grammar.write(&mut text).unwrap();
    let values = serde_json::Deserializer::from_slice(&text).into_iter();
    values.map(Result::unwrap).collect()
}

#[test]
fn the_forest_is_that_of_cs_weigh() {
    let forest = parser_of(&grammar()).forest(AMBIGUOUS, &WeighOptions::default());
    let expected = records("cs-weigh rep --forest", AMBIGUOUS);
    assert_eq!(json_lines(&forest.unwrap()), expected);
}

#[test]
fn reestimated_weights_are_those_of_mcfg_train() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let listener = heard.clone();
    let options = with(|it: &mut ReestimateOptions| {
        (it.iterations, it.threads) = (3, 2);
        it.warnings = Warnings::to(move |text| listener.lock().unwrap().push(text.to_owned()));
    });
    let sentence = |(line, count)| Sentence::from(line).with_frequency(count);
    let corpus = [(AMBIGUOUS, 3.0), (BROKEN, 1.0), ("she read a book", 2.0)];
    let corpus = corpus.map(sentence);
    let mut rounds = Vec::new();
    let trained = grammar().reestimate(corpus, &options, |headway| {
        if let Headway::Round { number, used, .. } = headway {
            rounds.push((number, used));
        }
    });
    let tool = "mcfg-normalise $REPOSITORY/examples/grammars/english.mcfg > g
        mcfg-train g --counts --iterations 3";
    let expected = records(
        tool,
        &format!("3 {AMBIGUOUS}\n1 {BROKEN}\n2 she read a book"),
    );
    assert_eq!(json_lines(&trained.unwrap()), expected);
    assert_eq!(rounds, [(0, 2), (1, 2), (2, 2), (3, 2)]);
    assert_eq!(
        *heard.lock().unwrap(),
        [
            "sentence 2 is left out: no derivation",
            "1 of 3 sentences left out"
        ]
    );
}

#[test]
fn a_trained_parser_scores_and_parses_as_the_tools_do_on_any_number_of_threads() {
    let parser = stored_parser();
    let run = |script: &str| {
        let folder = "cd $REPOSITORY/tests/stored/parser-1";
        Scratch::new().run(&format!("{folder}; {script}")).ok()
    };
    let lines = Vec::from_iter(run("cat sentences.txt").lines().map(str::to_owned));
    let record = parser.score(Sentence::from(&*lines[0]).with_id("1"));
    let expected = run("head -1 sentences.txt | span-score parser.bin");
    assert_eq!(format!("{}\n", record.unwrap()), expected);

    let expected = run("cs-parse parser.bin sentences.txt --format discbracket");
    for threads in [1, 3] {
        // The input never ends, so the results must come lazily.
        let endless = lines.clone().into_iter().cycle();
        let trees = parser.map(endless, threads, |parser, line| {
            let answer = parser.parse(&*line, &ParseOptions::default())?;
            Ok(format!("{}\n", answer.parses[0].tree()))
        });
        let trees = String::from_iter(trees.take(8 * lines.len()).map(Result::unwrap));
        assert_eq!(trees, expected.repeat(8));
    }
}

#[test]
fn the_parser_passes_on_what_was_doubtful_in_reading_a_sentence() {
    let (sender, heard) = mpsc::channel();
    let warnings = Warnings::to(move |text| sender.send(text.to_owned()).unwrap());
    let representation = Representation::new(&grammar());
    let mut parser = mdyck::Parser::new(&representation).with_warnings(warnings);
    parser.parse_sentence(Sentence::spans(r#"{"tokens":["she"],"span":[]}"#).unwrap());
    assert!(heard.try_recv().unwrap().contains("field span is unknown"));
}

#[test]
fn mapping_ends_at_an_error_and_passes_a_panic_on() {
    let parser = parser_of(&grammar());
    let results = parser.map(0..100, 2, |_, number| match number {
        3 => Err(Limit::Work.into()),
        _ => Ok(number),
    });
    let results = Vec::from_iter(results.map(Result::ok));
    assert_eq!(results, [Some(0), Some(1), Some(2), None]);

    let results = parser.map(0..100, 2, |_, number| Ok([0; 3][number]));
    assert!(thread::spawn(|| results.count()).join().is_err());
}

#[test]
fn bad_options_are_refused_with_advice() {
    let parser = parser_of(&grammar());
    let lattice = || Sentence::lattice("0 1 she\n0 2 she\n1 2 read\n2").unwrap();
    let broken_row = || Sentence::lattice("0 1 she\n2 3 read\n3").unwrap();
    let spans = || Sentence::spans(r#"{"tokens":["she"]}"#).unwrap();
    let parse =
        |sentence, change: fn(&mut ParseOptions)| parser.parse(sentence, &with(change)).err();
    let weigh =
        |sentence, change: fn(&mut WeighOptions)| parser.weigh(sentence, &with(change)).err();
    let counted = [Sentence::from("she").with_frequency(f64::NAN)];
    for (error, advice) in [
        (parse(spans(), |it| it.k = 0), "at least 1"),
        (parse(spans(), |it| it.prefix = true), "whole sentence"),
        (parse(lattice(), |it| it.explain = true), "in a row"),
        (weigh(broken_row(), |it| it.sum = Sum::Prefixes), "in a row"),
        (weigh(lattice(), |it| it.sum = Sum::Prefixes), "in a row"),
        (weigh(spans(), |it| it.margin = Some(f64::NAN)), "--margin"),
        (
            weigh(spans(), |it| (it.sum, it.entropy) = (Sum::Count, true)),
            "need probabilities",
        ),
        (
            grammar()
                .reestimate(counted, &Default::default(), |_| ())
                .err(),
            "frequency",
        ),
    ] {
        let error = error.expect(advice);
        assert!(
            error.is::<BadOption>() && error.to_string().contains(advice),
            "{error}"
        );
    }
    assert!(parser.score("she").is_err());
    assert!(stored_parser().score(lattice()).is_err());
}

/// Without the signal, each of these would take hours.
#[test]
fn a_second_thread_cancels_a_long_search_and_a_long_sum() {
    let grammar = std::fs::read_to_string(repository("examples/hard/rna-pseudoknot.mcfg"));
    let parser = parser_of(&grammar.unwrap().parse().unwrap());
    let line = std::fs::read_to_string(repository("examples/hard/rna-pseudoknot.txt"));
    let line = line.unwrap().repeat(6);
    let parsing = with(|it: &mut ParseOptions| it.budget = u64::MAX);
    let weighing = with(|it: &mut WeighOptions| it.budget = u64::MAX);
    let signals = [parsing.cancel.clone(), weighing.cancel.clone()];
    let (sender, reasons) = mpsc::channel();
    let shared = parser.clone();
    thread::spawn(move || {
        let answer = shared.parse(&*line, &parsing).unwrap();
        sender.send((answer.status, answer.reason)).unwrap();
        let weighing = shared.weigh(&*line, &weighing).unwrap();
        sender.send((weighing.status, weighing.reason)).unwrap();
    });
    for signal in signals {
        assert!(reasons.recv_timeout(Duration::from_millis(300)).is_err());
        signal.cancel();
        let outcome = reasons.recv_timeout(Duration::from_secs(120)).unwrap();
        let reason = Some(Limit::Cancelled.to_string());
        assert_eq!(outcome, (Status::Unfinished, reason));
    }
    let answer = parser.parse("g a a a c", &ParseOptions::default());
    assert_eq!(answer.unwrap().status, Status::Exact);
}
