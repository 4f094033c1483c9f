//! The marks that treebank tools put into the names of nonterminals, and how to undo them.

/// Whose marks a notation's names carry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Marks {
    None,
    /// `NP_2` has fan-out 2, `NP^<S>` has the parent `S`, `NP@7` is a node of a DOP reduction,
    /// and `NP|<..>` and `NP}<..>` are binarisation nodes.
    DiscoDop,
    /// `@..X` is a binarisation node.
    Treetools,
    /// As treetools, but every name ends in its fan-out, and `'` marks a head.
    Rparse,
}

impl Marks {
    /// What a tree shows for a nonterminal. `None` for a binarisation node.
    pub(super) fn label(self, name: &str, fan_out: usize) -> Option<&str> {
        match self {
            Self::None => Some(name),
            Self::DiscoDop if name.contains("|<") || name.contains("}<") => None,
            Self::DiscoDop => {
                let plain = before(name, '@');
                let plain = match fan_out {
                    1 => plain,
                    _ => without_suffix(plain, &format!("_{fan_out}")),
                };
                Some(before(plain, '^'))
            }
            Self::Treetools => {
                let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
                (!(stem.starts_with('@') && stem.ends_with('X'))).then_some(name)
            }
            Self::Rparse => {
                Self::Treetools.label(without_suffix(name, &fan_out.to_string()), fan_out)
            }
        }
    }
}

/// `name` up to the first `mark` that does not begin it.
fn before(name: &str, mark: char) -> &str {
    let found = name.match_indices(mark).find(|&(at, _)| at > 0);
    found.map_or(name, |(at, _)| &name[..at])
}

fn without_suffix<'a>(name: &'a str, suffix: &str) -> &'a str {
    let stem = name.strip_suffix(suffix);
    stem.filter(|stem| !stem.is_empty()).unwrap_or(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_marks_are_undone() {
        for (marks, name, fan_out, label) in [
            (Marks::None, "NP|<a>_2", 2, Some("NP|<a>_2")),
            (Marks::DiscoDop, "NP|<a>_2", 2, None),
            (Marks::DiscoDop, "NP^<S>_2", 2, Some("NP")),
            (Marks::DiscoDop, "VP_2@17", 2, Some("VP")),
            (Marks::DiscoDop, "N_2", 1, Some("N_2")),
            (Marks::DiscoDop, "@", 1, Some("@")),
            (Marks::Treetools, "@12X", 1, None),
            (Marks::Treetools, "SV1", 1, Some("SV1")),
            (Marks::Rparse, "SV11", 1, Some("SV1")),
            (Marks::Rparse, "@^S1-VP2X2", 2, None),
        ] {
            assert_eq!(marks.label(name, fan_out), label, "{name}");
        }
    }
}
