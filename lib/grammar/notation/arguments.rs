//! Tells the variables in the head of a clause from its terminals.
//!
//! The children declare the variables. A bare word in the head is one of them, or several run
//! together (`vuw`, `aXb`), or a terminal. Where a terminal could be a mistyped variable, it
//! needs quotes.

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::clause::quoted;
use crate::grammar::draft::{Composition, Draft, Place};
use crate::grammar::limits;
use crate::io::Fault;

/// The most bytes of a variable that is run together with others.
const JOINED_VARIABLE_BYTES: usize = 16;

/// One component of a predicate, as written.
pub(super) struct Argument<'a> {
    pub(super) place: Place<'a>,
    pub(super) atoms: Vec<Atom<'a>>,
}

/// A bare word or a quoted string in an argument.
pub(super) struct Atom<'a> {
    pub(super) text: Cow<'a, str>,
    pub(super) place: Place<'a>,
    pub(super) is_quoted: bool,
}

impl Atom<'_> {
    /// How the empty string is spelled.
    pub(super) const EMPTY: [&'static str; 6] = ["eps", "epsilon", "ε", "ϵ", "λ", "[]"];
}

/// The terminals of a file that stand without quotes. Textbooks write `ab` for two of them.
#[derive(Default)]
pub(super) struct BareWords<'a> {
    /// Whether a letter was cut out of a word, as from `aXb`.
    has_cut_letters: bool,
    /// Those of several characters.
    long: Vec<(String, Place<'a>)>,
}

impl<'a> BareWords<'a> {
    fn note(&mut self, word: &str, is_cut: bool, place: Place<'a>) {
        self.has_cut_letters |= is_cut;
        if word.chars().nth(1).is_some() {
            self.long.push((word.to_owned(), place));
        }
    }

    /// Warns of the words that may be meant letter by letter, once all rules are read.
    pub(super) fn warn(&self, draft: &mut Draft) {
        let is_terminal = |letter: char| draft.terminals.contains(&letter.to_string());
        let words = self.long.iter();
        let mut doubtful = words.filter(|it| self.has_cut_letters || it.0.chars().all(is_terminal));
        if let Some((word, place)) = doubtful.next() {
            let cause = format!(
                "{word} is read as one token, though single letters are terminals here too; \
                 write {} for several, or \"{word}\" for one",
                word.chars().join(" ")
            );
            let warning = place.first_of(1 + doubtful.count(), "such word", cause);
            draft.warnings.push(warning);
        }
    }
}

/// The variables of a clause.
#[derive(Default)]
struct Variables<'v> {
    /// The child and the component that each one stands for.
    meanings: FxHashMap<&'v str, (usize, usize)>,
    /// Their names without numbers.
    stems: FxHashSet<&'v str>,
}

/// What a bare word was split into, with the offset of each part.
type Parts<'v> = Vec<(usize, &'v str)>;

/// The composition that `head` spells over the variables that `children` declare.
pub(super) fn compose<'a: 'v, 'v>(
    head: &'v [Argument<'a>],
    children: impl Iterator<Item = &'v [Argument<'a>]>,
    bare_words: &mut BareWords<'a>,
    draft: &mut Draft<'a>,
) -> Result<Composition<'a>, Fault> {
    let variables = Variables::declared_by(children)?;
    let unused = variables.unused_in(head);
    let mut left_unused = unused.clone();
    let mut bare_terminal = None;
    let mut composition = Composition::default();
    for argument in head {
        composition.begin_component();
        for atom in &argument.atoms {
            if atom.is_quoted {
                draft.push_words(&mut composition, &atom.text, atom.place)?;
                continue;
            }
            for (offset, part) in variables.parts(atom, &unused) {
                let mut place = atom.place;
                place.offset += offset;
                if let Some(&(child, component)) = variables.meanings.get(part) {
                    left_unused.remove(part);
                    composition.push_variable(child, component, place)?;
                } else if variables.resembles(part) {
                    return Err(unbound(part, place, &unused));
                } else {
                    bare_words.note(part, part.len() < atom.text.len(), place);
                    bare_terminal.get_or_insert((part, place));
                    draft.push_words(&mut composition, part, place)?;
                }
            }
        }
    }
    match bare_terminal {
        Some((word, place)) if !left_unused.is_empty() => Err(unbound(word, place, &left_unused)),
        _ => Ok(composition),
    }
}

/// The fault of a bare `word` that is no variable, in a clause that leaves some `unused`.
fn unbound(word: &str, place: Place, unused: &FxHashSet<&str>) -> Fault {
    let mut pieces = Vec::new();
    let is_short = word.len() <= limits::SYMBOL_BYTES;
    let mut rest = if is_short { word } else { "" };
    while let Some(letter) = rest.chars().next() {
        let ends = (1..=JOINED_VARIABLE_BYTES).rev();
        let variable = ends
            .filter_map(|end| rest.get(..end))
            .find(|it| unused.contains(it));
        let piece = variable.unwrap_or(&rest[..letter.len_utf8()]);
        pieces.push(variable.map_or_else(|| quoted(piece), str::to_owned));
        rest = &rest[piece.len()..];
    }
    let joined = pieces.join(" ");
    let apart = match pieces.iter().any(|piece| unused.contains(&**piece)) {
        true => format!("if it joins variables and terminals, write {joined}; "),
        false => String::new(),
    };
    place.fault(format_args!(
        "the variable {word} is out of range: no child of this rule has it; \
         {apart}if it is a terminal, write \"{word}\""
    ))
}

fn stem(word: &str) -> &str {
    word.trim_end_matches(|last: char| last.is_numeric() || "_'".contains(last))
}

impl<'v> Variables<'v> {
    fn declared_by<'a: 'v>(
        children: impl Iterator<Item = &'v [Argument<'a>]>,
    ) -> Result<Self, Fault> {
        let mut variables = Self::default();
        for (child, arguments) in children.enumerate() {
            for (component, argument) in arguments.iter().enumerate() {
                let name = match argument.atoms.as_slice() {
                    [atom] if !atom.is_quoted && !Atom::EMPTY.contains(&&*atom.text) => &*atom.text,
                    _ => {
                        return Err(argument.place.fault(
                            "each component of a child is one variable; \
                             join variables and terminals left of the arrow",
                        ));
                    }
                };
                let meaning = (child, component);
                if name != "_" && variables.meanings.insert(name, meaning).is_some() {
                    return Err(argument.place.fault(format_args!(
                        "the variable {name} stands for two components; rename one of them"
                    )));
                }
                variables.stems.insert(stem(name));
            }
        }
        Ok(variables)
    }

    /// The variables that no word of `head` holds, alone or with other variables.
    fn unused_in(&self, head: &'v [Argument]) -> FxHashSet<&'v str> {
        let mut unused: FxHashSet<&str> = self.meanings.keys().copied().collect();
        let atoms = head.iter().flat_map(|argument| &argument.atoms);
        for atom in atoms.filter(|atom| !atom.is_quoted) {
            for (_, part) in self.parts(atom, &FxHashSet::default()) {
                unused.remove(part);
            }
        }
        unused
    }

    /// Splits a bare word. Single letters may stand between variables that are otherwise `unused`.
    fn parts(&self, atom: &'v Atom, unused: &FxHashSet<&str>) -> Parts<'v> {
        let word = &*atom.text;
        if Atom::EMPTY.contains(&word) {
            return Vec::new();
        }
        let is_whole = self.meanings.is_empty() || self.meanings.contains_key(word);
        let joined = (!is_whole && word.len() <= limits::SYMBOL_BYTES).then(|| {
            split(word, |part| self.meanings.contains_key(part), false)
                .or_else(|| split(word, |part| unused.contains(part), true))
        });
        joined.flatten().unwrap_or_else(|| vec![(0, word)])
    }

    /// Whether `word` looks like the variables of this clause, or like those of any textbook.
    fn resembles(&self, word: &str) -> bool {
        let stem = stem(word);
        let is_late_letter = matches!(stem.as_bytes(), [b'u'..=b'z' | b'U'..=b'Z']);
        !self.stems.is_empty() && (is_late_letter || self.stems.contains(stem))
    }
}

/// Splits `word` into variables, the longest first, with single letters between them if allowed.
/// A digit is a letter only in a word that begins with one, since `x1` looks like a variable.
fn split(
    word: &str,
    is_variable: impl Fn(&str) -> bool,
    allows_letters: bool,
) -> Option<Parts<'_>> {
    // Where the variable ends that begins at an offset, if the rest can be split too.
    let mut variable_ends = vec![None; word.len() + 1];
    let mut can_split = vec![false; word.len() + 1];
    can_split[word.len()] = true;
    for (start, letter) in word.char_indices().rev() {
        let mut ends = (start + 1..=word.len().min(start + JOINED_VARIABLE_BYTES)).rev();
        variable_ends[start] = ends.find(|&end| can_split[end] && is_variable(&word[start..end]));
        let next = start + letter.len_utf8();
        let is_single_letter = allows_letters
            && (letter.is_alphabetic()
                || letter.is_numeric() && word.starts_with(char::is_numeric))
            && (next == word.len() || variable_ends[next].is_some());
        can_split[start] = variable_ends[start].is_some() || is_single_letter;
    }
    let mut parts = Vec::new();
    let mut start = 0;
    while let Some(letter) = word[start..].chars().next() {
        let end = variable_ends[start].unwrap_or(start + letter.len_utf8());
        parts.push((start, &word[start..end]));
        start = end;
    }
    can_split[0].then_some(parts)
}
