//! Folders, and corpora in several files.

use crate::common::Scratch;

fn sentence(word: &str) -> String {
    format!(r#"<s><graph><t id="t" word="{word}" pos="N"/></graph></s>"#)
}

#[test]
fn a_folder_stands_for_its_commonest_kind_of_file_at_any_depth() {
    let scratch = Scratch::new();
    let script =
        "mkdir -p d/2 d/10 d/.git; ln -s .. d/2/up; touch d/README d/all.export d/.git/x.mrg
        echo '(N a)' > d/1.mrg; echo '(N b)' | gzip > d/2/1.mrg.gz; echo '(N c)' > d/10/1.MRG
        tree-convert d --to tokens";
    let run = scratch.run(script);
    assert_eq!(run.ok(), "a\nb\nc\n");
    assert!(
        run.stderr
            .contains("passed over: 2 (d/README, d/all.export)"),
        "{}",
        run.stderr
    );
    assert_eq!(
        scratch.run("tree-eval d d --json").records()[0]["sentences"],
        3
    );
    scratch
        .run("mkdir e; tree-convert e")
        .fails_with("name the files of trees");
}

#[test]
fn an_external_subcorpus_is_read_once_in_its_place() {
    let scratch = Scratch::new();
    scratch.run("mkdir -p d/parts").ok();
    let [a, b, c] = ["a", "b", "c"].map(sentence);
    let main =
        format!(r#"<corpus><body>{a}<subcorpus external="file:parts/1.xml"/>{c}</body></corpus>"#);
    let part = format!(r#"<subcorpus>{b}<subcorpus external="../main.xml"/></subcorpus>"#);
    scratch
        .write("d/main.xml", &main)
        .write("d/parts/1.xml", part);
    for input in ["d/main.xml", "d", "d --fold 1/1"] {
        assert_eq!(
            scratch
                .run(&format!("tree-convert {input} --to tokens"))
                .ok(),
            "a\nb\nc\n"
        );
    }
    scratch
        .pipe("tree-convert", main)
        .fails_with(":1: the subcorpus file:parts/1.xml is no file here");
}

#[test]
fn sentences_do_not_hide_in_other_xml() {
    let scratch = Scratch::new();
    let sound = sentence("a");
    for (hidden, message) in [
        ("&part;".to_owned(), "the entity &part; may hold trees"),
        (
            sound.replace("s>", "sentence>"),
            "<graph> stands outside any <s>",
        ),
        (format!("<s>{sound}</s>"), "it holds another <s>"),
    ] {
        let corpus = format!(
            "<corpus><head><name>&amp;</name>&title;</head><body>&amp;{sound}{hidden}</body></corpus>"
        );
        scratch.pipe("tree-convert", corpus).fails_with(message);
    }
}

#[test]
fn a_file_that_is_read_twice_for_a_fold_warns_once() {
    let scratch = Scratch::new();
    scratch.write("trees", b"# (S (X a))\n(S (X caf\xe9))\n");
    let run = scratch.run("tree-convert trees --fold 1/1");
    assert_eq!(run.exits(0).stderr.matches("warning").count(), 2);
    assert_eq!(run.stderr, scratch.run("tree-convert trees").stderr);
}
