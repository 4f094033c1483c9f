//! `isMember` and `isMember'` (article, algorithm 2 and section 4.1), with a stack of calls in the
//! place of recursion.
//!
//! The word is factored into shortest Dyck words once and for all, so an argument is a list of *parts*,
//! each named by the index of its opening bracket.

use itertools::Itertools;

use super::verdict::{MOST_STEPS, Verdict, partners};
use crate::dyck::alphabet::Alphabet;
use crate::repr::Bracket;

/// One call of the function. Its sets hold indices into `parts`.
struct Call {
    parts: Vec<usize>,
    /// The sets whose brackets make a cell and which have yet to be tried, the next one last.
    untried: Vec<Vec<usize>>,
    /// The sets that can be cancelled.
    cancellable: Vec<Vec<usize>>,
}

pub(super) struct Test<'t> {
    word: &'t [Bracket],
    alphabet: &'t Alphabet,
    must_be_simple: bool,
    partners: Vec<usize>,
    steps_left: usize,
    /// Why the last call that failed of its own accord did so.
    reason: Option<String>,
}

impl<'t> Test<'t> {
    /// `word` must be a Dyck word.
    pub(super) fn new(word: &'t [Bracket], alphabet: &'t Alphabet, must_be_simple: bool) -> Self {
        Self {
            word,
            alphabet,
            must_be_simple,
            partners: partners(word),
            steps_left: MOST_STEPS + 4 * word.len(),
            reason: None,
        }
    }

    pub(super) fn verdict(mut self) -> Verdict {
        match self.run() {
            Some((true, _)) => Verdict::Member,
            Some((false, _)) => Verdict::Rejected(self.reason.unwrap_or_default()),
            None => Verdict::Undecided,
        }
    }

    /// The result of the outermost call and its cancellable sets, or `None` if it takes too long.
    pub(super) fn run(&mut self) -> Option<(bool, Vec<Vec<usize>>)> {
        let mut calls = vec![self.call(self.factors(0, self.word.len()).collect())?];
        loop {
            let call = calls.last()?;
            if let Some(set) = call.untried.last() {
                let inside = |&index: &usize| {
                    self.factors(call.parts[index] + 1, self.partners[call.parts[index]])
                };
                let parts = set.iter().sorted().flat_map(inside).collect();
                calls.push(self.call(parts)?);
                continue;
            }
            let call = calls.pop()?;
            let is_member = self.has_partition(&call)?;
            let Some(caller) = calls.last_mut() else {
                return Some((is_member, call.cancellable));
            };
            caller
                .cancellable
                .extend(caller.untried.pop().filter(|_| is_member));
        }
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(steps)?;
        Some(())
    }

    /// The shortest Dyck words that make up a stretch of the word.
    fn factors(&self, start: usize, end: usize) -> impl Iterator<Item = usize> {
        let within = move |part: usize| (part < end).then_some(part);
        std::iter::successors(within(start), move |&part| within(self.partners[part] + 1))
    }

    /// Lists the sets of line 5.
    fn call(&mut self, parts: Vec<usize>) -> Option<Call> {
        self.spend(1 + parts.len())?;
        let alphabet = self.alphabet;
        let occurrences = parts
            .iter()
            .enumerate()
            .map(|(index, &part)| (self.word[part].pair(), index))
            .into_group_map();
        let mut untried = Vec::new();
        for &pair in occurrences
            .keys()
            .sorted()
            .unique_by(|&&pair| alphabet.cell_of(pair))
        {
            let name = |pair| alphabet.name(Bracket::opening(pair));
            let choices = alphabet
                .linked(pair)
                .map(|linked| occurrences.get(&linked).ok_or(linked));
            match choices.collect::<Result<Vec<_>, _>>() {
                Err(lacking) => {
                    self.reason = Some(format!(
                        "{} lacks {} from its cell",
                        name(pair),
                        name(lacking)
                    ))
                }
                Ok(choices)
                    if self.must_be_simple
                        && choices.len() > 1
                        && choices.iter().any(|each| each.len() > 1) =>
                {
                    self.reason = Some(format!(
                        "not simple: the cell of {} occurs twice in one layer",
                        name(pair)
                    ));
                }
                Ok(choices) => {
                    // A set is a list of its own, so it counts for more than its members.
                    let cost = if self.must_be_simple {
                        0
                    } else {
                        4 + choices.len()
                    };
                    self.spend(
                        choices
                            .iter()
                            .fold(cost, |cost, each| cost.saturating_mul(each.len())),
                    )?;
                    untried.extend(
                        choices
                            .into_iter()
                            .map(|each| each.iter().copied())
                            .multi_cartesian_product(),
                    );
                }
            }
        }
        untried.reverse();
        Some(Call {
            parts,
            untried,
            cancellable: Vec::new(),
        })
    }

    /// Whether some of the cancellable sets partition the parts (lines 10 to 12). The choices are
    /// built up set by set, each with the first part that is not covered yet.
    fn has_partition(&mut self, call: &Call) -> Option<bool> {
        let mut by_first = vec![Vec::new(); call.parts.len()];
        for set in &call.cancellable {
            by_first[*set.iter().min()?].push(set);
        }
        let mut is_covered = vec![false; call.parts.len()];
        let mut chosen = Vec::new();
        let (mut part, mut option) = (0, 0);
        while part < call.parts.len() {
            self.spend(1)?;
            if is_covered[part] {
                part += 1;
            } else if let Some(set) = by_first[part].get(option) {
                option += 1;
                if set.iter().all(|&member| !is_covered[member]) {
                    set.iter().for_each(|&member| is_covered[member] = true);
                    chosen.push((part, std::mem::take(&mut option)));
                }
            } else if let Some(last) = chosen.pop() {
                (part, option) = last;
                by_first[part][option - 1]
                    .iter()
                    .for_each(|&member| is_covered[member] = false);
            } else {
                self.reason.get_or_insert_with(|| {
                    "no choice of cells cancels every bracket of a layer".into()
                });
                return Some(false);
            }
        }
        Some(true)
    }
}
