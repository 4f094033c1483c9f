//! The records and the table of `cs-weigh`. Whatever is no finite number is `null`, and the status
//! says why.

use std::fmt::{self, Display};
use std::io::{self, Write};

use itertools::Itertools;

use super::weighing::{Prefix, Value, Weighing};
use crate::cost::Cost;
use crate::derivation::{Decimal, JsonLine, WeightOf};
use crate::grammar::WeightKind;

/// A number of a [`Prefix`], with its name.
type Column = (&'static str, fn(&Prefix) -> Number);

/// The last two come only with the entropy.
const COLUMNS: [Column; 4] = [
    ("prefix", |prefix| Number::WeightOf(prefix.cost)),
    ("surprisal", |prefix| Number::Plain(prefix.surprisal)),
    ("entropy", |prefix| Number::Plain(prefix.entropy)),
    ("reduction", |prefix| Number::Plain(prefix.reduction)),
];

impl Weighing {
    pub(crate) fn write_record(&self, output: &mut dyn Write) -> io::Result<()> {
        let mut line = Vec::new();
        let mut json = JsonLine::begin(&mut line, &self.id)?;
        match (&self.value, &self.prefixes) {
            (Some(Value::Weight { cost }), Some(prefixes)) => {
                self.write_prefixes(*cost, prefixes, &mut json)?;
            }
            (Some(value), _) => self.write_value(value, &mut json)?,
            (None, _) => {}
        }
        if let Some((derivations, complete)) = self.listed {
            json.field("derivations", derivations)?;
            json.field("complete", complete)?;
        }
        json.optional("tokens", self.tokens.as_ref())?;
        json.optional("tree", self.best.as_ref().map(|best| best.tree()))?;
        if let Some(share) = self.probability {
            json.number("probability", Decimal(share))?;
        }
        json.nodes(self.nodes.as_deref())?;
        json.unscored(self.is_unscored)?;
        json.field("status", self.status.name())?;
        json.optional("reason", self.reason.as_ref())?;
        json.end();
        output.write_all(&line)
    }

    fn write_value(&self, value: &Value, json: &mut JsonLine) -> io::Result<()> {
        let (cost, weight) = match *value {
            Value::Weight { cost } => (cost, Number::WeightOf(cost)),
            Value::Cost(cost) => (cost, Number::Plain(cost)),
            Value::Boolean(is_derived) => return json.field("weight", is_derived),
            Value::Count(ref count) => return json.field("count", count),
        };
        json.number("cost", Number::Plain(cost))?;
        json.number("weight", weight)?;
        let mut entropy = self.entropy.into_iter();
        entropy.try_for_each(|bits| json.number("entropy", Number::Plain(bits)))
    }

    fn write_prefixes(
        &self,
        total: f64,
        prefixes: &[Prefix],
        json: &mut JsonLine,
    ) -> io::Result<()> {
        for (name, number) in &COLUMNS[..2] {
            json.list(name, prefixes.iter().map(number))?;
        }
        json.number("total", Number::WeightOf(total))?;
        if let Some(entropy) = self.entropy {
            json.number("total_entropy", Number::Plain(entropy))?;
            for (name, number) in &COLUMNS[2..] {
                json.list(name, prefixes.iter().map(number))?;
            }
        }
        Ok(())
    }

    /// The first line of the table that [`Weighing::write_rows`] continues.
    pub(crate) fn write_header(with_entropy: bool, output: &mut dyn Write) -> io::Result<()> {
        let names = columns(with_entropy).map(|(name, _)| name).join("\t");
        writeln!(output, "id\tposition\ttoken\t{names}\tstatus")
    }

    /// A line of tab-separated values for each token. What is `null` in a record is `NA` here.
    pub(crate) fn write_rows(&self, with_entropy: bool, output: &mut dyn Write) -> io::Result<()> {
        let (id, status) = (quoted(&self.id), self.status.name());
        for (prefix, position) in self.prefixes.iter().flatten().zip(1..) {
            let token = quoted(&prefix.token);
            let mut numbers = columns(with_entropy).map(|(_, number)| number(prefix));
            let cells = numbers.join("\t").replace("null", "NA");
            writeln!(output, "{id}\t{position}\t{token}\t{cells}\t{status}")?;
        }
        Ok(())
    }
}

fn columns(with_entropy: bool) -> impl Iterator<Item = Column> {
    COLUMNS.into_iter().take(if with_entropy { 4 } else { 2 })
}

/// As in a CSV file, if the text has a character that readers of tables take for syntax.
fn quoted(text: &str) -> String {
    match text.contains(['"', '\'', '#', '\t', '\n', '\r', ' ']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text.to_owned(),
    }
}

enum Number {
    Plain(f64),
    /// The weight with this cost.
    WeightOf(f64),
}

impl Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Plain(number) if number.is_finite() => Decimal(number).fmt(formatter),
            Self::WeightOf(cost) if cost.is_finite() => {
                WeightOf(Cost(cost), WeightKind::Probability).fmt(formatter)
            }
            Self::WeightOf(f64::INFINITY) => formatter.write_str("0"),
            _ => formatter.write_str("null"),
        }
    }
}
