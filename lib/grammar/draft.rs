//! A grammar as its author wrote it: unchecked, and with the place of every symbol.

use std::fmt::Display;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Deserialize;
use strum::{EnumMessage, EnumString, IntoStaticStr, VariantArray};

use super::marks::Marks;
use super::{Origin, Symbol, TerminalId, Variable, limits};
use crate::id::id;
use crate::io::{Document, Fault, composed};

id!(
    /// A nonterminal of a draft.
    NameId
);

/// Where something stands in a file.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub(super) document: &'a Document,
    pub(super) offset: usize,
}

impl Place<'_> {
    pub(super) fn fault(self, cause: impl Display) -> Fault {
        if self.document.text.is_empty() {
            return Fault::new(&self.document.file, cause);
        }
        self.document.fault_at(self.offset, cause)
    }

    /// A warning that is shown here for the first of `count` things.
    pub(super) fn first_of(self, count: usize, thing: &str, cause: impl Display) -> String {
        let cause = format!("{cause} ({} in all)", counted(count, thing));
        self.fault(cause).to_string()
    }

    /// How a message about `other` refers to this place.
    pub(super) fn seen_from(self, other: Self) -> String {
        let before = &self.document.text.as_bytes()[..self.offset];
        let line = memchr::memchr_iter(b'\n', before).count() + 1;
        if std::ptr::eq(self.document, other.document) {
            format!("line {line}")
        } else {
            format!("{}:{line}", self.document.file)
        }
    }
}

pub(super) struct Draft<'a> {
    pub(super) document: &'a Document,
    pub(super) names: IndexSet<String, FxBuildHasher>,
    /// For the nonterminals whose original and label do not follow from `marks`.
    pub(super) namings: FxHashMap<NameId, Naming>,
    pub(super) marks: Marks,
    pub(super) terminals: IndexSet<String, FxBuildHasher>,
    pub(super) rules: Vec<DraftRule<'a>>,
    pub(super) starts: Vec<Mention<'a>>,
    /// What the file says that its weights mean.
    pub(super) weights: Option<Weights>,
    pub(super) signatures: bool,
    pub(super) warnings: Vec<String>,
}

/// The `original` and the `label` of a [`super::Nonterminal`].
#[derive(Clone, PartialEq)]
pub(super) struct Naming {
    pub(super) original: String,
    pub(super) label: Option<String>,
}

/// One occurrence of a nonterminal.
#[derive(Clone, Copy)]
pub(super) struct Mention<'a> {
    pub(super) name: NameId,
    pub(super) place: Place<'a>,
    /// The fan-out that the occurrence gives it, in notations that say so.
    pub(super) fan_out: Option<usize>,
}

impl Mention<'_> {
    pub(super) fn with_fan_out(self, fan_out: usize) -> Self {
        Self {
            fan_out: Some(fan_out),
            ..self
        }
    }
}

#[derive(Clone)]
pub(super) struct DraftRule<'a> {
    pub(super) lhs: Mention<'a>,
    pub(super) rhs: Vec<Mention<'a>>,
    pub(super) composition: Composition<'a>,
    pub(super) weight: Option<WrittenWeight<'a>>,
    /// The user's rule that this one stands for.
    pub(super) origin: Origin,
}

/// How the numbers in a file are read.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Deserialize,
    EnumMessage,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Weights {
    /// From 0 to 1, multiplied along a derivation; the greatest product is best
    Probability,
    /// Made into probabilities, relative to all rules with the same left-hand side
    Count,
    /// From 0 up, added along a derivation; the least sum is best
    Cost,
    /// Ignored; the derivation with the fewest rules is best
    None,
}

/// A finite number, whose meaning is not yet settled.
#[derive(Clone, Copy)]
pub(super) struct WrittenWeight<'a> {
    pub(super) value: f64,
    pub(super) place: Place<'a>,
}

/// The components of a rule, which may still delete and copy.
#[derive(Clone, Default)]
pub(super) struct Composition<'a> {
    pub(super) components: Vec<Vec<Symbol>>,
    /// Where each variable stands in the file, in the order in which they occur.
    places: Vec<Place<'a>>,
}

impl<'a> Composition<'a> {
    /// A composition whose first component has begun.
    pub(super) fn begun() -> Self {
        let mut composition = Self::default();
        composition.begin_component();
        composition
    }

    pub(super) fn begin_component(&mut self) {
        self.components.push(Vec::new());
    }

    pub(super) fn push_variable(
        &mut self,
        child: usize,
        component: usize,
        place: Place<'a>,
    ) -> Result<(), Fault> {
        for (index, limit, things) in [
            (child, limits::RANK, "children"),
            (component, limits::FAN_OUT, "components"),
        ] {
            if index >= limit {
                return Err(place.fault(format_args!(
                    "this variable is out of range: it is past the limit of {limit} {things}"
                )));
            }
        }
        self.push(Symbol::variable(child, component));
        self.places.push(place);
        Ok(())
    }

    /// Adds a child as a context-free rule does, whole and at once.
    pub(super) fn push_child(
        &mut self,
        rhs: &mut Vec<Mention<'a>>,
        child: Mention<'a>,
    ) -> Result<(), Fault> {
        rhs.push(child.with_fan_out(1));
        self.push_variable(rhs.len() - 1, 0, child.place)
    }

    /// Adds the next component of a child, as a yield function does. The fan-outs in `rhs` count
    /// what has been taken.
    pub(super) fn push_next(
        &mut self,
        rhs: &mut [Mention<'a>],
        child: usize,
        place: Place<'a>,
    ) -> Result<(), Fault> {
        let Some(mention) = rhs.get_mut(child) else {
            return Err(place.fault(format_args!(
                "this variable is out of range: the rule has {}, counted from 0",
                counted(rhs.len(), "child")
            )));
        };
        let taken = mention.fan_out.get_or_insert(0);
        *taken += 1;
        self.push_variable(child, *taken - 1, place)
    }

    fn push(&mut self, symbol: Symbol) {
        let component = self.components.last_mut();
        component.expect("a component has begun").push(symbol);
    }

    /// Adds the components of `other` after its own.
    pub(super) fn append(&mut self, other: &Self) {
        self.components.extend_from_slice(&other.components);
        self.places.extend_from_slice(&other.places);
    }

    pub(super) fn symbol_count(&self) -> usize {
        self.components.iter().map(Vec::len).sum()
    }

    /// Each variable as `(component of this rule, variable, place in the file)`.
    pub(super) fn variables(&self) -> impl Iterator<Item = (usize, Variable, Place<'a>)> {
        let components = self.components.iter().enumerate();
        components
            .flat_map(|(index, symbols)| symbols.iter().map(move |symbol| (index, symbol)))
            .filter_map(|(index, symbol)| match *symbol {
                Symbol::Variable(variable) => Some((index, variable)),
                Symbol::Terminal(_) => None,
            })
            .zip(&self.places)
            .map(|((index, variable), &place)| (index, variable, place))
    }
}

impl<'a> Draft<'a> {
    pub(super) fn new(document: &'a Document, marks: Marks) -> Self {
        Self {
            document,
            names: IndexSet::default(),
            namings: FxHashMap::default(),
            marks,
            terminals: IndexSet::default(),
            rules: Vec::new(),
            starts: Vec::new(),
            weights: None,
            signatures: false,
            warnings: Vec::new(),
        }
    }

    /// A fault of the grammar as a whole.
    pub(super) fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(&self.document.file, cause)
    }

    pub(super) fn warn(&mut self, place: Place, cause: impl Display) {
        self.warnings.push(place.fault(cause).to_string());
    }

    pub(super) fn require_rules(&self) -> Result<(), Fault> {
        match self.rules.is_empty() {
            true => Err(self.fault("the grammar has no rules, so its language is empty")),
            false => Ok(()),
        }
    }

    pub(super) fn name(&self, id: NameId) -> &str {
        &self.names[id.index()]
    }

    pub(super) fn find(&self, name: &str) -> Option<NameId> {
        self.names
            .get_index_of(&*composed(name.into()))
            .map(NameId::new)
    }

    pub(super) fn naming(&self, id: NameId, fan_out: usize) -> Naming {
        self.namings.get(&id).cloned().unwrap_or_else(|| Naming {
            original: self.name(id).to_owned(),
            label: self.marks.label(self.name(id), fan_out).map(str::to_owned),
        })
    }

    /// Gives a nonterminal a label that does not follow from its name.
    pub(super) fn relabel(&mut self, id: NameId, label: Option<String>) {
        let original = self.name(id).to_owned();
        self.namings.insert(id, Naming { original, label });
    }

    pub(super) fn mention(&mut self, name: &str, place: Place<'a>) -> Result<Mention<'a>, Fault> {
        if name.is_empty() {
            return Err(place.fault("expected a nonterminal"));
        }
        Ok(Mention {
            name: NameId::new(intern(&mut self.names, name, place)?),
            place,
            fan_out: None,
        })
    }

    /// A new nonterminal. Its name gets primes for as long as it is taken.
    pub(super) fn coin(
        &mut self,
        mut name: String,
        place: Place<'a>,
    ) -> Result<Mention<'a>, Fault> {
        while self.find(&name).is_some() {
            name.push('\'');
        }
        self.mention(&name, place)
    }

    /// Adds a terminal for each word of `text`, since no token holds white space. The
    /// signature of an unknown word stays whole: it has spaces so that no token equals it.
    pub(super) fn push_words(
        &mut self,
        composition: &mut Composition<'a>,
        text: &str,
        place: Place<'a>,
    ) -> Result<(), Fault> {
        let is_signature = text.starts_with("<unknown ") && text.ends_with('>');
        let words = text.split(|next: char| !is_signature && next.is_whitespace());
        for word in words.filter(|word| !word.is_empty()) {
            let index = intern(&mut self.terminals, word, place)?;
            composition.push(Symbol::Terminal(TerminalId::new(index)));
        }
        Ok(())
    }

    /// Adds a rule that stands for itself, and is numbered by its place.
    pub(super) fn add_rule(
        &mut self,
        lhs: Mention<'a>,
        rhs: Vec<Mention<'a>>,
        composition: Composition<'a>,
        weight: Option<WrittenWeight<'a>>,
    ) -> &mut DraftRule<'a> {
        let index = self.rules.len();
        let origin = Origin {
            number: index as u32 + 1,
            clause: None,
        };
        self.rules.push(DraftRule {
            lhs,
            rhs,
            composition,
            weight,
            origin,
        });
        &mut self.rules[index]
    }
}

/// `count` things, in words. It knows only the irregular plurals that the messages need.
pub(super) fn counted(count: usize, thing: &str) -> String {
    match (count, thing) {
        (1, _) => format!("1 {thing}"),
        (_, "child") => format!("{count} children"),
        (_, "entry") => format!("{count} entries"),
        _ => format!("{count} {thing}s"),
    }
}

fn intern(
    symbols: &mut IndexSet<String, FxBuildHasher>,
    symbol: &str,
    place: Place,
) -> Result<usize, Fault> {
    if symbol.len() > limits::SYMBOL_BYTES {
        return Err(place.fault(format_args!(
            "this symbol is longer than the limit of {} bytes",
            limits::SYMBOL_BYTES
        )));
    }
    // Decoding has composed all accents but those that an escape or a flag spells.
    let symbol = composed(symbol.into());
    let known = symbols.get_index_of(&*symbol);
    Ok(known.unwrap_or_else(|| symbols.insert_full(symbol.into_owned()).0))
}
