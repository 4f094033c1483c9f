//! Closes the categories of the items under the operations, then finds those that a sentence holds.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::lexicon::{Adjunction, FeatureName, Lexicon, ListId, Role};
use super::operations::{Category, Operation};
use super::outlook::Outlooks;
use crate::grammar::limits;
use crate::id::id;
use crate::io::Fault;

id!(
    /// A category that has an expression.
    CategoryId
);

/// An operation, applied to categories.
pub(super) struct Step {
    pub(super) operation: Operation,
    pub(super) operands: SmallVec<[CategoryId; 2]>,
}

#[derive(Default)]
pub(super) struct Closure {
    categories: IndexSet<Category, FxBuildHasher>,
    /// For each category, the steps that yield it.
    steps: Vec<Vec<Step>>,
    /// The category of each item, unless it is plain that no sentence can use the item.
    pub(super) of_items: Vec<Option<CategoryId>>,
    /// The categories of whole sentences: a start category alone, without movers.
    pub(super) sentences: Vec<CategoryId>,
    /// The categories that stand below the root of some sentence.
    inner: FixedBitSet,
}

impl Closure {
    pub(super) fn of(lexicon: &Lexicon, starts: &[FeatureName]) -> Result<Self, Fault> {
        let mut builder = Builder::new(lexicon, starts);
        for item in &lexicon.items {
            let category = builder.admit(Category {
                is_lexical: true,
                features: item.features,
                movers: SmallVec::new(),
            });
            builder.closure.of_items.push(category);
        }
        let mut done = 0;
        while done < builder.closure.categories.len() {
            builder.combine(CategoryId::new(done))?;
            done += 1;
        }
        let mut closure = builder.closure;
        let is_sentence = |&id: &CategoryId| {
            let category = closure.category(id);
            category.movers.is_empty()
                && lexicon.rest(category.features).is_none()
                && starts.contains(&lexicon.first(category.features).name)
        };
        closure.sentences = closure.ids().filter(is_sentence).collect();
        closure.find_inner();
        Ok(closure)
    }

    fn find_inner(&mut self) {
        self.inner.grow(self.categories.len());
        let mut agenda = self.sentences.clone();
        while let Some(parent) = agenda.pop() {
            let steps = self.steps[parent.index()].iter();
            let children = steps.flat_map(|step| &step.operands);
            agenda.extend(children.filter(|child| !self.inner.put(child.index())));
        }
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = CategoryId> {
        CategoryId::all(self.categories.len())
    }

    pub(super) fn category(&self, id: CategoryId) -> &Category {
        &self.categories[id.index()]
    }

    pub(super) fn operands(&self, step: &Step) -> SmallVec<[&Category; 2]> {
        step.operands.iter().map(|&id| self.category(id)).collect()
    }

    pub(super) fn steps(&self, id: CategoryId) -> &[Step] {
        &self.steps[id.index()]
    }

    pub(super) fn is_inner(&self, id: CategoryId) -> bool {
        self.inner[id.index()]
    }

    pub(super) fn is_used(&self, id: CategoryId) -> bool {
        self.is_inner(id) || self.sentences.contains(&id)
    }
}

struct Builder<'l> {
    lexicon: &'l Lexicon<'l>,
    outlooks: Outlooks,
    by_host: FxHashMap<FeatureName, Vec<Adjunction>>,
    by_modifier: FxHashMap<ListId, Vec<Adjunction>>,
    /// The selectors that have been combined so far, by the name that they select.
    selectors: FxHashMap<FeatureName, Vec<CategoryId>>,
    /// The same for those with a category feature first, by its name.
    phrases: FxHashMap<FeatureName, Vec<CategoryId>>,
    closure: Closure,
    step_count: usize,
    attempt_count: usize,
}

fn entries<Key: Eq + std::hash::Hash, Value>(
    table: &FxHashMap<Key, Vec<Value>>,
    key: Key,
) -> &[Value] {
    table.get(&key).map_or(&[], Vec::as_slice)
}

impl<'l> Builder<'l> {
    fn new(lexicon: &'l Lexicon<'l>, starts: &[FeatureName]) -> Self {
        let mut by_host: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut by_modifier: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for &rule in lexicon.adjunctions.keys() {
            let host = lexicon.category(rule.host);
            by_host.entry(host).or_default().push(rule);
            by_modifier.entry(rule.modifier).or_default().push(rule);
        }
        Self {
            lexicon,
            outlooks: Outlooks::of(lexicon, starts),
            by_host,
            by_modifier,
            selectors: FxHashMap::default(),
            phrases: FxHashMap::default(),
            closure: Closure::default(),
            step_count: 0,
            attempt_count: 0,
        }
    }

    fn admit(&mut self, category: Category) -> Option<CategoryId> {
        if !self.outlooks.admit(&category, self.lexicon) {
            return None;
        }
        let (index, is_new) = self.closure.categories.insert_full(category);
        self.closure.steps.extend(is_new.then(Vec::new));
        Some(CategoryId::new(index))
    }

    /// Takes every step whose newest operand is `id`, so that each step is taken once.
    fn combine(&mut self, id: CategoryId) -> Result<(), Fault> {
        let first = self.lexicon.first(self.closure.category(id).features);
        let (selectors, phrases) = (&mut self.selectors, &mut self.phrases);
        let merges = match first.role {
            Role::Selector(_) => {
                selectors.entry(first.name).or_default().push(id);
                let phrases = entries(phrases, first.name).iter();
                phrases.map(|&phrase| [id, phrase]).collect_vec()
            }
            Role::Category => {
                phrases.entry(first.name).or_default().push(id);
                let selectors = entries(selectors, first.name).iter();
                selectors.map(|&selector| [selector, id]).collect_vec()
            }
            Role::Licensor | Role::Licensee => return self.attempt(Operation::Move, &[id]),
        };
        for operands in merges {
            self.attempt(Operation::Merge, &operands)?;
        }
        if first.is_category() {
            self.adjoin(id)?;
        }
        Ok(())
    }

    fn adjoin(&mut self, id: CategoryId) -> Result<(), Fault> {
        let lexicon = self.lexicon;
        let own = self.closure.category(id).features;
        let as_host = entries(&self.by_host, lexicon.category(own)).iter();
        let as_modifier = entries(&self.by_modifier, own).iter();
        // Several rules may allow the same step, which is still one.
        let mut steps = IndexSet::<_, FxBuildHasher>::default();
        for rule in as_host.chain(as_modifier) {
            let features = |id| self.closure.category(id).features;
            let phrases = |list| entries(&self.phrases, lexicon.category(list)).iter();
            let modifiers = phrases(rule.modifier).map(|&modifier| [id, modifier]);
            for [host, modifier] in modifiers.chain(phrases(rule.host).map(|&host| [host, id])) {
                self.attempt_count += 1;
                if features(modifier) == rule.modifier
                    && lexicon.begins_with(features(host), rule.host)
                {
                    steps.insert((rule.side, [host, modifier]));
                }
            }
            self.check_limits()?;
        }
        let mut steps = steps.into_iter();
        steps.try_for_each(|(side, operands)| self.attempt(Operation::Adjoin(side), &operands))
    }

    fn attempt(&mut self, operation: Operation, operands: &[CategoryId]) -> Result<(), Fault> {
        self.attempt_count += 1;
        let step = Step {
            operation,
            operands: operands.into(),
        };
        let result = operation.apply(&self.closure.operands(&step), self.lexicon);
        if let Some(id) = result.and_then(|result| self.admit(result.category())) {
            self.closure.steps[id.index()].push(step);
            self.step_count += 1;
        }
        self.check_limits()
    }

    fn check_limits(&self) -> Result<(), Fault> {
        let newest = self.closure.categories.last();
        let movers = newest.map_or(0, |category| category.movers.len());
        let counts = [
            (self.step_count, limits::COMPILED_RULES, "rules"),
            (self.attempt_count, limits::ATTEMPTS, "attempts to combine"),
            (movers, limits::MOVERS, "movers at once"),
        ];
        match counts.iter().find(|(count, limit, _)| count > limit) {
            None => Ok(()),
            Some((_, limit, things)) => Err(Fault::new(
                &self.lexicon.items[0].place.document.file,
                format_args!(
                    "compiling this lexicon takes more {things} than the limit of {limit}; \
                     each licensee can double their number, so use fewer distinct ones"
                ),
            )),
        }
    }
}
