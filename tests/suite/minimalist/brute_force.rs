//! Applies the Minimalist operations to expressions with their words, and counts the derivations.
//! It knows nothing of categories or MCFGs. A word is one letter.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

pub type Features = Vec<String>;

pub struct Lexicon {
    pub items: BTreeSet<(String, Features)>,
    /// The two sides of `>>` or `<<`, with that sign between them.
    pub adjunctions: BTreeSet<(Features, &'static str, Features)>,
    pub start: String,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Expression {
    is_lexical: bool,
    /// Specifiers, head and complement.
    strings: [String; 3],
    features: Features,
    /// Sorted.
    movers: Vec<(Features, String)>,
}

/// The name of an operation, and its operands.
type Step = (String, Vec<usize>);

impl Expression {
    fn length(&self) -> usize {
        let of_movers = self.movers.iter().map(|mover| &mover.1);
        self.strings.iter().chain(of_movers).map(String::len).sum()
    }

    /// The derived expression, unless it breaks the shortest move constraint.
    fn derived(mut self) -> Option<Self> {
        self.is_lexical = false;
        self.movers.sort();
        let licensees = BTreeSet::from_iter(self.movers.iter().map(|mover| &mover.0[0]));
        (licensees.len() == self.movers.len()).then_some(self)
    }

    fn merge(&self, other: &Self) -> Option<(String, Self)> {
        let category = &other.features[0];
        if self.features[0].trim_matches(['=', '<', '>']) != category {
            return None;
        }
        let pattern = self.features[0].replace(category, "x");
        let own = &self.strings[1];
        let [specifiers, head, complement] = &other.strings;
        let (new_head, other_head) = match &*pattern {
            "=x" => (own.clone(), head.clone()),
            _ if !self.is_lexical => return None,
            "=>x" => (format!("{head}{own}"), String::new()),
            "x<=" => (format!("{own}{head}"), String::new()),
            "x==>" => (String::new(), format!("{head}{own}")),
            "<==x" => (String::new(), format!("{own}{head}")),
            _ => return None,
        };
        let phrase = format!("{specifiers}{other_head}{complement}");
        let mut result = self.clone();
        result.features.remove(0);
        result.strings[1] = new_head;
        result.movers.extend(other.movers.clone());
        let role = if other.features.len() > 1 {
            result.movers.push((other.features[1..].to_vec(), phrase));
            "mover"
        } else if self.is_lexical {
            result.strings[2] = phrase;
            "complement"
        } else {
            result.strings[0].insert_str(0, &phrase);
            "specifier"
        };
        Some((format!("{pattern} {role}"), result.derived()?))
    }

    fn attract(&self) -> Option<(String, Self)> {
        let licensee = format!("-{}", self.features[0].strip_prefix('+')?);
        let index = self.movers.iter().position(|it| it.0[0] == licensee)?;
        let mut result = self.clone();
        result.features.remove(0);
        result.movers[index].0.remove(0);
        let lands = result.movers[index].0.is_empty();
        if lands {
            result.strings[0].insert_str(0, &result.movers.remove(index).1);
        }
        let name = if lands { "final move" } else { "onward move" };
        Some((name.to_owned(), result.derived()?))
    }

    fn adjoin(&self, modifier: &Self, sign: &str, lexicon: &Lexicon) -> Option<(String, Self)> {
        lexicon.adjunctions.iter().find(|(left, its_sign, right)| {
            let (wanted, host) = if sign == ">>" {
                (left, right)
            } else {
                (right, left)
            };
            *its_sign == sign && modifier.features == *wanted && self.features.starts_with(host)
        })?;
        let mut result = self.clone();
        result.movers.extend(modifier.movers.clone());
        match sign {
            ">>" => result.strings[0].insert_str(0, &modifier.strings.concat()),
            _ => result.strings[2] += &modifier.strings.concat(),
        }
        Some((sign.to_owned(), result.derived()?))
    }
}

pub struct Language {
    /// The number of derivations of each sentence; `None` for infinitely many.
    pub counts: BTreeMap<String, Option<u128>>,
    /// The operations in those derivations.
    pub operations: BTreeSet<String>,
}

impl Lexicon {
    /// The sentences of at most `length` words, unless they take more than `limit` expressions.
    pub fn language(&self, length: usize, limit: usize) -> Option<Language> {
        let items = self.items.iter().map(|(word, features)| Expression {
            is_lexical: true,
            strings: [String::new(), word.clone(), String::new()],
            features: features.clone(),
            movers: Vec::new(),
        });
        let mut expressions: IndexSet<Expression> = items.collect();
        let mut lengths: Vec<usize> = expressions.iter().map(Expression::length).collect();
        let mut steps: Vec<Vec<Step>> = vec![vec![Step::default()]; expressions.len()];
        let mut new = 0;
        while new < expressions.len() {
            let mut found = Vec::from_iter(expressions[new].attract().map(|it| (it, vec![new])));
            let partners = (0..=new).filter(|&old| lengths[old] + lengths[new] <= length);
            for pair in BTreeSet::from_iter(partners.flat_map(|old| [[old, new], [new, old]])) {
                let [one, other] = pair.map(|index| &expressions[index]);
                let adjoined = [">>", "<<"].map(|sign| one.adjoin(other, sign, self));
                let results = adjoined.into_iter().chain([one.merge(other)]).flatten();
                found.extend(results.map(|result| (result, pair.to_vec())));
            }
            for ((operation, result), operands) in found {
                let (index, is_new) = expressions.insert_full(result);
                if is_new {
                    lengths.push(expressions[index].length());
                    steps.push(Vec::new());
                }
                steps[index].push((operation, operands));
            }
            new += 1;
            if expressions.len() > limit {
                return None;
            }
        }
        let mut counter = Counter {
            steps: &steps,
            known: BTreeMap::new(),
            operations: BTreeSet::new(),
        };
        let mut counts = BTreeMap::new();
        for (index, expression) in expressions.iter().enumerate() {
            if expression.movers.is_empty() && expression.features == [&*self.start] {
                let total = counts.entry(expression.strings.concat()).or_insert(Some(0));
                *total = total
                    .zip(counter.count(index))
                    .map(|(sum, more)| sum + more);
            }
        }
        let operations = counter.operations;
        Some(Language { counts, operations })
    }
}

struct Counter<'s> {
    steps: &'s [Vec<Step>],
    known: BTreeMap<usize, Option<u128>>,
    operations: BTreeSet<String>,
}

impl Counter<'_> {
    /// An expression that is met while it is being counted lies on a cycle.
    fn count(&mut self, expression: usize) -> Option<u128> {
        if let Some(&count) = self.known.get(&expression) {
            return count;
        }
        self.known.insert(expression, None);
        let mut total = 0;
        for (operation, operands) in &self.steps[expression] {
            let counts = operands.iter().map(|&operand| self.count(operand));
            total += counts.product::<Option<u128>>()?;
            self.operations
                .extend((!operands.is_empty()).then(|| operation.clone()));
        }
        self.known.insert(expression, Some(total));
        Some(total)
    }
}
