//! Writes the sentence of a tree with its tags, as the parser reads it.

use itertools::Itertools;

use crate::treebank::tree::{Constituent, Tree};

/// Appends the tokens as `word/TAG`, or says why that form cannot hold them.
pub(crate) fn write_wordpos(tree: &Tree, buffer: &mut String) -> Result<(), String> {
    let words: Vec<String> = tree.sentence().map(tagged_word).try_collect()?;
    buffer.push_str(&words.join(" "));
    Ok(())
}

fn tagged_word(terminal: &Constituent) -> Result<String, String> {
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
