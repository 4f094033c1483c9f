//! Markdown on standard output, with plots beside it.

use std::path::PathBuf;

use anyhow::Result;

use crate::plot::{Axis, Plot, Series};

pub struct Page {
    folder: PathBuf,
}

impl Page {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    pub fn heading(&self, title: &str) {
        println!("## {title}\n");
    }

    /// The first column is text, and the others are numbers.
    pub fn table(&self, columns: &[&str], rows: impl IntoIterator<Item = Vec<String>>) {
        println!("| {} |", columns.join(" | "));
        println!("|---|{}", "--:|".repeat(columns.len() - 1));
        for row in rows {
            println!("| {} |", row.join(" | "));
        }
        println!();
    }

    pub fn plot(&self, name: &str, plot: &Plot) -> Result<()> {
        println!("![{}]({name}.svg)\n", plot.title);
        plot.save(&self.folder.join(name).with_extension("svg"))
    }
}

pub fn linear(label: &str) -> Axis {
    Axis {
        label: label.to_owned(),
        ..Axis::default()
    }
}

pub fn logarithmic(label: &str) -> Axis {
    Axis {
        is_logarithmic: true,
        ..linear(label)
    }
}

/// A plot of something against the length of the sentence.
pub fn against_length(title: &str, y: Axis, series: impl IntoIterator<Item = Series>) -> Plot {
    Plot {
        title: title.to_owned(),
        x: linear("tokens"),
        y,
        series: series.into_iter().collect(),
    }
}

pub fn figure(value: f64) -> String {
    format!("{value:.2}")
}
