//! An XML element, as the readers of both formats see it.

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;
use unicode_normalization::UnicodeNormalization;

use crate::io::Fault;
use crate::treebank::format::entry::fault_on;

/// An element of a sentence.
pub(super) struct Element {
    pub(super) name: String,
    pub(super) attributes: Vec<(String, String)>,
    /// An index into the sentence's elements; 0, the sentence itself, is its own parent.
    pub(super) parent: usize,
    pub(super) line: usize,
}

impl Element {
    pub(super) fn of(start: &BytesStart, line: usize) -> Result<Self, quick_xml::Error> {
        let mut attributes = Vec::new();
        for attribute in start.attributes() {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            // A character reference may stand for a combining accent.
            let value = if value.is_ascii() {
                value.into_owned()
            } else {
                value.nfc().collect()
            };
            attributes.push((attribute.key.local_name().into_inner().to_owned(), value));
        }
        Ok(Self {
            name: start.local_name().into_inner().to_owned(),
            attributes,
            parent: 0,
            line,
        })
    }

    /// An attribute that is there and not empty.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        let mut attributes = self.attributes.iter();
        let (_, value) = attributes.find(|(key, _)| key.eq_ignore_ascii_case(name))?;
        Some(value.as_str()).filter(|value| !value.is_empty())
    }

    pub(super) fn require(&self, name: &str) -> Result<&str, Fault> {
        self.get(name)
            .ok_or_else(|| self.fault(format!("<{}> lacks the attribute {name}", self.name)))
    }

    /// The first of `names` that has a value other than `--`, or else the empty string.
    pub(super) fn annotation(&self, names: &[&str]) -> &str {
        let mut values = names.iter().filter_map(|name| self.get(name));
        values.find(|&value| value != "--").unwrap_or_default()
    }

    pub(super) fn fault(&self, cause: String) -> Fault {
        fault_on(self.line, cause)
    }
}
