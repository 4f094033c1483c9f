//! The weights of the nodes that have been worked out, and the loops that combine them.

use std::hint::black_box;
use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::edge::{Child, Edge};
use super::node::Node;
use super::semiring::Semiring;
use super::slots::{Slot, Slots};
use super::system::Unknown;
use crate::front::{Position, Via};
use crate::limits::{Limit, Meter};

/// From how many lanes on it pays to choose the widest vectors that the processor has.
const LONG_RUN: usize = 8;

/// A child whose weights are known.
#[derive(Clone, Copy, Default)]
pub(super) struct Factor {
    /// The place of its weight for the parent's lane 0, had it one. It may have wrapped round.
    base: u32,
    /// 1, or 0 if one weight serves all lanes.
    stride: u32,
}

impl Factor {
    #[inline(always)]
    pub(super) fn place(self, lane: usize) -> usize {
        self.base.wrapping_add(lane as u32 * self.stride) as usize
    }
}

/// What the table knows of an edge's children, none of which is zero in all of `lanes`.
pub(super) struct Operands {
    pub(super) lanes: Range<usize>,
    factors: [Factor; 3],
    factor_count: usize,
    /// The earliest child that is open.
    pub(super) open: Option<Unknown>,
    /// The first child that has no slot.
    pub(super) unvisited: Option<Node>,
}

impl Operands {
    #[inline(always)]
    pub(super) fn factors(&self) -> &[Factor] {
        &self.factors[..self.factor_count]
    }

    /// Some places of the children's weights: enough to bring a short run into the cache.
    #[inline(always)]
    fn some_places(&self) -> impl Iterator<Item = usize> {
        let Range { start, end } = self.lanes;
        let lanes = [start, (start + end) / 2, end - 1];
        (self.factors().iter()).flat_map(move |factor| lanes.map(|lane| factor.place(lane)))
    }
}

pub(super) struct Table<S> {
    pub(super) slots: Slots,
    /// In the order in which the nodes were completed.
    pub(super) weights: Vec<S>,
    level: Level,
}

impl<S: Semiring> Table<S> {
    pub(super) fn new(level: Level) -> Self {
        Self {
            slots: Slots::default(),
            weights: Vec::new(),
            level,
        }
    }

    /// Keeps the weights of a node's lanes, and says whether any is not zero.
    #[inline]
    pub(super) fn store(
        &mut self,
        node: Node,
        lanes: &mut [S],
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let first = lanes.iter().take_while(|weight| weight.is_zero()).count();
        let lanes = &mut lanes[first..];
        let len = lanes.len() - lanes.iter().rev().take_while(|it| it.is_zero()).count();
        let slot = Slot {
            offset: u32::try_from(self.weights.len()).map_err(|_| Limit::Memory)?,
            first: first as Position,
            len: len as Position,
        };
        self.weights.try_reserve(len).map_err(|_| Limit::Memory)?;
        for weight in &mut lanes[..len] {
            weight.settle();
            meter.keep(size_of::<S>() + weight.size() * size_of::<usize>());
            self.weights.push(std::mem::replace(weight, S::ZERO));
        }
        self.slots.set(node, slot).map(|()| len > 0)
    }

    /// Looks up the children of an edge. `None` if they make it zero in all these lanes.
    #[inline(always)]
    pub(super) fn operands(&self, edge: &Edge, lanes: Range<usize>) -> Option<Operands> {
        let mut operands = Operands {
            lanes,
            factors: Default::default(),
            factor_count: 0,
            open: None,
            unvisited: None,
        };
        let Range { start, end } = &mut operands.lanes;
        if let Some(lane) = edge.lane.map(usize::from) {
            (*start, *end) = (lane.max(*start), (lane + 1).min(*end));
        }
        for child in edge.children() {
            let Some(slot) = self.slots.get(child.node) else {
                operands.unvisited = operands.unvisited.or(Some(child.node));
                continue;
            };
            if let Some(unknown) = slot.unknown() {
                operands.open = Some(operands.open.map_or(unknown, |open| open.min(unknown)));
                continue;
            }
            if slot.len == 0 {
                return None;
            }
            let mut factor = Factor {
                base: slot.offset,
                stride: 0,
            };
            if child.shift != Child::EVERYWHERE {
                let (first, shift) = (usize::from(slot.first), usize::from(child.shift));
                *start = first.saturating_sub(shift).max(*start);
                *end = ((first + usize::from(slot.len)).saturating_sub(shift)).min(*end);
                factor.base = (factor.base.wrapping_add(shift as u32)).wrapping_sub(first as u32);
                factor.stride = 1;
            }
            operands.factors[operands.factor_count] = factor;
            operands.factor_count += 1;
        }
        (start < end).then_some(operands)
    }

    /// Brings the children's weights into the cache, as [`Slots::fetch`] does their slots.
    #[inline]
    pub(super) fn fetch(&self, edges: &[(Via, Operands)]) {
        let places = edges.iter().flat_map(|edge| edge.1.some_places());
        black_box(places.filter(|&it| self.weights[it].is_zero()).count());
    }

    /// `weight` times the known children's weights in one lane.
    #[inline(always)]
    pub(super) fn product(
        &self,
        weight: &S,
        operands: &Operands,
        lane: usize,
        meter: &mut Meter,
    ) -> Result<S, Limit> {
        let mut product = weight.clone();
        for factor in operands.factors() {
            product = product.metered_times(&self.weights[factor.place(lane)], meter)?;
        }
        Ok(product)
    }

    /// Adds `weight` times the known children's weights to each lane's sum.
    #[inline(always)]
    pub(super) fn add_products(
        &self,
        sums: &mut [S],
        weight: &S,
        operands: &Operands,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let lanes = operands.lanes.clone();
        if S::GROWS || lanes.len() < LONG_RUN {
            meter.look_up(lanes.len() / 4);
            for lane in lanes {
                sums[lane].add(&self.product(weight, operands, lane, meter)?);
            }
        } else {
            meter.look_up(lanes.len() / 16);
            self.add_run(&mut sums[lanes], weight.clone(), operands);
        }
        Ok(())
    }

    #[inline(never)]
    fn add_run(&self, sums: &mut [S], mut weight: S, operands: &Operands) {
        let mut runs: [&[S]; 3] = [&[]; 3];
        let mut count = 0;
        for factor in operands.factors() {
            let weights = &self.weights[factor.place(operands.lanes.start)..];
            if factor.stride == 0 {
                weight = weight.times(&weights[0]);
            } else {
                runs[count] = weights;
                count += 1;
            }
        }
        dispatch!(self.level, _ => add_runs(sums, &weight, &runs[..count]));
    }
}

/// The dense loops. They are plain enough for the compiler to run them on vectors, in whichever
/// instruction set they are inlined into.
#[inline(always)]
fn add_runs<S: Semiring>(sums: &mut [S], weight: &S, runs: &[&[S]]) {
    match *runs {
        [first] => {
            for (sum, first) in sums.iter_mut().zip(first) {
                sum.add(&weight.times(first));
            }
        }
        [first, second] => {
            for ((sum, first), second) in sums.iter_mut().zip(first).zip(second) {
                sum.add(&weight.times(first).times(second));
            }
        }
        [first, second, third] => {
            for (((sum, first), second), third) in sums.iter_mut().zip(first).zip(second).zip(third)
            {
                sum.add(&weight.times(first).times(second).times(third));
            }
        }
        _ => sums.iter_mut().for_each(|sum| sum.add(weight)),
    }
}
