//! Named brackets with a partition and sorts: a grammar's (thesis, definitions 48 and 78), or a
//! user's own.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::io::{Fault, Text};
use crate::repr::{Bracket, BracketPair, CellId, Meaning, Representation};

#[derive(Default)]
pub(crate) struct Alphabet {
    /// In the order of the brackets' ids.
    names: IndexSet<Box<str>, FxBuildHasher>,
    /// The cell of each pair.
    cells: Vec<Cell>,
    /// Whether each name is one character, so that a word needs no spaces.
    is_terse: bool,
}

#[derive(Clone)]
struct Cell {
    pairs: Range<u32>,
    /// `None` for a terminal's.
    sort: Option<u32>,
}

impl Alphabet {
    pub(crate) fn of(representation: &Representation) -> Self {
        let generator = &representation.generator;
        let brackets = Bracket::all(generator.bracket_count());
        let names = brackets.map(|bracket| representation.spell(bracket).into());
        let mut alphabet = Self::default();
        alphabet.names.extend(names);
        for cell in CellId::all(generator.cell_count()) {
            let mut pairs = generator.cell(cell);
            let size = pairs.len();
            let sort = pairs.next().and_then(|pair| match generator.meaning(pair) {
                Meaning::Terminal(_) => None,
                Meaning::Component(..) => Some(0),
                Meaning::Variable(_, variable) => Some(variable.child.into()),
            });
            alphabet.add_cell(size, sort);
        }
        alphabet
    }

    /// Reads a cell a line: opening and closing brackets in turn, separated by white space. Each
    /// cell has a sort of its own.
    pub(crate) fn read(text: Text) -> Result<Self, Fault> {
        let file = text.name().clone();
        let mut alphabet = Self::default();
        for line in text {
            let line = line?;
            let names = Vec::from_iter(line.text.split_whitespace());
            if names.len() % 2 == 1 {
                return Err(line.fault("a bracket lacks its partner; write a cell as pairs with spaces between the brackets, such as `( ) < >`"));
            }
            if let Some(name) = names.iter().find(|&&it| !alphabet.names.insert(it.into())) {
                return Err(line.fault(format!(
                    "the bracket {name} stands twice; it can belong to one pair only"
                )));
            }
            alphabet.add_cell(names.len() / 2, Some(alphabet.cells.len() as u32));
        }
        if alphabet.cells.is_empty() {
            let cause = "the partition is empty; write one cell a line, such as `( ) < >`";
            return Err(Fault::new(&file, cause));
        }
        alphabet.is_terse = alphabet.names.iter().all(|name| name.chars().count() == 1);
        Ok(alphabet)
    }

    fn add_cell(&mut self, size: usize, sort: Option<u32>) {
        let (first, end) = (self.cells.len(), self.cells.len() + size);
        let pairs = first as u32..end as u32;
        self.cells.resize(end, Cell { pairs, sort });
    }

    pub(crate) fn name(&self, bracket: Bracket) -> &str {
        &self.names[bracket.index()]
    }

    /// The names, with spaces between them.
    pub(crate) fn spell(&self, word: &[Bracket]) -> String {
        Vec::from_iter(word.iter().map(|&bracket| self.name(bracket))).join(" ")
    }

    /// The brackets of a word, or what is wrong with it.
    pub(crate) fn parse(&self, text: &str) -> Result<Vec<Bracket>, String> {
        let find = |name: &str| {
            let found = self.names.get_index_of(name).map(Bracket::new);
            found.ok_or_else(|| format!("\"{name}\" is no bracket of the partition"))
        };
        let names = text.split_whitespace();
        match self.is_terse {
            true => names
                .flat_map(|run| run.split_inclusive(|_| true))
                .map(find)
                .collect(),
            false => names.map(find).collect(),
        }
    }

    /// Says that one pair stands without another of its cell.
    pub(super) fn lack(&self, present: BracketPair, absent: BracketPair) -> String {
        let [present, absent] = [present, absent].map(|pair| self.name(Bracket::opening(pair)));
        format!("{present} lacks {absent} from its cell")
    }

    /// The pairs of the cell that has this one.
    pub(super) fn linked(
        &self,
        pair: BracketPair,
    ) -> impl ExactSizeIterator<Item = BracketPair> + use<> {
        self.cells[pair.index()].pairs.clone().map(BracketPair)
    }

    /// `None` for the brackets of a terminal.
    pub(super) fn sort(&self, pair: BracketPair) -> Option<u32> {
        self.cells[pair.index()].sort
    }
}
