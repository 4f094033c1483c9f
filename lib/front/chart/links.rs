//! The links of a plan, with their costs as lanes.

use super::lanes::Lane;
use super::plan::{FillPlan, PlannedLink};
use super::problem::{Inflation, Problem};
use crate::cost::Cost;
use crate::repr::RowId;

/// What the value 1 of a lane stands for depends on the sentence's length. The links are kept for
/// this many such units.
const MOST_KEPT: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct LaneLink<L> {
    pub(super) target: RowId,
    pub(super) cost: L,
}

#[derive(Default)]
pub(super) struct LaneLinks<L> {
    /// Those of the current chart, in the plan's order.
    pub(super) current: Vec<LaneLink<L>>,
    /// Their unit, if they have the stored costs and so can serve another chart.
    unit: Option<Cost>,
    earlier: Vec<(Cost, Vec<LaneLink<L>>)>,
}

impl<L: Lane> LaneLinks<L> {
    pub(super) fn update(&mut self, problem: Problem, plan: &FillPlan, unit: Cost) {
        let last = std::mem::take(&mut self.current);
        self.earlier.extend(self.unit.map(|unit| (unit, last)));
        let has_stored_costs = problem.fitted.is_none() && problem.inflation == Inflation::NONE;
        self.unit = has_stored_costs.then_some(unit);
        let is_wanted = |&(unit, _): &(Cost, _)| Some(unit) == self.unit;
        if let Some(index) = self.earlier.iter().position(is_wanted) {
            (_, self.current) = self.earlier.remove(index);
            return;
        }
        if self.earlier.len() == MOST_KEPT {
            self.earlier.remove(0);
        }
        let link = |link: &PlannedLink| LaneLink {
            target: link.target,
            cost: L::below(
                link.origin().map_or(Cost::ZERO, |id| problem.cost(id)),
                unit,
            ),
        };
        self.current = plan.links.elements().iter().map(link).collect();
    }
}
