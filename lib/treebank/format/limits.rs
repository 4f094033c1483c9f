//! How large a tree may be. Depth has no limit of its own.

use crate::treebank::tree::Tree;

const NODE_LIMIT: usize = 1_000_000;
/// The most bytes in the text of one tree.
const TEXT_LIMIT: usize = 64 << 20;
/// The greatest sum of the fan-outs of a tree's nodes, which bounds the work on it.
const BLOCK_LIMIT: usize = 10_000_000;

pub(crate) fn check_node_count(count: usize) -> Result<(), String> {
    if count > NODE_LIMIT {
        return Err(format!("it has more than the limit of {NODE_LIMIT} nodes"));
    }
    Ok(())
}

pub(super) fn check_text_length(bytes: usize) -> Result<(), String> {
    if bytes > TEXT_LIMIT {
        let limit = TEXT_LIMIT >> 20;
        return Err(format!(
            "the tree that starts here does not end within the limit of {limit} MiB"
        ));
    }
    Ok(())
}

pub(super) fn check_block_count(tree: &Tree) -> Result<(), String> {
    // Between two neighbouring tokens, a block ends or starts in each node on their path but one.
    let neighbours = tree.terminals.windows(2);
    let mut block_ends = neighbours.flat_map(|pair| tree.climb(pair[0], pair[1]).skip(1));
    match block_ends.nth(2 * BLOCK_LIMIT) {
        Some(_) => Err(format!(
            "the fan-outs of its nodes add up to more than the limit of {BLOCK_LIMIT}"
        )),
        None => Ok(()),
    }
}
