//! The start and the end of every tool: its arguments, its last message and its exit status.

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, Command, Parser, value_parser};
use clap_complete::Shell;

use crate::bad_option::BadOption;
use crate::cli::{Output, name_tool, pipe_was_closed, report, write_manual};

/// Parses the command line and calls `run`.
///
/// Every tool also takes `--generate-manual` and `--generate-completions SHELL`, which print its
/// manual page and its completion script.
pub fn launch<Arguments: Parser>(run: impl FnOnce(Arguments) -> Result<()>) -> ExitCode {
    let command = || {
        Arguments::command()
            .version(env!("CARGO_PKG_VERSION"))
            .max_term_width(100)
    };
    let mut parser = with_generators(command());
    name_tool(parser.get_name());
    keep_freed_memory();
    // Clap would wrap the examples, and they could then not be pasted into a shell.
    let examples = parser.get_after_help().cloned().unwrap_or_default();
    parser = parser.after_help(None);
    let matches = match parser.try_get_matches_from_mut(std::env::args_os()) {
        Ok(matches) => matches,
        Err(help) if help.kind() == ErrorKind::DisplayHelp => {
            return exit_status(print(|text| writeln!(text, "{help}\n{examples}")));
        }
        Err(error) => error.exit(),
    };
    let outcome = if matches.get_flag("generate-manual") {
        print(|text| write_manual(&command(), text))
    } else if let Some(&shell) = matches.get_one::<Shell>("generate-completions") {
        print(|text| {
            clap_complete::generate(shell, &mut command(), parser.get_name(), text);
            Ok(())
        })
    } else {
        run(Arguments::from_arg_matches(&matches)
            .unwrap_or_else(|error| error.format(&mut parser).exit()))
    };
    exit_status(outcome)
}

/// The allocator of glibc gives free memory back to the system as soon as there is more than twice
/// the largest block that it has ever unmapped. Without a large one, that happens to the scorer's
/// matrices after every other sentence, and the next one has to wait for new pages.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(4 << 20)));
}

fn with_generators(command: Command) -> Command {
    let hidden = |name: &'static str| Arg::new(name).long(name).hide(true).exclusive(true);
    command
        .arg(hidden("generate-manual").action(ArgAction::SetTrue))
        .arg(
            hidden("generate-completions")
                .value_name("SHELL")
                .value_parser(value_parser!(Shell)),
        )
}

/// Generates in memory first, since clap_complete panics when a write fails.
fn print(generate: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<()> {
    let mut text = Vec::new();
    generate(&mut text)?;
    let mut output = Output::text(None)?;
    output.write_all(&text)?;
    Ok(output.finish()?)
}

fn exit_status(outcome: Result<()>) -> ExitCode {
    match outcome {
        Err(error) if !pipe_was_closed() => {
            report(format_args!("{error:#}"));
            ExitCode::from(if error.is::<BadOption>() { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}
