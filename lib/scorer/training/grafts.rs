//! New sentences from old ones: a continuous phrase gives way to another that has the same label
//! and role (Shi et al. 2021). The rules of the new tree are all among those of the old ones.

use fastrand::Rng;

use super::corpus::{Example, Site};
use crate::scorer::network::{Component, Extent};

/// For each kind of [`Site`], those of all examples, each with its example's index.
pub(super) struct Scions(Vec<Vec<(usize, Extent)>>);

impl Scions {
    pub(super) fn of(examples: &[Example]) -> Self {
        let mut kinds = Vec::<Vec<_>>::new();
        for (index, example) in examples.iter().enumerate() {
            for &Site { kind, extent } in &example.sites {
                kinds.resize_with(kinds.len().max(kind + 1), Vec::new);
                kinds[kind].push((index, extent));
            }
        }
        Self(kinds)
    }

    /// `stock` with one phrase replaced by one of `examples`, unless it has no site.
    pub(super) fn graft(
        &self,
        stock: &Example,
        examples: &[Example],
        rng: &mut Rng,
    ) -> Option<Example> {
        let &Site { kind, extent: old } = rng.choice(&stock.sites)?;
        let &(donor, new) = rng.choice(self.0.get(kind)?)?;
        let donor = &examples[donor];
        // Whatever lies within a continuous phrase, and is shorter, is below it.
        let is_below = |inner: Extent, outer: Extent| {
            inner != outer && outer.first <= inner.first && inner.last <= outer.last
        };
        let moved = |place: usize| place + old.first + new.last - new.first - old.last;
        let kept = stock
            .components
            .iter()
            .filter(|each| !is_below(each.extent, old));
        let kept = kept.map(|&each| {
            let Extent { first, last } = each.extent;
            let first = if first > old.last {
                moved(first)
            } else {
                first
            };
            let last = if last >= old.last { moved(last) } else { last };
            Component {
                extent: Extent { first, last },
                ..each
            }
        });
        let added = donor
            .components
            .iter()
            .filter(|each| is_below(each.extent, new));
        let added = added.map(|&each| {
            let [first, last] =
                [each.extent.first, each.extent.last].map(|place| place + old.first - new.first);
            Component {
                extent: Extent { first, last },
                ..each
            }
        });
        let mut components = Vec::from_iter(kept.chain(added));
        components.sort_unstable();
        Some(Example {
            words: spliced(&stock.words, old, &donor.words, new),
            casing: stock.casing,
            classes: spliced(&stock.classes, old, &donor.classes, new),
            components,
            sites: Vec::new(),
            unstopped: None,
        })
    }
}

fn spliced<T: Copy>(stock: &[T], old: Extent, donor: &[T], new: Extent) -> Vec<T> {
    [
        &stock[..old.first],
        &donor[new.first..=new.last],
        &stock[old.last + 1..],
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scorer::training::corpus::{Corpus, Inventory};
    use crate::treebank::{HeadRules, Treebank};

    #[test]
    fn a_graft_is_the_example_of_the_grafted_tree() {
        // The NP is the only continuous phrase below the root's child.
        let trees = "(ROOT (S (VP (V 0=a) (NP (D 2=c) (N 3=d)) (P 5=f)) (X 1=b) (X 4=e)))
            (ROOT (S (VP (V 0=g) (NP (D 2=h) (A 3=i) (N 4=j))) (X 1=k)))
            (ROOT (S (VP (V 0=a) (NP (D 2=h) (A 3=i) (N 4=j)) (P 6=f)) (X 1=b) (X 5=e)))
            (ROOT (S (VP (V 0=g) (NP (D 2=c) (N 3=d))) (X 1=k)))";
        let (treebank, inventory) = (Treebank::from_text(trees), Inventory::default());
        let corpus = Corpus::read(treebank, HeadRules::default(), Some(0), inventory);
        let examples = corpus.unwrap().examples;
        for (stock, donor, expected) in [(0, 1, 2), (1, 0, 3)] {
            let donors = &examples[donor..=donor];
            let graft = Scions::of(donors).graft(&examples[stock], donors, &mut Rng::with_seed(1));
            let graft = graft.unwrap();
            assert_eq!(graft.words, examples[expected].words);
            assert!(graft.components == examples[expected].components);
        }
    }
}
