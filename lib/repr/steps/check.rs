//! Checks that loaded steps fit the rules and the rows, so that any derivation of steps can be read
//! as one of rules.

use fixedbitset::FixedBitSet;

use super::{Entry, Step, Steps};
use crate::grammar::{NonterminalId, RuleId};
use crate::repr::approximation::Approximation;
use crate::repr::binarise::CategoryId;
use crate::repr::linearity::Linearity;
use crate::repr::rows::{Part, RowId};
use crate::repr::rules::Rules;
use crate::repr::table::is_cost;

struct Check<'c> {
    steps: &'c Steps,
    rules: &'c Rules,
    approximation: &'c Approximation,
    linearity: Linearity,
    /// The components and the rules that some step has claimed. None belongs to two.
    components: FixedBitSet,
    completed: FixedBitSet,
}

impl Steps {
    /// The rules and the approximation must be sound.
    pub(in crate::repr) fn fit(&self, rules: &Rules, approximation: &Approximation) -> bool {
        let mut check = Check {
            steps: self,
            rules,
            approximation,
            linearity: Linearity::default(),
            components: FixedBitSet::with_capacity(self.parts.len()),
            completed: FixedBitSet::with_capacity(rules.len()),
        };
        let categories = || CategoryId::all(self.rows.len());
        let mut entries = self.lexicon.elements().iter();
        check.has_sound_tables()
            && categories().all(|category| check.has_sound_steps(category))
            && categories().all(|category| check.completes_its_rules(category))
            && entries.all(|entry| check.is_entry(entry))
    }
}

impl<'c> Check<'c> {
    fn has_sound_tables(&self) -> bool {
        let (steps, rules) = (self.steps, self.rules);
        let has_its_rows = |id: NonterminalId| steps.rows(id.into()).len() == rules.fan_out(id);
        steps.rows.len() == steps.steps.len()
            && steps.rows.len() >= rules.nonterminal_count()
            && steps.bodies.len() == steps.parts.len()
            && steps.lexicon.len() == rules.terminal_count()
            && steps.operands.len() == rules.len()
            && steps.rows.elements().iter().all(|&row| self.is_plain(row))
            && NonterminalId::all(rules.nonterminal_count()).all(has_its_rows)
    }

    fn is_plain(&self, row: RowId) -> bool {
        row.index() < self.approximation.plain_count()
    }

    fn steps_of(&self, category: CategoryId) -> &'c [Step] {
        self.steps.steps.get(category.index())
    }

    /// Whether binarisation has made the category.
    fn is_added(&self, category: CategoryId) -> bool {
        (self.rules.nonterminal_count()..self.steps.rows.len()).contains(&category.index())
    }

    fn is_hidden_preterminal(&self, category: CategoryId) -> bool {
        self.is_added(category)
            && self.steps_of(category).is_empty()
            && self.steps.rows(category).len() == 1
    }

    fn has_sound_steps(&mut self, category: CategoryId) -> bool {
        let fan_out = self.steps.rows(category).len();
        let is_added = self.is_added(category);
        // A helper comes after the categories that it is made from, so helpers form no cycle.
        let limit = if is_added {
            category.index()
        } else {
            self.steps.rows.len()
        };
        fan_out > 0
            && self.steps_of(category).iter().all(|step| {
                step.rank <= 2
                    && step.children().iter().all(|child| child.index() < limit)
                    && step.fan_out as usize == fan_out
                    && step.rule().is_none() == is_added
                    && is_cost(step.cost)
                    && self.has_sound_parts(step)
            })
    }

    fn has_sound_parts(&mut self, step: &Step) -> bool {
        let (steps, first) = (self.steps, step.first_component as usize);
        let mut components = first..first + step.fan_out as usize;
        let Some(parts) = steps.parts.joined(components.clone()) else {
            return false;
        };
        let fan_outs = step.children().iter().map(|&child| steps.rows(child).len());
        let variables = parts
            .iter()
            .map(|part| (part.child as usize, part.component as usize));
        let has_its_row = |part: &Part| {
            part.row == steps.rows(step.children[part.child as usize])[part.component as usize]
        };
        self.linearity.holds(fan_outs, variables)
            && parts.iter().all(has_its_row)
            && components.all(|index| {
                let body = steps.bodies[index];
                !self.components.put(index)
                    && match steps.parts.get(index) {
                        [] => body == Approximation::EMPTY,
                        [before @ .., last] => {
                            body == last.prefix
                                && body.index() < self.approximation.row_count()
                                && before.iter().all(|part| self.is_plain(part.prefix))
                        }
                    }
            })
    }

    fn completes_its_rules(&mut self, category: CategoryId) -> bool {
        self.steps_of(category).iter().all(|step| {
            step.rule().is_none_or(|rule| {
                self.has_rule(category, rule)
                    && !self.completed.put(rule.index())
                    && self.has_operands_of(rule, step)
            })
        })
    }

    fn has_rule(&self, category: CategoryId, rule: RuleId) -> bool {
        rule.index() < self.rules.len() && category == self.rules.get(rule).lhs().into()
    }

    /// Whether the helpers that hang from the left of a step lead to the rule's operands.
    fn has_operands_of(&mut self, rule: RuleId, mut step: &'c Step) -> bool {
        let (order, rule) = (self.steps.operands(rule), self.rules.get(rule));
        let count = std::iter::once(rule.children().len() + rule.terminal_count());
        let operands = order.iter().map(|&operand| (0, operand as usize));
        if !self.linearity.holds(count, operands) {
            return false;
        }
        let children = rule.children();
        let is_operand = |(&operand, &category): (&u32, &_)| match children.get(operand as usize) {
            Some(&child) => category == CategoryId::from(child),
            None => self.is_hidden_preterminal(category),
        };
        let (lowest, peeled) = order.split_at(order.len().min(2));
        for operand in peeled.iter().rev() {
            let [helper, last] = step.children() else {
                return false;
            };
            match self.steps_of(*helper) {
                [only] if self.is_added(*helper) && is_operand((operand, last)) => step = only,
                _ => return false,
            }
        }
        step.children().len() == lowest.len() && lowest.iter().zip(step.children()).all(is_operand)
    }

    fn is_entry(&self, entry: &Entry) -> bool {
        is_cost(entry.cost)
            && match entry.rule() {
                Some(rule) => {
                    self.has_rule(entry.category, rule) && self.rules.get(rule).is_lexical()
                }
                None => self.is_hidden_preterminal(entry.category),
            }
    }
}
