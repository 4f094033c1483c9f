//! The notations in which grammars are read and written, one file each.

mod arguments;
mod bitpar;
mod canonical;
mod clauses;
mod detect;
mod dictionary;
mod directive;
mod discodop;
mod guillaumin;
mod lexicon;
mod minimalist;
mod nltk;
mod number;
mod pmcfg;
mod prolog;
mod rcg;
mod rustomata;
mod scanner;
mod target;

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::draft::{Draft, Weights};
use super::marks::Marks;
use super::start::Convention;
use crate::io::{Document, Fault};

pub(super) use canonical::{compose, pieces};
pub(crate) use target::Target;

/// A notation that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Notation {
    /// The JSON lines that this tool writes
    #[strum(to_string = "canonical", serialize = "jsonl", serialize = "json")]
    Canonical,
    /// S(x y) -> A(x, y) [0.5]
    #[strum(to_string = "clauses", serialize = "clause")]
    Clauses,
    /// S → [[Var 0 0, Var 0 1]] (A) # 0.5, or its context-free form
    Rustomata,
    /// S A B 010 3, with a lexicon
    #[strum(to_string = "disco-dop", serialize = "discodop")]
    DiscoDop,
    /// 3 S A B, with a lexicon
    Bitpar,
    /// 1 / 2 S --> A [0,0;0,1], as in .mcfg and .wmcfg files
    #[strum(
        to_string = "guillaumin",
        serialize = "ccpc",
        serialize = "mcfg",
        serialize = "wmcfg"
    )]
    Guillaumin,
    /// The exchange format: f : S <- A, f = s, s -> 0:0 0:1
    Pmcfg,
    /// C:3 S1([0][1]) --> A2([0],[1]), as rparse and treetools write it, with a lexicon
    #[strum(to_string = "rcg", serialize = "rparse")]
    Rcg,
    /// S -> A 'b' [0.5] | 'c' [0.5]
    #[strum(to_string = "nltk", serialize = "cfg", serialize = "pcfg")]
    Nltk,
    /// A Minimalist lexicon: which :: =n d -wh, or Stabler's [which] :: [=n, d, -wh].
    #[strum(to_string = "minimalist", serialize = "mg")]
    Minimalist,
}

/// What the user says about a grammar. It goes before what the file says.
#[derive(Default)]
pub(crate) struct Settings {
    pub(crate) notation: Option<Notation>,
    pub(crate) starts: Vec<String>,
    pub(crate) weights: Option<Weights>,
    pub(crate) lexicon: Option<Document>,
    /// The Minimalist categories of a grammar that was compiled elsewhere.
    pub(crate) dictionary: Option<Document>,
}

impl Notation {
    pub(super) fn read<'a>(
        self,
        document: &'a Document,
        settings: &'a Settings,
    ) -> Result<Draft<'a>, Fault> {
        let mut draft = Draft::new(document, self.marks());
        match self {
            Self::Canonical => canonical::read(&mut draft),
            Self::Clauses => clauses::read(&mut draft),
            Self::Rustomata => rustomata::read(&mut draft),
            Self::DiscoDop => discodop::read(&mut draft),
            Self::Bitpar => bitpar::read(&mut draft),
            Self::Guillaumin => guillaumin::read(&mut draft),
            Self::Pmcfg => pmcfg::read(&mut draft),
            Self::Rcg => rcg::read(&mut draft),
            Self::Nltk => nltk::read(&mut draft),
            Self::Minimalist => minimalist::read(&mut draft, &settings.starts),
        }?;
        if let Some(dictionary) = &settings.dictionary {
            draft.require_rules()?;
            dictionary::read(dictionary, &mut draft)?;
        }
        if let Some(lexicon) = &settings.lexicon {
            draft.require_rules()?;
            lexicon::read(scanner::lines(lexicon), &mut draft)?;
        }
        Ok(draft)
    }

    fn marks(self) -> Marks {
        match self {
            Self::DiscoDop | Self::Bitpar => Marks::DiscoDop,
            Self::Pmcfg => Marks::Treetools,
            Self::Rcg => Marks::Rparse,
            _ => Marks::None,
        }
    }

    /// Whether its grammars are read off treebanks, so that they have counts and a lexicon.
    fn is_for_treebanks(self) -> bool {
        self.marks() != Marks::None
    }

    /// What the weights of `draft` mean if nobody says.
    pub(super) fn usual_weights(self, draft: &Draft) -> Weights {
        if self != Self::Rustomata && draft.rules.iter().all(|rule| rule.weight.is_none()) {
            Weights::None
        } else if self.is_for_treebanks() {
            Weights::Count
        } else {
            Weights::Probability
        }
    }

    pub(super) fn start_convention(self) -> Convention {
        match self {
            Self::Canonical => Convention::Declared("\"start\":[\"S\"] in the header"),
            Self::Rustomata => Convention::Declared("a line `initial: [S]`"),
            Self::Minimalist => Convention::Compiled,
            Self::Clauses => Convention::Textbook,
            Self::Guillaumin => Convention::S,
            Self::Nltk => Convention::FirstRule,
            Self::DiscoDop | Self::Bitpar | Self::Pmcfg | Self::Rcg => Convention::Treebank,
        }
    }

    /// What to do about nonterminals without a rule.
    pub(super) fn remedy_for_undefined(self, has_lexicon: bool) -> &'static str {
        match self {
            Self::Nltk | Self::Guillaumin => {
                "add rules for them, or put them in quotes if they are words"
            }
            _ if self.is_for_treebanks() && !has_lexicon => {
                "if the words are in another file, name it with --lexicon"
            }
            _ => "add rules for them, or check their spelling",
        }
    }
}
