//! One text in each of the forms that editors and other systems save it in.

use std::io::Write;

use encoding_rs::WINDOWS_1252;
use flate2::{Compression, write::GzEncoder};
use unicode_normalization::UnicodeNormalization;

use super::Scratch;

pub struct SavedForm {
    pub name: &'static str,
    pub bytes: Vec<u8>,
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The forms of `text`, which should hold an accented letter of Latin-1. The two whose names start
/// with `spacing` change every space, even within quotes.
pub fn saved_forms(text: &str) -> Vec<SavedForm> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    };
    let (front, back) = text.as_bytes().split_at(text.len() / 2);
    let mut forms = vec![
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16LE with a mark", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE with a mark", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        (
            "no final newline",
            text.strip_suffix('\n').unwrap_or(text).into(),
        ),
        ("decomposed accents", text.nfd().collect::<String>().into()),
        ("gzip", gzip(text.as_bytes())),
        ("gzip in two members", [gzip(front), gzip(back)].concat()),
        (
            "gzip of UTF-16 with CRLF",
            gzip(&utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ),
        ("spacing by tabs", text.replace(' ', "\t").into()),
        (
            "spacing by runs",
            text.replace(' ', "   ").replace('\n', " \n").into(),
        ),
    ];
    if let (bytes, _, false) = WINDOWS_1252.encode(text) {
        forms.push(("Windows-1252", bytes.into_owned()));
    }
    forms
        .into_iter()
        .map(|(name, bytes)| SavedForm { name, bytes })
        .collect()
}

/// Asserts that `script` prints the same whichever form of `text` is in the file `name`.
#[track_caller]
pub fn assert_reads_saved_forms(scratch: &Scratch, name: &str, text: &str, script: &str) {
    let expected = scratch.write(name, text).run(script).ok();
    assert!(!expected.is_empty(), "`{script}` prints nothing");
    for form in saved_forms(text) {
        let run = scratch.write(name, form.bytes).run(script);
        assert_eq!(
            (run.status, &run.text()),
            (Some(0), &expected),
            "{}: {}",
            form.name,
            run.stderr
        );
    }
}
