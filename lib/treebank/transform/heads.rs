//! Finds the head of a phrase, by a file of head rules (Collins 1999, appendix A) or by edge labels.

use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::punctuation::is_punctuation;
use crate::io::{Fault, Line, Text};
use crate::treebank::tree::{Constituent, Tree, category};

/// The edge labels of heads in NeGra, TIGER and Alpino, the surest first: the head proper, then
/// complementiser, relative and question word, conjunction, nucleus, and preposition.
const HEAD_EDGES: [&str; 9] = ["hd", "head", "cmp", "rhd", "whd", "crd", "cd", "nucl", "ac"];
/// NeGra's and TIGER's label for all parts of a noun phrase's kernel, of which the last is the head.
const KERNEL_EDGE: &str = "nk";

/// Rules that find the head of a phrase. They are parsed from lines such as
/// `NP right-to-left NN NE`, in which `%` starts a comment. The default has none.
#[derive(Clone, Debug, Default)]
pub struct HeadRules {
    /// By category, in capitals.
    rules: FxHashMap<String, Vec<HeadRule>>,
}

#[derive(Clone, Debug)]
struct HeadRule {
    is_from_right: bool,
    /// Whether the nearest child with any of the labels wins, rather than the earliest label.
    takes_any: bool,
    labels: Vec<String>,
}

impl HeadRules {
    pub(crate) fn read(text: Text) -> Result<Self, Fault> {
        let mut heads = Self::default();
        for line in text {
            heads.add(&line?)?;
        }
        Ok(heads)
    }

    fn add(&mut self, line: &Line) -> Result<(), Fault> {
        let text = line.text.to_uppercase();
        let mut fields = text
            .split_whitespace()
            .take_while(|field| !field.starts_with('%'));
        let Some(parent) = fields.next() else {
            return Ok(());
        };
        let (is_from_right, takes_any) = match fields.next().unwrap_or_default() {
            "LEFT-TO-RIGHT" | "LEFT" => (false, false),
            "RIGHT-TO-LEFT" | "RIGHT" => (true, false),
            "LEFTDIS" => (false, true),
            "RIGHTDIS" => (true, true),
            "LIKE" => {
                let model = fields.next().and_then(|model| self.rules.get(model));
                let model = model.ok_or_else(|| {
                    line.fault("`like` must name a category that has rules above")
                })?;
                self.rules.insert(parent.to_owned(), model.clone());
                return Ok(());
            }
            _ => {
                return Err(line.fault(
                    "expected a category, then left-to-right, right-to-left, leftdis, rightdis or like, then labels",
                ));
            }
        };
        let labels = fields.map(str::to_owned).collect();
        let rule = HeadRule {
            is_from_right,
            takes_any,
            labels,
        };
        self.rules.entry(parent.to_owned()).or_default().push(rule);
        Ok(())
    }

    /// The index of the head among the children of `phrase`.
    pub(super) fn head(&self, tree: &Tree, phrase: &Constituent) -> usize {
        let children: Vec<&Constituent> =
            phrase.children.iter().map(|&child| &tree[child]).collect();
        let rules = self.rules.get(&phrase.label.to_uppercase());
        let rules = rules.or_else(|| self.rules.get(&category(&phrase.label).to_uppercase()));
        let rules = rules.map_or(&[][..], Vec::as_slice);
        let is_word = |child: &&Constituent| !is_punctuation(child);
        let by_direction = || match rules.first() {
            Some(rule) => rule.find(&children, |child| is_word(&child)),
            None => children.iter().position(is_word),
        };
        let by_rules = rules.iter().find_map(|rule| rule.apply(&children));
        by_rules
            .or_else(|| by_edge(&children))
            .or_else(by_direction)
            .unwrap_or(0)
    }
}

impl FromStr for HeadRules {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        Ok(Self::read(Text::from_bytes("<head rules>", text)?)?)
    }
}

impl HeadRule {
    fn apply(&self, children: &[&Constituent]) -> Option<usize> {
        let has = |child: &Constituent, label: &String| {
            let own = child.label.to_uppercase();
            own == *label || category(&own) == label
        };
        let nearest =
            |labels: &[String]| self.find(children, |it| labels.iter().any(|label| has(it, label)));
        match self.labels[..] {
            [] => self.find(children, |child| !is_punctuation(child)),
            _ if self.takes_any => nearest(&self.labels),
            _ => self.labels.chunks(1).find_map(nearest),
        }
    }

    fn find(
        &self,
        children: &[&Constituent],
        test: impl Fn(&Constituent) -> bool,
    ) -> Option<usize> {
        if self.is_from_right {
            children.iter().rposition(|child| test(child))
        } else {
            children.iter().position(|child| test(child))
        }
    }
}

fn by_edge(children: &[&Constituent]) -> Option<usize> {
    let edges = || children.iter().map(|child| &child.edge);
    let first = |name| edges().position(|edge| edge.eq_ignore_ascii_case(name));
    let last_of_kernel = || edges().rposition(|edge| edge.eq_ignore_ascii_case(KERNEL_EDGE));
    HEAD_EDGES
        .into_iter()
        .find_map(first)
        .or_else(last_of_kernel)
}
