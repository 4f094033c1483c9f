//! `isMember` and `isMember'` (article, algorithm 2 and section 4.1), with a stack of calls in the
//! place of recursion.
//!
//! The word is factored into shortest Dyck words once and for all, so an argument is a list of *parts*,
//! each named by the index of its opening bracket.

use itertools::Itertools;

use super::verdict::{MOST_STEPS, Verdict};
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
    pub(super) fn new(
        word: &'t [Bracket],
        partners: Vec<usize>,
        alphabet: &'t Alphabet,
        must_be_simple: bool,
    ) -> Self {
        Self {
            word,
            alphabet,
            must_be_simple,
            partners,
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
        let pairs = parts.iter().map(|&part| self.word[part].pair());
        let occurrences = pairs.zip(0..).into_group_map();
        let mut untried = Vec::new();
        let present = occurrences.keys().copied().sorted();
        for pair in present.unique_by(|&pair| alphabet.linked(pair).next()) {
            let find = |linked| occurrences.get(&linked).ok_or(linked);
            let choices: Vec<&Vec<usize>> = match alphabet.linked(pair).map(find).collect() {
                Ok(choices) => choices,
                Err(lacking) => {
                    self.reason = Some(alphabet.lack(pair, lacking));
                    continue;
                }
            };
            let sizes = choices.iter().map(|each| each.len());
            let set_count = sizes.fold(1, usize::saturating_mul);
            if !self.must_be_simple {
                // A set is a list of its own, so it counts for more than its members.
                self.spend(set_count.saturating_mul(4 + choices.len()))?;
            } else if choices.len() > 1 && set_count > 1 {
                let name = alphabet.name(Bracket::opening(pair));
                let reason = format!("not simple: the cell of {name} occurs twice in one layer");
                self.reason = Some(reason);
                continue;
            }
            let choices = choices.into_iter().map(|each| each.iter().copied());
            untried.extend(choices.multi_cartesian_product());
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
