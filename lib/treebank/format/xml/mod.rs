//! Trees in XML: TIGER's graphs and Alpino's dependency structures.
//!
//! The document is streamed. Only the elements of one sentence are held at a time.

mod alpino;
mod element;
mod tiger;
mod write;

use std::path::{Path, PathBuf};

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::Event;

use element::Element;
pub(crate) use write::{TIGER_FOOTER, TIGER_HEADER, tiger_lines};

use super::entry::{Part, RawTree, Reader};
use super::limits::{check_node_count, check_text_length};
use crate::io::{Fault, Text, TextReader};

/// The elements that hold sentences. Only these and a `<head>` may be a document without any.
const CORPORA: [&str; 4] = ["corpus", "subcorpus", "alpino", "treebank"];

pub(super) struct XmlReader {
    parser: quick_xml::Reader<TextReader>,
    buffer: Vec<u8>,
    /// How many elements are open.
    depth: usize,
    /// The name of the first element that is no sentence.
    outermost: Option<String>,
    /// The depth of the open sentence or head, in which entities stand for text and not for trees.
    text_depth: Option<usize>,
    /// How many trees and subcorpora have been found.
    trees_read: usize,
}

enum Tag {
    Start(Element),
    End,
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
            text_depth: None,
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
                    if matches!(start.local_name().into_inner(), "s" | "alpino_ds" | "head") {
                        self.text_depth.get_or_insert(self.depth);
                    }
                    let element = Element::of(&start, line.number).map_err(malformed)?;
                    return Ok(Some(Tag::Start(element)));
                }
                Event::End(_) => {
                    self.text_depth.take_if(|depth| *depth == self.depth);
                    self.depth -= 1;
                    return Ok(Some(Tag::End));
                }
                Event::Eof if self.depth > 0 => {
                    return Err(
                        line.fault("the XML ends inside an element; is the file cut short?")
                    );
                }
                Event::Eof => return Ok(None),
                // A document may be put together from files in this way.
                Event::GeneralRef(name)
                    if self.text_depth.is_none()
                        && !name.is_char_ref()
                        && resolve_xml_entity(&name).is_none() =>
                {
                    let cause = format!(
                        "the entity &{}; may hold trees, but is not read; expand it with xmllint --noent",
                        &*name
                    );
                    return Err(line.fault(cause));
                }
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
                Tag::Start(mut element) => {
                    element.parent = open;
                    elements.push(element);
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

    /// The file that `address` names, from the folder of this one.
    fn subcorpus(&mut self, address: &str) -> Result<PathBuf, Fault> {
        self.trees_read += 1;
        let local = address
            .strip_prefix("file://")
            .or(address.strip_prefix("file:"));
        let folder = Path::new(self.file()).parent().unwrap_or(Path::new(""));
        let path = folder.join(local.unwrap_or(address));
        if !path.is_file() {
            let cause = format!(
                "the subcorpus {address} is no file here; it was looked for as {}",
                path.display()
            );
            return Err(self.parser.get_ref().line().fault(cause));
        }
        // A file named - is not standard input.
        Ok(if path == Path::new("-") {
            "./-".into()
        } else {
            path
        })
    }

    fn raw_tree(&mut self, sentence: Element) -> Result<RawTree, Fault> {
        let elements = self.elements(sentence)?;
        let (sentence, within) = (&elements[0], &elements[1..]);
        let mut losses = Vec::new();
        let (id, mut builder) = match sentence.name.as_str() {
            "s" => (tiger::id(&elements), tiger::builder(&elements, &mut losses)),
            "alpino_ds" => {
                let id = alpino::id(&elements).or_else(|| self.file_id());
                (id, alpino::builder(&elements, &mut losses))
            }
            name => (
                None,
                Err(sentence.fault(format!("<{name}> stands outside any <s> or <alpino_ds>"))),
            ),
        };
        if let Some(nested) = within
            .iter()
            .find(|element| element.name == sentence.name && element.name != "node")
        {
            builder = Err(nested.fault(format!("it holds another <{}>", nested.name)));
        }
        let lines = sentence.line..=self.parser.get_ref().line().number;
        let guess = tiger::lacks_tags(&elements).then_some(
            "its tokens have no tags, since <t> has no attribute such as pos or tag; rename the one that holds them",
        );
        let mut raw = RawTree::new(id, lines, builder);
        raw.details.losses = losses;
        raw.details.guess = guess;
        Ok(raw)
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
    fn read(&mut self) -> Result<Option<Part>, Fault> {
        while let Some(tag) = self.next_tag()? {
            let Tag::Start(element) = tag else { continue };
            let name = element.name.as_str();
            let is_in_corpus = CORPORA.contains(&self.outermost.as_deref().unwrap_or_default());
            if matches!(name, "s" | "alpino_ds")
                || (is_in_corpus && matches!(name, "graph" | "node"))
            {
                return Ok(Some(Part::Tree(self.raw_tree(element)?.into())));
            }
            self.outermost.get_or_insert_with(|| name.to_owned());
            let address = match name {
                "subcorpus" => element.get("external"),
                "include" => element.get("href"),
                _ => None,
            };
            if let Some(address) = address {
                return Ok(Some(Part::Subcorpus(self.subcorpus(address)?)));
            }
        }
        match self.outermost.as_deref() {
            Some(root) if self.trees_read == 0 && !CORPORA.contains(&root) && root != "head" => {
                Err(Fault::new(
                    self.file(),
                    format!("<{root}> holds neither TIGER's <s> nor Alpino's <alpino_ds>"),
                ))
            }
            _ => Ok(None),
        }
    }
}
