//! The PMCFG exchange format of Angelov, Ljunglöf and Maier. Its declarations come in any order.
//!
//! ```text
//! f : VP <- VP V     the rule of a function
//! f = s1 s2          its components
//! f 12               its score
//! s1 -> 0:0 "word"   a component
//! ```

use std::io::{self, Write};
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::directive;
use super::number::looks_like_weight;
use super::scanner::{Scanner, lines};
use crate::grammar::clause::quoted;
use crate::grammar::draft::{Composition, Draft, Mention, NameId, Place, WrittenWeight};
use crate::grammar::marks::Marks;
use crate::grammar::{Grammar, Symbol, WeightKind, limits};
use crate::io::Fault;

const COMMENTS: [char; 6] = ['#', '%', '/', '*', '-', ';'];
const SEPARATORS: [&str; 4] = [":", "=", "=>", "->"];
/// Declares what stands before the nonterminals that would be no identifiers without it.
const PREFIX_PRAGMA: &str = ":prefix ";

/// The name of a function or a sequence.
#[derive(Clone, Copy)]
struct Identifier<'a> {
    text: &'a str,
    place: Place<'a>,
}

/// A line that gives one or more functions a rule.
struct Production<'a> {
    functions: Vec<Identifier<'a>>,
    lhs: Mention<'a>,
    rhs: Vec<Mention<'a>>,
}

/// What identifiers stand for. One line may define several.
struct Definitions<'a, Value> {
    /// What a value is to its identifier.
    role: &'static str,
    values: FxHashMap<&'a str, (Rc<Value>, Place<'a>)>,
}

struct Declarations<'a> {
    productions: Vec<Production<'a>>,
    linearisations: Definitions<'a, Vec<Identifier<'a>>>,
    sequences: Definitions<'a, Composition<'a>>,
    /// The lines that define sequences. The format's own library writes each of them twice.
    sequence_lines: FxHashSet<&'a str>,
    scores: Definitions<'a, WrittenWeight<'a>>,
    /// See [`PREFIX_PRAGMA`].
    prefix: &'a str,
}

pub(super) fn recognises_rule(line: Scanner) -> bool {
    let mut words = line.rest().split_whitespace().peekable();
    // A clause may begin `0.5 : A(x) <-`, and a terminal may hold anything.
    let is_function = |word: &&str| !SEPARATORS.contains(word) && !word.contains(['"', '(']);
    line.rest().contains("<-")
        && words.peek().is_some_and(|first| !looks_like_weight(first))
        && words.find(|word| !is_function(word)) == Some(":")
        && words.nth(1) == Some("<-")
}

pub(super) fn read(draft: &mut Draft) -> Result<(), Fault> {
    let mut declarations = Declarations {
        productions: Vec::new(),
        linearisations: Definitions::new("a list of sequences"),
        sequences: Definitions::new("a sequence of symbols"),
        sequence_lines: FxHashSet::default(),
        scores: Definitions::new("a score"),
        prefix: "",
    };
    for mut line in lines(draft.document) {
        if line.eat(PREFIX_PRAGMA) {
            declarations.prefix = line.word();
        } else if !declarations.prefix.is_empty() && line.eat(":start ") {
            for name in identifiers(line) {
                let start = declarations.mention(name, draft)?;
                draft.starts.push(start);
            }
        } else if line.eat(":") {
            // Other programs have pragmas of their own.
            directive::read(line, draft)?;
        } else if !line.rest().starts_with(COMMENTS) {
            declarations.read(line, draft)?;
        }
    }
    declarations.add_rules(draft)?;
    declarations.warn_of_strays(draft);
    tell_fan_outs_apart(draft)
}

fn identifier<'a>(line: &mut Scanner<'a>) -> Identifier<'a> {
    Identifier {
        place: line.place(),
        text: line.word(),
    }
}

fn identifiers<'a>(mut line: Scanner<'a>) -> impl Iterator<Item = Identifier<'a>> {
    std::iter::from_fn(move || (!line.is_done()).then(|| identifier(&mut line)))
}

impl<'a, Value> Definitions<'a, Value> {
    fn new(role: &'static str) -> Self {
        let values = FxHashMap::default();
        Self { role, values }
    }

    fn define(&mut self, names: &[Identifier<'a>], value: Value) -> Result<(), Fault> {
        let value = Rc::new(value);
        for &Identifier { text, place } in names {
            if let Some((_, earlier)) = self.values.insert(text, (value.clone(), place)) {
                return Err(place.fault(format_args!(
                    "{text} has {} already ({}); keep one of the two",
                    self.role,
                    earlier.seen_from(place)
                )));
            }
        }
        Ok(())
    }

    fn get(&self, name: Identifier) -> Option<&Value> {
        Some(&self.values.get(name.text)?.0)
    }

    fn require(&self, name: Identifier, example: &str) -> Result<&Value, Fault> {
        self.get(name).ok_or_else(|| {
            let text = name.text;
            name.place.fault(format_args!(
                "{text} is never given {}; add a line such as `{text} {example}`",
                self.role
            ))
        })
    }
}

impl<'a> Declarations<'a> {
    fn read(&mut self, mut line: Scanner<'a>, draft: &mut Draft<'a>) -> Result<(), Fault> {
        let text = line.rest();
        let mut names = vec![identifier(&mut line)];
        loop {
            let mut before = line;
            let word = identifier(&mut line);
            match word.text {
                ":" => return self.read_production(names, line, draft),
                "=" => return (self.linearisations).define(&names, identifiers(line).collect()),
                "=>" | "->" if !self.sequence_lines.insert(text) => return Ok(()),
                "=>" | "->" => return self.sequences.define(&names, sequence(line, draft)?),
                "" => return Err(line.expected("`:`, `=`, `->` or a score, with spaces around it")),
                _ if line.is_done() => return self.scores.define(&names, before.field_weight()?),
                _ => names.push(word),
            }
        }
    }

    fn mention(&self, name: Identifier<'a>, draft: &mut Draft<'a>) -> Result<Mention<'a>, Fault> {
        let plain = name.text.strip_prefix(self.prefix);
        draft.mention(plain.unwrap_or(name.text), name.place)
    }

    fn read_production(
        &mut self,
        functions: Vec<Identifier<'a>>,
        mut line: Scanner<'a>,
        draft: &mut Draft<'a>,
    ) -> Result<(), Fault> {
        let mut mention = |name| self.mention(name, draft);
        let lhs = mention(identifier(&mut line))?;
        line.expect("<-", "after the left-hand side")?;
        let rhs = identifiers(line).map(mention).try_collect()?;
        self.productions.push(Production {
            functions,
            lhs,
            rhs,
        });
        Ok(())
    }

    /// Warns of functions that have components or a score, but no rule to use them.
    fn warn_of_strays(&self, draft: &mut Draft) {
        let functions = self.productions.iter().flat_map(|it| &it.functions);
        let with_rules: FxHashSet<&str> = functions.map(|function| function.text).collect();
        let linearised = self.linearisations.values.iter();
        let linearised = linearised.map(|(&name, it)| (name, it.1));
        let scored = self.scores.values.iter().map(|(&name, it)| (name, it.1));
        let defined = linearised.chain(scored).unique_by(|&(name, _)| name);
        let strays = Vec::from_iter(defined.filter(|(name, _)| !with_rules.contains(name)));
        if let Some((name, place)) = strays.iter().min_by_key(|(_, place)| place.offset) {
            let cause = format!("{name} has no rule, so it is skipped");
            let warning = place.first_of(strays.len(), "function", cause);
            draft.warnings.push(warning);
        }
    }

    fn add_rules(&self, draft: &mut Draft<'a>) -> Result<(), Fault> {
        let mut room = limits::expansion(draft.document.text.len());
        for production in &self.productions {
            for &function in &production.functions {
                let mut spend = |symbols: usize| {
                    room = room
                        .checked_sub(symbols)
                        .ok_or_else(|| expanded(function))?;
                    Ok::<_, Fault>(())
                };
                spend(production.rhs.len())?;
                let mut composition = Composition::default();
                for &name in self.linearisations.require(function, "= s1 s2")? {
                    let sequence = self.sequences.require(name, "-> 0:0 \"word\"")?;
                    spend(1 + sequence.symbol_count())?;
                    composition.append(sequence);
                }
                let score = self.scores.get(function).copied();
                draft.add_rule(production.lhs, production.rhs.clone(), composition, score);
            }
        }
        Ok(())
    }
}

fn expanded(function: Identifier) -> Fault {
    let limit = limits::expansion(function.place.document.text.len());
    function.place.fault(format_args!(
        "with their sequences spelled out, the rules have more symbols than the limit of {limit}; \
         give a long sequence a nonterminal of its own"
    ))
}

fn sequence<'a>(mut line: Scanner<'a>, draft: &mut Draft<'a>) -> Result<Composition<'a>, Fault> {
    let mut composition = Composition::begun();
    while !line.is_done() {
        let place = line.place();
        if line.is_at_quote() {
            draft.push_words(&mut composition, &line.quoted()?, place)?;
        } else {
            let child = line.index("child, as in 0:1, or a word in quotes")?;
            line.expect(":", "between child and component")?;
            composition.push_variable(child, line.index("component")?, place)?;
        }
    }
    Ok(composition)
}

/// Where one name has rules of several fan-outs, as treetools writes them, each fan-out is a
/// nonterminal of its own. A child's fan-out is then the number of components taken from it.
fn tell_fan_outs_apart(draft: &mut Draft) -> Result<(), Fault> {
    let mut rules = std::mem::take(&mut draft.rules);
    let heads = rules.iter().map(|rule| (rule.lhs, &rule.composition));
    let heads = heads.map(|(lhs, composition)| (lhs, composition.components.len()));
    let heads = heads.unique_by(|(lhs, fan_out)| (lhs.name, *fan_out));
    let heads = heads.collect_vec();
    let names = heads.iter().map(|(lhs, _)| lhs.name);
    let overloaded: FxHashSet<NameId> = names.duplicates().collect();
    let mut variants = FxHashMap::default();
    for (lhs, fan_out) in heads {
        if fan_out > 1 && fan_out <= limits::FAN_OUT && overloaded.contains(&lhs.name) {
            let naming = draft.naming(lhs.name, fan_out);
            let coined = draft.coin(format!("{}_{fan_out}", naming.original), lhs.place)?;
            draft.namings.insert(coined.name, naming);
            variants.insert((lhs.name, fan_out), coined.name);
        }
    }
    for rule in &mut rules {
        let mut fan_outs = vec![0; rule.rhs.len()];
        for (_, variable, _) in rule.composition.variables() {
            if let Some(fan_out) = fan_outs.get_mut(usize::from(variable.child)) {
                *fan_out = (usize::from(variable.component) + 1).max(*fan_out);
            }
        }
        let lhs = (&mut rule.lhs, rule.composition.components.len());
        for (mention, fan_out) in rule.rhs.iter_mut().zip(fan_outs).chain([lhs]) {
            if overloaded.contains(&mention.name) {
                mention.fan_out = Some(fan_out);
                let variant = variants.get(&(mention.name, fan_out));
                mention.name = *variant.unwrap_or(&mention.name);
            }
        }
    }
    draft.rules = rules;
    Ok(())
}

pub(super) fn write(grammar: &Grammar, out: &mut dyn Write) -> io::Result<()> {
    let prefix = identifier_prefix(grammar);
    let name = |id| match grammar.name(id) {
        name if is_identifier(name) => name.to_owned(),
        name => format!("{prefix}{name}"),
    };
    if grammar.names().all(is_identifier) {
        directive::write_start(grammar, ":", out)?;
    } else {
        let starts = grammar.starts.iter().map(|&start| name(start)).join(" ");
        writeln!(out, "{PREFIX_PRAGMA}{prefix}\n:start {starts}")?;
    }
    writeln!(out, ":weights {}", grammar.weights)?;
    let function = free_prefix("f", grammar);
    let sequence = free_prefix("s", grammar);
    let mut sequences = IndexSet::new();
    for (number, rule) in (1..).zip(&grammar.rules) {
        write!(out, "{function}{number} : {} <-", name(rule.lhs))?;
        for &child in &rule.rhs {
            write!(out, " {}", name(child))?;
        }
        write!(out, "\n{function}{number} =")?;
        for symbols in &rule.components {
            write!(out, " {sequence}{}", sequences.insert_full(symbols).0 + 1)?;
        }
        writeln!(out)?;
    }
    if grammar.weights != WeightKind::None {
        write_scores(grammar, &function, out)?;
    }
    for (number, symbols) in (1..).zip(sequences) {
        write!(out, "{sequence}{number} ->")?;
        for symbol in symbols {
            match *symbol {
                Symbol::Terminal(word) => write!(out, " {}", quoted(grammar.terminal(word)))?,
                Symbol::Variable(it) => write!(out, " {}:{}", it.child, it.component)?,
            }
        }
        writeln!(out)?;
    }
    directive::write_treebank_details(grammar, Marks::Treetools, ":", out)
}

/// The format's own reader takes a score without a sign for a function, and fails on one that it
/// has seen before. So each score stands once, after all the functions that have it.
fn write_scores(grammar: &Grammar, prefix: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut functions: IndexMap<String, Vec<String>> = IndexMap::new();
    for (number, rule) in (1..).zip(&grammar.rules) {
        let with_score = functions.entry(rule.weight.to_string()).or_default();
        with_score.push(format!("{prefix}{number}"));
    }
    for (score, functions) in functions {
        writeln!(out, "{} +{score}", functions.join(" "))?;
    }
    Ok(())
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphanumeric() || first == '_')
}

/// A run of underscores with which no nonterminal begins.
fn identifier_prefix(grammar: &Grammar) -> String {
    let names = grammar.names();
    let runs = names.map(|name| name.len() - name.trim_start_matches('_').len());
    "_".repeat(runs.max().unwrap_or(0) + 1)
}

/// A prefix that makes no nonterminal with any number, since all identifiers must differ.
fn free_prefix(letter: &str, grammar: &Grammar) -> String {
    let names = grammar.names();
    let stems = names.map(|name| name.trim_end_matches(|last: char| last.is_ascii_digit()));
    let stems: FxHashSet<&str> = stems.collect();
    let mut prefix = letter.to_owned();
    while stems.contains(&*prefix) {
        prefix.push('_');
    }
    prefix
}
