//! Reads weighted acceptors in the AT&T text format, as OpenFst's `fstprint` writes it.
//!
//! A line is an arc, `source target label [cost]`, or a final state, `state [cost]`. The first
//! line begins with the initial state. Without `--acceptor`, `fstprint` gives every label a second
//! time before the cost, so four columns can mean two things; the acceptor's other lines tell which.
//!
//! Kaldi's lattices are read here too, with the differences that [`kaldi`] describes.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::acceptor::{Acceptor, StateId, TokenArc};
use super::cycles::on_cycles;
use super::field::{Field, Size};
use super::kaldi;
use super::reweight::rounded;
use crate::cost::Cost;
use crate::io::{Fault, Line, Text};
use crate::warnings::Warnings;

/// The first bytes of OpenFst's binary format.
pub(super) const BINARY_MAGIC: &[u8] = b"\xd6\xfd\xb2\x7e";

/// The greatest cost, so that sums stay finite.
const GREATEST_COST: f64 = 1e15;

/// The columns of a line. A sixth is kept only to be refused.
type Columns<'l> = SmallVec<[Field<'l>; 6]>;

/// The lines up to the next empty one. `None` if the text has only empty lines left.
pub(super) fn next_block(text: &mut Text) -> Result<Option<Vec<Line>>, Fault> {
    let (mut block, mut size) = (Vec::new(), Size::default());
    for line in text {
        let line = line?;
        if !line.text.trim().is_empty() {
            size.grow(Field::whole(&line), 0)?;
            block.push(line);
        } else if !block.is_empty() {
            break;
        }
    }
    Ok((!block.is_empty()).then_some(block))
}

/// The acceptor on these lines, none of which is empty. With no lines, it accepts nothing.
pub(super) fn read(
    lines: &[Line],
    tags: bool,
    is_kaldi: bool,
    warnings: &Warnings,
) -> Result<Acceptor, Fault> {
    let form = match is_kaldi {
        true if kaldi::is_compact(lines) => Form::Acceptor,
        true => Form::Transducer,
        false => Form::of(lines, warnings),
    };
    let mut reader = Reader {
        tags,
        is_kaldi,
        form,
        ..Reader::default()
    };
    lines.iter().try_for_each(|line| reader.add(line))?;
    reader.finals.retain(|_, cost| cost.is_finite());
    let finals = reader.finals.into_iter().sorted().collect_vec();
    if let (true, Some(last)) = (finals.is_empty(), lines.last()) {
        return Err(last.fault(
            "the acceptor that ends here has no final state; add a line with that state's number alone",
        ));
    }
    let mut acceptor = Acceptor {
        state_count: reader.states.len().max(1),
        arcs: reader.arcs,
        finals,
    };
    if let Some(negative) = reader.first_negative {
        acceptor.reweight().ok_or_else(|| negative.fault(
            "is a negative cost, and some cycle keeps making paths cheaper, for ever or for too many rounds; raise the costs on the cycles to at least 0",
        ))?;
    }
    warn_of_free_cycle(&acceptor, reader.empty_arcs, warnings);
    Ok(acceptor)
}

/// Says, once in a run, that some empty arcs form a cycle that costs nothing.
fn warn_of_free_cycle(
    acceptor: &Acceptor,
    mut empty_arcs: Vec<(usize, &Line)>,
    warnings: &Warnings,
) {
    empty_arcs.retain(|&(arc, _)| acceptor.arcs[arc].cost < Cost(1e-9));
    let ends = |&(arc, _): &(usize, _)| (acceptor.arcs[arc].source, acceptor.arcs[arc].target);
    if let Some((_, line)) = on_cycles(empty_arcs, ends).last() {
        let cause = "this empty arc closes a cycle that costs nothing, so a path through it counts endlessly often: sums diverge, and one derivation fills every rank; remove the arc, which CCPC's prefix automata have but do not need";
        warnings.warn_once("free cycle", line.fault(cause));
    }
}

fn columns(line: &Line) -> Columns<'_> {
    Field::whole(line).split().take(6).collect()
}

fn is_integer(field: Field) -> bool {
    field.text.bytes().all(|byte| byte.is_ascii_digit())
}

/// What follows an arc's label.
#[derive(Clone, Copy, Default, PartialEq)]
enum Form {
    /// Only its cost.
    #[default]
    Acceptor,
    /// An output label, and then its cost.
    Transducer,
}

impl Form {
    fn of(lines: &[Line], warnings: &Warnings) -> Self {
        let arcs = || lines.iter().map(columns).filter(|line| line.len() > 2);
        match arcs().find(|arc| arc.len() != 4) {
            Some(arc) if arc.len() == 3 => return Self::Acceptor,
            Some(_) => return Self::Transducer,
            None => {}
        }
        let is_number = |field: Field| field.number("a cost").is_ok();
        let repeats = |arc: &Columns| arc[2].text == arc[3].text;
        if arcs().any(|arc| repeats(&arc) && !is_number(arc[3])) {
            return Self::Transducer;
        }
        let form = if arcs().all(|arc| repeats(&arc)) {
            Self::Transducer
        } else {
            Self::Acceptor
        };
        let mut outputs = Outputs::default();
        if let Some(line) = lines.iter().find(|line| columns(line).len() == 4)
            && line.text.contains('\t')
            && arcs().all(|arc| outputs.admit(arc[2], arc[3]))
        {
            form.warn_of_doubt(line, warnings);
        }
        form
    }

    /// Says, once in a run, that `fstprint` could have written the acceptor in either form.
    fn warn_of_doubt(self, line: &Line, warnings: &Warnings) {
        let reading = match self {
            Self::Acceptor => {
                "a cost, but could be the label's number; if so, use fstprint --acceptor"
            }
            Self::Transducer => {
                "the label again, but could be a cost; if so, give it a decimal point"
            }
        };
        let doubt = line.fault(format_args!("the fourth column is read as {reading}"));
        warnings.warn_once("fourth column", doubt);
    }
}

/// Checks that output labels add nothing. Each is its input label again or, if `fstprint` had no
/// table of output symbols, that label's number.
#[derive(Default)]
struct Outputs<'l> {
    numbers: FxHashMap<&'l str, &'l str>,
    labels: FxHashMap<&'l str, &'l str>,
}

impl<'l> Outputs<'l> {
    fn admit(&mut self, input: Field<'l>, output: Field<'l>) -> bool {
        input.text == output.text
            || is_integer(output)
                && !is_integer(input)
                && (output.text == "0") == input.is_empty_label()
                && *self.numbers.entry(input.text).or_insert(output.text) == output.text
                && *self.labels.entry(output.text).or_insert(input.text) == input.text
    }
}

#[derive(Default)]
struct Reader<'l> {
    tags: bool,
    is_kaldi: bool,
    form: Form,
    /// Numbered as they come, so that the initial state is 0 and no number is left out.
    states: FxHashMap<u64, StateId>,
    arcs: Vec<TokenArc>,
    finals: FxHashMap<StateId, Cost>,
    outputs: Outputs<'l>,
    first_negative: Option<Field<'l>>,
    /// The index and the line of each empty arc.
    empty_arcs: Vec<(usize, &'l Line)>,
}

impl<'l> Reader<'l> {
    fn add(&mut self, line: &'l Line) -> Result<(), Fault> {
        let columns = columns(line);
        if self.states.is_empty() && columns.len() == 1 && !is_integer(columns[0]) {
            return Err(columns[0]
                .fault("is not the number of a state; if it is the acceptor's id, add --ids"));
        }
        let source = self.state(columns[0])?;
        let (target, label, weight) = match (&columns[1..], self.form) {
            (weight @ ([] | [_]), _) => {
                let cost = self.cost(weight)?;
                let twice =
                    "is listed as a final state twice; put an empty line between two acceptors";
                return match self.finals.insert(source, cost) {
                    Some(_) => Err(columns[0].fault(twice)),
                    None => Ok(()),
                };
            }
            ([target, transition, word, weight @ ..], Form::Transducer)
                if self.is_kaldi && weight.len() <= 1 =>
            {
                if !is_integer(*transition) {
                    return Err(transition.fault("is not a transition id; in a lattice of Kaldi's, either words are in the fourth column, or weights such as 4.25,11.5"));
                }
                (target, word, weight)
            }
            ([target, label, weight @ ..], Form::Acceptor) if weight.len() <= 1 => {
                (target, label, weight)
            }
            ([target, label, output, weight @ ..], Form::Transducer) if weight.len() <= 1 => {
                if !self.outputs.admit(*label, *output) {
                    return Err(output.fault("differs from the input label; make the transducer an acceptor with fstproject"));
                }
                (target, label, weight)
            }
            (_, Form::Acceptor) => {
                return Err(line.fault("expected `source target label [cost]` or `state [cost]`"));
            }
            (_, Form::Transducer) => {
                return Err(
                    line.fault("expected `source target label label [cost]` or `state [cost]`")
                );
            }
        };
        let target = self.state(*target)?;
        let token = match label.text {
            "0" if self.is_kaldi => None,
            _ => label.label(self.tags)?,
        };
        let cost = self.cost(weight)?;
        if cost.is_finite() {
            self.empty_arcs
                .extend(token.is_none().then_some((self.arcs.len(), line)));
            self.arcs.push(TokenArc {
                source,
                target,
                token,
                cost,
            });
        }
        Ok(())
    }

    /// The cost in a line's last column, if it has that column. `Infinity` rules its line out.
    fn cost(&mut self, column: &[Field<'l>]) -> Result<Cost, Fault> {
        let &[field] = column else {
            return Ok(Cost::ZERO);
        };
        let cost = match self.is_kaldi {
            true => kaldi::cost(field)?,
            false if kaldi::is_weight(field.text) => return Err(field.fault(
                "is not a cost; if it is Kaldi's graph cost and acoustic cost, use --input kaldi, and otherwise write a decimal point, not a comma",
            )),
            false => field.number("a cost")?,
        };
        if cost < -GREATEST_COST {
            return Err(field.fault(format_args!(
                "is a negative cost below the limit of -{GREATEST_COST:e}"
            )));
        } else if cost > GREATEST_COST && cost.is_finite() {
            return Err(field.fault(format_args!(
                "is a cost above the limit of {GREATEST_COST:e}"
            )));
        }
        let cost = rounded(Cost(cost));
        if cost < Cost::ZERO {
            self.first_negative.get_or_insert(field);
        }
        Ok(cost)
    }

    fn state(&mut self, field: Field) -> Result<StateId, Fault> {
        let number = field
            .text
            .parse()
            .map_err(|_| field.fault("is not the number of a state"))?;
        let next = StateId::new(self.states.len());
        Ok(*self.states.entry(number).or_insert(next))
    }
}
