//! Tells one stage's output from another's, so that a tool given the wrong one can say which
//! tool to run first.

use serde_json::{Map, Value};

/// The first bytes of a representation.
pub(crate) const REPRESENTATION_MAGIC: &[u8] = b"mdyck representation\n";
/// The first bytes of a trained parser: a representation that ends with a scorer's tables.
pub(crate) const PARSER_MAGIC: &[u8] = b"mdyck trained parser\n";
/// The first bytes of a binary stream of automata.
pub(crate) const AUTOMATON_MAGIC: &[u8] = b"mdyck automaton\n";

/// What to do with span costs instead of giving them to a stage of the published parser.
pub(crate) const NO_SPAN_COSTS: &str =
    "the stage filters cannot carry span costs; use cs-parse or cs-weigh with --input spans";

/// What an input holds, going by its first line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Empty,
    CanonicalGrammar,
    Representation,
    BinaryAutomata,
    JsonAutomata,
    Candidates,
    /// The `jsonl` records of `cs-parse` and `to-deriv`.
    JsonParses,
    /// Their tab-separated records.
    TextParses,
    /// Sentences with the costs of their spans.
    SpanRecords,
    /// Nothing that a stage writes.
    Other,
}

/// What a tool reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wanted {
    /// A grammar in any notation.
    Grammar,
    CanonicalGrammar,
    Representation,
    /// Sentences or lattices.
    Sentences,
    SpanRecords,
    Automata,
    Candidates,
    Trees,
}

impl Content {
    /// Classifies an input by its first line, newline included, in any encoding.
    pub(super) fn of(line: &[u8]) -> Self {
        match line {
            [] => Self::Empty,
            REPRESENTATION_MAGIC | PARSER_MAGIC => Self::Representation,
            AUTOMATON_MAGIC => Self::BinaryAutomata,
            _ => {
                // What marks a stream is ASCII, and this is ASCII whatever the encoding was.
                let is_plain = |byte: &u8| matches!(byte, 1..=127);
                let ascii: Vec<u8> = line.iter().copied().filter(is_plain).collect();
                Self::of_json(&ascii).unwrap_or_else(|| Self::of_fields(&ascii))
            }
        }
    }

    fn of_json(line: &[u8]) -> Option<Self> {
        let Ok(record) = serde_json::from_slice::<Map<String, Value>>(line) else {
            // A record may be too long or too deep to be read here.
            let has = |key: &str| memchr::memmem::find(line, key.as_bytes()).is_some();
            if line.starts_with(b"{\"id\":") && has(",\"status\":") {
                return Some(Self::JsonParses);
            }
            // A record with posteriors has tokens too, and its status comes after its nodes.
            let has_spans = line.starts_with(b"{\"") && has("\"tokens\":") && !has("\"nodes\":");
            return has_spans.then_some(Self::SpanRecords);
        };
        match record.get("format").and_then(Value::as_str) {
            Some("mdyck-grammar") => Some(Self::CanonicalGrammar),
            Some("mdyck-automaton") => Some(Self::JsonAutomata),
            Some("mdyck-candidates") => Some(Self::Candidates),
            _ if record.contains_key("id") && record.contains_key("status") => {
                Some(Self::JsonParses)
            }
            // The lines of a stream that has lost its header have tokens too.
            _ if ["brackets", "end", "kind"]
                .iter()
                .any(|&key| record.contains_key(key)) =>
            {
                None
            }
            _ => record
                .get("tokens")?
                .is_array()
                .then_some(Self::SpanRecords),
        }
    }

    fn of_fields(line: &[u8]) -> Self {
        let fields: Vec<&[u8]> = line.split(|&byte| byte == b'\t').take(5).collect();
        match fields[..] {
            [
                _,
                rank,
                b"exact" | b"approximate" | b"fallback" | b"none" | b"unfinished",
                _,
                _,
            ] if !rank.iter().any(u8::is_ascii_alphabetic) => Self::TextParses,
            _ => Self::Other,
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Empty => "no input at all",
            Self::CanonicalGrammar => "a canonical grammar (the output of mcfg-normalise)",
            Self::Representation => "a representation (the output of cs-extract or span-train)",
            Self::BinaryAutomata | Self::JsonAutomata => {
                "automata (the output of filter-fsa or intersect)"
            }
            Self::Candidates => "candidates (the output of enumerate-dyck or check-mdyck)",
            Self::JsonParses => "parses (the output of cs-parse or to-deriv)",
            Self::TextParses => "parses as tab-separated text (the output of cs-parse or to-deriv)",
            Self::SpanRecords => "span records (the output of span-score)",
            Self::Other => "something without the header of one of mdyck's formats",
        }
    }
}

impl Wanted {
    /// Why `found` will not do and what to do about it, unless it may be what is wanted.
    pub(super) fn objection(self, found: Content) -> Option<String> {
        (!self.admits(found)).then(|| {
            let (wanted, remedy) = (self.description(), self.remedy(found));
            format!(
                "expected {wanted}, but got {}; {remedy}",
                found.description()
            )
        })
    }

    fn admits(self, found: Content) -> bool {
        use Content::{Empty, Other};
        match self {
            Self::Grammar => matches!(found, Empty | Other | Content::CanonicalGrammar),
            Self::CanonicalGrammar => found == Content::CanonicalGrammar,
            Self::Representation => found == Content::Representation,
            Self::Sentences => matches!(found, Empty | Other),
            Self::SpanRecords => matches!(found, Empty | Other | Content::SpanRecords),
            Self::Automata => matches!(found, Content::BinaryAutomata | Content::JsonAutomata),
            Self::Candidates => found == Content::Candidates,
            Self::Trees => matches!(
                found,
                Empty | Other | Content::JsonParses | Content::SpanRecords
            ),
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Grammar => "a grammar",
            Self::CanonicalGrammar => "a canonical grammar",
            Self::Representation => "a representation",
            Self::Sentences => "sentences",
            Self::SpanRecords => "span records",
            Self::Automata => "automata",
            Self::Candidates => "candidates",
            Self::Trees => "trees",
        }
    }

    fn remedy(self, found: Content) -> &'static str {
        use Content::{BinaryAutomata, JsonAutomata, JsonParses, Other, TextParses};
        match (self, found) {
            (Self::Grammar | Self::CanonicalGrammar, Content::Representation) => {
                "it is compiled already, so give it to cs-parse, or run mcfg-normalise on the grammar itself"
            }
            (Self::Grammar, _) => "name the grammar's file, or run mcfg-induce on a treebank first",
            (Self::CanonicalGrammar, _) => "run mcfg-normalise on the grammar first",
            (Self::Representation, Content::CanonicalGrammar) => "run cs-extract on it first",
            (Self::Representation, _) => {
                "run `mcfg-normalise GRAMMAR | cs-extract > rep.bin` first, and name rep.bin before any other file"
            }
            (Self::SpanRecords, _) => "run span-score on the sentences first",
            (Self::Sentences, Content::SpanRecords) => {
                "give them to cs-parse or cs-weigh, and add --input spans"
            }
            (Self::Automata | Self::Candidates, Content::SpanRecords) => NO_SPAN_COSTS,
            (Self::Sentences, BinaryAutomata | JsonAutomata) => {
                "they go to intersect, then to enumerate-dyck"
            }
            (Self::Sentences | Self::Automata, Content::Candidates) => {
                "they go to check-mdyck, then to to-deriv; the pipeline starts with filter-fsa"
            }
            (Self::Sentences, JsonParses) => "run `tree-convert --to tokens` on them first",
            (Self::Sentences, Content::CanonicalGrammar) => {
                "run cs-extract on it first, and give the sentences here, one to a line"
            }
            (Self::Sentences, _) => "give the sentences here, one to a line",
            (Self::Automata, _) => "run filter-fsa on the sentences first, then intersect",
            (Self::Candidates, BinaryAutomata | JsonAutomata) => {
                "run enumerate-dyck on the output of intersect first"
            }
            (Self::Candidates, Other) => {
                "run filter-fsa, intersect and enumerate-dyck on the sentences first"
            }
            (Self::Candidates, _) => "run enumerate-dyck first",
            (Self::Trees, TextParses) => "run that tool with --format jsonl, discbracket or export",
            (Self::Trees, Content::Candidates) => "run to-deriv on them first",
            (Self::Trees, BinaryAutomata | JsonAutomata) => {
                "run enumerate-dyck, check-mdyck and to-deriv first"
            }
            (Self::Trees, _) => "run `cs-parse --format discbracket` on sentences first",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_are_recognised_however_a_script_spells_them() {
        let respelled = b"\xef\xbb\xbf{\"version\": 1, \"format\": \"mdyck-candidates\"}\r\n";
        assert_eq!(Content::of(respelled), Content::Candidates);
        assert_eq!(
            Content::of(b"1\t1\texact\t0.5\t(S 0=a)\n"),
            Content::TextParses
        );
        assert_eq!(Content::of(b"there\tis\tnone\tleft\t.\n"), Content::Other);
        assert_eq!(Content::of(b"{ a b }\n"), Content::Other);
    }
}
