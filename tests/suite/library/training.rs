//! Training a parser.

use std::time::Duration;

use mdyck::trees::{HeadRules, Treebank};
use mdyck::{BadOption, Limit, Parser, Representation, Training, TrainingOptions};

use crate::common::{Scratch, repository};

fn text() -> String {
    std::fs::read_to_string(repository("examples/experiments/treebank.export")).unwrap()
}

fn treebank() -> Treebank {
    Treebank::from_trees(Treebank::from_text(text()).read().unwrap())
}

fn small(epochs: usize) -> TrainingOptions {
    let mut options = TrainingOptions::default();
    options.hidden = Some(16);
    options.epochs = Some(epochs);
    options
}

fn bytes(representation: &Representation) -> Vec<u8> {
    let mut file = Vec::new();
    representation.write(&mut file).unwrap();
    file
}

#[test]
fn it_gives_the_tools_parser_also_through_a_checkpoint() {
    let run = Scratch::new().pipe("span-train --hidden 16 --epochs 3", text());
    let mut first = Training::new(treebank(), small(3)).unwrap();
    let epoch = first.epoch().unwrap().unwrap();
    let line = format!("epoch {} of 3: loss {:.3}", epoch.number, epoch.loss);
    assert!(run.exits(0).stderr.contains(&line), "{line}");
    let mut second = Training::new(treebank(), small(3)).unwrap();
    second.resume(first.checkpoint()).unwrap();
    assert_eq!(second.history().epochs_done, 1);
    for training in [first, second] {
        assert!(bytes(&training.finish().unwrap()) == run.stdout);
    }
}

#[test]
fn it_gives_the_tools_grammar() {
    let written = Scratch::new().pipe("span-train --grammar-only", text());
    let grammar = Training::grammar(treebank(), HeadRules::default()).unwrap();
    // Reading a grammar numbers its symbols anew, so the two are compared by what they parse.
    let [ours, theirs] = [grammar, written.ok().parse().unwrap()].map(|grammar| {
        let representation = Representation::new(&grammar);
        let mut parser = Parser::new(&representation);
        let parse = parser.parse("who did she talk to ?").next();
        let parse = parse.unwrap().unwrap();
        format!("{} {:.6}", parse.tree(), parse.cost())
    });
    assert_eq!(ours, theirs);
}

#[test]
fn a_bad_option_is_named() {
    let mut options = small(1);
    options.hidden = Some(100);
    let error = Training::new(treebank(), options).err().unwrap();
    assert!(error.is::<BadOption>() && error.to_string().contains("hidden is 100"));
}

#[test]
fn another_thread_can_cancel_it() {
    let options = small(100_000);
    let cancel = options.cancel.clone();
    let training = Training::new(treebank(), options).unwrap();
    let running = std::thread::spawn(|| training.finish().err());
    std::thread::sleep(Duration::from_millis(50));
    cancel.cancel();
    let error = running.join().unwrap().unwrap();
    assert_eq!(error.downcast_ref(), Some(&Limit::Cancelled));
}
