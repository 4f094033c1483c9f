//! A derivation: a tree of the canonical grammar's rules.

use std::ops::Range;

use crate::grammar::{RuleId, Symbol, TerminalId, Variable};
use crate::repr::Rules;

/// The rules in preorder. Their ranks give the shape, and a node is an index.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct RuleTree(pub(crate) Vec<RuleId>);

/// What [`RuleTree::walk`] meets.
#[derive(Clone, Copy)]
pub(crate) enum Visit {
    /// A component begins. Every node but the root is entered by a variable of its parent.
    Enter {
        node: usize,
        component: u16,
        from: Option<(usize, Variable)>,
    },
    Terminal {
        node: usize,
        component: u16,
        terminal: TerminalId,
    },
    /// The component that was entered last ends.
    Leave,
}

impl RuleTree {
    /// Goes through the yield from left to right. The root must have fan-out 1.
    #[inline]
    pub(crate) fn walk(&self, rules: &Rules, mut visit: impl FnMut(Visit)) {
        let (firsts, children) = self.children(rules);
        let symbols =
            |node: usize, component: u16| rules.get(self.0[node]).component(component.into());
        let mut open = Vec::with_capacity(32);
        open.push((0, 0, symbols(0, 0)));
        visit(Visit::Enter {
            node: 0,
            component: 0,
            from: None,
        });
        while let Some(&mut (node, component, ref mut rest)) = open.last_mut() {
            match rest.next() {
                Some(Symbol::Terminal(terminal)) => visit(Visit::Terminal {
                    node,
                    component,
                    terminal,
                }),
                Some(Symbol::Variable(variable)) => {
                    let child = children[firsts[node] + usize::from(variable.child)];
                    let component = variable.component;
                    visit(Visit::Enter {
                        node: child,
                        component,
                        from: Some((node, variable)),
                    });
                    open.push((child, component, symbols(child, component)));
                }
                None => {
                    open.pop();
                    visit(Visit::Leave);
                }
            }
        }
    }

    /// The node, the number and the tokens of each component that is not empty, in the order of
    /// their ends.
    pub(crate) fn components(&self, rules: &Rules) -> Vec<(usize, usize, Range<usize>)> {
        let (mut position, mut open, mut closed) = (0, Vec::new(), Vec::new());
        self.walk(rules, |visit| match visit {
            Visit::Enter {
                node, component, ..
            } => open.push((node, component, position)),
            Visit::Terminal { .. } => position += 1,
            Visit::Leave => {
                if let Some((node, component, start)) = open.pop()
                    && start < position
                {
                    closed.push((node, component.into(), start..position));
                }
            }
        });
        closed
    }

    /// The children of all nodes, laid end to end, and where those of each node begin.
    fn children(&self, rules: &Rules) -> (Vec<usize>, Vec<usize>) {
        let mut firsts = vec![0; self.0.len()];
        let mut children = Vec::with_capacity(self.0.len());
        // Going backwards, a node's children are the last roots seen.
        let mut roots = Vec::with_capacity(32);
        for (node, &rule) in self.0.iter().enumerate().rev() {
            firsts[node] = children.len();
            children.extend(
                roots
                    .drain(roots.len() - rules.get(rule).children().len()..)
                    .rev(),
            );
            roots.push(node);
        }
        (firsts, children)
    }
}
