//! Makes a grammar non-deleting (article, lemma 2.6), and keeps its derivations in bijection.
//!
//! The variant A⟨Ψ⟩ of a nonterminal generates what A does, without the components in Ψ. Only
//! the variants that a start symbol reaches are built. A variant that has lost all components
//! gets an empty one, at the end of its parent, so that it still puts brackets into a word.

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::clause::clause;
use super::draft::{Draft, DraftRule, Mention, NameId, Naming};
use super::usefulness::Usefulness;
use super::validate::{FanOuts, check_limits};
use super::{
    Grammar, Nonterminal, NonterminalId, Rule, Symbol, Variable, Weight, WeightKind, limits,
};
use crate::io::Fault;

/// A nonterminal, with the components that are left of it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Variant {
    name: NameId,
    kept: FixedBitSet,
}

impl Variant {
    /// Whether it can stand for the user's nonterminal as it is.
    fn is_whole(&self) -> bool {
        self.kept.is_full() && !self.kept.is_empty()
    }
}

struct Normaliser<'a> {
    draft: &'a Draft<'a>,
    fan_outs: &'a FanOuts<'a>,
    weights: &'a [Option<Weight>],
    variants: IndexSet<Variant, FxBuildHasher>,
    /// What is left of [`limits::growth`].
    room: usize,
}

/// The canonical grammar for the useful `starts` of a draft that has passed all checks but the one
/// for copying. Its rules keep the user's order.
pub(super) fn normalise(
    usefulness: &Usefulness,
    fan_outs: &FanOuts,
    kind: WeightKind,
    starts: &[NameId],
) -> Result<Grammar, Fault> {
    let draft = usefulness.draft;
    let mut normaliser = Normaliser {
        draft,
        fan_outs,
        weights: usefulness.weights,
        variants: IndexSet::default(),
        room: limits::growth(draft.document.text.len()),
    };
    let starts = starts.iter().map(|&name| {
        let mut kept = FixedBitSet::with_capacity(1);
        kept.insert(0);
        normaliser.id_of(Variant { name, kept })
    });
    let starts = starts.collect();
    let mut rules = Vec::new();
    let mut done = 0;
    while let Some(variant) = normaliser.variants.get_index(done).cloned() {
        for &index in usefulness.rules_of(variant.name) {
            let rule = normaliser.restrict(index, NonterminalId::new(done), &variant)?;
            rules.push((index, rule));
        }
        done += 1;
    }
    rules.sort_by_cached_key(|&(index, _)| index);
    let grammar = Grammar {
        weights: kind,
        starts,
        nonterminals: normaliser.nonterminals(),
        terminals: draft.terminals.iter().cloned().collect(),
        rules: rules.into_iter().map(|(_, rule)| rule).collect(),
        signatures: draft.signatures,
    };
    Ok(grammar.renumbered())
}

impl Normaliser<'_> {
    fn id_of(&mut self, variant: Variant) -> NonterminalId {
        NonterminalId::new(self.variants.insert_full(variant).0)
    }

    /// The article's ρ_Ψ: the draft's rule at `index`, for a variant of its left-hand side.
    fn restrict(
        &mut self,
        index: usize,
        lhs: NonterminalId,
        variant: &Variant,
    ) -> Result<Rule, Fault> {
        let rule = &self.draft.rules[index];
        let children = self.children(rule, variant)?;
        let components = restricted_components(rule, variant, &children);
        let mut origin = rule.origin.clone();
        if !(variant.is_whole() && children.iter().all(Variant::is_whole)) {
            let clause = origin.clause.get_or_insert_with(|| self.clause(rule));
            check_limits(rule, &components)?;
            self.grow(rule, clause.len())?;
        }
        Ok(Rule {
            lhs,
            rhs: children.into_iter().map(|it| self.id_of(it)).collect(),
            components,
            weight: self.weights[index].expect("a useful rule is possible"),
            origin,
        })
    }

    /// The variants of the children that the kept components of `rule` use.
    fn children(&self, rule: &DraftRule, variant: &Variant) -> Result<Vec<Variant>, Fault> {
        let unused = |name| Variant {
            name,
            kept: FixedBitSet::with_capacity(self.fan_outs.of(name)),
        };
        let mut children = rule.rhs.iter().map(|it| unused(it.name)).collect_vec();
        for (component, variable, place) in rule.composition.variables() {
            let child = &mut children[usize::from(variable.child)];
            if variant.kept[component] && child.kept.put(variable.component.into()) {
                return Err(place.fault(format_args!(
                    "this rule copies a component of {}, which an MCFG cannot do; \
                     use each variable at most once",
                    self.draft.name(child.name)
                )));
            }
        }
        Ok(children)
    }

    fn clause(&self, rule: &DraftRule) -> String {
        let child = |it: &Mention| (self.draft.name(it.name), self.fan_outs.of(it.name));
        let (lhs, rhs) = (self.draft.name(rule.lhs.name), rule.rhs.iter().map(child));
        let components = &rule.composition.components;
        clause(lhs, &rhs.collect_vec(), components, &self.draft.terminals)
    }

    /// Accounts for a rewritten rule, whose origin takes `bytes`.
    fn grow(&mut self, rule: &DraftRule, bytes: usize) -> Result<(), Fault> {
        let size = bytes.max(rule.composition.symbol_count() + rule.rhs.len());
        self.room = self.room.checked_sub(size).ok_or_else(|| {
            let draft = self.draft;
            rule.lhs.place.fault(format_args!(
                "making the grammar non-deleting takes it past the growth limit of {} MiB: \
                 {} is used with too many subsets of its components; \
                 split it, or let fewer rules delete",
                limits::growth(draft.document.text.len()) >> 20,
                draft.name(rule.lhs.name)
            ))
        })?;
        Ok(())
    }

    fn nonterminals(&self) -> Vec<Nonterminal> {
        let draft = self.draft;
        let mut coined = FxHashSet::default();
        let nonterminal = |variant: &Variant| {
            let mut name = draft.name(variant.name).to_owned();
            if !variant.kept.is_full() {
                let deleted = variant.kept.zeroes().map(|component| component + 1);
                name = format!("{name}<{}>", deleted.format(","));
                while draft.names.contains(&name) || !coined.insert(name.clone()) {
                    name.push('\'');
                }
            }
            let Naming { original, label } = draft.naming(variant.name, variant.kept.len());
            Nonterminal {
                name,
                fan_out: variant.kept.count_ones(..).max(1),
                original,
                label,
            }
        };
        self.variants.iter().map(nonterminal).collect()
    }
}

fn restricted_components(
    rule: &DraftRule,
    variant: &Variant,
    children: &[Variant],
) -> Vec<Vec<Symbol>> {
    let renumbered = |&symbol: &Symbol| match symbol {
        Symbol::Variable(Variable { child, component }) => {
            let kept = &children[usize::from(child)].kept;
            let component = kept.count_ones(..usize::from(component)) as u16;
            Symbol::Variable(Variable { child, component })
        }
        terminal => terminal,
    };
    let kept = variant.kept.ones();
    let kept = kept.map(|component| &rule.composition.components[component]);
    let mut components: Vec<Vec<Symbol>> = kept
        .map(|symbols| symbols.iter().map(renumbered).collect())
        .collect();
    let mut last = components.pop().unwrap_or_default();
    let emptied = children.iter().positions(|child| child.kept.is_clear());
    last.extend(emptied.map(|child| Symbol::variable(child, 0)));
    components.push(last);
    components
}

impl Grammar {
    /// Numbers the symbols in the order of their first use, and drops those without one. So the
    /// ids do not depend on the notation that a grammar came through.
    fn renumbered(mut self) -> Self {
        let [mut nonterminals, mut terminals] = [(); 2].map(|()| IndexSet::default());
        let renumber = |old_ids: &mut IndexSet<u32, FxBuildHasher>, id: &mut u32| {
            *id = old_ids.insert_full(*id).0 as u32;
        };
        for start in &mut self.starts {
            renumber(&mut nonterminals, &mut start.0);
        }
        for rule in &mut self.rules {
            for nonterminal in [&mut rule.lhs].into_iter().chain(&mut rule.rhs) {
                renumber(&mut nonterminals, &mut nonterminal.0);
            }
            for symbol in rule.components.iter_mut().flatten() {
                if let Symbol::Terminal(terminal) = symbol {
                    renumber(&mut terminals, &mut terminal.0);
                }
            }
        }
        let nonterminal = |old| self.nonterminal(NonterminalId(old)).clone();
        let terminal = |old| self.terminals[old as usize].clone();
        Self {
            nonterminals: nonterminals.into_iter().map(nonterminal).collect(),
            terminals: terminals.into_iter().map(terminal).collect(),
            ..self
        }
    }
}
