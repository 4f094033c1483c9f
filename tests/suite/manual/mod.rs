//! The manual says what the tools do: its pages are current, and its examples run as shown.

mod transcript;

use std::fs;

use crate::common::{Scratch, file_names, repository, tools};
use transcript::{assert_runs_as_shown, console_blocks, steps};

/// The README and the topic pages.
fn documents() -> Vec<String> {
    let pages = file_names("man", "md")
        .into_iter()
        .map(|page| format!("man/{page}.md"));
    pages.chain(["README.md".to_owned()]).collect()
}

#[test]
fn the_commands_in_the_documents_print_what_is_shown() {
    let mut count = 0;
    for document in documents() {
        let steps = steps(&console_blocks(
            &fs::read_to_string(repository(&document)).unwrap(),
        ));
        assert_runs_as_shown(&document, &steps);
        count += steps.len();
    }
    assert!(count > 0);
}

#[test]
fn the_links_in_the_documents_lead_to_files() {
    for document in documents()
        .into_iter()
        .map(|document| repository(&document))
    {
        for rest in fs::read_to_string(&document).unwrap().split("](").skip(1) {
            let target = rest.split([')', '#']).next().unwrap();
            let is_path = target.contains('.') && !target.contains([':', ' ']);
            let exists = document.parent().unwrap().join(target).exists();
            assert!(
                !is_path || exists,
                "{} links to {target}",
                document.display()
            );
        }
    }
}

#[test]
fn every_help_has_examples_that_run_and_names_its_neighbours() {
    let (scratch, tools) = (Scratch::new(), tools());
    for tool in &tools {
        let help = scratch.run(&format!("{tool} --help")).ok();
        let (_, closing) = help.split_once("\nExamples:\n").expect(tool);
        let (examples, neighbours) = closing.split_once("See also:").expect(tool);
        let lines = examples.lines().filter_map(|line| line.strip_prefix("  "));
        let mut steps = steps(&lines.map(|line| format!("{line}\n")).collect::<String>());
        assert!(
            steps.iter().any(|step| step.command.contains(tool)),
            "{tool} is not in its examples"
        );
        for step in steps.iter_mut().filter(|step| step.shown.is_empty()) {
            step.shown.push("...".to_owned());
        }
        assert_runs_as_shown(tool, &steps);
        let is_tool = |name: &str| tools.iter().any(|tool| tool == name.trim());
        assert!(
            neighbours.split(',').any(is_tool),
            "{tool} names no neighbour"
        );
    }
}

#[test]
fn the_manual_pages_are_current() {
    let scratch = Scratch::new();
    assert_eq!(file_names("man", "1"), tools(), "run `make -C man`");
    for tool in tools() {
        let stored = fs::read_to_string(repository(&format!("man/{tool}.1"))).unwrap();
        let current = scratch.run(&format!("{tool} --generate-manual")).ok();
        assert!(
            stored == current,
            "man/{tool}.1 is stale: run `make -C man`"
        );
        for section in ["EXAMPLES", "\"EXIT STATUS\"", "\"SEE ALSO\""] {
            assert!(
                stored.contains(&format!(".SH {section}")),
                "man/{tool}.1 lacks {section}"
            );
        }
    }
}

#[test]
#[cfg_attr(not(has_tools), ignore = "needs MDYCK_TOOLS")]
fn mandoc_has_no_warning() {
    assert_eq!(
        Scratch::new()
            .run(r#"mandoc -Tlint -Wwarning "$REPOSITORY"/man/*.1 >&2"#)
            .ok(),
        ""
    );
}

#[test]
#[cfg_attr(not(has_tools), ignore = "needs MDYCK_TOOLS")]
fn one_command_installs_pages_and_completions() {
    let scratch = Scratch::new();
    scratch
        .run(r#"make -C "$REPOSITORY/man" install PREFIX="$PWD/my files""#)
        .exits(0);
    for tool in tools() {
        for (file, option) in [
            (format!("man/man1/{tool}.1"), r"\-\-output"),
            (format!("bash-completion/completions/{tool}"), "--output"),
            (format!("zsh/site-functions/_{tool}"), "--output"),
            (
                format!("fish/vendor_completions.d/{tool}.fish"),
                "-l output",
            ),
        ] {
            assert!(
                scratch
                    .read(&format!("my files/share/{file}"))
                    .contains(option),
                "{file}"
            );
        }
    }
    let complete = "source my*/share/bash-completion/completions/cs-parse
        COMP_WORDS=(cs-parse --format js) COMP_CWORD=2
        $(complete -p cs-parse | sed 's/.*-F //') js --format
        echo $COMPREPLY";
    assert_eq!(scratch.run(complete).ok(), "jsonl\n");
}
