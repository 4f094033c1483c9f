//! Sentences that begin with a given prefix, and by them, why a sentence has no derivation.

use indexmap::IndexMap;
use itertools::Itertools;

use super::searcher::Searcher;
use crate::automaton::{Acceptor, ArcId, Label, Lattice, StateId, Token, TokenArc, any_word};
use crate::cost::Cost;
use crate::grammar::TerminalId;
use crate::limits::{Deadline, Limit};
use crate::repr::{CategoryId, Representation, Rules};

/// The most tokens that an explanation names.
const MOST_NAMED: usize = 12;

/// The acceptor of all that begins with what `prefix` accepts.
pub(crate) fn continued(mut prefix: Acceptor, rules: &Rules) -> Acceptor {
    let beyond = StateId::new(prefix.state_count);
    prefix.state_count += 1;
    // A final cost can be negative, but an arc's cannot.
    let least = prefix
        .finals
        .iter()
        .map(|&(_, cost)| cost)
        .fold(Cost::ZERO, Cost::min);
    prefix.finals.push((beyond, least));
    for (&(source, cost), token) in prefix.finals.iter().cartesian_product(any_word(rules)) {
        prefix.arcs.push(TokenArc {
            source,
            target: beyond,
            token: Some(token),
            cost: cost - least,
        });
    }
    prefix
}

/// Searches that share one deadline.
struct Prober<'p, 'r> {
    searcher: &'p mut Searcher<'r>,
    deadline: &'p Deadline,
}

/// Says at which token no sentence can go on, and what could stand there. `sentence` is a row of
/// positions, and has no derivation.
pub(crate) fn explain(
    sentence: &Acceptor,
    searcher: &mut Searcher,
    deadline: &Deadline,
) -> Result<String, Limit> {
    let rules = &searcher.representation().rules;
    let prober = &mut Prober { searcher, deadline };
    let length = sentence.state_count - 1;
    // Some sentence begins with the first `viable` tokens, and none with the first `failing`.
    let mut viable = 0;
    let mut failing = length + 1;
    while viable + 1 < failing {
        let middle = viable.midpoint(failing);
        match best_words(continued(beginning(sentence, middle), rules), prober)? {
            Some(_) => viable = middle,
            None => failing = middle,
        }
    }
    let prefix = beginning(sentence, viable);
    let is_tagged = sentence
        .arcs
        .iter()
        .filter_map(|arc| arc.token.as_ref())
        .any(|token| token.tag().is_some());
    let mut expected = continuations(&prefix, is_tagged, prober)?;
    if best_words(prefix, prober)?.is_some() {
        expected.insert(0, "the end of the sentence".into());
    }
    let expected = match expected.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
        None => "nothing".into(),
    };
    if viable == length {
        return Ok(format!("the sentence ends too early; expected {expected}"));
    }
    let culprits = sentence
        .arcs
        .iter()
        .filter(|arc| arc.source.index() == viable);
    let culprits = culprits.filter_map(|arc| arc.token.as_ref());
    let culprit = culprits
        .map(|token| token.word().unwrap_or(Token::WILDCARD))
        .unique()
        .join("|");
    Ok(format!(
        "no sentence goes on with token {failing}, \"{culprit}\"; expected {expected}"
    ))
}

/// The first `length` positions of a sentence.
fn beginning(sentence: &Acceptor, length: usize) -> Acceptor {
    let arcs = sentence
        .arcs
        .iter()
        .filter(|arc| arc.target.index() <= length);
    Acceptor {
        state_count: length + 1,
        arcs: arcs.cloned().collect(),
        finals: vec![(StateId::new(length), Cost::ZERO)],
    }
}

/// For each token of the best derivation, the position at which its arc begins, and its word.
fn best_words(
    acceptor: Acceptor,
    prober: &mut Prober,
) -> Result<Option<Vec<(usize, String)>>, Limit> {
    let rules = &prober.searcher.representation().rules;
    let lattice = Lattice::new(acceptor, rules);
    let mut derivations = prober.searcher.derivations(&lattice, prober.deadline);
    let found = derivations.next().transpose()?;
    let word = |&arc: &ArcId| {
        (
            lattice.arcs()[arc.index()].source.index(),
            lattice.word(arc, rules).to_owned(),
        )
    };
    Ok(found.map(|found| found.derivation.path.iter().map(word).collect()))
}

/// The words or tags that can follow a prefix, quoted, those of the best sentences first.
fn continuations(
    prefix: &Acceptor,
    is_tagged: bool,
    prober: &mut Prober,
) -> Result<Vec<String>, Limit> {
    let source = StateId::new(prefix.state_count - 1);
    let target = StateId::new(prefix.state_count);
    let representation = prober.searcher.representation();
    let mut untried = classes(representation, is_tagged);
    let mut possible = Vec::new();
    while possible.len() <= MOST_NAMED {
        let arc = |class: &Vec<&str>| {
            let word = class[0].to_owned();
            let token = if is_tagged {
                Token::Tagged {
                    tag: word.clone(),
                    word,
                }
            } else {
                Token::Word(word)
            };
            TokenArc {
                source,
                target,
                token: Some(token),
                cost: Cost::ZERO,
            }
        };
        let longer = Acceptor {
            state_count: prefix.state_count + 1,
            arcs: prefix
                .arcs
                .iter()
                .cloned()
                .chain(untried.iter().map(arc))
                .collect(),
            finals: vec![(target, Cost::ZERO)],
        };
        let words =
            best_words(continued(longer, &representation.rules), prober)?.unwrap_or_default();
        let next = words
            .iter()
            .find(|(position, _)| *position == source.index());
        match next.and_then(|(_, word)| untried.iter().position(|class| class[0] == word)) {
            Some(class) => possible.push(untried.remove(class)),
            None => break,
        }
    }
    // One word of each class comes before a second one of any.
    let words = possible.iter().flat_map(|class| class.iter().enumerate());
    let words = words.sorted_by_key(|&(place, _)| place);
    let mut named = words
        .take(MOST_NAMED + 1)
        .map(|(_, word)| format!("\"{word}\""))
        .collect_vec();
    if let Some(more) = named.get_mut(MOST_NAMED) {
        *more = "others".into();
    }
    Ok(named)
}

/// The grammar's words or tags, in classes that have the same preterminals. Where one of a class
/// can stand, all can. The cheapest comes first.
fn classes(representation: &Representation, is_tagged: bool) -> Vec<Vec<&str>> {
    let Representation { rules, steps, .. } = representation;
    let terminals = if is_tagged && rules.terminal_count() > rules.word_count() {
        (rules.word_count()..rules.terminal_count())
            .map(TerminalId::new)
            .collect_vec()
    } else {
        let any = Lattice::new(Acceptor::of_sentence(any_word(rules)), rules);
        let terminal = |label| match label {
            Label::Terminal(terminal) => Some(terminal),
            Label::Empty | Label::Unknown => None,
        };
        any.arcs()
            .iter()
            .filter_map(|arc| terminal(arc.label))
            .collect()
    };
    let cost =
        |&terminal: &TerminalId| steps.entries(terminal).iter().map(|entry| entry.cost).min();
    let mut classes = IndexMap::<Vec<CategoryId>, Vec<&str>>::new();
    for terminal in terminals.into_iter().sorted_by_cached_key(cost) {
        let categories = steps.entries(terminal).iter().map(|entry| entry.category);
        let class = classes
            .entry(categories.sorted().dedup().collect())
            .or_default();
        class.push(rules.spelling(terminal));
    }
    classes.into_values().collect()
}
