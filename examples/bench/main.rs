//! The benchmark: times whole processes as a user would start them, the peers' beside ours, and
//! writes a Markdown table for each section. `rules.mk` says how to run it.

mod bench;
mod exhaustive;
mod growth;
mod log;
mod machine;
mod parsing;
mod peers;
#[path = "../plot/mod.rs"]
mod plot;
mod settings;
mod suite;
mod table;
mod trained;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};

use bench::Bench;
use settings::{Section, Settings};

fn main() -> Result<()> {
    let settings = Settings::parse();
    let sections = chosen_sections(&settings)?;
    let bench = Bench::new(settings)?;
    let mut report = machine::describe(&bench)?;
    println!("{report}");
    for section in sections {
        let text = measure(section, &bench)?;
        println!("{text}");
        bench.write(&format!("{}.md", section.name()), &text)?;
        report = format!("{report}\n{text}");
    }
    bench.write("report.md", &report)
}

fn chosen_sections(settings: &Settings) -> Result<Vec<Section>> {
    let is_possible = |section: &Section| settings.data.is_some() || !section.needs_data();
    if settings.sections.is_empty() {
        return Ok(Section::value_variants()
            .iter()
            .copied()
            .filter(is_possible)
            .collect());
    }
    for section in &settings.sections {
        ensure!(
            is_possible(section),
            "the section {} needs DATA",
            section.name()
        );
    }
    Ok(settings.sections.clone())
}

fn measure(section: Section, bench: &Bench) -> Result<String> {
    match section {
        Section::Compile => parsing::compile(bench),
        Section::Peers => parsing::against_peers(bench),
        Section::Long => parsing::long_sentences(bench),
        Section::Threads => parsing::threads(bench),
        Section::Ranks => parsing::ranks(bench),
        Section::Chart => parsing::chart(bench),
        Section::Stages => parsing::stages(bench),
        Section::Scale => growth::tenfold(bench),
        Section::Copy => growth::copy_language(bench),
        Section::Cliff => growth::long_charts(bench),
        Section::Hard => exhaustive::loose_bounds(bench),
        Section::Sums => exhaustive::sums(bench),
        Section::Training => trained::training(bench),
        Section::Trained => trained::parsing(bench),
        Section::Suite => suite::grammars(bench),
        Section::Surprisal => suite::surprisal(bench),
        Section::Lattices => suite::lattices(bench),
    }
}
