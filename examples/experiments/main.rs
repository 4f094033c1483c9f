//! Turns the runs of one experiment into a Markdown section and its plots. `rules.mk` makes the
//! runs, and calls this for each experiment.

#[path = "../plot/mod.rs"]
mod plot;

mod page;
mod paper;
mod run;
mod thesis;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};

use page::Page;
use run::Run;

#[derive(Parser)]
struct Arguments {
    experiment: Experiment,
    /// The folder for the plots
    #[arg(long)]
    out: PathBuf,
    /// The files of each run, without their extensions
    #[arg(required = true)]
    runs: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Experiment {
    Folds,
    Grid,
    Beams,
    Generators,
    Filters,
    Sizes,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let runs = arguments
        .runs
        .into_iter()
        .map(Run::read)
        .collect::<Result<Vec<_>>>()?;
    let page = Page::new(arguments.out);
    match arguments.experiment {
        Experiment::Folds => paper::folds(&page, runs),
        Experiment::Grid => paper::grid(&page, &runs),
        Experiment::Beams => thesis::beams(&page, &runs),
        Experiment::Generators => thesis::generators(&page, &runs),
        Experiment::Filters => thesis::filters(&page, &runs),
        Experiment::Sizes => thesis::sizes(&page, &runs),
    }
}
