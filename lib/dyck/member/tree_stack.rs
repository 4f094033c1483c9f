//! The tree-stack automata for multiple Dyck languages (thesis, definition 51) and for sorted ones
//! (definition 75).
//!
//! A node holds the pairs of one cell that have yet to be opened. An opening bracket moves up to a
//! node that has it, and takes it out; a closing one moves down. The words given here are Dyck
//! words, so the check of the closing bracket always succeeds, and is left out.

use rustc_hash::FxHashMap;

use super::verdict::{MOST_STEPS, Verdict};
use crate::dyck::alphabet::Alphabet;
use crate::repr::{Bracket, BracketPair};

const ROOT: usize = 0;

#[derive(Default)]
struct Node {
    parent: usize,
    /// Each pair of its cell, and whether it has yet to be opened.
    pairs: Vec<(BracketPair, bool)>,
    /// How many pairs have yet to be opened.
    remaining: usize,
    /// The children that had pairs left when they were made.
    children: Vec<usize>,
    /// How many of those children still have pairs left.
    unfinished: usize,
}

impl Node {
    fn new(parent: usize, pair: BracketPair, alphabet: &Alphabet) -> Self {
        let pairs = Vec::from_iter(alphabet.linked(pair).map(|pair| (pair, true)));
        Self {
            parent,
            remaining: pairs.len(),
            pairs,
            ..Self::default()
        }
    }

    fn offers(&self, pair: BracketPair) -> bool {
        self.pairs.binary_search(&(pair, true)).is_ok()
    }

    /// Takes a pair out or puts it back.
    fn set(&mut self, pair: BracketPair, is_offered: bool) {
        let first = self.pairs[0].0;
        self.pairs[pair.index() - first.index()].1 = is_offered;
        match is_offered {
            true => self.remaining += 1,
            false => self.remaining -= 1,
        }
    }

    /// A rejection, if some of its pairs have yet to be opened.
    fn missing(&self, alphabet: &Alphabet) -> Option<Verdict> {
        let &(absent, _) = self.pairs.iter().find(|&&(_, is_offered)| is_offered)?;
        let &(present, _) = self.pairs.iter().find(|&&(_, is_offered)| !is_offered)?;
        Some(Verdict::Rejected(alphabet.lack(present, absent)))
    }
}

/// The deterministic automaton, in which a bracket's sort says which child to move up to. Terminals
/// are passed over (definition 78).
pub(super) fn run_sorted(word: &[Bracket], alphabet: &Alphabet) -> Verdict {
    let mut nodes = vec![Node::default()];
    let mut children = FxHashMap::default();
    let mut pointer = ROOT;
    for (place, &bracket) in (1..).zip(word) {
        let pair = bracket.pair();
        let Some(sort) = alphabet.sort(pair) else {
            continue;
        };
        if !bracket.is_opening() {
            pointer = nodes[pointer].parent;
            continue;
        }
        pointer = *children.entry((pointer, sort)).or_insert_with(|| {
            nodes.push(Node::new(pointer, pair, alphabet));
            nodes.len() - 1
        });
        if !nodes[pointer].offers(pair) {
            return Verdict::Rejected(format!(
                "bracket {place}, {}, comes after another cell of its sort, or twice",
                alphabet.name(bracket)
            ));
        }
        nodes[pointer].set(pair, false);
    }
    let rejection = nodes.iter().find_map(|node| node.missing(alphabet));
    rejection.unwrap_or(Verdict::Member)
}

/// What reading one bracket did.
#[derive(Clone, Copy)]
struct Step {
    /// The pointer before it.
    from: usize,
    /// For an opening bracket, the index of the child that it moved up to, or `None` for a new one.
    child: Option<usize>,
}

/// A run of the nondeterministic automaton, which can be taken back.
struct Run<'r> {
    word: &'r [Bracket],
    alphabet: &'r Alphabet,
    nodes: Vec<Node>,
    pointer: usize,
    steps: Vec<Step>,
    /// The steps up to an old child. Each could have gone to a later child or a new one instead.
    choices: Vec<usize>,
    work: usize,
}

/// Tries the runs depth first.
pub(super) fn run(word: &[Bracket], partners: &[usize], alphabet: &Alphabet) -> Verdict {
    let mut run = Run {
        word,
        alphabet,
        nodes: vec![Node::default()],
        pointer: ROOT,
        steps: Vec::new(),
        choices: Vec::new(),
        work: 0,
    };
    let mut first_failure = None;
    while run.work <= MOST_STEPS + word.len() {
        let place = run.steps.len();
        let bracket = word.get(place);
        if bracket.is_some_and(|bracket| bracket.is_opening()) {
            run.up(0);
            continue;
        }
        // A node with no pairs left is never entered again, so its children must be finished now.
        let node = &run.nodes[run.pointer];
        if node.remaining == 0 && node.unfinished > 0 {
            let mut children = node.children.iter().map(|&child| &run.nodes[child]);
            first_failure = first_failure.or_else(|| children.find_map(|it| it.missing(alphabet)));
            if !run.backtrack() {
                return first_failure.unwrap_or(Verdict::Undecided);
            }
        } else if bracket.is_some() {
            run.down(partners[place]);
        } else {
            return Verdict::Member;
        }
    }
    Verdict::Undecided
}

impl Run<'_> {
    /// Reads an opening bracket, with the first child from `first` on that offers it, or a new one.
    fn up(&mut self, first: usize) {
        let (from, pair) = (self.pointer, self.word[self.steps.len()].pair());
        let children = &self.nodes[from].children;
        let child = (first..children.len()).find(|&index| self.nodes[children[index]].offers(pair));
        self.work += 1 + child.unwrap_or(children.len()) - first;
        if let Some(index) = child {
            self.pointer = children[index];
            self.choices.push(self.steps.len());
        } else {
            self.pointer = self.nodes.len();
            self.nodes.push(Node::new(from, pair, self.alphabet));
            let size = self.nodes[self.pointer].pairs.len();
            self.work += size - 1;
            if size > 1 {
                self.nodes[from].children.push(self.pointer);
            }
            self.nodes[from].unfinished += 1;
        }
        self.nodes[self.pointer].set(pair, false);
        self.nodes[from].unfinished -= usize::from(self.nodes[self.pointer].remaining == 0);
        self.steps.push(Step { from, child });
    }

    /// Reads the closing bracket for the opening one at `entry`.
    fn down(&mut self, entry: usize) {
        let node = &self.nodes[self.pointer];
        if node.remaining == 0 {
            // Any other way to finish this node leaves the rest of the tree the same.
            self.choices
                .truncate(self.choices.partition_point(|&choice| choice <= entry));
        }
        self.steps.push(Step {
            from: self.pointer,
            child: None,
        });
        self.pointer = node.parent;
        self.work += 1;
    }

    /// Takes back all since the last choice, and makes the next. False if there is none.
    fn backtrack(&mut self) -> bool {
        let Some(choice) = self.choices.pop() else {
            return false;
        };
        let tried = self.steps[choice].child.unwrap_or_default();
        let brackets = self.word[choice..self.steps.len()].iter();
        for (bracket, Step { from, child }) in brackets.zip(self.steps.split_off(choice)).rev() {
            if bracket.is_opening() {
                self.nodes[from].unfinished += usize::from(self.nodes[self.pointer].remaining == 0);
                self.nodes[self.pointer].set(bracket.pair(), true);
                if child.is_none() {
                    self.nodes.pop();
                    let parent = &mut self.nodes[from];
                    parent.children.pop_if(|last| *last == self.pointer);
                    parent.unfinished -= 1;
                }
            }
            self.pointer = from;
        }
        self.up(tried + 1);
        true
    }
}
