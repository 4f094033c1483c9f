//! `cs-inspect`: shows a representation or a stream of automata.

mod tables;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum, ValueHint};

use crate::bad_option::BadOption;
use crate::cli::{EncodingFlag, Output, OutputFlag};
use crate::dyck::fragment::{Automaton, AutomatonKind, Fragments};
use crate::io::{Content, Input, escape};
use crate::repr::Representation;
use crate::stream::{AutomatonFormat, AutomatonReader, Drawing, Legend};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Part {
    /// The version, the sizes and the fan-outs, and a trained parser's scorer
    Summary,
    /// The generator automaton's transitions
    Generator,
    /// The cells of the partition, as check-mdyck --partition reads them
    Partition,
    /// Each bracket's terminal and cost
    Homomorphism,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Tab-separated; for a stream, a line of sizes for each automaton
    Text,
    /// JSON lines; for a stream, every arc, in the form that the stages read
    Jsonl,
    /// A graph for Graphviz
    Dot,
    /// OpenFst's text format, with an empty line between two automata
    Att,
}

/// The flags of `cs-inspect`.
#[derive(Args)]
pub struct Job {
    /// The output of cs-extract, span-train, filter-fsa or intersect; by default, standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,

    /// Which part of a representation to show; by default the summary, or the generator in dot and att
    #[arg(long, value_enum, value_name = "PART")]
    show: Option<Part>,

    /// How to show it
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    /// Write OpenFst's symbol table for the labels of --format att to FILE
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    symbols: Option<PathBuf>,

    #[command(flatten)]
    encoding: EncodingFlag,

    #[command(flatten)]
    output: OutputFlag,
}

impl Job {
    /// Runs the tool.
    pub fn run(self) -> Result<()> {
        if self.symbols.is_some() && self.format != Format::Att {
            bail!(BadOption::new("--symbols goes with --format att"));
        }
        let mut input = Input::open(self.file.as_deref())?;
        let mut output = self.output.text()?;
        match input.content()? {
            Content::BinaryAutomata | Content::JsonAutomata => {
                self.show_stream(input, &mut output)?
            }
            _ => self.show_representation(&Representation::read(input)?, &mut output)?,
        }
        Ok(output.finish()?)
    }

    fn show_representation(
        &self,
        representation: &Representation,
        output: &mut dyn Write,
    ) -> Result<()> {
        let fragments = Fragments::new(representation);
        let table = match (self.format, self.show) {
            (Format::Dot | Format::Att, None | Some(Part::Generator)) => {
                let legend = Legend::new(&fragments);
                self.show_automaton(&Automaton::generator(&fragments), &legend, output)?;
                return self.write_symbols(&legend);
            }
            (Format::Dot | Format::Att, _) => bail!(BadOption::new(
                "only the generator is an automaton; use --format text or jsonl"
            )),
            (_, None | Some(Part::Summary)) => tables::summary,
            (_, Some(Part::Generator)) => tables::generator,
            (_, Some(Part::Partition)) => tables::partition,
            (_, Some(Part::Homomorphism)) => tables::homomorphism,
        };
        let is_json = self.format == Format::Jsonl;
        table(&fragments, &mut tables::Rows { is_json, output })
    }

    fn show_stream(&self, input: Input, output: &mut dyn Write) -> Result<()> {
        if self.show.is_some() {
            bail!(BadOption::new(
                "--show is for a representation, but this is a stream of automata"
            ));
        }
        let mut reader = AutomatonReader::open(input, &self.encoding.decoding(), None)?;
        if self.format == Format::Jsonl {
            AutomatonFormat::Jsonl.begin(reader.legend(), output)?;
        }
        let mut is_first = true;
        while let Some(automaton) = reader.read()? {
            if !std::mem::take(&mut is_first) && self.format == Format::Att {
                writeln!(output)?;
            }
            self.show_automaton(&automaton, reader.legend(), output)?;
            output.flush()?;
        }
        self.write_symbols(reader.legend())
    }

    fn show_automaton(
        &self,
        automaton: &Automaton,
        legend: &Legend,
        output: &mut dyn Write,
    ) -> Result<()> {
        match self.format {
            Format::Dot => Drawing::new(automaton, legend)?.write_dot(output)?,
            Format::Att => Drawing::new(automaton, legend)?.write_att(output)?,
            Format::Jsonl => AutomatonFormat::Jsonl.write(automaton, legend, output)?,
            Format::Text => writeln!(output, "{}", sizes(automaton, legend))?,
        }
        Ok(())
    }

    fn write_symbols(&self, legend: &Legend) -> Result<()> {
        let Some(path) = &self.symbols else {
            return Ok(());
        };
        let mut output = Output::aside(path)?;
        legend.write_symbols(&mut output)?;
        Ok(output.finish()?)
    }
}

fn sizes(automaton: &Automaton, legend: &Legend) -> String {
    let kind = match automaton.kind {
        AutomatonKind::Filter => "filter".into(),
        AutomatonKind::Finite => "finite product".into(),
        AutomatonKind::PushDown => "push-down product".into(),
        AutomatonKind::Depth(depth) => format!("depth-{depth} product"),
    };
    let id = escape(&automaton.subject.id);
    let (tokens, arcs) = (automaton.subject.tokens.len(), automaton.arc_count());
    let states = Drawing::state_count(automaton, legend);
    let notes = automaton.obstacle.iter().chain(&automaton.incomplete);
    let notes: String = notes.map(|note| format!("\t{}", escape(note))).collect();
    format!("{id}\t{kind}\t{tokens} tokens\t{states} states\t{arcs} arcs{notes}")
}
