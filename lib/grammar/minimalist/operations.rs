//! Merge, move and adjoin, in Stabler's chain notation with head movement and affix hopping.
//!
//! An expression has three strings for its head chain (specifiers, head, complement), and one for
//! each *mover*: a phrase that still has licensees, and so has no place yet. An operation is
//! applied to categories, and its strings are lists of variables that name the operands' strings.

use smallvec::{SmallVec, smallvec};

use super::lexicon::{Lexicon, ListId, Role, Selection, Side};
use crate::grammar::Variable;

/// How many strings the head chain has.
pub(super) const HEAD_STRINGS: usize = 3;

/// An expression without its strings.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Category {
    pub(super) is_lexical: bool,
    pub(super) features: ListId,
    /// The licensees of each mover, sorted by the first one, which no two movers share.
    pub(super) movers: SmallVec<[ListId; 4]>,
}

/// What is done to an expression that projects. A second operand is selected or adjoined.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    Merge,
    Move,
    Adjoin(Side),
}

pub(super) type Variables = SmallVec<[Variable; 4]>;

pub(super) struct Expression {
    features: ListId,
    pub(super) specifiers: Variables,
    pub(super) head: Variables,
    pub(super) complement: Variables,
    pub(super) movers: SmallVec<[(ListId, Variables); 4]>,
}

fn joined(parts: &[&Variables]) -> Variables {
    parts.iter().copied().flatten().copied().collect()
}

/// `added` on one `side` of `base`.
fn attached(added: &Variables, side: Side, base: &Variables) -> Variables {
    match side {
        Side::Left => joined(&[added, base]),
        Side::Right => joined(&[base, added]),
    }
}

impl Operation {
    /// The result, if the operation is defined for `operands`. The caller has matched the
    /// second operand's category with the selector or with a rule of adjunction.
    pub(super) fn apply(self, operands: &[&Category], lexicon: &Lexicon) -> Option<Expression> {
        let mut result = Expression::of(operands[0], 0);
        let second = || Expression::of(operands[1], 1);
        match self {
            Self::Merge => result.merge(operands[0].is_lexical, second(), lexicon)?,
            Self::Move => result.attract(lexicon)?,
            Self::Adjoin(side) => result.adjoin(second(), side),
        }
        // The shortest move constraint: no two movers wait for the same licensor.
        let licensee = |mover: &(ListId, Variables)| lexicon.first(mover.0).name;
        result.movers.sort_unstable_by_key(licensee);
        let is_distinct = |one: &_, next: &_| licensee(one) < licensee(next);
        result.movers.is_sorted_by(is_distinct).then_some(result)
    }
}

impl Expression {
    fn of(category: &Category, child: u16) -> Self {
        let string = |component: u16| smallvec![Variable { child, component }];
        let movers = category.movers.iter().copied();
        Self {
            features: category.features,
            specifiers: string(0),
            head: string(1),
            complement: string(2),
            movers: movers.zip((HEAD_STRINGS as u16..).map(string)).collect(),
        }
    }

    pub(super) fn category(&self) -> Category {
        Category {
            is_lexical: false,
            features: self.features,
            movers: self.movers.iter().map(|mover| mover.0).collect(),
        }
    }

    fn phrase(&self) -> Variables {
        joined(&[&self.specifiers, &self.head, &self.complement])
    }

    /// Checks the selector against the category of `selected`, which becomes a mover if it has
    /// licensees, else the complement of an item, or else a specifier.
    fn merge(&mut self, is_lexical: bool, mut selected: Self, lexicon: &Lexicon) -> Option<()> {
        match lexicon.first(self.features).role {
            Role::Selector(Selection::Plain) => {}
            Role::Selector(Selection::HeadMovement(side)) if is_lexical => {
                self.head = attached(&std::mem::take(&mut selected.head), side, &self.head);
            }
            Role::Selector(Selection::AffixHopping(side)) if is_lexical => {
                selected.head = attached(&std::mem::take(&mut self.head), side, &selected.head);
            }
            _ => return None,
        }
        self.features = lexicon.rest(self.features)?;
        match lexicon.rest(selected.features) {
            None if is_lexical => self.complement = selected.phrase(),
            licensees => self.land(selected.phrase(), licensees),
        }
        self.movers.extend(selected.movers);
        Some(())
    }

    /// Move: checks the licensor against the mover that waits for it.
    fn attract(&mut self, lexicon: &Lexicon) -> Option<()> {
        let licensor = lexicon.first(self.features).name;
        let mut movers = self.movers.iter();
        let index = movers.position(|mover| lexicon.first(mover.0).name == licensor)?;
        let (licensees, phrase) = self.movers.remove(index);
        self.features = lexicon.rest(self.features)?;
        self.land(phrase, lexicon.rest(licensees));
        Some(())
    }

    /// Makes `phrase` a specifier, unless it has `licensees` left and moves on.
    fn land(&mut self, phrase: Variables, licensees: Option<ListId>) {
        match licensees {
            Some(licensees) => self.movers.push((licensees, phrase)),
            None => self.specifiers = joined(&[&phrase, &self.specifiers]),
        }
    }

    /// The host keeps its features, and the modifier loses its own.
    fn adjoin(&mut self, modifier: Self, side: Side) {
        let edge = match side {
            Side::Left => &mut self.specifiers,
            Side::Right => &mut self.complement,
        };
        *edge = attached(&modifier.phrase(), side, edge);
        self.movers.extend(modifier.movers);
    }
}
