//! Normalisation keeps each derivation, with its sentence, its cost and the user's rules.

use indexmap::IndexSet;
use itertools::Itertools;
use serde_json::{Value, json};

use super::{normalise, rules};
use crate::common::Scratch;
use crate::common::random_grammar::{Derivation, Piece, RandomGrammar, RandomRule};

/// The canonical grammar in `records`, for the brute force. It is a form of `model`.
pub fn as_random_grammar(records: &[Value], model: &RandomGrammar) -> RandomGrammar {
    let list = |value: &Value| value.as_array().unwrap().clone();
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let heads = records[1..]
        .iter()
        .map(|rule| (rule["lhs"].to_string(), list(&rule["components"]).len()));
    let (names, fan_outs): (IndexSet<String>, Vec<usize>) = heads.unique().unzip();
    let index = |name: &Value| names.get_index_of(&name.to_string()).unwrap();
    let piece = |piece: &Value| match piece.as_str() {
        Some(letter) => Piece::Terminal(letter.parse().unwrap()),
        None => Piece::Variable(number(&piece[0]), number(&piece[1])),
    };
    let component = |pieces: &Value| list(pieces).iter().map(piece).collect();
    let rule = |rule: &Value| RandomRule {
        lhs: index(&rule["lhs"]),
        rhs: list(&rule["rhs"]).iter().map(index).collect(),
        components: list(&rule["components"]).iter().map(component).collect(),
        weight: rule["weight"].as_f64().unwrap(),
    };
    RandomGrammar {
        starts: list(&records[0]["start"]).iter().map(index).collect(),
        rules: records[1..].iter().map(rule).collect(),
        fan_outs,
        ..model.clone()
    }
}

fn in_order(mut derivations: Vec<Derivation>) -> Vec<Derivation> {
    derivations.sort_by(|one, other| one.rules.cmp(&other.rules));
    derivations
}

fn uses_each_variable_once(grammar: &RandomGrammar, rule: &RandomRule) -> bool {
    let variables = rule
        .components
        .iter()
        .flatten()
        .filter_map(|piece| match piece {
            Piece::Variable(child, component) => Some((*child, *component)),
            Piece::Terminal(_) => None,
        });
    let children = rule.rhs.iter().enumerate();
    let all =
        children.flat_map(|(child, &name)| (0..grammar.fan_outs[name]).map(move |it| (child, it)));
    variables.sorted().eq(all)
}

#[test]
fn derivations_stay_in_bijection_and_a_second_pass_changes_nothing() {
    let scratch = Scratch::new();
    for grammar in (0..100).map(RandomGrammar::new) {
        let text = grammar.clauses();
        let script = "mcfg-normalise | tee once && mcfg-normalise once | cmp - once";
        let records = scratch.pipe(script, &text).records();
        let normal = as_random_grammar(&records, &grammar);
        let is_non_deleting = |rule| uses_each_variable_once(&normal, rule);
        assert!(normal.rules.iter().all(is_non_deleting), "{text}");
        assert!(!normal.fan_outs.contains(&0), "{text}");

        let mut found = normal.derivations(6, f64::INFINITY);
        for rule in found
            .iter_mut()
            .flat_map(|derivation| &mut derivation.rules)
        {
            *rule = records[*rule]["number"].as_u64().unwrap() as usize;
        }
        let expected = grammar.derivations(6, f64::INFINITY);
        assert_eq!(in_order(found), in_order(expected), "{text}");
    }
}

#[test]
fn a_rewritten_rule_remembers_the_users() {
    let text = "B(c)\nS(y) -> A(x, y) B(z) [0.5]\nA(a, b)";
    let records = normalise(text, "").records();
    assert_eq!(
        records[1..],
        [
            json!({"lhs": "B<1>", "rhs": [], "components": [[]], "weight": 1.0, "number": 1,
                   "original": "B", "clause": "B(\"c\")"}),
            json!({"lhs": "S", "rhs": ["A<1>", "B<1>"], "components": [[[0, 0], [1, 0]]],
                   "weight": 0.5, "number": 2, "clause": "S(x2) -> A(x1, x2) B(y1)"}),
            json!({"lhs": "A<1>", "rhs": [], "components": [["b"]], "weight": 1.0, "number": 3,
                   "original": "A", "clause": "A(\"a\", \"b\")"}),
        ]
    );
}

#[test]
fn a_variant_never_takes_a_name_of_the_users() {
    let text = "S(x z) -> A(x, y) A<2>(z)\nA(a, b)\nA<2>(c)";
    assert_eq!(rules(text, "")[0], "S(x1 y1) -> A<2>'(x1) A<2>(y1)");
}

#[test]
fn a_copy_is_refused_only_if_it_is_left() {
    let copying = "A(x, x) -> B(x)\nB(b)";
    let one_side = rules(&format!("S(y) -> A(x, y)\n{copying}"), "");
    assert_eq!(one_side[1], "A<1>(x1) -> B(x1)");
    normalise(&format!("S(x y) -> A(x, y)\n{copying}"), "")
        .fails_with("g:2:6: this rule copies a component of B");
}

#[test]
fn useless_rules_are_dropped_named_and_counted() {
    let text =
        "S -> 'a' | U | L | 'b' [0]\nL -> L\nA -> 'a'\nB -> A\nC -> B\nD -> C\nE -> D\nF -> E";
    let run = normalise(text, "");
    assert_eq!(run.records().len(), 2);
    assert_eq!(
        run.stderr.replace("mcfg-normalise: warning: ", ""),
        "1 undefined nonterminal (no rule): U\n\
         1 unproductive nonterminal (no derivation): L\n\
         6 unreachable nonterminals (in no sentence): A, B, C, D, E and 1 more\n\
         dropped 10 useless rules of 11, 1 for having probability 0\n"
    );
    assert_eq!(normalise("S(a)", "").stderr, "");
}
