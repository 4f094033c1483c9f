//! A tool's manual page, made from its clap definition.
//!
//! The text after the options in `--help` gives the last sections. An unindented line that ends in
//! a colon opens a section, indented lines are kept as they are, and `See also:` lists other tools.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};
use itertools::Itertools;

/// The day of this version's release.
const DATE: &str = "2026-12-19";

/// The most bytes that mandoc likes in a line of prose.
const LINE_LENGTH: usize = 78;

const EXIT_STATUSES: [(&str, &str); 3] = [
    (
        "0",
        "Done, or the reader of the output has left. A sentence without a parse is a result.",
    ),
    (
        "1",
        "Bad input, or a failure. Standard error names the file, the line and the cause.",
    ),
    ("2", "Bad usage."),
];

/// Writes the page in roff.
pub(crate) fn write_manual(command: &Command, output: &mut impl Write) -> io::Result<()> {
    let usage = command.clone().render_usage().to_string();
    let synopsis = usage.trim_start_matches("Usage: ").to_owned();
    // Otherwise a flag that only `--help` shows would come without its text.
    let whole = command.clone().mut_args(|flag| flag.hide_short_help(false));
    let man = Man::new(whole.override_usage(synopsis))
        .title(command.get_name().to_uppercase())
        .date(DATE)
        .source(concat!("mdyck ", env!("CARGO_PKG_VERSION")))
        .manual("mdyck manual");
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    let description = command.get_long_about().or(command.get_about());
    let mut roff = Roff::new();
    roff.control("SH", ["DESCRIPTION"]);
    add_prose(&mut roff, &description.unwrap_or_default().to_string());
    roff.to_writer(&mut page)?;
    man.render_options_section(&mut page)?;
    let after_help = command.get_after_long_help().or(command.get_after_help());
    closing_sections(&after_help.unwrap_or_default().to_string()).to_writer(&mut page)?;
    output.write_all(tidy(&String::from_utf8_lossy(&page)).as_bytes())
}

fn closing_sections(after_help: &str) -> Roff {
    let (sections, neighbours) = after_help
        .split_once("See also:")
        .unwrap_or((after_help, ""));
    let mut roff = Roff::new();
    roff.control("SH", ["EXIT STATUS"]);
    for (status, meaning) in EXIT_STATUSES {
        roff.control("TP", [])
            .text([bold(status)])
            .text([roman(meaning)]);
    }
    add_prose(&mut roff, sections);
    roff.control("SH", ["SEE ALSO"]);
    let is_separator = |character: char| character.is_whitespace() || ",.".contains(character);
    let tools = neighbours
        .split(is_separator)
        .filter(|tool| !tool.is_empty());
    let links = tools.map(|tool| vec![bold(tool), roman("(1)")]);
    roff.text(Itertools::intersperse(links, vec![roman(", ")]).concat());
    roff
}

fn add_prose(roff: &mut Roff, prose: &str) {
    for (is_verbatim, lines) in &prose.lines().chunk_by(|line| line.starts_with("  ")) {
        if is_verbatim {
            roff.control("RS", ["2"]).control("nf", []);
            for line in lines {
                roff.text([roman(&line[2..])]);
            }
            roff.control("fi", []).control("RE", []);
            continue;
        }
        for line in lines {
            match line.strip_suffix(':') {
                Some(word) if !word.contains(' ') => roff.control("SH", [&*word.to_uppercase()]),
                _ if line.is_empty() => roff.control("PP", []),
                _ => roff.text([roman(line)]),
            };
        }
    }
}

/// Removes what mandoc objects to: the preamble that each section repeats, spaces at the ends of
/// lines, and breaks that have no effect.
fn tidy(page: &str) -> String {
    let preamble = Roff::new().render();
    let body = page.replace(&preamble, "");
    let lines = body.lines().map(|line| match line.trim_end() {
        "" => ".sp",
        line => line,
    });
    let is_break = |line: &str| [".br", ".sp", ".PP"].contains(&line);
    let opens_block = |line: &str| line.starts_with(".SH") || line == ".TP";
    let lines = lines.coalesce(|first, second| match (is_break(first), is_break(second)) {
        (true, true) => Ok(if first == ".PP" { first } else { ".sp" }),
        (true, false) if opens_block(second) => Ok(second),
        (false, true) if opens_block(first) => Ok(first),
        _ => Err((first, second)),
    });
    preamble + &wrap_prose(lines)
}

fn wrap_prose<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let mut page = String::new();
    let mut request = "";
    for mut line in lines {
        if line.starts_with('.') {
            request = line;
        } else if request == ".TP" {
            // An option's name has to stay on one line; its description follows.
            request = "";
        } else if request != ".nf" {
            while let Some((first, rest)) = split_long(line) {
                page.extend([first, "\n"]);
                line = rest;
            }
        }
        page.extend([line, "\n"]);
    }
    page
}

/// Splits a long line at a space, so that the rest does not read as a request.
fn split_long(line: &str) -> Option<(&str, &str)> {
    let spaces = line
        .rmatch_indices(' ')
        .filter(|&(at, _)| line.len() > LINE_LENGTH && at <= LINE_LENGTH);
    spaces
        .map(|(at, _)| (&line[..at], &line[at + 1..]))
        .find(|(first, rest)| !first.ends_with([' ', '\\']) && !rest.starts_with([' ', '.', '\'']))
}
