//! Finds the start symbols: those that the user names, or the file declares, or the notation's
//! convention points to.

use itertools::Itertools;

use super::draft::{Draft, NameId};
use super::validate::FanOuts;
use crate::io::Fault;

/// What treebanks call their root.
pub(super) const TREEBANK_ROOTS: [&str; 3] = ["ROOT", "TOP", "VROOT"];

/// Which symbol starts a grammar that declares none.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Convention {
    /// None does. This is how to declare one.
    Declared(&'static str),
    /// The reader has made the start symbols from the categories that the user names.
    Compiled,
    /// `S`, or what CCPC's intersection with an automaton has made of it.
    S,
    /// The left-hand side of the first rule.
    FirstRule,
    /// `S`, unless there is none, or the first rule stands above all others.
    Textbook,
    /// One of the [`TREEBANK_ROOTS`], or else a guess.
    Treebank,
}

/// At least one nonterminal, each once.
pub(super) fn find_starts(
    draft: &mut Draft,
    fan_outs: &FanOuts,
    named: &[String],
    convention: Convention,
) -> Result<Vec<NameId>, Fault> {
    let finder = Finder::new(draft, fan_outs);
    let starts: Vec<NameId> = if !named.is_empty() && convention != Convention::Compiled {
        named.iter().map(|name| finder.named(name)).try_collect()?
    } else if !draft.starts.is_empty() {
        finder.declared()?
    } else {
        let (start, warning) = match finder.conventional(convention)? {
            Some(start) => (start, finder.doubt(start, convention)),
            None => (finder.guess(), Some(finder.guessed(finder.guess(), None))),
        };
        draft.warnings.extend(warning);
        vec![start]
    };
    for &start in &starts {
        fan_outs.check_start(draft, start)?;
    }
    Ok(starts.into_iter().unique().collect())
}

struct Finder<'a> {
    draft: &'a Draft<'a>,
    fan_outs: &'a FanOuts<'a>,
    has_rule: Vec<bool>,
    is_child: Vec<bool>,
}

impl<'a> Finder<'a> {
    fn new(draft: &'a Draft<'a>, fan_outs: &'a FanOuts<'a>) -> Self {
        let mut has_rule = vec![false; draft.names.len()];
        let mut is_child = has_rule.clone();
        for rule in &draft.rules {
            has_rule[rule.lhs.name.index()] = true;
            for child in rule.rhs.iter().filter(|child| child.name != rule.lhs.name) {
                is_child[child.name.index()] = true;
            }
        }
        Self {
            draft,
            fan_outs,
            has_rule,
            is_child,
        }
    }

    /// The nonterminals that have a rule, in the order of the file.
    fn defined(&self) -> impl Iterator<Item = NameId> {
        NameId::all(self.has_rule.len()).filter(|name| self.has_rule[name.index()])
    }

    /// The nonterminal with this name, or else the only one of fan-out 1 with this label.
    fn look_up(&self, name: &str) -> Option<NameId> {
        let has_label = |&id: &NameId| {
            self.fan_outs.of(id) == 1 && self.draft.naming(id, 1).label.as_deref() == Some(name)
        };
        let by_name = self.draft.find(name).filter(|id| self.has_rule[id.index()]);
        by_name.or_else(|| self.defined().filter(has_label).exactly_one().ok())
    }

    /// The nonterminals that could start a sentence and that no other one uses.
    fn roots(&self) -> impl Iterator<Item = NameId> {
        self.defined()
            .filter(|&name| !self.is_child[name.index()] && self.fan_outs.of(name) == 1)
    }

    /// The `S_0-n` with the greatest n.
    fn widest_span_of(&self, symbol: &str) -> Option<NameId> {
        let end = |name: NameId| {
            let span = self.draft.name(name).strip_prefix(symbol)?;
            Some((span.strip_prefix("_0-")?.parse::<usize>().ok()?, name))
        };
        self.defined().filter_map(end).max().map(|(_, name)| name)
    }

    fn first(&self) -> NameId {
        self.draft.rules[0].lhs.name
    }

    fn guess(&self) -> NameId {
        self.roots().exactly_one().unwrap_or(self.first())
    }

    fn guessed(&self, start: NameId, rival: Option<NameId>) -> String {
        let rival = rival.map(|it| format!(", and not {}", self.draft.name(it)));
        format!(
            "no start symbol is named, so {} is taken{}; --start settles it",
            self.draft.name(start),
            rival.unwrap_or_default()
        )
    }

    /// A warning if the conventional `start` may not be the one that the author means.
    fn doubt(&self, start: NameId, convention: Convention) -> Option<String> {
        let is_usual = |name: NameId| {
            let label = self.draft.naming(name, 1).label;
            label.is_some_and(|it| it == "S" || TREEBANK_ROOTS.contains(&&*it))
        };
        let is_root = !self.is_child[start.index()];
        if is_root && is_usual(start) {
            return None;
        }
        let other_roots = self.roots().filter(|&root| root != start);
        let rival = other_roots.min_by_key(|&root| !is_usual(root));
        match rival {
            // A stray rule is no reason to doubt `S`, unless it stands above it.
            Some(rival) if is_usual(start) && !self.uses(rival, start) => None,
            Some(_) => Some(self.guessed(start, rival)),
            None if is_root || is_usual(start) => None,
            None => {
                let rival = self.defined().find(|&name| is_usual(name));
                let is_guess = rival.is_some() || convention == Convention::Textbook;
                is_guess.then(|| self.guessed(start, rival))
            }
        }
    }

    fn uses(&self, parent: NameId, child: NameId) -> bool {
        let rules = self.draft.rules.iter().filter(|it| it.lhs.name == parent);
        rules.flat_map(|rule| &rule.rhs).any(|it| it.name == child)
    }

    fn undefined(&self, name: &str) -> String {
        format!(
            "the start symbol {name} has no rule; add one, or name another with --start, such as {}",
            self.draft.name(self.guess())
        )
    }

    fn named(&self, name: &str) -> Result<NameId, Fault> {
        self.look_up(name)
            .ok_or_else(|| self.draft.fault(self.undefined(name)))
    }

    fn declared(&self) -> Result<Vec<NameId>, Fault> {
        let starts = &self.draft.starts;
        if starts.iter().any(|start| self.has_rule[start.name.index()]) {
            return Ok(starts.iter().map(|start| start.name).collect());
        }
        let cause = self.undefined(self.draft.name(starts[0].name));
        Err(starts[0].place.fault(cause))
    }

    fn conventional(&self, convention: Convention) -> Result<Option<NameId>, Fault> {
        Ok(match convention {
            Convention::Declared(declaration) => {
                return Err(self.draft.fault(format_args!(
                    "the start symbol is missing; declare it with {declaration}, or name it with --start"
                )));
            }
            Convention::Compiled => None,
            Convention::S => {
                let found = self.look_up("S").or_else(|| self.widest_span_of("S"));
                Some(found.map_or_else(|| self.named("S"), Ok)?)
            }
            Convention::FirstRule => Some(self.first()),
            Convention::Textbook => {
                let is_on_top = !self.draft.rules[0].rhs.is_empty()
                    && self.roots().exactly_one().ok() == Some(self.first());
                let start = self.look_up("S").filter(|_| !is_on_top);
                Some(start.unwrap_or(self.first()))
            }
            Convention::Treebank => {
                let found = TREEBANK_ROOTS.iter().filter_map(|root| self.look_up(root));
                found.min_by_key(|root| self.is_child[root.index()])
            }
        })
    }
}
