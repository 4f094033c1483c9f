//! The best F1 that a choice of one parse from each k-best list can reach.
//!
//! F1 is a ratio of sums, so the best parse of each sentence by its own F1 need not give it.
//! Dinkelbach's iteration does: for the F1 reached so far, choose the parses that gain most over
//! it, until nothing gains.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::scores::{Matches, Parseval, percentage};

#[derive(Default)]
pub(super) struct Oracle {
    /// How many sentences have each list, of which only the counts are kept.
    lists: FxHashMap<Vec<Matches>, usize>,
    longest_list: usize,
}

/// The scores of the choice of one parse from each sentence's list that has the best F1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OracleScores {
    /// The length of the longest list.
    pub k: usize,
    /// Of the chosen parses.
    #[serde(flatten)]
    pub brackets: Parseval,
    /// The percentage of the lists in which some parse has just the gold brackets.
    pub exact: f64,
}

impl Oracle {
    pub(super) fn add(&mut self, mut list: Vec<Matches>) {
        self.longest_list = self.longest_list.max(list.len());
        list.sort_unstable();
        list.dedup();
        *self.lists.entry(list).or_default() += 1;
    }

    pub(super) fn scores(&self) -> OracleScores {
        let mut best = self.choose(Matches {
            gold: 1,
            ..Matches::default()
        });
        loop {
            let next = self.choose(best);
            if gain(next, best) <= 0 {
                break;
            }
            best = next;
        }
        let with_exact = |list: &[Matches]| list.iter().any(|parse| parse.is_exact());
        let lists = self.lists.iter().filter(|(list, _)| with_exact(list));
        let exact = lists.map(|(_, sentences)| sentences).sum();
        OracleScores {
            k: self.longest_list,
            brackets: best.parseval(),
            exact: percentage(exact, self.lists.values().sum()),
        }
    }

    fn choose(&self, reached: Matches) -> Matches {
        let mut sum = Matches::default();
        for (list, &sentences) in &self.lists {
            let choice = list.iter().max_by_key(|&&parse| gain(parse, reached));
            (0..sentences).for_each(|_| sum += choice.copied().unwrap_or_default());
        }
        sum
    }
}

/// Positive if `matches` has a greater F1 than `reached`, and additive in `matches`.
fn gain(matches: Matches, reached: Matches) -> i128 {
    let cross = |left: Matches, right: Matches| {
        left.matched as i128 * (right.gold + right.candidate) as i128
    };
    cross(matches, reached) - cross(reached, matches)
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn no_choice_of_parses_does_better() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            let mut list = || {
                let gold = rng.usize(..9);
                let parse = |_| {
                    let matched = rng.usize(..=gold);
                    Matches {
                        gold,
                        candidate: matched + rng.usize(..9),
                        matched,
                    }
                };
                Vec::from_iter((0..3).map(parse))
            };
            let lists = [list(), list(), list(), list()];
            let mut oracle = Oracle::default();
            lists.iter().for_each(|list| oracle.add(list.clone()));
            let f1 = |choice: Vec<Matches>| {
                let mut sum = Matches::default();
                choice.into_iter().for_each(|parse| sum += parse);
                sum.parseval().f1
            };
            let best = lists
                .into_iter()
                .multi_cartesian_product()
                .map(f1)
                .fold(0.0, f64::max);
            assert_eq!(oracle.scores().brackets.f1, best);
        }
    }
}
