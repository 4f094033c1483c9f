//! What sets Kaldi's text lattices apart from OpenFst's acceptors.
//!
//! A lattice begins with its key, alone on a line. A weight is a graph cost and an acoustic cost
//! with a comma between them, and the label 0 marks an empty arc. In a *compact* lattice an arc is
//! `source target word [weight]`, and a weight ends with another comma and transition ids. In the
//! other kind an arc is `source target transition word [weight]`.

use super::field::{Field, parse_number};
use crate::io::{Fault, Line};

/// The graph cost and the acoustic cost, if the text is a weight.
fn halves(text: &str) -> Option<[f64; 2]> {
    let mut parts = text.splitn(3, ',');
    let mut number = || parse_number(parts.next()?);
    let halves = [number()?, number()?];
    let is_id = |byte: u8| byte.is_ascii_digit() || byte == b'_';
    parts.all(|ids| ids.bytes().all(is_id)).then_some(halves)
}

pub(super) fn is_weight(text: &str) -> bool {
    halves(text).is_some()
}

/// The sum of a weight's two costs.
pub(super) fn cost(weight: Field) -> Result<f64, Fault> {
    let sum = halves(weight.text).map(|[graph, acoustic]| graph + acoustic);
    sum.filter(|sum| !sum.is_nan()).ok_or_else(|| {
        weight.fault(
            "is not a weight of Kaldi's, such as 4.25,11.5; for single costs, use --input att",
        )
    })
}

/// Whether lines that were given as an acceptor are plainly Kaldi's: they begin with a key, and
/// have a weight that is no number with a decimal comma.
pub(super) fn is_lattice(lines: &[Line]) -> bool {
    let has_weight = |line: &Line| {
        let columns = Vec::from_iter(line.text.split_whitespace().take(6));
        let weight = match columns[..] {
            [_, _, label, last] if label == last => return false,
            [_, last] | [_, _, _, last] | [_, _, _, _, last] => last,
            _ => return false,
        };
        is_weight(weight) && weight.replacen(',', ".", 1).parse::<f64>().is_err()
    };
    let mut with_commas = lines.iter().filter(|line| line.text.contains(','));
    lines[0].text.split_whitespace().count() == 1 && with_commas.any(has_weight)
}

/// Whether a lattice's arcs have no column for transitions.
pub(super) fn is_compact(lines: &[Line]) -> bool {
    let has_transition = |line: &Line| {
        let mut rest = line.text.split_whitespace().skip(3);
        rest.next()
            .is_some_and(|fourth| rest.next().is_some() || !fourth.contains(','))
    };
    !lines.iter().any(has_transition)
}
