//! Writes a closure as the rules of an MCFG, with as few components as its operations allow.
//!
//! The head chain stays in three strings only where a selector can reach for the head, and of those
//! only the ones that can hold something are components. Everywhere else it is one component.

use itertools::Itertools;

use super::closure::{CategoryId, Closure, Step};
use super::lexicon::{Lexicon, Role, Selection, Side, label};
use super::operations::{HEAD_STRINGS, Variables};
use crate::grammar::draft::{Composition, Draft, Mention, Place};
use crate::grammar::limits;
use crate::io::Fault;

/// Which strings beside the head are components of their own. The others are joined to the head.
#[derive(Clone, Copy, PartialEq)]
struct Shape {
    specifiers: bool,
    complement: bool,
}

impl Shape {
    const JOINED: Self = Self {
        specifiers: false,
        complement: false,
    };

    /// The component that holds an expression's string number `string`, if it is one of its own.
    fn component(self, string: usize) -> Option<usize> {
        let head = usize::from(self.specifiers);
        match string {
            0 => self.specifiers.then_some(0),
            1 => Some(head),
            2 => self.complement.then_some(head + 1),
            _ => Some(head + usize::from(self.complement) + 1 + (string - HEAD_STRINGS)),
        }
    }
}

/// The shape of a derived expression, by the name of its category feature.
fn shapes(lexicon: &Lexicon) -> Vec<Shape> {
    let mut shapes = vec![Shape::JOINED; lexicon.name_count()];
    let mut gives_up_head = vec![false; lexicon.name_count()];
    for item in &lexicon.items {
        let shape = &mut shapes[lexicon.category(item.features).index()];
        for (index, feature) in lexicon.features(item.features).enumerate() {
            match feature.role {
                Role::Selector(selection) if index == 0 => {
                    shape.complement = true;
                    gives_up_head[feature.name.index()] |= selection != Selection::Plain;
                }
                Role::Selector(_) | Role::Licensor => shape.specifiers = true,
                Role::Category | Role::Licensee => {}
            }
        }
    }
    for adjunction in lexicon.adjunctions.keys() {
        let shape = &mut shapes[lexicon.category(adjunction.host).index()];
        shape.specifiers |= adjunction.side == Side::Left;
        shape.complement |= adjunction.side == Side::Right;
    }
    for name in gives_up_head.iter().positions(|gives_up| !gives_up) {
        shapes[name] = Shape::JOINED;
    }
    shapes
}

struct Writer<'w, 'a> {
    lexicon: &'w Lexicon<'a>,
    closure: &'w Closure,
    draft: &'w mut Draft<'a>,
    shapes: Vec<Shape>,
    /// The nonterminal of each category that has been given one.
    mentions: Vec<Option<Mention<'a>>>,
    /// What is left of [`limits::growth`] for the names of nonterminals.
    room: usize,
    /// The number of the last rule. The items have the first ones.
    number: u32,
}

/// Adds the used items in their order, and then the steps of each used category.
pub(super) fn write<'a>(
    lexicon: &Lexicon<'a>,
    closure: &Closure,
    draft: &mut Draft<'a>,
) -> Result<(), Fault> {
    let mut writer = Writer {
        lexicon,
        closure,
        shapes: shapes(lexicon),
        mentions: closure.ids().map(|_| None).collect(),
        room: limits::growth(draft.document.text.len()),
        number: lexicon.items.len() as u32,
        draft,
    };
    writer.write_items()?;
    for id in closure.ids().filter(|&id| closure.is_inner(id)) {
        let lhs = writer.mention(id)?;
        writer.write_steps(id, lhs, writer.shape(id))?;
    }
    for &id in &closure.sentences {
        // A start symbol has one component, so a category with more gets a twin for the root.
        let needs_twin = closure.is_inner(id) && writer.shape(id) != Shape::JOINED;
        let start = match needs_twin {
            true => writer.coin(id)?,
            false => writer.mention(id)?,
        };
        if needs_twin || !closure.is_inner(id) {
            writer.write_steps(id, start, Shape::JOINED)?;
        }
        writer.draft.starts.push(start);
    }
    Ok(())
}

impl<'a> Writer<'_, 'a> {
    fn shape(&self, id: CategoryId) -> Shape {
        let category = self.closure.category(id);
        match category.is_lexical {
            true => Shape::JOINED,
            false => self.shapes[self.lexicon.category(category.features).index()],
        }
    }

    /// Where a fault of a compiled rule is shown.
    fn place(&self) -> Place<'a> {
        self.lexicon.items[0].place
    }

    fn mention(&mut self, id: CategoryId) -> Result<Mention<'a>, Fault> {
        let mention = self.mentions[id.index()].map_or_else(|| self.coin(id), Ok)?;
        Ok(*self.mentions[id.index()].insert(mention))
    }

    /// A new nonterminal for a category. Its name is its label, with primes if that is taken.
    fn coin(&mut self, id: CategoryId) -> Result<Mention<'a>, Fault> {
        let category = self.closure.category(id);
        let spell = |&list| self.lexicon.spell_list(list);
        let movers = category.movers.iter().map(spell).collect_vec();
        let movers = movers.iter().map(String::as_str);
        let label = label(category.is_lexical, &spell(&category.features), movers);
        let room = self.room.checked_sub(label.len());
        let Some(room) = room.filter(|_| label.len() < limits::SYMBOL_BYTES) else {
            let cause = "the labels of the categories are too long; shorten the features' names";
            return Err(self.draft.fault(cause));
        };
        self.room = room;
        let mention = self.draft.coin(label.clone(), self.place())?;
        if self.draft.name(mention.name) != label {
            self.draft.relabel(mention.name, Some(label));
        }
        Ok(mention)
    }

    fn write_items(&mut self) -> Result<(), Fault> {
        let items = self.lexicon.items.iter().zip(&self.closure.of_items);
        for (number, (item, category)) in (1..).zip(items) {
            let Some(category) = category.filter(|&it| self.closure.is_used(it)) else {
                continue;
            };
            let mut lhs = self.mention(category)?;
            lhs.place = item.place;
            let mut words = Composition::begun();
            self.draft.push_words(&mut words, &item.words, item.place)?;
            let rule = self.draft.add_rule(lhs, Vec::new(), words, item.weight);
            rule.origin.number = number;
        }
        Ok(())
    }

    fn write_steps(&mut self, id: CategoryId, lhs: Mention<'a>, shape: Shape) -> Result<(), Fault> {
        for step in self.closure.steps(id) {
            let rhs = step.operands.iter().map(|&operand| self.mention(operand));
            let rhs = rhs.try_collect()?;
            let composition = self.composition(step, shape)?;
            let rule = self.draft.add_rule(lhs, rhs, composition, None);
            self.number += 1;
            rule.origin.number = self.number;
        }
        Ok(())
    }

    fn composition(&self, step: &Step, shape: Shape) -> Result<Composition<'a>, Fault> {
        let operands = self.closure.operands(step);
        let result = step.operation.apply(&operands, self.lexicon);
        let result = result.expect("the closure has taken this step");
        // Each string, and whether it begins a component.
        let head_chain: [(&Variables, bool); HEAD_STRINGS] = [
            (&result.specifiers, true),
            (&result.head, shape.specifiers),
            (&result.complement, shape.complement),
        ];
        let movers = result.movers.iter().map(|mover| (&mover.1, true));
        let mut composition = Composition::default();
        for (variables, begins_component) in head_chain.into_iter().chain(movers) {
            if begins_component {
                composition.begin_component();
            }
            for variable in variables {
                let child = usize::from(variable.child);
                let shape = self.shape(step.operands[child]);
                if let Some(component) = shape.component(variable.component.into()) {
                    composition.push_variable(child, component, self.place())?;
                }
            }
        }
        Ok(composition)
    }
}
