//! Shards parsed by GNU parallel join up to a single run's output.

use crate::common::Scratch;

#[test]
#[cfg_attr(not(has_tools), ignore = "needs MDYCK_TOOLS")]
fn gnu_parallel_prints_what_a_single_run_prints() {
    let scratch = Scratch::with_examples();
    let sentences: String = (0..200).map(|line| "a ".repeat(line % 7) + "\n").collect();
    scratch
        .write("grammar", "S(x y) -> S(x) S(y) [0.5]\nS(\"a\") [0.5]\n")
        .write("sentences", sentences);
    let single = scratch
        .run("mcfg-normalise grammar | cs-extract > 'my rep' && cs-parse 'my rep' sentences -k 3");
    let sharded = "PARALLEL='--block 200 --sshlogin 2/:' examples/cluster/parse_with_parallel.sh";
    assert_eq!(
        scratch
            .run(&format!("{sharded} 'my rep' -k 3 < sentences"))
            .ok(),
        single.ok()
    );
    scratch
        .run(&format!("{sharded} grammar < sentences"))
        .fails_with("expected a representation");
}

#[test]
#[cfg_attr(not(has_tools), ignore = "needs MDYCK_TOOLS")]
fn a_trained_parser_is_sharded_like_any_representation() {
    let scratch = Scratch::with_examples();
    let prepare = "tree-convert examples/experiments/treebank.export --range 1-12 > trees &&
        span-train trees --epochs 1 --hidden 16 > parser.bin && tree-convert trees --to tokens > sentences";
    scratch.run(prepare).exits(0);
    let sharded = "PARALLEL='--block 100' examples/cluster/parse_with_parallel.sh parser.bin -k 2 < sentences";
    let single = scratch.run("cs-parse parser.bin sentences -k 2").ok();
    assert!(single.contains("\texact\t"));
    assert_eq!(scratch.run(sharded).ok(), single);
}
