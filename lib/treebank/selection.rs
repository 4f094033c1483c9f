//! Which trees of a treebank are wanted: by place, by fold and by length.

use std::ops::Range;

use clap::Args;

use super::tree::Tree;

// No doc comment, since clap would take it for the tool's description.
#[derive(Args, Clone, Debug)]
pub(super) struct Selection {
    /// Take only these trees, counted from 1: such as 7, 1-100 or 101-
    #[arg(long, value_name = "FIRST-LAST", value_parser = parse_range)]
    range: Option<Range<usize>>,
    /// Cut the input into N consecutive parts, and take only part I, counted from 1
    #[arg(long, value_name = "I/N", value_parser = Fold::parse)]
    fold: Option<Fold>,
    /// Take all but the trees of --fold I/N
    #[arg(long, value_name = "I/N", value_parser = Fold::parse)]
    except_fold: Option<Fold>,
    /// Take only trees with at least N tokens, not counting those that are removed
    #[arg(long, value_name = "N")]
    min_length: Option<usize>,
    /// Take only trees with at most N tokens, not counting those that are removed
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
struct Fold {
    /// Counted from 1.
    number: u32,
    count: u32,
}

/// The places of the wanted trees, counted from 0.
pub(super) struct Places {
    start: usize,
    pub(super) end: usize,
    except: Range<usize>,
}

impl Selection {
    pub(super) fn needs_total(&self) -> bool {
        self.fold.or(self.except_fold).is_some()
    }

    /// `total` is the number of trees, and matters only if it is [needed](Self::needs_total).
    pub(super) fn places(&self, total: usize) -> Places {
        let range = self.range.clone().unwrap_or(0..total);
        let fold = self.fold.map_or(0..total, |fold| fold.places(total));
        Places {
            start: range.start.max(fold.start),
            end: range.end.min(fold.end),
            except: self.except_fold.map_or(0..0, |fold| fold.places(total)),
        }
    }

    pub(super) fn admits(&self, tree: &Tree) -> bool {
        (self.min_length.unwrap_or(0)..=self.max_length.unwrap_or(usize::MAX))
            .contains(&tree.terminals.len())
    }
}

impl Places {
    pub(super) fn contains(&self, place: usize) -> bool {
        (self.start..self.end).contains(&place) && !self.except.contains(&place)
    }
}

impl Fold {
    fn parse(text: &str) -> Result<Self, &'static str> {
        text.split_once('/')
            .and_then(|(number, count)| {
                Some(Self {
                    number: number.parse().ok()?,
                    count: count.parse().ok()?,
                })
            })
            .filter(|fold| (1..=fold.count).contains(&fold.number))
            .ok_or("expected I/N with I from 1 to N, such as 3/10")
    }

    fn places(self, total: usize) -> Range<usize> {
        let border =
            |folds: u32| (total as u128 * u128::from(folds) / u128::from(self.count)) as usize;
        border(self.number - 1)..border(self.number)
    }
}

fn parse_range(text: &str) -> Result<Range<usize>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let last = if last.is_empty() {
        Ok(usize::MAX)
    } else {
        last.parse()
    };
    match (first.parse::<usize>(), last) {
        (Ok(first), Ok(last)) if (1..=last).contains(&first) => Ok(first - 1..last),
        _ => Err("expected N, FIRST-LAST or FIRST-, counted from 1, such as 1-100"),
    }
}
