//! The representation's file: its one writer, and its one validating loader.
//!
//! | bytes | content |
//! |---|---|
//! | 21 | `mdyck representation` or `mdyck trained parser`, and a line feed |
//! | 4 | the format version |
//! | 4 | the CRC-32 of all that follows |
//! | | the [`Header`], in `bincode` |
//! | | the tables, each at a multiple of 16 bytes from the start |
//!
//! Numbers are little-endian. Tables come in the order of the fields that [`stored`] declares.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;

use bincode::config::{Config, standard};
use bytemuck::Pod;
use serde::{Deserialize, Serialize};

use super::table::{Lists, Strings, Table};
use crate::io::{Bytes, PARSER_MAGIC, REPRESENTATION_MAGIC};

#[cfg(target_endian = "big")]
compile_error!("tables are used in place, so the machine must be little-endian");

pub(crate) const VERSION: u32 = 1;

const ALIGNMENT: usize = 16;
const VERSION_AT: usize = REPRESENTATION_MAGIC.len();
const CHECKSUM_AT: usize = VERSION_AT + 4;
const HEADER_AT: usize = CHECKSUM_AT + 4;

/// One of the two kinds of file. A trained parser has more tables at its end.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Kind {
    magic: &'static [u8],
    name: &'static str,
    /// The tool that writes it.
    maker: &'static str,
}

impl Kind {
    pub(super) const PLAIN: Self = Self {
        magic: REPRESENTATION_MAGIC,
        name: "representation",
        maker: "cs-extract",
    };
    pub(super) const TRAINED: Self = Self {
        magic: PARSER_MAGIC,
        name: "parser",
        maker: "span-train",
    };
}

#[derive(Serialize, Deserialize)]
struct Header {
    /// The size of each table, in bytes.
    sizes: Vec<u64>,
}

impl Header {
    fn encoding() -> impl Config {
        standard().with_limit::<4096>()
    }

    /// Where each table lies, if the header ends at `end`.
    fn places(&self, mut end: usize) -> Option<Vec<Range<usize>>> {
        let place = |&size: &u64| {
            let start = end.checked_next_multiple_of(ALIGNMENT)?;
            end = start.checked_add(size.try_into().ok()?)?;
            Some(start..end)
        };
        self.sizes.iter().map(place).collect()
    }
}

/// What consists of tables.
pub(super) trait Stored: Sized {
    fn list<'t>(&'t self, tables: &mut Vec<&'t [u8]>);

    fn load(source: &mut Source) -> Option<Self>;

    fn tables(&self) -> Vec<&[u8]> {
        let mut tables = Vec::new();
        self.list(&mut tables);
        tables
    }
}

/// The tables of a file that have yet to be loaded.
pub(super) struct Source {
    kind: Kind,
    file: Arc<Bytes>,
    places: std::vec::IntoIter<Range<usize>>,
}

/// Declares a struct that is stored field by field.
macro_rules! stored {
    (
        $(#[$meta:meta])* $visibility:vis struct $name:ident {
            $($(#[$field_meta:meta])* $field_visibility:vis $field:ident: $type:ty,)*
        }
    ) => {
        $(#[$meta])* $visibility struct $name {
            $($(#[$field_meta])* $field_visibility $field: $type,)*
        }

        impl $crate::repr::file::Stored for $name {
            fn list<'t>(&'t self, tables: &mut Vec<&'t [u8]>) {
                $($crate::repr::file::Stored::list(&self.$field, tables);)*
            }

            fn load(source: &mut $crate::repr::file::Source) -> Option<Self> {
                Some(Self { $($field: $crate::repr::file::Stored::load(source)?,)* })
            }
        }
    };
}

pub(super) use stored;

impl<T: Pod> Stored for Table<T> {
    fn list<'t>(&'t self, tables: &mut Vec<&'t [u8]>) {
        tables.push(bytemuck::cast_slice(self));
    }

    fn load(source: &mut Source) -> Option<Self> {
        Self::within(&source.file, source.places.next()?)
    }
}

impl<T: Pod> Stored for Lists<T> {
    fn list<'t>(&'t self, tables: &mut Vec<&'t [u8]>) {
        self.offsets.list(tables);
        self.elements.list(tables);
    }

    fn load(source: &mut Source) -> Option<Self> {
        let lists = Self {
            offsets: Table::load(source)?,
            elements: Table::load(source)?,
        };
        let ends = [*lists.offsets.first()?, *lists.offsets.last()?].map(|end| end as usize);
        (ends == [0, lists.elements.len()] && lists.offsets.is_sorted()).then_some(lists)
    }
}

impl Stored for Strings {
    fn list<'t>(&'t self, tables: &mut Vec<&'t [u8]>) {
        self.0.list(tables);
    }

    fn load(source: &mut Source) -> Option<Self> {
        let lists = Lists::load(source)?;
        let text = str::from_utf8(lists.elements()).ok()?;
        let is_boundary = |&offset: &u32| text.is_char_boundary(offset as usize);
        lists.offsets.iter().all(is_boundary).then_some(Self(lists))
    }
}

impl<T: Stored> Stored for Arc<T> {
    fn list<'t>(&'t self, tables: &mut Vec<&'t [u8]>) {
        T::list(self, tables);
    }

    fn load(source: &mut Source) -> Option<Self> {
        T::load(source).map(Self::new)
    }
}

/// The tables that only a trained parser has.
impl<T: Stored> Stored for Option<T> {
    fn list<'t>(&'t self, tables: &mut Vec<&'t [u8]>) {
        self.iter().for_each(|content| content.list(tables));
    }

    fn load(source: &mut Source) -> Option<Self> {
        match source.kind {
            Kind::TRAINED => T::load(source).map(Some),
            _ => Some(None),
        }
    }
}

pub(super) fn checksum(pieces: &[&[u8]]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    pieces.iter().for_each(|piece| hasher.update(piece));
    hasher.finalize()
}

pub(super) fn write(content: &impl Stored, kind: Kind, output: &mut dyn Write) -> io::Result<()> {
    let tables = content.tables();
    let header = Header {
        sizes: tables.iter().map(|table| table.len() as u64).collect(),
    };
    let header =
        bincode::serde::encode_to_vec(header, Header::encoding()).map_err(io::Error::other)?;
    // Padding is counted, not sought, since the output may be a pipe.
    let mut written = HEADER_AT + header.len();
    let mut pieces = vec![header.as_slice()];
    for table in tables {
        let padding = written.next_multiple_of(ALIGNMENT) - written;
        pieces.extend([&[0; ALIGNMENT][..padding], table]);
        written += padding + table.len();
    }
    output.write_all(kind.magic)?;
    output.write_all(&VERSION.to_le_bytes())?;
    output.write_all(&checksum(&pieces).to_le_bytes())?;
    pieces
        .into_iter()
        .try_for_each(|piece| output.write_all(piece))
}

/// The content of a file that begins with a magic string, or what is wrong with the file.
pub(super) fn load<Content: Stored>(
    file: Bytes,
    is_sound: fn(&Content) -> bool,
) -> Result<Content, String> {
    let kind = if file.starts_with(PARSER_MAGIC) {
        Kind::TRAINED
    } else {
        Kind::PLAIN
    };
    let Kind { name, maker, .. } = kind;
    let broken = |how: &str| format!("the {name} is {how}; make it again with {maker}");
    let number_at = |at: usize| {
        let bytes = file.get(at..).and_then(<[u8]>::first_chunk);
        bytes
            .map(|&bytes| u32::from_le_bytes(bytes))
            .ok_or_else(|| broken("cut off"))
    };
    let version = number_at(VERSION_AT)?;
    if version != VERSION {
        return Err(format!(
            "the {name} has format version {version}, but this mdyck reads only version \
             {VERSION}; install a newer one, or make the file again with {maker}"
        ));
    }
    let expected_checksum = number_at(CHECKSUM_AT)?;
    let places =
        bincode::serde::decode_from_slice::<Header, _>(&file[HEADER_AT..], Header::encoding())
            .ok()
            .and_then(|(header, size)| header.places(HEADER_AT + size))
            .ok_or_else(|| broken("cut off or damaged in its header"))?;
    let size = places.last().map_or(0, |last| last.end);
    if file.len() < size {
        return Err(broken(&format!(
            "cut off after {} of {size} bytes",
            file.len()
        )));
    }
    if checksum(&[&file[HEADER_AT..]]) != expected_checksum {
        return Err(broken("damaged: its checksum is wrong"));
    }
    let mut source = Source {
        kind,
        file: Arc::new(file),
        places: places.into_iter(),
    };
    Content::load(&mut source)
        .filter(|content| source.places.next().is_none() && is_sound(content))
        .ok_or_else(|| broken("damaged: its tables do not fit together"))
}
