//! The sections on real grammars other than the main one, and on lattices.

use std::fmt::Write;

use anyhow::{Context, Result};
use fastrand::Rng;
use itertools::Itertools;

use crate::bench::{Bench, Task};
use crate::table::{comparison, listing};

pub const ALPINO: &str = "mcfg-normalise data/alpino/alpino.rules --lexicon data/alpino/tags.lex";
const TAGS: &str = "data/alpino/test30.tags";
const LARSONIAN: &str = "data/grammars/guillaumin/larsonian1.mcfg";
const LARSONIAN_SENTENCES: &str = "data/grammars/guillaumin/larsonian1-sentences.txt";

/// The length of the sentence whose surprisal is timed.
const SURPRISAL_LENGTH: usize = 16;
/// The probabilities of a token's right tag and of two wrong ones.
const TAG_WEIGHTS: [f64; 3] = [0.8, 0.15, 0.05];

pub fn grammars(bench: &Bench) -> Result<String> {
    bench.prepare("tree-convert data/alpino/test30.export --to tokens > words")?;
    bench.write(
        "minimalist",
        &without_counts(bench, LARSONIAN_SENTENCES)?.join("\n"),
    )?;
    bench.write(
        "commandtalk",
        &without_counts(bench, "data/grammars/nltk/commandtalk_sentences.txt")?.join("\n"),
    )?;
    let suite = [
        ("Alpino, binarised", "alpino", ALPINO, TAGS),
        (
            "Alpino, flat",
            "flat",
            "mcfg-normalise data/alpino/flat.rcg --lexicon data/alpino/tags.lex",
            TAGS,
        ),
        (
            "Alpino, induced, from words",
            "induced",
            "mcfg-induce data/alpino/train.export.gz",
            "words",
        ),
        (
            "Minimalist",
            "minimalist",
            &format!("mcfg-normalise {LARSONIAN}"),
            "minimalist",
        ),
        (
            "CommandTalk",
            "commandtalk",
            "mcfg-normalise data/grammars/nltk/commandtalk.cfg.gz",
            "commandtalk",
        ),
    ];
    let compiling = bench.time(suite.map(|(label, name, source, _)| {
        Task::new(label, format!("{source} | cs-extract > {name}.bin"))
    }))?;
    let parsing = bench.time(suite.map(|(label, name, _, sentences)| {
        Task::parse(label, &format!("{name}.bin {sentences}"))
    }))?;
    Ok(listing("Other grammars: compiling", &compiling)
        + &comparison("Other grammars: parsing", &parsing))
}

pub fn surprisal(bench: &Bench) -> Result<String> {
    bench.prepare(&format!(
        "mcfg-normalise {LARSONIAN} --weights count | cs-extract > uniform.bin"
    ))?;
    let length = |sentence: &str| sentence.split_whitespace().count();
    let sentence = without_counts(bench, LARSONIAN_SENTENCES)?
        .into_iter()
        .min_by_key(|sentence| length(sentence).abs_diff(SURPRISAL_LENGTH))
        .context("no sentences")?;
    bench.write("minimalist-sentence", &sentence)?;
    let label = format!(
        "{} words, equal weights for each left-hand side",
        length(&sentence)
    );
    let timings = bench.time([Task::new(
        label,
        "cs-weigh -j 1 --prefix uniform.bin minimalist-sentence",
    )])?;
    Ok(listing("Surprisal under a Minimalist grammar", &timings))
}

pub fn lattices(bench: &Bench) -> Result<String> {
    bench.prepare(&format!("{ALPINO} | cs-extract > alpino.bin"))?;
    let sentences = bench.read(TAGS)?;
    bench.write("one-path.att", &tag_lattices(&sentences, &[1.0])?)?;
    bench.write("three-tags.att", &tag_lattices(&sentences, &TAG_WEIGHTS)?)?;
    let timings = bench.time([
        Task::parse("sentences", &format!("alpino.bin {TAGS}")),
        Task::parse(
            "lattices of one path",
            "alpino.bin --input att one-path.att",
        ),
        Task::parse(
            "three weighted tags a token",
            "alpino.bin --input att three-tags.att",
        ),
    ])?;
    Ok(comparison("Lattices", &timings))
}

/// The sentences of a file whose lines read `COUNT: SENTENCE`.
fn without_counts(bench: &Bench, name: &str) -> Result<Vec<String>> {
    let sentence = |line: &str| {
        let (count, sentence) = line.split_once(':')?;
        count
            .trim()
            .parse::<u64>()
            .ok()
            .map(|_| sentence.trim().to_owned())
    };
    Ok(bench.read(name)?.lines().filter_map(sentence).collect())
}

/// For each sentence, an acceptor that gives each token the first weight, and other tags, drawn
/// at random, the other weights.
fn tag_lattices(sentences: &str, weights: &[f64]) -> Result<String> {
    let mut tags = sentences.split_whitespace().unique().collect_vec();
    let mut rng = Rng::with_seed(0);
    let mut text = String::new();
    for sentence in sentences.lines() {
        for (state, right) in sentence.split_whitespace().enumerate() {
            rng.shuffle(&mut tags);
            let wrong = tags.iter().copied().filter(|&tag| tag != right);
            for (tag, weight) in std::iter::once(right).chain(wrong).zip(weights) {
                writeln!(
                    text,
                    "{state}\t{}\t{tag}\t{}",
                    state + 1,
                    weight.recip().ln()
                )?;
            }
        }
        writeln!(text, "{}\n", sentence.split_whitespace().count())?;
    }
    Ok(text)
}
