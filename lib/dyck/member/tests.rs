//! The papers' examples, and agreement with the cancellation rule itself.

use itertools::Itertools;

use super::is_member::Test;
use super::*;
use crate::io::Text;
use crate::repr::BracketPair;

fn alphabet(partition: &str) -> Alphabet {
    Alphabet::read(Text::from_bytes("partition", partition).unwrap()).unwrap()
}

/// `None` if the test runs out of steps.
fn accepts(test: Membership, alphabet: &Alphabet, word: &[Bracket]) -> Option<bool> {
    let verdict = Tester {
        test,
        alphabet,
        representation: None,
    }
    .judge(word);
    (verdict != Verdict::Undecided).then_some(verdict == Verdict::Member)
}

/// The result of `isMember` for the article's example 4.3, and the set 𝒮, counted from 1.
fn article_run(word: &str) -> (bool, Vec<Vec<usize>>) {
    let alphabet = alphabet("( ) ⟨ ⟩\n[ ] ⟦ ⟧");
    let word = alphabet.parse(word).unwrap();
    let partners = partners(&word, &alphabet).unwrap();
    let (is_member, sets) = Test::new(&word, partners, &alphabet, false).run().unwrap();
    let sets = sets
        .into_iter()
        .map(|set| set.into_iter().map(|index| index + 1).sorted().collect());
    (is_member, sets.sorted().collect())
}

#[test]
fn article_table_1() {
    assert_eq!(article_run("⟦()⟧[⟨⟩]"), (true, vec![vec![1, 2]]));
    assert_eq!(article_run("⟦()⟧⟨[]⟩"), (false, vec![]));
}

#[test]
fn article_table_2() {
    assert_eq!(
        article_run("⟦()⟧[]⟦⟧[⟨⟩]"),
        (true, vec![vec![1, 4], vec![2, 3]])
    );
}

/// Whether cancelling the first part with some others, and so on, leaves nothing.
fn cancels(word: &[Bracket], alphabet: &Alphabet) -> bool {
    let mut depth = 0;
    let parts = word.split_inclusive(|bracket| {
        depth += if bracket.is_opening() { 1 } else { -1 };
        depth == 0
    });
    let parts = parts.collect_vec();
    let Some(first) = parts.first() else {
        return true;
    };
    let cell = alphabet.linked(first[0].pair()).collect_vec();
    (0..parts.len())
        .combinations(cell.len())
        .filter(|set| set[0] == 0)
        .any(|set| {
            let inside = set
                .iter()
                .flat_map(|&index| &parts[index][1..parts[index].len() - 1]);
            let outside = (0..parts.len())
                .filter(|index| !set.contains(index))
                .flat_map(|index| parts[index]);
            set.iter()
                .map(|&index| parts[index][0].pair())
                .sorted()
                .eq(cell.iter().copied())
                && cancels(&inside.copied().collect_vec(), alphabet)
                && cancels(&outside.copied().collect_vec(), alphabet)
        })
}

/// The shortest Dyck words of a random member, in any order.
fn random_parts(depth: usize, alphabet: &Alphabet, rng: &mut fastrand::Rng) -> Vec<Vec<Bracket>> {
    let mut parts = Vec::new();
    for _ in 0..rng.usize(..=depth) {
        let mut cell = alphabet
            .linked(BracketPair(rng.u32(..6)))
            .map(|pair| vec![Bracket::opening(pair)])
            .collect_vec();
        for inner in random_parts(depth - 1, alphabet, rng) {
            let index = rng.usize(..cell.len());
            cell[index].extend(inner);
        }
        cell.iter_mut()
            .for_each(|part| part.push(Bracket::closing(part[0].pair())));
        parts.extend(cell);
    }
    rng.shuffle(&mut parts);
    parts
}

#[test]
fn the_tests_agree_with_the_cancellation_rule() {
    let alphabet = alphabet("a A\nb B c C\nd D e E f F");
    let (mut verdicts, mut undecided) = ([0, 0], Vec::new());
    for seed in 0..3000 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut word = random_parts(3, &alphabet, rng).concat();
        // Moving an innermost pair keeps it a Dyck word.
        let leaves = word
            .windows(2)
            .positions(|two| two[0].is_opening() && !two[1].is_opening());
        if let Some(leaf) = rng.choice(leaves.collect_vec()).filter(|_| seed % 2 == 1) {
            let pair = word.drain(leaf..leaf + 2).collect_vec();
            let place = rng.usize(..=word.len());
            word.splice(place..place, pair);
        }
        let expected = cancels(&word, &alphabet);
        verdicts[usize::from(expected)] += 1;
        // These two are exponential, and may give up on a long word.
        for test in [Membership::TreeStack, Membership::IsMember] {
            match accepts(test, &alphabet, &word) {
                Some(verdict) => assert_eq!(verdict, expected, "{test:?}, seed {seed}"),
                None => undecided.push((test, word.len())),
            }
        }
        for test in [Membership::Sorted, Membership::IsMemberSimple] {
            let verdict = accepts(test, &alphabet, &word).unwrap();
            assert!(expected || !verdict, "{test:?}, seed {seed}");
        }
    }
    let are_long = undecided.iter().all(|&(_, brackets)| brackets > 40);
    assert!(are_long && undecided.len() < 10, "{undecided:?}");
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}
