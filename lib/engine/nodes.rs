//! Names the nodes of one input, and gives them the edges that come from the input alone.

use super::edge::{Child, Edge, Grouping, Sink};
use super::instance::Instance;
use super::node::{Keys, Kind, Node, Spans};
use super::support::Support;
use crate::front::{Position, Span, Via};
use crate::limits::{Limit, Meter};
use crate::repr::{CategoryId, Step};

/// Makes nodes from spans, and spans from nodes.
#[derive(Clone)]
pub(super) struct Nodes<'i> {
    pub(super) instance: Instance<'i>,
    keys: Keys,
    /// For each state, one that reads the same strings with the same weights on the way back to
    /// itself. Items need be worked out for that one only.
    twins: Vec<Position>,
}

impl<'i> Nodes<'i> {
    pub(super) fn new(instance: Instance<'i>) -> Self {
        let leaves = instance.leaves;
        let mut twins = vec![0; leaves.state_count];
        if let Some(&(last, _)) = leaves.finals.last().filter(|_| instance.of_prefixes) {
            for &(state, _) in &leaves.finals {
                twins[usize::from(state)] = last;
            }
        } else if !leaves.acyclic {
            twins = (0..leaves.state_count as Position).collect();
        }
        Self {
            instance,
            keys: Keys::new(leaves.state_count),
            twins,
        }
    }

    /// The node of just these spans, even where others could stand for them.
    pub(super) fn literal(&mut self, kind: Kind, spans: &[Span], meter: &mut Meter) -> Node {
        let key = self.keys.pack(spans.iter().copied(), meter);
        Node { kind, key }
    }

    #[inline(always)]
    pub(super) fn child(
        &mut self,
        grouping: Grouping,
        kind: Kind,
        spans: &[Span],
        meter: &mut Meter,
    ) -> Child {
        // The common fan-outs get code without loops.
        match *spans {
            [first] => self.child_over(grouping, kind, &[first], meter),
            [first, second] => self.child_over(grouping, kind, &[first, second], meter),
            _ => self.child_over(grouping, kind, spans, meter),
        }
    }

    #[inline(always)]
    fn child_over(
        &mut self,
        grouping: Grouping,
        kind: Kind,
        spans: &[Span],
        meter: &mut Meter,
    ) -> Child {
        let is_empty = |span: &Span| span.start == span.end;
        let shift = match grouping {
            Grouping::Items => 0,
            Grouping::Bundles => (spans.iter())
                .map(|span| [span.start, Child::EVERYWHERE][usize::from(is_empty(span))])
                .fold(Child::EVERYWHERE, Position::min),
        };
        let spans = spans.iter().map(|span| {
            if !is_empty(span) {
                return Span::new(span.start - shift, span.end - shift);
            }
            let twin = self.twins[usize::from(span.start)];
            Span::new(twin, twin)
        });
        let key = self.keys.pack(spans, meter);
        Child {
            node: Node { kind, key },
            shift,
        }
    }

    #[inline]
    pub(super) fn spans(&self, node: Node) -> Spans {
        let fan_out = match node.kind.category() {
            Some(category) => self.instance.representation.steps.rows(category).len(),
            None => usize::from(node.kind == Kind::GAP),
        };
        self.keys.unpack(node.key, fan_out)
    }

    /// How many lanes a node with these spans has.
    #[inline]
    pub(super) fn lane_count(&self, grouping: Grouping, spans: &[Span]) -> Position {
        let extent = spans.iter().map(|span| span.end).fold(0, Position::max);
        match grouping {
            Grouping::Bundles if extent > 0 => {
                self.instance.leaves.state_count as Position - extent
            }
            Grouping::Bundles | Grouping::Items => 1,
        }
    }

    /// The indices of the category's leaves that end at a state, each with where it starts.
    fn leaves_into(
        &self,
        category: CategoryId,
        end: Position,
    ) -> impl Iterator<Item = (usize, Position)> + use<'i> {
        let leaves = self.instance.leaves;
        let start = |leaf: usize| leaves.all[leaf].span.start;
        let twin = self.twins[usize::from(end)];
        let borrows_loops = self.instance.of_prefixes && twin != end && twin != 0;
        let borrowed = borrows_loops.then(|| leaves.ending(category, twin));
        let loops = (borrowed.into_iter().flatten()).filter(move |&leaf| start(leaf) == twin);
        let own = leaves.ending(category, end);
        own.map(move |leaf| (leaf, start(leaf)))
            .chain(loops.map(move |leaf| (leaf, end)))
    }

    /// The edge of a token or an empty arc that comes after a gap, if there is such a gap.
    pub(super) fn after_gap(
        &mut self,
        grouping: Grouping,
        via: Via,
        gap: Span,
        meter: &mut Meter,
    ) -> Option<Edge> {
        let leaves = self.instance.leaves;
        meter.look_up(1);
        leaves.gaps.least(gap).is_finite().then(|| {
            let gap = (leaves.gaps.exist()).then(|| self.child(grouping, Kind::GAP, &[gap], meter));
            Edge::new(via, gap)
        })
    }

    /// Lists the edges that are not those of steps.
    pub(super) fn input_edges(
        &mut self,
        grouping: Grouping,
        node: Node,
        meter: &mut Meter,
        take: &mut impl Sink,
    ) -> Result<(), Limit> {
        if node.kind == Kind::GOAL {
            return self.goal_edges(grouping, node, meter, take);
        }
        let [span] = self.spans(node)[..] else {
            return Ok(());
        };
        if node.kind == Kind::GAP && span.start == span.end {
            take(&Edge::new(Via::Stay, None), meter)?;
        }
        let leaves = self.instance.leaves;
        for lane in 0..self.lane_count(grouping, &[span]) {
            let end = span.end + lane;
            let category = node.kind.category();
            let tokens = category.map(|category| self.leaves_into(category, end));
            let tokens = tokens.into_iter().flatten();
            let empty_arcs = category.map_or_else(|| leaves.gaps.arcs_into(end), |_| &[]);
            let arcs = (tokens.map(|(leaf, start)| (Via::Leaf(leaf as u32), start))).chain(
                empty_arcs
                    .iter()
                    .map(|empty| (Via::EmptyArc(empty.arc), empty.start)),
            );
            for (via, start) in arcs {
                let gap = Span::new(span.start + lane, start);
                if let Some(edge) = self.after_gap(grouping, via, gap, meter) {
                    take(&edge.in_lane(lane), meter)?;
                }
            }
        }
        Ok(())
    }

    fn goal_edges(
        &mut self,
        grouping: Grouping,
        goal: Node,
        meter: &mut Meter,
        take: &mut impl Sink,
    ) -> Result<(), Limit> {
        let leaves = self.instance.leaves;
        let count = leaves.finals.len();
        let finals = match goal.prefix_length() {
            None => 0..count,
            Some(0) => count.saturating_sub(1)..count,
            Some(length) => length - 1..length,
        };
        for index in finals {
            let state = leaves.finals[index].0;
            // The empty prefix is followed by whatever the loops read.
            let is_loop = goal.prefix_length() == Some(0);
            let from = if is_loop { state } else { 0 };
            let ends = leaves.gaps.ending(state).map(|(end, _)| end);
            for end in ends.filter(|&end| !is_loop || end == state) {
                let (via, gap) = (Via::Accept(index as u32), Span::new(end, state));
                let gap =
                    (leaves.gaps.exist()).then(|| self.child(grouping, Kind::GAP, &[gap], meter));
                for &start in self.instance.representation.rules.starts() {
                    let kind = Kind::of(start.into());
                    let sentence = self.child(grouping, kind, &[Span::new(from, end)], meter);
                    take(&Edge::new(via, [sentence].into_iter().chain(gap)), meter)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn support(&self, meter: &mut Meter) -> Result<Support, Limit> {
        let Instance {
            representation,
            leaves,
            ..
        } = self.instance;
        let prefix_ends = leaves.finals.iter().filter(|_| self.instance.of_prefixes);
        let distinct = (leaves.all).chunk_by(|a, b| (a.category, a.span) == (b.category, b.span));
        let tokens = distinct.flat_map(|same| {
            let (row, span) = (representation.steps.rows(same[0].category)[0], same[0].span);
            let copies = prefix_ends.clone().filter(move |_| span.start == span.end);
            let spans = copies.map(|&(end, _)| Span::new(end, end)).chain([span]);
            spans.flat_map(move |span| {
                let gaps = leaves.gaps.ending(span.start);
                gaps.map(move |(start, _)| (row, Span::new(start, span.end)))
            })
        });
        let approximation = &representation.approximation;
        Support::new(approximation, leaves.state_count, tokens, meter)
    }

    /// Gives an edge the children of a step, over the spans that are placed.
    #[inline(always)]
    pub(super) fn add_children(
        &mut self,
        edge: &mut Edge,
        grouping: Grouping,
        step: &Step,
        placed: &[Vec<Span>; 2],
        meter: &mut Meter,
    ) {
        for (&child, spans) in step.children().iter().zip(placed) {
            edge.push(self.child(grouping, Kind::of(child), spans, meter));
        }
    }
}
