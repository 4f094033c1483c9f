//! The weights of the nodes that have been worked out, and the loops that combine them.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rustc_hash::FxHashMap;

use super::edge::{Child, Edge};
use super::node::{Kind, Node};
use super::semiring::Semiring;
use super::system::Unknown;
use crate::front::Position;
use crate::limits::{Limit, Meter};

/// From how many lanes on it pays to choose the widest vectors that the processor has.
const LONG_RUN: usize = 8;

/// Where a node's weights lie. The lanes before and after these weigh zero.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) offset: u32,
    pub(super) first: Position,
    pub(super) len: Position,
}

impl Slot {
    /// The length that marks a node whose weights are not yet known.
    const OPEN: Position = Position::MAX;

    pub(super) fn open(unknown: Unknown) -> Self {
        Self {
            offset: unknown.0,
            first: 0,
            len: Self::OPEN,
        }
    }

    #[inline(always)]
    pub(super) fn unknown(self) -> Option<Unknown> {
        (self.len == Self::OPEN).then_some(Unknown(self.offset))
    }

    /// The places of its weights in the table.
    pub(super) fn places(self) -> Range<usize> {
        self.offset as usize..self.offset as usize + usize::from(self.len)
    }

    /// The place of one lane's weight, unless that is zero for certain.
    pub(super) fn place(self, lane: Position) -> Option<usize> {
        let within = lane.checked_sub(self.first).filter(|&at| at < self.len)?;
        Some(self.offset as usize + usize::from(within))
    }
}

/// A child whose weights are known.
#[derive(Clone, Copy, Default)]
pub(super) struct Factor {
    /// The place of its weight for the parent's lane 0, had it one. It may have wrapped round.
    base: usize,
    /// 1, or 0 if one weight serves all lanes.
    stride: usize,
}

impl Factor {
    #[inline(always)]
    pub(super) fn place(self, lane: usize) -> usize {
        self.base.wrapping_add(lane * self.stride)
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
}

pub(super) struct Table<S> {
    /// By kind, so that the nodes which one step looks up lie close together.
    slots: Vec<FxHashMap<u64, Slot>>,
    /// In the order in which the nodes were completed.
    pub(super) weights: Vec<S>,
    level: Level,
}

impl<S: Semiring> Table<S> {
    pub(super) fn new(level: Level) -> Self {
        Self {
            slots: Vec::new(),
            weights: Vec::new(),
            level,
        }
    }

    #[inline(always)]
    pub(super) fn slot(&self, Node { kind, key }: Node) -> Option<Slot> {
        self.slots.get(kind.index())?.get(&key).copied()
    }

    #[inline]
    pub(super) fn set(&mut self, Node { kind, key }: Node, slot: Slot) -> Result<(), Limit> {
        if self.slots.len() <= kind.index() {
            self.slots.resize_with(kind.index() + 1, FxHashMap::default);
        }
        let slots = &mut self.slots[kind.index()];
        slots.try_reserve(1).map_err(|_| Limit::Memory)?;
        slots.insert(key, slot);
        Ok(())
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = (Node, Slot)> {
        self.slots.iter().enumerate().flat_map(|(index, slots)| {
            let kind = Kind::at(index);
            (slots.iter()).map(move |(&key, &slot)| (Node { kind, key }, slot))
        })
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
        self.set(node, slot).map(|()| len > 0)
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
            let Some(slot) = self.slot(child.node) else {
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
                base: slot.offset as usize,
                stride: 0,
            };
            if child.shift != Child::EVERYWHERE {
                let (first, shift) = (usize::from(slot.first), usize::from(child.shift));
                *start = first.saturating_sub(shift).max(*start);
                *end = ((first + usize::from(slot.len)).saturating_sub(shift)).min(*end);
                factor.base = (factor.base + shift).wrapping_sub(first);
                factor.stride = 1;
            }
            operands.factors[operands.factor_count] = factor;
            operands.factor_count += 1;
        }
        (start < end).then_some(operands)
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
