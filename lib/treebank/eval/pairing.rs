//! Finds the parses of each gold tree, where a parser has failed or a tree is bad.
//!
//! The two files have the same sentences in the same order, but some places are in doubt: an empty
//! line may be a failed parse or mere spacing, and a bad tree may have been left out of the other
//! file. The words of the trees that follow decide.

use std::collections::VecDeque;

use anyhow::{Result, bail};

use super::alignment::align;
use super::parameters::Parameters;
use crate::io::Fault;
use crate::treebank::format::{Entry, Found, Trees};
use crate::treebank::source::BadTrees;
use crate::treebank::tree::Tree;

/// The most trees that are read ahead to settle a doubt.
const LOOKAHEAD: usize = 1000;
/// Beyond two trees, reading ahead stops at this many nodes.
const NODE_LOOKAHEAD: usize = 500_000;

pub(super) struct Pairing<'a> {
    gold: Queue,
    parses: Queue,
    parameters: &'a Parameters,
    pub(super) bad_trees: BadTrees,
    /// How many of the next gold trees have an empty line for their parse.
    failures: usize,
    count: usize,
}

/// The trees of one file, of which some have been read ahead.
struct Queue {
    trees: Trees,
    ahead: VecDeque<Found>,
    nodes_ahead: usize,
}

impl<'a> Pairing<'a> {
    pub(super) fn new(
        gold: Trees,
        parses: Trees,
        parameters: &'a Parameters,
        bad_trees: BadTrees,
    ) -> Self {
        let [gold, parses] = [gold, parses].map(|trees| Queue {
            trees,
            ahead: VecDeque::new(),
            nodes_ahead: 0,
        });
        Self {
            gold,
            parses,
            parameters,
            bad_trees,
            failures: 0,
            count: 0,
        }
    }

    /// The next gold tree with its first parse, or with `None` for an empty line.
    pub(super) fn next_pair(&mut self) -> Result<Option<(Entry, Option<Entry>)>> {
        loop {
            self.gold.fill(1)?;
            self.parses.fill(1)?;
            if self.failures == 0 {
                self.failures = self.failed_lines()?;
            }
            if let Some(fault) = self.gold.fault() {
                self.bad_trees.add(fault)?;
                if self.failures > 0 {
                    self.failures -= 1;
                } else if has_counterpart(&mut self.gold, &mut self.parses, self.parameters)? {
                    self.parses.pop();
                }
                self.gold.pop();
                while self.next_alternative()?.is_some() {}
            } else if let Some(fault) = self.parses.fault().filter(|_| self.failures == 0) {
                self.bad_trees.add(fault)?;
                if has_counterpart(&mut self.parses, &mut self.gold, self.parameters)? {
                    self.gold.pop();
                }
                self.parses.pop();
            } else {
                return self.take_pair();
            }
        }
    }

    fn take_pair(&mut self) -> Result<Option<(Entry, Option<Entry>)>> {
        let count = self.count;
        let Some(truth) = self.gold.pop() else {
            let Some(extra) = self.parses.entry(0) else {
                return Ok(None);
            };
            bail!(extra.origin.fault(format!(
                "it has no gold tree; those end after {count} sentences"
            )));
        };
        self.count += 1;
        if self.failures > 0 {
            self.failures -= 1;
            return Ok(Some((truth, None)));
        }
        let Some(mut parse) = self.parses.pop() else {
            bail!(truth.origin.fault(format!(
                "it has no parse; the parses end after {count} sentences"
            )));
        };
        self.join_fragments(&truth, &mut parse)?;
        Ok(Some((truth, Some(parse))))
    }

    /// A further parse of the last sentence. Where the gold trees repeat an id too, it marks none.
    pub(super) fn next_alternative(&mut self) -> Result<Option<Entry>> {
        self.gold.fill(1)?;
        self.parses.fill(1)?;
        if self.parses.fault().is_some() {
            self.parses.fill(2)?;
        }
        if self.gold.is_alternative(0) {
            return Ok(None);
        }
        if let Some(fault) = self.parses.fault()
            && self.parses.is_alternative(1)
        {
            self.bad_trees.add(fault)?;
            self.parses.pop();
        }
        let follows = self.parses.is_alternative(0);
        Ok(follows.then(|| self.parses.pop()).flatten())
    }

    /// How many of the empty lines before the next parse are failures. The rest are dropped.
    fn failed_lines(&mut self) -> Result<usize> {
        let Some(next) = self.parses.ahead.front_mut() else {
            return Ok(std::mem::take(&mut self.parses.trees.blank_lines));
        };
        let count = std::mem::take(&mut next.blank_lines);
        let line = next.line;
        if count == 0 {
            return Ok(0);
        }
        self.gold.fill(count + 1)?;
        self.parses.fill(2)?;
        let (gold, parses) = (&self.gold, &self.parses);
        let fits = |index| is_same(gold.entry(index), parses.entry(0), self.parameters);
        // EVALB goes by lines, which also tells equal sentences apart.
        let is_spaced = parses.ahead.get(1).is_some_and(|it| it.blank_lines > 0);
        let is_on_its_line = !is_spaced && gold.ahead.get(count).is_some_and(|it| it.line == line);
        if is_on_its_line && (fits(count) || !fits(0)) {
            return Ok(count);
        }
        Ok((0..=count.min(LOOKAHEAD))
            .find(|&index| fits(index))
            .unwrap_or(0))
    }

    /// Several trees on one line are the parts of one parse, if the first is not the whole sentence.
    fn join_fragments(&mut self, truth: &Entry, parse: &mut Entry) -> Result<()> {
        let mut length = parse.tree.terminals.len();
        let mut fragments = Vec::new();
        self.parses.fill(1)?;
        while (1..truth.tree.terminals.len()).contains(&length)
            && let Some(next) = self.parses.entry(0)
            && (next.origin.line, &next.origin.file) == (parse.origin.line, &parse.origin.file)
            && (!fragments.is_empty() || !is_same(Some(truth), Some(parse), self.parameters))
        {
            length += next.tree.terminals.len();
            fragments.extend(self.parses.pop().map(|fragment| fragment.tree));
            self.parses.fill(1)?;
        }
        if !fragments.is_empty() {
            parse.tree = Tree::side_by_side(&parse.tree, &fragments);
        }
        Ok(())
    }
}

/// Whether the bad tree at the front of `damaged` has a tree of its own in `other`. It has none if
/// the next sound tree belongs to the front of `other`, and not to the tree in its own place.
fn has_counterpart(
    damaged: &mut Queue,
    other: &mut Queue,
    parameters: &Parameters,
) -> Result<bool> {
    let mut place = 1;
    while damaged.fill(place + 1)? && damaged.entry(place).is_none() {
        place += 1;
    }
    other.fill(place + 1)?;
    let fits = |index| is_same(damaged.entry(place), other.entry(index), parameters);
    Ok(!fits(0) || (fits(place) && !other.is_alternative(place)))
}

fn is_same(left: Option<&Entry>, right: Option<&Entry>, parameters: &Parameters) -> bool {
    left.zip(right)
        .is_some_and(|(left, right)| align(&left.tree, &right.tree, parameters).is_ok())
}

impl Queue {
    /// Reads ahead, and says whether there are `count` trees then.
    fn fill(&mut self, count: usize) -> Result<bool> {
        while self.ahead.len() < count.min(LOOKAHEAD)
            && (self.ahead.len() < 2 || self.nodes_ahead < NODE_LOOKAHEAD)
            && let Some(found) = self.trees.next()
        {
            let found = found?;
            if let Ok(entry) = &found.entry {
                self.nodes_ahead += entry.tree.nodes.len();
            }
            self.ahead.push_back(found);
        }
        Ok(self.ahead.len() >= count)
    }

    /// The tree at `index`, if it has been read and is sound.
    fn entry(&self, index: usize) -> Option<&Entry> {
        self.ahead.get(index)?.entry.as_ref().ok()
    }

    /// What is wrong with the next tree.
    fn fault(&self) -> Option<&Fault> {
        self.ahead.front()?.entry.as_ref().err()
    }

    fn is_alternative(&self, index: usize) -> bool {
        self.entry(index)
            .is_some_and(|entry| entry.details.is_alternative == Some(true))
    }

    /// Removes the next tree, and returns it if it is sound.
    fn pop(&mut self) -> Option<Entry> {
        let entry = self.ahead.pop_front()?.entry.ok()?;
        self.nodes_ahead -= entry.tree.nodes.len();
        Some(entry)
    }
}
