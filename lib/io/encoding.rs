//! Character encodings: telling which one a text has, and turning it into UTF-8.
//!
//! UTF-16 is transcoded as a stream. Every other encoding keeps ASCII's line ends, and is decoded
//! line by line, so a shard of a file reads the same as the whole.

use std::io::{self, BufRead, Read};
use std::str::FromStr;
use std::sync::Arc;

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Fault, Input};
use crate::bad_option::BadOption;
use crate::warnings::Warnings;

/// How many bytes the guess at UTF-16 looks at.
const SAMPLE_LENGTH: usize = 1024;

/// A character encoding, parsed from a name such as `latin1` or `utf-16le`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = BadOption;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        let label = label.to_ascii_lowercase().replace('_', "-");
        let spellings = [label.replace('-', ""), label.replace("utf", "utf-"), label];
        spellings
            .iter()
            .find_map(|label| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()))
            .map(Self)
            .ok_or_else(|| {
                BadOption::new(
                    "no such encoding; try utf-8, utf-16le, utf-16be, latin1 or windows-1252",
                )
            })
    }
}

/// Turns the bytes of one line into text.
pub(super) enum LineDecoder {
    /// The user or a byte-order mark has settled the encoding.
    Settled(&'static encoding_rs::Encoding),
    /// UTF-8, except for lines that are not: those are in `fallback`, once that is known.
    Open {
        fallback: Option<&'static encoding_rs::Encoding>,
    },
}

impl LineDecoder {
    /// Finds the encoding, and returns an input in which line ends are single bytes.
    pub(super) fn detect(
        mut input: Input,
        named: Option<Encoding>,
    ) -> Result<(Input, Self), Fault> {
        let first = input.peek(|seen| memchr::memchr2(b'\n', b'\r', seen).is_some())?;
        if first.starts_with(b"\xff\xfe\0\0") || first.starts_with(b"\0\0\xfe\xff") {
            return Err(
                input.fault("UTF-32 is not read; run `iconv -f utf-32 -t utf-8` on it first")
            );
        }
        let marked = encoding_rs::Encoding::for_bom(first).map(|(encoding, _)| encoding);
        let encoding = marked.or(match named {
            // The label `utf-16` stands for UTF-16LE, but says nothing of the byte order.
            Some(Encoding(named)) if named == UTF_16LE => unmarked_utf16(first).or(Some(named)),
            Some(Encoding(named)) => Some(named),
            None => unmarked_utf16(first),
        });
        let fallback = declared_in_xml(first);
        Ok(match encoding {
            Some(encoding) if encoding == UTF_16LE || encoding == UTF_16BE => {
                let name = Arc::clone(input.name());
                let decoder = encoding.new_decoder_without_bom_handling();
                let transcoder = Utf16 {
                    input,
                    decoder,
                    state: Utf16State::Reading,
                };
                (Input::raw(name, transcoder), Self::Settled(UTF_8))
            }
            Some(encoding) => (input, Self::Settled(encoding)),
            None => (input, Self::Open { fallback }),
        })
    }

    /// Decodes a line. `fault` places a cause on that line.
    pub(super) fn decode(
        &mut self,
        line: Vec<u8>,
        fault: impl Fn(&str) -> Fault,
        warnings: &Warnings,
    ) -> Result<String, Fault> {
        if memchr::memchr(0, &line).is_some() {
            return Err(fault(
                "this is not text: it holds a zero byte (if it is UTF-16, say so with --encoding)",
            ));
        }
        let (encoding, line) = match self {
            Self::Settled(encoding) => (*encoding, line),
            Self::Open { fallback } => match String::from_utf8(line) {
                Ok(text) => return Ok(text),
                Err(error) => {
                    let guess = || {
                        warnings.warn(fault(
                            "not UTF-8, so read as Windows-1252 (Latin-1); --encoding settles it",
                        ));
                        WINDOWS_1252
                    };
                    (*fallback.get_or_insert_with(guess), error.into_bytes())
                }
            },
        };
        match encoding.decode_without_bom_handling_and_without_replacement(&line) {
            Some(text) => Ok(text.into_owned()),
            None => {
                let cause = format!(
                    "this is not valid {}; name the right encoding with --encoding",
                    encoding.name()
                );
                Err(fault(&cause).showing(&String::from_utf8_lossy(&line), None))
            }
        }
    }
}

/// Recognises UTF-16 by the zero halves of its spaces, line ends and Latin letters.
fn unmarked_utf16(first: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let sample = &first[..first.len().min(SAMPLE_LENGTH)];
    // What would be UTF-8 but for a stray zero byte takes more evidence.
    let is_plain = |byte: &u8| !byte.is_ascii_control() || b"\0\t\n\r".contains(byte);
    let is_valid = str::from_utf8(sample)
        .err()
        .is_none_or(|error| error.error_len().is_none());
    let sparsest = if is_valid && sample.iter().all(is_plain) {
        2
    } else {
        32
    };
    let fits = |read: fn([u8; 2]) -> u16| {
        let units = || sample.as_chunks().0.iter().map(|&unit| read(unit));
        let narrow = units().filter(|unit| (1..0x100).contains(unit)).count();
        let swapped = units().filter(|unit| unit % 0x100 == 0).count();
        narrow > 4 * swapped && sparsest * narrow > units().len()
    };
    if fits(u16::from_le_bytes) {
        Some(UTF_16LE)
    } else {
        fits(u16::from_be_bytes).then_some(UTF_16BE)
    }
}

/// The legacy encoding that an XML declaration names.
fn declared_in_xml(first: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let declaration = first
        .strip_prefix(b"<?xml")?
        .split(|&byte| byte == b'>')
        .next()?;
    let attribute = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = attribute.split(|byte| b"\"'".contains(byte)).nth(1)?;
    encoding_rs::Encoding::for_label(label).filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// UTF-16 as UTF-8. Damage is an error, which comes after all the text before it.
struct Utf16 {
    input: Input,
    decoder: encoding_rs::Decoder,
    state: Utf16State,
}

#[derive(PartialEq)]
enum Utf16State {
    Reading,
    Damaged,
    Ended,
}

impl Read for Utf16 {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        while self.state == Utf16State::Reading {
            let source = self.input.fill_buf()?;
            let is_last = source.is_empty();
            let (result, read, written) = self
                .decoder
                .decode_to_utf8_without_replacement(source, target, is_last);
            self.input.consume(read);
            match result {
                DecoderResult::Malformed(..) => self.state = Utf16State::Damaged,
                DecoderResult::InputEmpty if is_last => self.state = Utf16State::Ended,
                _ => {}
            }
            if written > 0 {
                return Ok(written);
            }
        }
        match self.state {
            Utf16State::Damaged => Err(io::Error::other(
                "the UTF-16 text is cut off or damaged (if it is not UTF-16, say so with --encoding)",
            )),
            _ => Ok(0),
        }
    }
}
