//! The exact search: best first and top down, with the chart's bounds as its heuristic.
//!
//! An item is worked on only while some edge waits for its next derivation. It then has a
//! *context*, and its best task is due at that context plus the task's bound. The *frontier* is
//! what is due now, and never falls. So an item that has been worked on without result costs at
//! least the frontier less its context, and an edge whose children are all known when it is due is
//! its item's next best derivation. That edge then offers its neighbours in rank, as in Huang and
//! Chiang's lazy k-best algorithm.
//!
//! When an item has its derivation, all that it asked for comes to rest too, and keeps the bound
//! that the work has proved. Whoever else was waiting asks again, at its own context.
//!
//! Cycles need no care: an edge that waits for its own item simply stays waiting.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;
use std::time::Instant;

use super::bounds::Bounds;
use super::effort::Effort;
use super::forest::{BoundedTask, Demand, DerivationRef, EdgeId, Forest, ItemId, ItemKind, Task};
use crate::cost::Cost;
use crate::front::{Chart, Leaves, Lookahead, WindowCutter};
use crate::limits::{Limit, Meter};
use crate::repr::Representation;

/// The first item of every forest.
pub(super) const GOAL: ItemId = ItemId(0);

/// When an item is due, packed so that the heap compares plain numbers. The earliest is the greatest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct DueItem(u128);

impl DueItem {
    /// The bits of costs above zero are in the order of the costs.
    fn new(due: Cost, item: ItemId) -> Self {
        Self(u128::from(!due.0.to_bits()) << 32 | u128::from(item.0))
    }

    fn unpack(self) -> (Cost, ItemId) {
        (
            Cost(f64::from_bits(!(self.0 >> 32) as u64)),
            ItemId(self.0 as u32),
        )
    }
}

pub(super) enum Progress {
    /// The goal's next derivation, or `None` if it has no more.
    Done(Option<DerivationRef>),
    /// The search can go on from here.
    Paused,
}

/// The state of the search for one input. Keeps its memory from one to the next.
pub(super) struct Search<'r> {
    pub(super) representation: &'r Representation,
    pub(super) leaves: Arc<Leaves>,
    pub(super) chart: Chart,
    /// Only [`Self::restart`] puts others in their place.
    pub(super) bounds: Bounds<'r>,
    pub(super) lookahead: Lookahead,
    pub(super) forest: Forest,
    pub(super) meter: Meter,
    pub(super) cutter: WindowCutter,
    pub(super) effort: Effort,
    pub(super) frontier: Cost,
    /// Items that are due at the frontier. The last comes first, so that ties are settled in depth.
    due_now: Vec<ItemId>,
    due_later: BinaryHeap<DueItem>,
    /// Items that are about to come to rest.
    retiring: Vec<ItemId>,
}

impl<'r> Search<'r> {
    pub(super) fn new(representation: &'r Representation) -> Self {
        Self {
            representation,
            leaves: Arc::default(),
            bounds: Bounds::Chart,
            chart: Chart::default(),
            lookahead: Lookahead::default(),
            forest: Forest::default(),
            meter: Meter::default(),
            cutter: WindowCutter::new(2),
            effort: Effort::default(),
            frontier: Cost::ZERO,
            due_now: Vec::new(),
            due_later: BinaryHeap::new(),
            retiring: Vec::new(),
        }
    }

    /// Begins anew, on the leaves and the chart as they now are.
    pub(super) fn restart(&mut self, bounds: Bounds<'r>) {
        self.bounds = bounds;
        self.lookahead.clear();
        self.forest.clear();
        self.due_now.clear();
        self.due_later.clear();
        self.frontier = Cost::ZERO;
        // Only a final cost can be negative. The goal's context makes up for it.
        let finals = self.leaves.finals.iter().map(|&(_, cost)| cost);
        let bound = match &self.bounds {
            Bounds::Perfect(bounds) | Bounds::Listed(bounds) => bounds.best,
            Bounds::Chart | Bounds::Overstated { .. } => finals.fold(Cost::ZERO, Cost::min),
        };
        self.forest.item(ItemKind::Goal, &[], || bound);
    }

    /// Whether the search has so far gone straight down: it has asked for few items, and no bound
    /// of theirs has had to rise. Its work then comes from the input's length alone.
    pub(super) fn has_tight_bounds(&self) -> bool {
        let mut opened = self.forest.items.iter().filter(|item| item.is_open);
        let first = self
            .forest
            .edges
            .iter()
            .filter(|edge| edge.owner == GOAL)
            .map(|edge| self.forest.estimate(edge))
            .min();
        opened.nth(4 * self.leaves.state_count).is_none()
            && first.is_some_and(|first| self.proven_bound() <= first)
    }

    /// The goal's next derivation, or `None` if it has no more.
    pub(super) fn advance(&mut self) -> Result<Option<DerivationRef>, Limit> {
        loop {
            if let Progress::Done(goal) = self.advance_until(u64::MAX)? {
                return Ok(goal);
            }
        }
    }

    /// Works towards the goal's next derivation, until the meter has spent `pause` units.
    pub(super) fn advance_until(&mut self, pause: u64) -> Result<Progress, Limit> {
        let (started, spent) = (Instant::now(), self.meter.spent());
        let outcome = self.work(pause);
        self.effort.add_work(started, self.meter.spent() - spent);
        outcome
    }

    fn work(&mut self, pause: u64) -> Result<Progress, Limit> {
        let rank = self.forest[GOAL].found.len();
        if !self.forest[GOAL].bound.is_finite() {
            return Ok(Progress::Done(None));
        }
        if self.forest[GOAL].demand.is_none() {
            self.ask(GOAL, GOAL);
        }
        while self.forest[GOAL].found.len() == rank {
            self.meter.check()?;
            if self.meter.spent() >= pause {
                return Ok(Progress::Paused);
            }
            match self.next_due() {
                Some(item) => self.work_on(item),
                None => return Ok(Progress::Done(None)),
            }
        }
        Ok(Progress::Done(Some(DerivationRef {
            item: GOAL,
            rank: rank as u32,
        })))
    }

    /// What the goal's next derivation has been proved to cost at least.
    pub(super) fn proven_bound(&self) -> Cost {
        let goal = &self.forest[GOAL];
        goal.demand
            .map_or(goal.bound, |demand| self.frontier - demand.context)
    }

    /// When the item is next due; `None` if it rests, or has only edges that wait.
    #[inline]
    fn due(&self, id: ItemId) -> Option<Cost> {
        let item = &self.forest[id];
        let context = item.demand?.context;
        match item.tasks.peek() {
            Some(task) => Some(context + task.bound),
            None => (item.waiting == 0).then_some(self.frontier),
        }
    }

    #[inline]
    fn schedule(&mut self, item: ItemId) {
        match self.due(item) {
            Some(due) if due <= self.frontier => self.due_now.push(item),
            Some(due) => self.due_later.push(DueItem::new(due, item)),
            None => {}
        }
    }

    /// An item is scheduled anew whenever its due time changes, so entries may be out of date.
    fn next_due(&mut self) -> Option<ItemId> {
        loop {
            let (scheduled, item) = match self.due_now.pop() {
                Some(item) => (self.frontier, item),
                None => self.due_later.pop()?.unpack(),
            };
            if self.due(item).is_some_and(|due| due <= scheduled) {
                self.frontier = self.frontier.max(scheduled);
                return Some(item);
            }
        }
    }

    fn ask(&mut self, id: ItemId, asker: ItemId) {
        let item = &mut self.forest[id];
        item.demand = Some(Demand {
            context: self.frontier - item.bound,
            asker,
        });
        if !item.is_open {
            item.is_open = true;
            self.effort.items += 1;
            self.open(id);
        }
        self.schedule(id);
    }

    fn work_on(&mut self, item: ItemId) {
        let Some(BoundedTask { bound, task }) = self.forest[item].tasks.pop() else {
            return self.retire(item, Cost::INFINITE);
        };
        self.meter.look_up(8);
        match task {
            Task::MoreSteps => self.list_steps(item, Some(bound)),
            Task::Cuts(step) => self.list_cuts(item, step, None),
            Task::MoreCuts(step) => self.list_cuts(item, step, Some(bound)),
            Task::Cut(step, spans) => {
                let edge = self.edge_of_cut(item, step, spans);
                return self.examine(edge, bound);
            }
            Task::Edge(edge) => return self.examine(edge, bound),
        }
        self.schedule(item);
    }

    /// Deals with an edge that has come due with this bound.
    fn examine(&mut self, id: EdgeId, bound: Cost) {
        let edge = self.forest.edges[id.index()];
        let owner = edge.owner;
        let estimate = self.forest.estimate(&edge);
        let is_missing = |derivation: &&DerivationRef| {
            derivation.rank as usize == self.forest[derivation.item].found.len()
        };
        let missing = edge
            .children()
            .iter()
            .filter(is_missing)
            .map(|derivation| derivation.item);
        match missing.max_by_key(|&child| self.urgency(child)) {
            // Waiting for work that is under way costs nothing.
            Some(child) if self.forest[child].demand.is_some() => self.wait(id, owner, child),
            _ if estimate > bound => {
                self.offer(owner, estimate, Task::Edge(id));
                self.schedule(owner);
            }
            Some(child) => {
                self.wait(id, owner, child);
                self.forest[owner].asked.push(child);
                self.ask(child, owner);
            }
            None => self.accept(id, estimate),
        }
    }

    /// Which missing child to wait for first: one that is being worked on, or else the one whose
    /// bound is likeliest to rise for the least work.
    #[inline]
    fn urgency(&self, child: ItemId) -> impl Ord + use<> {
        let item = &self.forest[child];
        let length: i32 = item
            .spans
            .iter()
            .map(|span| i32::from(span.end) - i32::from(span.start))
            .sum();
        (item.demand.is_some(), item.spans.len(), Reverse(length))
    }

    fn wait(&mut self, edge: EdgeId, owner: ItemId, child: ItemId) {
        self.forest[child].waiters.push(edge);
        self.forest[owner].waiting += 1;
        self.schedule(owner);
    }

    /// Makes the edge its item's next derivation.
    fn accept(&mut self, id: EdgeId, cost: Cost) {
        let edge = self.forest.edges[id.index()];
        self.forest[edge.owner].found.push((cost, id));
        // Each pair of ranks is the neighbour of just one other.
        for child in (0..edge.children().len()).rev() {
            let mut neighbour = edge;
            neighbour.children[child].rank += 1;
            let neighbour = self.forest.add_edge(neighbour);
            self.meter.spend(2);
            self.offer(edge.owner, cost, Task::Edge(neighbour));
            if edge.children[child].rank > 0 {
                break;
            }
        }
        self.retire(edge.owner, cost);
    }

    /// Puts an item to rest with this bound, and with it all that it asked for.
    fn retire(&mut self, id: ItemId, bound: Cost) {
        self.rest(id, bound);
        while let Some(id) = self.retiring.pop() {
            if let Some(Demand { context, .. }) = self.forest[id].demand {
                self.rest(id, (self.frontier - context).max(self.forest[id].bound));
            }
        }
    }

    fn rest(&mut self, id: ItemId, bound: Cost) {
        let item = &mut self.forest[id];
        item.bound = bound;
        item.demand = None;
        item.tighten();
        let asked = std::mem::take(&mut item.asked);
        let waiters = std::mem::take(&mut item.waiters);
        let is_still_mine = |&child: &ItemId| {
            self.forest[child]
                .demand
                .is_some_and(|demand| demand.asker == id)
        };
        self.retiring
            .extend(asked.into_iter().filter(is_still_mine));
        self.meter.look_up(8 * waiters.len());
        for waiter in waiters {
            let edge = &self.forest.edges[waiter.index()];
            let owner = edge.owner;
            let estimate = self.forest.estimate(edge);
            let task = BoundedTask {
                bound: estimate,
                task: Task::Edge(waiter),
            };
            let item = &mut self.forest[owner];
            let is_next = item.tasks.peek().is_none_or(|best| task > *best);
            item.waiting -= 1;
            if estimate.is_finite() {
                item.tasks.push(task);
            }
            item.tighten();
            if is_next {
                self.schedule(owner);
            }
        }
    }

    /// Gives an item a task, unless the bound rules it out.
    #[inline]
    pub(super) fn offer(&mut self, item: ItemId, bound: Cost, task: Task) {
        if bound.is_finite() {
            self.forest[item].tasks.push(BoundedTask { bound, task });
        }
    }
}
