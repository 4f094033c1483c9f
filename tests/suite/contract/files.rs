//! Named files, standard input, and `-o`.

use super::{CASES, Case, workshop};

#[test]
fn every_way_in_and_out_gives_the_same_bytes() {
    let scratch = workshop();
    for Case { command, input, .. } in CASES {
        let expected = scratch.run(&format!("{command} {input}"));
        assert!(!expected.ok().is_empty(), "{command}");
        // The second of tree-eval's files has to be named.
        let implicit = if command.starts_with("tree-eval") {
            "-"
        } else {
            ""
        };
        for line in [
            format!("{command} {implicit} < {input}"),
            format!("cat {input} | {command} -"),
            format!("gzip < {input} | {command} -"),
            format!("{command} <(cat {input})"),
            format!("{command} {input} -o /dev/stdout"),
            format!("{command} {input} -o >(cat)"),
            format!("{command} {input} -o result > stdout && test ! -s stdout && cat result"),
            format!("cp {input} both && {command} both -o both && cat both"),
        ] {
            assert!(
                scratch.run(&line).exits(0).stdout == expected.stdout,
                "{line}"
            );
        }
    }
}

#[test]
fn what_cannot_be_read_or_written_is_named() {
    let scratch = workshop();
    for Case { command, input, .. } in CASES {
        scratch
            .run(&format!("{command} absent"))
            .fails_with("absent: No such file");
        scratch.run(&format!("{command} .")).fails_with(": .: ");
        scratch
            .run(&format!("{command} {input} -o absent/out"))
            .fails_with("absent/out: No such file");
        scratch
            .run(&format!("{command} {input} > /dev/full"))
            .fails_with("<stdout>: No space left");
        scratch
            .run(&format!("{command} {input} -o /dev/full"))
            .fails_with("/dev/full: No space left");
    }
}

#[test]
fn a_failed_run_leaves_the_old_file() {
    let scratch = workshop();
    scratch.write("result", "old");
    let files = scratch.run("ls -A").ok();
    for Case { command, input, .. } in CASES {
        let without_gzip_trailer = format!("gzip < {input} | head -c -4");
        scratch
            .run(&format!("{without_gzip_trailer} | {command} - -o result"))
            .fails_with("cut off");
        assert_eq!(scratch.read("result"), "old", "{command}");
    }
    assert_eq!(scratch.run("ls -A").ok(), files);
}

#[test]
fn a_killed_run_leaves_no_file() {
    let scratch = workshop();
    // Once the pipe has taken this much, the tool has written far more than it buffers.
    let kill = "mkdir results && mkfifo input
        cs-parse rep.bin -o results/parses < input &
        exec 3> input
        yes 'a a a a a a a a a a' | head -n 7000 >&3
        kill -KILL $! && wait
        ls -A results";
    assert_eq!(scratch.run(kill).ok(), "");
}

#[test]
fn output_goes_through_links_and_named_pipes() {
    let scratch = workshop();
    let expected = scratch.read("grammar.jsonl");
    let link = "touch target; ln -s target link; mcfg-normalise grammar -o link; test -L link && cat target";
    assert_eq!(scratch.run(link).ok(), expected);
    let pipe = "mkfifo pipe; cat pipe & mcfg-normalise grammar -o pipe; wait; test -p pipe";
    assert_eq!(scratch.run(pipe).ok(), expected);
}

#[test]
fn a_running_tool_keeps_the_grammar_that_it_opened() {
    let scratch = workshop();
    scratch.write("other", "S(\"b\")\n");
    for tool in ["cs-parse", "cs-weigh", "cs-parse --parser published"] {
        for rebuild in [
            "mcfg-normalise other | cs-extract > live.bin",
            ": > live.bin",
        ] {
            let dialogue = format!(
                r#"cat rep.bin > live.bin; coproc {{ {tool} live.bin --ids; }}
                ask() {{ printf 'id\ta a\n' >&${{COPROC[1]}}; read -t 60 -u ${{COPROC[0]}} $1; }}
                ask before && {rebuild} && ask after && test "$before" = "$after""#
            );
            scratch.run(&dialogue).exits(0);
        }
    }
}

#[test]
fn a_read_only_representation_gives_the_same_answers() {
    let scratch = workshop();
    let parse = "cs-parse rep.bin <<< 'a a'";
    let copied = scratch.run(parse).ok();
    assert_eq!(
        scratch.run(&format!("chmod a-w rep.bin && {parse}")).ok(),
        copied
    );
}
