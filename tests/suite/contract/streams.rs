//! Pipes: answers come as the input does, and a reader may leave.

use super::{CASES, Case, workshop};

const PIPELINE: &str = "filter-fsa rep.bin | intersect rep.bin | enumerate-dyck rep.bin | check-mdyck rep.bin | to-deriv rep.bin";

#[test]
fn an_answer_comes_before_the_next_line() {
    let scratch = workshop();
    for (command, line) in [
        ("cs-parse rep.bin -j 1", r"a a\n"),
        ("cs-parse rep.bin -j 3", r"a a\n"),
        ("cs-parse rep.bin", r"\n"),
        ("cs-parse rep.bin", r"a a\r"),
        ("cs-parse rep.bin", r"a\0 \0a\0\n\0"),
        ("cs-weigh rep.bin -j 2", r"a a\n"),
        ("span-score parser.bin", r"a a\n"),
        ("cs-parse parser.bin", r"a a\n"),
        (PIPELINE, r"a a\n"),
        ("tree-convert --to tokens", r"(S (A 0=a))\n"),
        ("tree-draw", r"(S (A 0=a))\n"),
    ] {
        let dialogue = format!(
            r#"coproc {{ {command}; }}
            for turn in 1 2; do
                printf '{line}' >&${{COPROC[1]}}
                read -t 60 -u ${{COPROC[0]}} || exit 9
            done"#
        );
        scratch.run(&dialogue).exits(0);
    }
}

#[test]
fn a_closed_pipe_ends_a_tool_quietly() {
    let scratch = workshop();
    for Case { command, input, .. } in CASES {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = scratch
            .command(&format!("{command} {input}"))
            .stdout(writer)
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        // Training reports its rounds before it writes anything.
        let is_quiet = said.is_empty() || command.contains("-train") && !said.contains("pipe");
        assert!(output.status.success() && is_quiet, "{command}: {said}");
    }
}

#[test]
fn endless_work_stops_with_its_reader() {
    let scratch = workshop();
    scratch.write("loop", "S(x) -> S(x) [0.5]\nS(\"a\") [0.5]\n");
    scratch
        .run("mcfg-normalise loop | cs-extract > loop.bin")
        .exits(0);
    for threads in [1, 2] {
        for line in [
            format!("cs-parse rep.bin -j {threads} < <(yes a a) | head -n 1"),
            format!("cs-parse loop.bin -j {threads} -k 1000000000 < <(yes a) | head -n 1"),
        ] {
            let run = scratch.run(&line);
            assert!(
                run.ok().starts_with("1\t1\texact") && run.stderr.is_empty(),
                "{line}"
            );
        }
    }
}

#[test]
fn results_come_before_the_error_that_follows_them() {
    let scratch = workshop();
    let expected = scratch.pipe("cs-parse rep.bin", "a a\n".repeat(50)).ok();
    for command in ["cs-parse rep.bin -j 1", "cs-parse rep.bin -j 4", PIPELINE] {
        let run = scratch.pipe(command, "a a\n".repeat(50) + "a\0\na a\n");
        assert_eq!(
            run.fails_with("<stdin>:51: this is not text").text(),
            expected,
            "{command}"
        );
    }
}

#[test]
fn a_long_run_ends_with_a_count_and_draws_nothing_into_a_pipe() {
    let run = workshop().pipe("cs-parse rep.bin", "a a\na a\na\n".repeat(50));
    let message = &run.exits(0).stderr;
    assert!(
        message.starts_with("cs-parse: 150 sentences in "),
        "{message}"
    );
    assert!(message.ends_with(" s: 100 exact, 50 none\n"), "{message}");
}

#[test]
fn a_closed_pipe_beside_the_results_leaves_them_whole() {
    let scratch = workshop();
    scratch.write("many", "a\n".repeat(3000));
    for script in [
        "cs-parse rep.bin many --stats >(head -n 1 > /dev/null) | wc -l",
        "cs-parse rep.bin many -o out --stats - | head -n 1 > /dev/null; wc -l < out",
        "filter-fsa rep.bin many --stats >(true) | cs-inspect | wc -l",
    ] {
        assert_eq!(scratch.run(script).ok(), "3000\n", "{script}");
    }
}
