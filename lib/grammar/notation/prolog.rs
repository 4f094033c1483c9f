//! Minimalist lexicons in Stabler's Prolog form. A clause ends with a full stop, not with its line.
//!
//! ```text
//! [which] :: [='N', 'D', -wh].    [] :: [='V', +wh, 'C'] [0.5].
//! ['A'] >> ['N'].                 startCategory('C').
//! ```

use super::directive;
use super::scanner::{Scanner, lines};
use crate::grammar::draft::{Draft, Place};
use crate::grammar::minimalist::{Feature, Lexicon, Side};
use crate::io::Fault;

pub(super) const SEPARATORS: [&str; 3] = ["::", ">>", "<<"];
const START: &str = "startCategory(";

pub(super) fn recognises(mut line: Scanner) -> bool {
    if line.is_at("[") {
        line.take(line.rest().find("::").unwrap_or(0));
        return line.eat("::") && line.is_at("[");
    }
    line.is_at(START)
}

/// An element of a list: an atom, with the signs before and after it.
struct Element<'a> {
    before: &'a str,
    atom: String,
    after: &'a str,
    /// Whether Prolog would take the atom for a variable.
    is_variable: bool,
    place: Place<'a>,
}

struct Reader<'r, 'a> {
    line: Scanner<'a>,
    lines: Box<dyn Iterator<Item = Scanner<'a>> + 'a>,
    lexicon: &'r mut Lexicon<'a>,
    draft: &'r mut Draft<'a>,
    first_variable: Option<Place<'a>>,
}

pub(super) fn read<'a>(lexicon: &mut Lexicon<'a>, draft: &mut Draft<'a>) -> Result<(), Fault> {
    let mut lines = Box::new(lines(draft.document));
    let Some(line) = lines.next() else {
        return Ok(());
    };
    let mut reader = Reader {
        line,
        lines,
        lexicon,
        draft,
        first_variable: None,
    };
    let mut skipped = Vec::new();
    while !reader.next()?.is_done() {
        let start = reader.line;
        if start.is_at("[") {
            reader.read_entry()?;
        } else if start.is_at(START) {
            reader.read_start()?;
        } else {
            reader.skip_clause()?;
            skipped.extend((!is_harmless_directive(start)).then_some(start.place()));
        }
    }
    if let Some(place) = reader.first_variable {
        let cause = "this is read as a name, though to Prolog it is a variable; quotes settle it";
        draft.warn(place, cause);
    }
    if let Some(&place) = skipped.first() {
        let cause = "only items, adjunctions and startCategory are read, so this is skipped";
        let warning = place.first_of(skipped.len(), "clause", cause);
        draft.warnings.push(warning);
    }
    Ok(())
}

impl<'a> Reader<'_, 'a> {
    /// Passes comments and the ends of lines. The result is done only at the end of the file.
    fn next(&mut self) -> Result<&mut Scanner<'a>, Fault> {
        loop {
            if self.line.is_at("/*") {
                self.skip_block_comment()?;
                continue;
            } else if self.line.is_at("%") {
                self.read_comment()?;
            }
            if !self.line.is_done() {
                return Ok(&mut self.line);
            }
            match self.lines.next() {
                Some(line) => self.line = line,
                None => return Ok(&mut self.line),
            }
        }
    }

    /// Takes the rest of the line, which to Prolog is a comment even if it is a directive here.
    fn read_comment(&mut self) -> Result<(), Fault> {
        let mut comment = self.line;
        self.line.take(comment.rest().len());
        if comment.rest().split_whitespace().count() == 2 {
            match comment.word() {
                "%weights" => self.draft.weights = Some(directive::weights(&mut comment)?),
                "%start" => {
                    let name = comment.rest().trim_matches('\'').to_owned();
                    self.lexicon.starts.insert(name, comment.place());
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn skip_block_comment(&mut self) -> Result<(), Fault> {
        let start = self.line.place();
        self.line.eat("/*");
        loop {
            if let Some(end) = self.line.rest().find("*/") {
                self.line.take(end + 2);
                return Ok(());
            }
            let unclosed = || start.fault("this comment is never closed; close it with */");
            self.line = self.lines.next().ok_or_else(unclosed)?;
        }
    }

    fn read_start(&mut self) -> Result<(), Fault> {
        self.line.eat(START);
        let element = self.element()?;
        let name = format!("{}{}{}", element.before, element.atom, element.after);
        self.lexicon.starts.insert(name, element.place);
        self.next()?.expect(")", "after the start category")?;
        self.next()?.expect(".", "at the end of the clause")
    }

    /// Reads an item or a rule of adjunction.
    fn read_entry(&mut self) -> Result<(), Fault> {
        let place = self.line.place();
        let left = self.list()?;
        if self.next()?.eat("::") {
            let words = left.iter();
            let words = words.map(|it| format!("{}{}{} ", it.before, it.atom, it.after));
            let right = self.list()?;
            let features = self.features(&right)?;
            let weight = is_at_weight(self.line).then(|| self.line.bracketed_weight());
            let weight = weight.transpose()?;
            (self.lexicon).add_item(&words.collect::<String>(), &features, weight, place)?;
        } else if let Some(side) = eat_adjunction(&mut self.line) {
            let right = self.list()?;
            let left = self.features(&left)?;
            let right = self.features(&right)?;
            self.lexicon.add_adjunction(&left, side, &right, place)?;
        } else {
            return Err(self.line.expected("`::`, `>>` or `<<` after the list"));
        }
        let end = self.line;
        match self.next()?.eat(".") {
            true => Ok(()),
            false => Err(end.expected("`.` at the end of the clause")),
        }
    }

    fn features(&mut self, elements: &[Element<'a>]) -> Result<Vec<Feature>, Fault> {
        let variable = elements.iter().find(|element| element.is_variable);
        self.first_variable = self.first_variable.or(variable.map(|it| it.place));
        let feature = |it: &Element| {
            self.lexicon
                .feature([it.before, &it.atom, it.after], it.place)
        };
        elements.iter().map(feature).collect()
    }

    fn list(&mut self) -> Result<Vec<Element<'a>>, Fault> {
        self.next()?.expect("[", "before a list")?;
        let mut elements = Vec::new();
        while !self.next()?.eat("]") {
            if !elements.is_empty() && !self.line.eat(",") {
                return Err(self.line.expected("`,` or `]`"));
            }
            elements.push(self.element()?);
        }
        Ok(elements)
    }

    fn element(&mut self) -> Result<Element<'a>, Fault> {
        let line = self.next()?;
        let start = *line;
        let before = line.take_until(|next| !Feature::is_sign(next));
        let is_variable = line
            .rest()
            .starts_with(|it: char| it.is_uppercase() || it == '_');
        let is_quoted = line.is_at_quote();
        let (atom, mut after) = if is_quoted {
            (quoted(line)?, "")
        } else {
            let (name, signs) = split_at_sign(line.take_until(|next| ",[]()%".contains(next)));
            (name.to_owned(), signs)
        };
        if after.is_empty() {
            after = line.take_until(|next| !Feature::is_sign(next));
        }
        if before.is_empty() && atom.is_empty() && !is_quoted {
            return Err(start.expected("a word or a feature"));
        }
        Ok(Element {
            before,
            atom,
            after,
            is_variable,
            place: start.place(),
        })
    }

    /// Passes a directive or a clause of some other predicate, but never an entry after it.
    fn skip_clause(&mut self) -> Result<(), Fault> {
        let start = self.line;
        if !(start.is_at(":-") || start.rest().starts_with(char::is_lowercase)) {
            return Err(start.expected("an item such as [the] :: [=n, d]."));
        }
        let mut depth = 0usize;
        loop {
            let line = self.next()?;
            let is_entry = depth == 0 && line.is_over(&SEPARATORS);
            if is_entry || line.is_done() {
                return Err(start.place().fault(
                    "this clause has no full stop, or is an item whose words lack their brackets; \
                     an item looks like [the] :: [=n, d].",
                ));
            }
            if line.is_at_quote() {
                line.quoted()?;
                continue;
            }
            let mut characters = line.rest().chars();
            let character = characters.next().expect("the line is not done");
            let ends_word = characters
                .next()
                .is_none_or(|it| it.is_whitespace() || it == '%');
            line.take(character.len_utf8());
            match character {
                '(' => depth += 1,
                ')' => depth = depth.saturating_sub(1),
                '.' if ends_word && depth == 0 => return Ok(()),
                '.' if ends_word => return Err(start.place().fault("a `(` here is never closed")),
                _ => {}
            }
        }
    }
}

/// Whether `line` begins a directive that cannot bring in the items of another file.
fn is_harmless_directive(mut line: Scanner) -> bool {
    line.eat(":-") && !line.eat_any(&["[", "include", "consult", "ensure_loaded"])
}

/// Whether brackets come next that do not begin another entry.
fn is_at_weight(mut line: Scanner) -> bool {
    line.is_at("[") && {
        line.take(line.rest().find(']').map_or(0, |end| end + 1));
        !line.eat_any(&SEPARATORS)
    }
}

/// Takes an atom in quotes, in which a doubled quote stands for one.
fn quoted(line: &mut Scanner) -> Result<String, Fault> {
    let quote = &line.rest()[..1];
    let mut atom = line.quoted()?.into_owned();
    while line.is_at(quote) && !line.follows_space() {
        atom += quote;
        atom += &line.quoted()?;
    }
    Ok(atom)
}

/// Takes `>>` or `<<`, and returns the side of the modifier.
pub(super) fn eat_adjunction(line: &mut Scanner) -> Option<Side> {
    let signs = [(">>", Side::Left), ("<<", Side::Right)];
    let found = signs.into_iter().find(|(sign, _)| line.eat(sign));
    found.map(|(_, side)| side)
}

/// A feature's name, and the signs after it. A name may hold `+` and `-`.
pub(super) fn split_at_sign(text: &str) -> (&str, &str) {
    text.split_at(text.find(['=', '<', '>']).unwrap_or(text.len()))
}
