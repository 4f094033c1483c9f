//! The formats that trees are converted to.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::bracket::{write_discbracket, write_penn};
use super::export::{self, write_export};
use super::xml::{TIGER_FOOTER, TIGER_HEADER, write_tiger};
use crate::treebank::tree::{Node, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum OutputFormat {
    /// NeGra export format 4, with all annotations
    Export,
    /// A tree a line, each token with its position, as in (N 0=dog)
    Discbracket,
    /// A tree a line in Penn Treebank brackets, which cannot show crossing branches
    Bracket,
    /// TIGER-XML, with all annotations
    Tiger,
    /// A sentence a line, for cs-parse
    Tokens,
    /// A sentence a line as word/TAG, for cs-parse --tags
    Wordpos,
}

impl OutputFormat {
    /// What comes before the first tree.
    pub(crate) fn header(self) -> &'static str {
        match self {
            Self::Export => export::HEADER,
            Self::Tiger => TIGER_HEADER,
            _ => "",
        }
    }

    /// What comes after the last tree.
    pub(crate) fn footer(self) -> &'static str {
        if self == Self::Tiger {
            TIGER_FOOTER
        } else {
            ""
        }
    }

    /// The lines of a tree, or why this format cannot hold it.
    pub(crate) fn lines(self, tree: &Tree) -> Result<String, String> {
        let mut lines = String::new();
        match self {
            Self::Export => write_export(tree, &mut lines),
            Self::Tiger => write_tiger(tree, &mut lines),
            Self::Discbracket => write_discbracket(tree, &mut lines),
            Self::Bracket => write_penn(tree, &mut lines)?,
            Self::Tokens => lines = tree.words(),
            Self::Wordpos => {
                lines = tree
                    .sentence()
                    .map(tagged_word)
                    .collect::<Result<Vec<_>, _>>()?
                    .join(" ")
            }
        }
        if !matches!(self, Self::Export | Self::Tiger) {
            lines.push('\n');
        }
        Ok(lines)
    }
}

fn tagged_word(terminal: &Node) -> Result<String, String> {
    let (word, tag) = (terminal.plain_word(), &terminal.label);
    if tag.is_empty() {
        Err(format!("the token {word} has no tag; use --to tokens"))
    } else if tag.contains(|character: char| character == '/' || character.is_whitespace()) {
        Err(format!(
            "word/TAG cannot hold the tag {tag}, with its slash or space; use --to tokens"
        ))
    } else {
        Ok(format!("{word}/{tag}"))
    }
}
