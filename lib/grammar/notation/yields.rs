//! Yield functions, which name only a child at each step, and so take its components in order.

use crate::grammar::draft::{Composition, Mention, Place};
use crate::grammar::validate::counted;
use crate::io::Fault;

pub(super) struct YieldFunction<'a> {
    /// Each with the number of its components that have been taken as its fan-out.
    children: Vec<Mention<'a>>,
    composition: Composition<'a>,
}

impl<'a> YieldFunction<'a> {
    pub(super) fn over(children: Vec<Mention<'a>>) -> Self {
        Self {
            children: children.iter().map(|it| it.with_fan_out(0)).collect(),
            composition: Composition::default(),
        }
    }

    pub(super) fn begin_component(&mut self) {
        self.composition.begin_component();
    }

    /// Adds the next component of `child`.
    pub(super) fn take_from(&mut self, child: usize, place: Place<'a>) -> Result<(), Fault> {
        let Some(mention) = self.children.get_mut(child) else {
            return Err(place.fault(format_args!(
                "this variable is out of range: the rule has {}, counted from 0",
                counted(self.children.len(), "child", "children")
            )));
        };
        let taken = mention.fan_out.get_or_insert(0);
        *taken += 1;
        self.composition.push_variable(child, *taken - 1, place)
    }

    pub(super) fn finish(self) -> (Vec<Mention<'a>>, Composition<'a>) {
        (self.children, self.composition)
    }
}
