//! Checks that a draft is well sorted (2019 paper, definition 2): each nonterminal has one
//! fan-out, and each variable names a component that exists.

use super::draft::{Draft, DraftRule, NameId, Place, counted};
use super::{Symbol, limits};
use crate::io::Fault;

/// The fan-out of each nonterminal.
pub(super) struct FanOuts<'a>(Vec<Option<Declaration<'a>>>);

/// Where a nonterminal first got its fan-out.
#[derive(Clone, Copy)]
struct Declaration<'a> {
    fan_out: usize,
    place: Place<'a>,
}

pub(super) fn validate<'a>(draft: &Draft<'a>) -> Result<FanOuts<'a>, Fault> {
    let mut fan_outs = FanOuts(vec![None; draft.names.len()]);
    for rule in &draft.rules {
        check_limits(rule, &rule.composition.components)?;
        let lhs = rule.lhs.with_fan_out(rule.composition.components.len());
        for mention in [&lhs].into_iter().chain(&rule.rhs) {
            if let Some(fan_out) = mention.fan_out {
                let place = mention.place;
                fan_outs.declare(draft, mention.name, Declaration { fan_out, place })?;
            }
        }
    }
    for rule in &draft.rules {
        fan_outs.check_variables(draft, rule)?;
    }
    Ok(fan_outs)
}

/// Checks a rule with its own `components`, or with those that normalisation gives it.
pub(super) fn check_limits(rule: &DraftRule, components: &[Vec<Symbol>]) -> Result<(), Fault> {
    let (place, rank) = (rule.lhs.place, rule.rhs.len());
    if rank > limits::RANK {
        return Err(too_many(place, "children", limits::RANK));
    }
    if components.iter().map(Vec::len).sum::<usize>() + rank > limits::RULE_SIZE {
        return Err(too_many(place, "symbols and children", limits::RULE_SIZE));
    }
    Ok(())
}

fn too_many(place: Place, things: &str, limit: usize) -> Fault {
    place.fault(format_args!(
        "this rule has more {things} than the limit of {limit}; split it into smaller rules"
    ))
}

impl<'a> FanOuts<'a> {
    /// 0 for a nonterminal of which nothing is known.
    pub(super) fn of(&self, name: NameId) -> usize {
        self.0[name.index()].map_or(0, |declaration| declaration.fan_out)
    }

    /// Refuses a start symbol that generates tuples.
    pub(super) fn check_start(&self, draft: &Draft, start: NameId) -> Result<(), Fault> {
        match self.0[start.index()] {
            Some(Declaration { fan_out, place }) if fan_out != 1 => Err(place.fault(format_args!(
                "the start symbol {} has {}, but a sentence is one; \
                 add a rule that joins them, or name another symbol with --start",
                draft.name(start),
                counted(fan_out, "component")
            ))),
            _ => Ok(()),
        }
    }

    fn declare(&mut self, draft: &Draft, name: NameId, new: Declaration<'a>) -> Result<(), Fault> {
        if new.fan_out > limits::FAN_OUT {
            return Err(too_many(new.place, "components", limits::FAN_OUT));
        }
        let first = *self.0[name.index()].get_or_insert(new);
        if first.fan_out == new.fan_out {
            return Ok(());
        }
        Err(new.place.fault(format_args!(
            "{} has {} ({}), but this rule gives it {}; \
             a nonterminal has one fan-out, so make them agree or rename one",
            draft.name(name),
            counted(first.fan_out, "component"),
            first.place.seen_from(new.place),
            new.fan_out
        )))
    }

    fn check_variables(&self, draft: &Draft, rule: &DraftRule) -> Result<(), Fault> {
        for (_, variable, place) in rule.composition.variables() {
            let Some(child) = rule.rhs.get(usize::from(variable.child)) else {
                return Err(place.fault(format_args!(
                    "this variable is out of range: it names child {}, but the rule has {}; \
                     count children from 0",
                    variable.child,
                    counted(rule.rhs.len(), "child")
                )));
            };
            if let Some(declared) = self.0[child.name.index()]
                && usize::from(variable.component) >= declared.fan_out
            {
                return Err(place.fault(format_args!(
                    "this variable is out of range: it names component {}, but {} has {} ({}); \
                     count components from 0",
                    variable.component,
                    draft.name(child.name),
                    counted(declared.fan_out, "component"),
                    declared.place.seen_from(place)
                )));
            }
        }
        Ok(())
    }
}
