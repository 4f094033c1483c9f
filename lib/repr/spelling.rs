//! How brackets and generator states are written. Rules, children and components count from 1, and
//! rules are those of the canonical grammar.
//!
//! | spelling | meaning |
//! |---|---|
//! | `[2.1` `]2.1` | component 1 of rule 2 |
//! | `[2:3.1` `]2:3.1` | the variable of rule 2 for component 1 of its child 3 |
//! | `['a` `]'a` | the terminal `a` |
//! | `[/N` `]/N` | the given tag `N` |
//! | `A.2` `A.2'` | the states before and after component 2 of `A` |

use super::{Bracket, GeneratorState, Meaning, Representation};

impl Representation {
    /// No two brackets are spelled alike, and no spelling holds white space.
    pub(crate) fn spell(&self, bracket: Bracket) -> String {
        let side = if bracket.is_opening() { '[' } else { ']' };
        match self.generator.meaning(bracket.pair()) {
            Meaning::Component(rule, component) => {
                format!("{side}{}.{}", rule.0 + 1, component + 1)
            }
            Meaning::Variable(rule, variable) => {
                let (child, component) = (variable.child + 1, variable.component + 1);
                format!("{side}{}:{child}.{component}", rule.0 + 1)
            }
            Meaning::Terminal(terminal) => {
                let is_word = terminal.index() < self.rules.word_count();
                let mark = if is_word { '\'' } else { '/' };
                let spelling = percent_encoded(self.rules.spelling(terminal));
                format!("{side}{mark}{spelling}")
            }
        }
    }

    pub(crate) fn state_name(&self, state: GeneratorState) -> String {
        let (nonterminal, component, is_after) = self.generator.locate(state);
        let mark = if is_after { "'" } else { "" };
        format!("{}.{}{mark}", self.rules.name(nonterminal), component + 1)
    }
}

/// Writes white space, controls and `%` as in a URL.
fn percent_encoded(text: &str) -> String {
    let mut encoded = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_whitespace() || character.is_control() || character == '%' {
            for byte in character.encode_utf8(&mut [0; 4]).bytes() {
                encoded += &format!("%{byte:02X}");
            }
        } else {
            encoded.push(character);
        }
    }
    encoded
}
