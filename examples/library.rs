//! Prints the five best parses of a sentence.
//!
//! ```sh
//! cargo run --example library examples/grammars/english.mcfg "she read a book about the owls"
//! ```

use anyhow::{Context, Result};
use itertools::Itertools;
use mdyck::{Grammar, Parser, Representation};

fn main() -> Result<()> {
    let arguments = std::env::args().skip(1).collect_tuple();
    let (path, sentence) = arguments.context("usage: library GRAMMAR SENTENCE")?;

    let representation = Representation::new(&Grammar::open(path)?);
    let mut parser = Parser::new(&representation);
    for parse in parser.parse(&sentence).take(5) {
        let parse = parse?;
        println!("{:.3e}\t{}", parse.weight(), parse.tree());
    }
    Ok(())
}
