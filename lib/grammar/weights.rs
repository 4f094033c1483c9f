//! What the numbers in a grammar mean (article, table 3 and observation 5.13).

use super::draft::{Draft, DraftRule, Weights, WrittenWeight};
use super::{Weight, WeightKind, limits};
use crate::io::Fault;

impl Weights {
    pub(super) fn kind(self) -> WeightKind {
        match self {
            Self::Probability | Self::Count => WeightKind::Probability,
            Self::Cost => WeightKind::Cost,
            Self::None => WeightKind::None,
        }
    }

    /// The weight of each rule of `draft`, or `None` if its probability is 0.
    pub(super) fn settle(self, draft: &Draft) -> Result<Vec<Option<Weight>>, Fault> {
        let values = draft.rules.iter().map(|rule| self.value(rule));
        let mut values = values.collect::<Result<Vec<f64>, Fault>>()?;
        if self == Self::Count {
            make_relative(draft, &mut values)?;
        }
        let weight = |value: f64| (value > 0.0 || self == Self::Cost).then_some(Weight(value));
        Ok(values.into_iter().map(weight).collect())
    }

    fn value(self, rule: &DraftRule) -> Result<f64, Fault> {
        match (self, rule.weight) {
            (Self::Cost, None) => Ok(0.0),
            (Self::None, _) | (_, None) => Ok(1.0),
            (_, Some(WrittenWeight { value, place })) => match self.objection(value) {
                Some(cause) => Err(place.fault(cause)),
                // This turns −0 into 0.
                None => Ok(value.abs()),
            },
        }
    }

    fn objection(self, value: f64) -> Option<String> {
        let cause = match self {
            Self::Probability if value > 1.0 => {
                "this probability is above 1; if the weights are counts or costs, \
                 say so with --weights count or --weights cost"
            }
            Self::Probability if value < 0.0 => {
                "this probability is negative; if the weights are logarithms, \
                 drop their signs and give --weights cost"
            }
            Self::Count if value < 0.0 => "this count is negative; counts are 0 or more",
            Self::Cost if value < 0.0 => {
                "this cost is negative, so a longer derivation could always be better; \
                 costs are 0 or more"
            }
            Self::Cost if value > limits::COST => {
                return Some(format!(
                    "this cost is above the limit of {:e}; scale all costs down",
                    limits::COST
                ));
            }
            _ => return None,
        };
        Some(cause.to_owned())
    }
}

fn make_relative(draft: &Draft, counts: &mut [f64]) -> Result<(), Fault> {
    let mut totals = vec![0.0; draft.names.len()];
    for (rule, count) in draft.rules.iter().zip(&*counts) {
        totals[rule.lhs.name.index()] += count;
    }
    let rules = draft.rules.iter().zip(counts);
    for (rule, count) in rules.filter(|(_, count)| **count > 0.0) {
        *count /= totals[rule.lhs.name.index()];
        if *count == 0.0 {
            return Err(rule.lhs.place.fault(format_args!(
                "the counts of {} are too large or too far apart to be made relative; \
                 give costs instead",
                draft.name(rule.lhs.name)
            )));
        }
    }
    Ok(())
}
