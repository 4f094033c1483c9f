//! The chart: for each row of the approximation and each span, a lower bound on its cost.
//!
//! The bounds are consistent: none exceeds a rule's cost plus the bounds of its parts. Rounding
//! down into narrow lanes keeps that, and costs the search a little more work. In a long sentence
//! the rounding adds up, so the lanes are wide there if memory allows.

mod cyclic;
mod kernel;
mod lanes;
mod plan;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use fearless_simd::Level;

use self::kernel::{Extent, Kernel, Plane, Seed};
use self::lanes::{Lane, NARROW_CAP};
pub(super) use self::plan::Inflation;
use self::plan::{Live, Plan, Slot};
use super::leaves::{Leaves, Position, Span};
use super::limits::{LARGEST_CHART, Limit, Meter};
use crate::cost::Cost;
use crate::repr::{CategoryId, Representation, RowId};

/// Sentences of up to this many tokens always get narrow lanes.
const LONGEST_NARROW: usize = 128;

/// A cache line, so that no aligned vector straddles two.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([u8; 64]);

#[derive(Clone, Copy, Default)]
enum Layout {
    /// By length, in multiples of this cost.
    Narrow(Cost),
    /// By length.
    #[default]
    Wide,
    /// By end, in wide lanes.
    Cyclic,
}

/// Keeps its memory from one sentence to the next.
#[derive(Default)]
pub(super) struct Chart {
    live: Live,
    layout: Layout,
    planes: Vec<Plane>,
    lines: Vec<Line>,
    /// For each slot, its cost for the empty string.
    empty_costs: Vec<f64>,
    extents: Vec<Extent>,
    pub(super) min_adds: u64,
    /// The size of the cells in use.
    pub(super) bytes: usize,
}

/// What a chart is filled for.
#[derive(Clone, Copy)]
pub(super) struct Problem<'p> {
    pub(super) representation: &'p Representation,
    pub(super) leaves: &'p Leaves,
    pub(super) inflation: Inflation,
    pub(super) level: Level,
}

/// The bounds of all rows over one span.
#[derive(Clone, Copy)]
pub(super) enum Column<'c> {
    Narrow {
        cells: &'c [u16],
        stride: usize,
        unit: Cost,
    },
    Wide {
        cells: &'c [f64],
        stride: usize,
    },
}

impl Column<'_> {
    #[inline]
    pub(super) fn get(self, slot: Slot) -> Cost {
        match self {
            Self::Narrow {
                cells,
                stride,
                unit,
            } => {
                let cell = cells[slot.index() * stride];
                let cost = Cost(f64::from(cell) * unit.0);
                std::hint::select_unpredictable(cell == u16::INFINITE, Cost::INFINITE, cost)
            }
            Self::Wide { cells, stride } => Cost(cells[slot.index() * stride]),
        }
    }
}

impl Chart {
    pub(super) fn fill(&mut self, problem: Problem, meter: &mut Meter) -> Result<(), Limit> {
        let Problem {
            representation,
            leaves,
            ..
        } = problem;
        let approximation = &representation.approximation;
        let preterminals = leaves
            .all
            .iter()
            .map(|leaf| representation.steps.rows(leaf.category)[0]);
        self.live = Live::new(approximation, preterminals);
        self.min_adds = 0;
        self.empty_costs.clear();
        self.empty_costs
            .resize(self.live.slot_count(), f64::INFINITY);
        for (row, cost) in approximation.nullable() {
            self.empty_costs[self.live.slot(row).index()] = cost.0;
        }
        if !leaves.acyclic {
            return self.fill_by_agenda(problem, meter);
        }
        let length = leaves.state_count - 1;
        if length > LONGEST_NARROW && self.lay_out_by_length::<f64>(length).is_ok() {
            self.layout = Layout::Wide;
            return self.fill_by_length::<f64>(problem, Cost(1.0), meter);
        }
        self.lay_out_by_length::<u16>(length)?;
        // A power of two, so that bounds lie on the grid of the grammar's costs.
        let guess = approximation.typical_cost().0 * (length + 4) as f64 / f64::from(NARROW_CAP);
        let mut unit =
            Cost(f64::from_bits(guess.to_bits() >> 52 << 52).max(f64::MIN_POSITIVE) * 2.0);
        loop {
            self.layout = Layout::Narrow(unit);
            self.fill_by_length::<u16>(problem, unit, meter)?;
            let whole = self.sentence_bound(problem);
            if !whole.is_finite() || whole.0 < 0.9 * unit.0 * f64::from(NARROW_CAP) {
                return Ok(());
            }
            unit = Cost(unit.0 * 4.0);
        }
    }

    #[inline]
    pub(super) fn slot(&self, row: RowId) -> Slot {
        self.live.slot(row)
    }

    #[inline]
    pub(super) fn column(&self, span: Span) -> Column<'_> {
        let (start, end) = (usize::from(span.start), usize::from(span.end));
        let plane = match self.layout {
            Layout::Cyclic => self.planes[end],
            _ if start == end => {
                return Column::Wide {
                    cells: &self.empty_costs,
                    stride: 1,
                };
            }
            _ => self.planes[end - start],
        };
        let (first, stride) = (plane.offset + start, plane.width);
        match self.layout {
            Layout::Narrow(unit) => Column::Narrow {
                cells: &cast_slice(&self.lines)[first..],
                stride,
                unit,
            },
            Layout::Wide | Layout::Cyclic => Column::Wide {
                cells: &cast_slice(&self.lines)[first..],
                stride,
            },
        }
    }

    #[inline]
    pub(super) fn bound(&self, row: RowId, span: Span) -> Cost {
        self.column(span).get(self.slot(row))
    }

    /// The positions at which the span might be cut between the two halves of a pair.
    #[inline]
    pub(super) fn cuts(&self, left: RowId, right: RowId, span: Span) -> std::ops::Range<Position> {
        if let Layout::Cyclic = self.layout {
            return 0..self.planes.len() as Position;
        }
        let extent = |row| self.extents[self.slot(row).index()];
        let (shortest, longest) = extent(left)
            .cuts(extent(right), span.end - span.start)
            .into_inner();
        if shortest > longest {
            return 0..0;
        }
        span.start + shortest as Position..span.start + longest as Position + 1
    }

    /// The least bound of a start symbol on an accepting path.
    fn sentence_bound(
        &self,
        Problem {
            representation,
            leaves,
            ..
        }: Problem,
    ) -> Cost {
        let ends = leaves
            .finals
            .iter()
            .flat_map(|&(state, _)| leaves.gaps_into(state));
        let bounds = ends.flat_map(|(end, _)| {
            let starts = representation
                .rules
                .starts()
                .iter()
                .map(|&start| CategoryId::from(start));
            starts.map(move |start| {
                self.bound(representation.steps.rows(start)[0], Span::new(0, end))
            })
        });
        bounds.min().unwrap_or(Cost::INFINITE)
    }

    fn lay_out_by_length<L: Lane>(&mut self, length: usize) -> Result<(), Limit> {
        let widths = (1..=length)
            .rev()
            .map(|starts| starts.next_multiple_of(L::COUNT));
        self.lay_out::<L>([0].into_iter().chain(widths))
    }

    fn lay_out<L: Lane>(&mut self, widths: impl Iterator<Item = usize>) -> Result<(), Limit> {
        self.planes.clear();
        let mut offset = 0;
        for width in widths {
            self.planes.push(Plane { offset, width });
            offset = offset.saturating_add(width * (self.live.slot_count() + 1));
        }
        self.bytes = offset.saturating_mul(size_of::<L>());
        if self.bytes > LARGEST_CHART {
            return Err(Limit::Memory);
        }
        let lines = self.bytes.div_ceil(size_of::<Line>());
        if self.lines.len() < lines {
            self.lines
                .try_reserve_exact(lines - self.lines.len())
                .map_err(|_| Limit::Memory)?;
            self.lines.resize(lines, Line::zeroed());
        }
        Ok(())
    }

    fn seeds<L: Lane>(&self, problem: Problem, unit: Cost) -> Vec<Seed<L>> {
        let mut seeds = Vec::with_capacity(problem.leaves.all.len());
        for leaf in &problem.leaves.all {
            let slot = self.slot(problem.representation.steps.rows(leaf.category)[0]);
            for (start, gap) in problem.leaves.gaps_into(leaf.span.start) {
                let cost = L::below(
                    Cost((gap + leaf.cost).0 * problem.inflation.continuous),
                    unit,
                );
                seeds.push(Seed {
                    slot,
                    span: Span::new(start, leaf.span.end),
                    cost,
                });
            }
        }
        seeds
    }

    fn fill_by_length<L: Lane>(
        &mut self,
        problem: Problem,
        unit: Cost,
        meter: &Meter,
    ) -> Result<(), Limit> {
        let approximation = &problem.representation.approximation;
        let plan = Plan::<L>::new(approximation, &self.live, unit, problem.inflation);
        let mut seeds = self.seeds(problem, unit);
        seeds.sort_unstable_by_key(|seed| seed.span.end - seed.span.start);
        self.extents.clear();
        self.extents.resize(self.live.slot_count(), Extent::NOWHERE);
        let kernel = Kernel {
            plan: &plan,
            planes: &self.planes,
            seeds: &seeds,
            extents: &mut self.extents,
        };
        self.min_adds += kernel::fill(
            problem.level,
            kernel,
            cast_slice_mut(&mut self.lines),
            meter,
        )?;
        for (row, _) in approximation.nullable() {
            self.extents[self.live.slot(row).index()].include(0);
        }
        Ok(())
    }

    fn fill_by_agenda(&mut self, problem: Problem, meter: &mut Meter) -> Result<(), Limit> {
        let states = problem.leaves.state_count;
        self.layout = Layout::Cyclic;
        self.lay_out::<f64>(std::iter::repeat_n(states, states))?;
        let approximation = &problem.representation.approximation;
        let plan = Plan::new(approximation, &self.live, Cost(1.0), problem.inflation);
        let mut seeds = self.seeds(problem, Cost(1.0));
        for (row, Cost(cost)) in approximation.nullable() {
            let seed = |state| Seed {
                slot: self.slot(row),
                span: Span::new(state, state),
                cost,
            };
            seeds.extend((0..states as Position).map(seed));
        }
        let cells = &mut cast_slice_mut(&mut self.lines)[..self.bytes / size_of::<f64>()];
        cyclic::fill(
            &plan,
            &self.planes,
            &seeds,
            self.live.slot_count(),
            cells,
            meter,
        )
    }
}
