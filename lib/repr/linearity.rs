//! The check that a loaded rule or step uses each component of each child exactly once.

/// Keeps its memory from one check to the next.
#[derive(Default)]
pub(super) struct Linearity {
    /// Where each child's components end in `is_used`.
    ends: Vec<usize>,
    is_used: Vec<bool>,
}

impl Linearity {
    /// Takes the fan-out of each child, and the child and the component of each variable.
    #[inline]
    pub(super) fn holds(
        &mut self,
        fan_outs: impl Iterator<Item = usize>,
        mut variables: impl Iterator<Item = (usize, usize)>,
    ) -> bool {
        self.ends.clear();
        self.is_used.clear();
        for fan_out in fan_outs {
            self.is_used.resize(self.is_used.len() + fan_out, false);
            self.ends.push(self.is_used.len());
        }
        let is_new = |(child, component): (usize, usize)| {
            let Some(&end) = self.ends.get(child) else {
                return false;
            };
            let place = child.checked_sub(1).map_or(0, |before| self.ends[before]) + component;
            place < end && !std::mem::replace(&mut self.is_used[place], true)
        };
        variables.all(is_new) && !self.is_used.contains(&false)
    }
}
