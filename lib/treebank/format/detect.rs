//! Tells the format of a file of trees from its first line that is no comment.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use super::comments::{BlockComments, is_comment, warn_if_tree};
use crate::io::{Fault, Line, Text};

/// A format in which trees are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum InputFormat {
    /// NeGra export format 3 or 4
    Export,
    /// Brackets in which each token has its position, as in (N 0=dog)
    Discbracket,
    /// Penn Treebank brackets, and those of CorpusSearch and SPMRL
    Bracket,
    /// TIGER-XML
    Tiger,
    /// Alpino XML
    Alpino,
    /// The JSON lines of cs-parse
    Jsonl,
}

/// The most lines of other text that may precede the first tree in brackets.
const MESSAGE_LIMIT: usize = 3;
/// How the Chinese Treebank starts the markup around its brackets.
const BRACKET_MARKUP: [&str; 2] = ["<DOC>", "<S ID="];

/// The format of `text`, or one that has the same reader. Consumes the comments and empty lines
/// at its start, and adds the number of the latter to `blank_lines`.
pub(super) fn detect(text: &mut Text, blank_lines: &mut usize) -> Result<InputFormat, Fault> {
    let warnings = text.warnings.clone();
    let mut first_comment = None;
    while let Some(line) = text.peek_line(0)? {
        let content = line.text.trim();
        if let Some(format) = format_of(content) {
            return Ok(format);
        } else if content.is_empty() {
            *blank_lines += 1;
        } else if !is_comment(content) || is_sinica(content) {
            let fault = refusal(line);
            return if precedes_brackets(text)? {
                Ok(InputFormat::Bracket)
            } else {
                Err(fault)
            };
        } else if !content.starts_with("%%") && !content.starts_with("*x*") {
            warn_if_tree(line, &warnings);
            first_comment.get_or_insert_with(|| line.clone());
        }
        text.next();
    }
    match first_comment {
        Some(line) => Err(line.fault("there are no trees here, only comment lines such as this")),
        None => Ok(InputFormat::Export),
    }
}

/// A parser may write a message in place of its first trees.
fn precedes_brackets(text: &mut Text) -> Result<bool, Fault> {
    for ahead in 1..=MESSAGE_LIMIT {
        let line = text.peek_line(ahead)?.map_or("", |line| line.text.trim());
        if line.starts_with('(') && line.replace(' ', "").ends_with("))") {
            return Ok(true);
        }
    }
    Ok(false)
}

fn format_of(line: &str) -> Option<InputFormat> {
    let has_markup = BRACKET_MARKUP.iter().any(|tag| line.starts_with(tag));
    let is_export = |first| matches!(first, "#BOS" | "#BOT" | "#FORMAT");
    match line.chars().next()? {
        _ if has_markup || BlockComments::start(line).is_some() => Some(InputFormat::Bracket),
        '(' => Some(InputFormat::Bracket),
        '<' => Some(InputFormat::Tiger),
        '{' => Some(InputFormat::Jsonl),
        _ => is_export(line.split_ascii_whitespace().next()?).then_some(InputFormat::Export),
    }
}

/// A line of the Sinica Treebank, such as `#1:1.[7] NP(Head:Nab:x)#`, looks like a comment.
fn is_sinica(line: &str) -> bool {
    let id = line.split(' ').next().unwrap_or_default();
    id.contains(".[") && id.ends_with(']') && line.contains(")#")
}

fn refusal(line: &Line) -> Fault {
    let columns: Vec<&str> = line.text.split('\t').take(8).collect();
    line.fault(if is_sinica(&line.text) {
        "this is the Sinica Treebank's notation, which is not read; convert it to Penn brackets"
    } else if columns.len() == 8 && columns[0].starts_with(['0', '1']) {
        "this looks like CoNLL or CoNLL-U, which has dependencies and no phrases"
    } else {
        "expected trees in export format, brackets, TIGER-XML, Alpino XML or JSON lines; \
         if these are sentences, run cs-parse on them first"
    })
}
