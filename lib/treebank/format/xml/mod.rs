//! Trees in XML: TIGER's graphs and Alpino's dependency structures.
//!
//! The document is streamed. Only the elements of one sentence are held at a time.

mod alpino;
mod tiger;
mod write;

use std::path::Path;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use unicode_normalization::UnicodeNormalization;

pub(super) use write::{TIGER_FOOTER, TIGER_HEADER, write_tiger};

use super::limits::{check_node_count, check_text_length};
use super::{Flaw, RawTree, Reader};
use crate::io::{Fault, Text, TextReader};

/// The elements that a document without any tree may consist of.
const EMPTY_CORPORA: [&str; 4] = ["corpus", "subcorpus", "alpino", "treebank"];

pub(super) struct XmlReader {
    parser: quick_xml::Reader<TextReader>,
    buffer: Vec<u8>,
    /// How many elements are open.
    depth: usize,
    /// The name of the first element that is no sentence.
    outermost: Option<String>,
    trees_read: usize,
}

/// An element of a sentence.
struct Element {
    name: String,
    attributes: Vec<(String, String)>,
    /// An index into the sentence's elements; 0, the sentence itself, is its own parent.
    parent: usize,
    line: usize,
}

enum Tag {
    Start(Element),
    End,
}

impl Element {
    /// An attribute that is there and not empty.
    fn get(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key == name)?;
        Some(value.as_str()).filter(|value| !value.is_empty())
    }

    fn require(&self, name: &str) -> Result<&str, Flaw> {
        self.get(name)
            .ok_or_else(|| self.flaw(format!("<{}> lacks the attribute {name}", self.name)))
    }

    /// The first of `names` that has a value other than `--`, or else the empty string.
    fn annotation(&self, names: &[&str]) -> &str {
        names
            .iter()
            .filter_map(|name| self.get(name))
            .find(|&value| value != "--")
            .unwrap_or_default()
    }

    fn flaw(&self, cause: String) -> Flaw {
        Flaw::new(self.line, cause)
    }
}

impl XmlReader {
    pub(super) fn new(text: Text) -> Self {
        let mut parser = quick_xml::Reader::from_reader(text.into_reader());
        parser.config_mut().expand_empty_elements = true;
        Self {
            parser,
            buffer: Vec::new(),
            depth: 0,
            outermost: None,
            trees_read: 0,
        }
    }

    fn next_tag(&mut self) -> Result<Option<Tag>, Fault> {
        loop {
            self.buffer.clear();
            let event = self.parser.read_event_into(&mut self.buffer);
            let line = self.parser.get_ref().line();
            let malformed = |error| match error {
                quick_xml::Error::Io(error) => Fault::of_io(&line.file, &error),
                error => line.fault(format!("this is not well-formed XML: {error}")),
            };
            match event.map_err(malformed)? {
                Event::Start(start) => {
                    self.depth += 1;
                    return Ok(Some(Tag::Start(
                        element(&start, line.number).map_err(malformed)?,
                    )));
                }
                Event::End(_) => {
                    self.depth -= 1;
                    return Ok(Some(Tag::End));
                }
                Event::Eof if self.depth > 0 => {
                    return Err(
                        line.fault("the XML ends inside an element; is the file cut short?")
                    );
                }
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }

    /// `sentence` and the elements within it, in the order of the document.
    fn elements(&mut self, sentence: Element) -> Result<Vec<Element>, Fault> {
        let start = self.parser.buffer_position();
        let line = sentence.line;
        let mut elements = vec![sentence];
        let mut open = 0;
        while let Some(tag) = self.next_tag()? {
            match tag {
                Tag::Start(element) => {
                    elements.push(Element {
                        parent: open,
                        ..element
                    });
                    open = elements.len() - 1;
                }
                Tag::End if open == 0 => break,
                Tag::End => open = elements[open].parent,
            }
            // TIGER has an element for a node and one for the edge to it.
            check_text_length((self.parser.buffer_position() - start) as usize)
                .and(check_node_count(elements.len() / 2))
                .map_err(|cause| Fault::new(self.file(), cause).on_line(line))?;
        }
        self.trees_read += 1;
        Ok(elements)
    }

    fn file(&self) -> &str {
        &self.parser.get_ref().line().file
    }

    /// Alpino names a sentence by its file, as in `17.xml`.
    fn file_id(&self) -> Option<String> {
        let name = Path::new(self.file()).file_name()?.to_str()?;
        let is_whole_file = self.depth == 0 && self.trees_read == 1;
        name.strip_suffix(".xml")
            .filter(|_| is_whole_file)
            .map(str::to_owned)
    }
}

impl Reader for XmlReader {
    fn read(&mut self) -> Result<Option<RawTree>, Fault> {
        while let Some(tag) = self.next_tag()? {
            let Tag::Start(element) = tag else { continue };
            let line = element.line;
            let (id, builder) = match element.name.as_str() {
                "s" => {
                    let elements = self.elements(element)?;
                    (tiger::id(&elements), tiger::builder(&elements))
                }
                "alpino_ds" => {
                    let elements = self.elements(element)?;
                    (
                        alpino::id(&elements).or_else(|| self.file_id()),
                        alpino::builder(&elements),
                    )
                }
                _ => {
                    self.outermost.get_or_insert(element.name);
                    continue;
                }
            };
            return Ok(Some(RawTree::new(id, line, builder)));
        }
        match self.outermost.as_deref() {
            Some(root) if self.trees_read == 0 && !EMPTY_CORPORA.contains(&root) => {
                Err(Fault::new(
                    self.file(),
                    format!("<{root}> holds neither TIGER's <s> nor Alpino's <alpino_ds>"),
                ))
            }
            _ => Ok(None),
        }
    }
}

fn element(start: &BytesStart, line: usize) -> Result<Element, quick_xml::Error> {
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
    Ok(Element {
        name: start.local_name().into_inner().to_owned(),
        attributes,
        parent: 0,
        line,
    })
}
