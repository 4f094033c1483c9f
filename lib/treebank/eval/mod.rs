//! PARSEVAL for discontinuous trees (thesis, section 6.1).
//!
//! A *bracket* is the label of a phrase together with the positions of its tokens. Precision and
//! recall compare the multisets of brackets of gold trees and parses, summed over all sentences.

mod comparison;
mod oracle;
mod parameters;
mod report;
mod scores;

use std::iter::Peekable;

use comparison::Comparison;
pub(crate) use parameters::Parameters;
use report::Report;
pub(crate) use scores::Matches;

use super::format::Entry;
use crate::io::Fault;

/// Scores each gold tree's first parse. Further parses of a sentence count for the oracle.
pub(crate) fn evaluate(
    gold: impl Iterator<Item = Result<Entry, Fault>>,
    parses: impl Iterator<Item = Result<Entry, Fault>>,
    parameters: &Parameters,
) -> Result<Report, Fault> {
    let mut report = Report::new(parameters.cutoff_length);
    let mut gold = gold.peekable();
    let mut parses = parses.peekable();
    while let Some(truth) = gold.next().transpose()? {
        let Some(first) = parses.next().transpose()? else {
            let count = report.sentences();
            return Err(truth.origin.fault(format_args!(
                "it has no parse; the parses end after {count} sentences"
            )));
        };
        let comparison = Comparison::new(&truth, &first, parameters)?;
        let mut list = vec![comparison.brackets];
        // Where the gold trees repeat an id too, it does not mark a list.
        if !is_next_an_alternative(&mut gold) {
            while is_next_an_alternative(&mut parses)
                && let Some(parse) = parses.next().transpose()?
            {
                list.push(Comparison::new(&truth, &parse, parameters)?.brackets);
            }
        }
        report.add(&comparison, list);
    }
    match parses.next().transpose()? {
        Some(extra) => Err(extra.origin.fault(format_args!(
            "it has no gold tree; those end after {} sentences",
            report.sentences()
        ))),
        None => Ok(report),
    }
}

fn is_next_an_alternative(
    entries: &mut Peekable<impl Iterator<Item = Result<Entry, Fault>>>,
) -> bool {
    matches!(entries.peek(), Some(Ok(entry)) if entry.is_alternative)
}
