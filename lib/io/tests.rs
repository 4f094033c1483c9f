//! Decoding, on input that arrives whole and on input that arrives a byte at a time.

use std::io::{self, Cursor, Read, Write};

use flate2::{Compression, write::GzEncoder};

use super::{Decoding, Fault, Input};

const CLEAN: &str = "Zoé’s café\n\n€ 5\n";

struct Trickle(Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut target[..1])
    }
}

fn decode(source: impl Read + Send + 'static, label: Option<&str>) -> Result<String, Fault> {
    let decoding = Decoding {
        encoding: label.map(|label| label.parse().unwrap()),
        ..Decoding::default()
    };
    let text = decoding.decode(Input::from_reader("f", source)?)?;
    Ok(text.into_document()?.text)
}

/// The text or the message, which must not depend on how the bytes arrive.
fn read(bytes: &[u8], label: Option<&str>) -> String {
    let whole = decode(Cursor::new(bytes.to_vec()), label);
    assert_eq!(whole, decode(Trickle(Cursor::new(bytes.to_vec())), label));
    whole.unwrap_or_else(|fault| fault.to_string())
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn forms() -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{CLEAN}");
    vec![
        CLEAN.trim_end().into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace('é', "e\u{301}").into(),
        marked.replace('€', "\u{feff}€").into(),
        b"Zo\xe9\x92s caf\xe9\n\n\x80 5\n".into(),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        gzip(&utf16(&marked, u16::to_be_bytes)),
        [gzip(&CLEAN.as_bytes()[..3]), gzip(&CLEAN.as_bytes()[3..])].concat(),
    ]
}

#[test]
fn every_saved_form_gives_the_clean_text() {
    for form in forms() {
        assert_eq!(read(&form, None), CLEAN, "{}", form.escape_ascii());
    }
    for text in ["кошка спит\n", "猫 が 寝る\n"] {
        assert_eq!(read(&utf16(text, u16::to_be_bytes), None), text);
        assert_eq!(
            decode(Cursor::new(utf16(text, u16::to_le_bytes)), None).unwrap(),
            text
        );
    }
    assert_eq!(read(b"", None), "");
    assert_eq!(read(b"\xef\xbb\xbf", None), "");
    assert_eq!(read(&utf16("\n", u16::to_be_bytes), None), "\n");
}

#[test]
fn a_mark_beats_a_named_encoding_which_beats_a_guess() {
    assert_eq!(read("é".as_bytes(), Some("Latin-1")), "Ã©\n");
    assert_eq!(read("\u{feff}é".as_bytes(), Some("latin1")), "é\n");
    assert_eq!(read(b"\xb3", Some("iso_8859_2")), "ł\n");
    assert_eq!(
        read(&utf16("語", u16::to_le_bytes), Some("utf16le")),
        "語\n"
    );
    assert_eq!(
        read(&utf16("a b", u16::to_be_bytes), Some("utf-16")),
        "a b\n"
    );
    assert!(read(b"<?xml version='1.0' encoding='ISO-8859-2'?>\n\xb3", None).ends_with("ł\n"));
}

#[test]
fn damage_is_placed_and_named() {
    let starts = |bytes: &[u8], label, start: &str| {
        let message = read(bytes, label);
        assert!(message.starts_with(start), "{message}");
    };
    starts(b"a\n\xe9", Some("utf-8"), "f:2: this is not valid UTF-8");
    starts(b"ab c\n\0\n", None, "f:2: this is not text");
    starts(b"\xff\xfea\0\n\0b", None, "f:2: the UTF-16 text is cut off");
    starts(b"\xff\xfe\0\0a\0\0\0", None, "f: UTF-32");
    starts(b"\xfd7zXZ\0", None, "f: only gzip");
    let packed = gzip(b"a b\nc d\n");
    starts(
        &packed[..packed.len() - 1],
        None,
        "f:3: the gzip data is cut off",
    );
}

#[test]
fn an_endless_line_is_refused() {
    let fault = decode(io::repeat(b'a'), None).unwrap_err();
    assert_eq!(
        fault.to_string(),
        "f:1: the line is longer than the limit of 64 MiB"
    );
}

#[test]
fn changed_bytes_give_clean_text_or_a_fault() {
    let mut rng = fastrand::Rng::with_seed(1);
    for form in forms() {
        for _ in 0..300 {
            let mut bytes = form[..rng.usize(1..=form.len())].to_vec();
            let place = rng.usize(..bytes.len());
            bytes[place] = rng.u8(..);
            match decode(Cursor::new(bytes), None) {
                Ok(text) => assert!(!text.contains(['\0', '\r'])),
                Err(fault) => assert!(fault.to_string().starts_with("f:")),
            }
        }
    }
}
