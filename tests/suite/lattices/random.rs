//! Small seeded acceptors over a and b, and their paths by brute force.

use fastrand::Rng;
use itertools::Itertools;

struct Arc {
    source: usize,
    target: usize,
    label: &'static str,
    cost: f64,
}

/// State 0 is the initial state, and the first arc leaves it.
pub struct RandomLattice {
    arcs: Vec<Arc>,
    finals: Vec<(usize, f64)>,
}

#[derive(Clone, Default)]
pub struct Path {
    pub sentence: String,
    pub cost: f64,
}

impl RandomLattice {
    /// It may have empty arcs, parallel arcs, unknown words, dead ends and several final states.
    pub fn new(rng: &mut Rng, is_cyclic: bool) -> Self {
        let last = rng.usize(1..=4);
        let mut ends = (0..last).map(|state| (state, state + 1)).collect_vec();
        for _ in 0..rng.usize(1..=3) {
            let source = rng.usize(..last);
            ends.push((source, rng.usize(source + 1..=last + 1)));
        }
        for _ in 0..usize::from(is_cyclic) * rng.usize(1..=2) {
            let source = rng.usize(..=last);
            ends.push((source, rng.usize(..=source)));
        }
        let arc = |(source, target)| Arc {
            source,
            target,
            label: ["a", "a", "a", "b", "b", "b", "<eps>", "<eps>", "?"][rng.usize(..9)],
            cost: f64::from(rng.u8(..8)) / 4.0 + if target <= source { 4.0 } else { 0.0 },
        };
        let arcs = ends.into_iter().map(arc).collect();
        let finals = (0..=last)
            .filter(|&state| state == last || rng.u8(..3) == 0)
            .collect_vec();
        let finals = finals.into_iter().map(|state| (state, rng.f64()));
        Self {
            arcs,
            finals: finals.collect(),
        }
    }

    /// In the AT&T format, with state numbers that are sparse and out of order.
    pub fn text(&self) -> String {
        let name = |state: usize| (state * 37 + 50) % 101;
        let arcs = self.arcs.iter().map(|arc| {
            format!(
                "{} {} {} {}\n",
                name(arc.source),
                name(arc.target),
                arc.label,
                arc.cost
            )
        });
        let finals = self
            .finals
            .iter()
            .map(|&(state, cost)| format!("{} {cost}\n", name(state)));
        arcs.chain(finals).collect()
    }

    /// The accepting paths of at most six arcs, and a cost below which there is no other.
    pub fn paths(&self) -> (Vec<Path>, f64) {
        let (mut accepted, mut frontier) = (Vec::new(), vec![(0, Path::default())]);
        for _ in 0..=6 {
            for (state, path) in std::mem::take(&mut frontier) {
                let endings = self.finals.iter().filter(|ending| ending.0 == state);
                accepted.extend(endings.map(|ending| path.extended("<eps>", ending.1)));
                let arcs = self.arcs.iter().filter(|arc| arc.source == state);
                frontier.extend(arcs.map(|arc| (arc.target, path.extended(arc.label, arc.cost))));
            }
        }
        (
            accepted,
            frontier
                .iter()
                .map(|(_, path)| path.cost)
                .fold(f64::INFINITY, f64::min),
        )
    }
}

impl Path {
    fn extended(&self, label: &str, cost: f64) -> Self {
        let sentence = format!("{} {}", self.sentence, label.replace("<eps>", ""));
        Self {
            sentence: sentence.trim().to_owned(),
            cost: self.cost + cost,
        }
    }
}
