//! The Makefile that repeats the papers' experiments, on its toy treebank.

use std::path::Path;

use crate::common::Scratch;

#[test]
#[cfg_attr(not(has_tools), ignore = "needs MDYCK_TOOLS")]
fn the_toy_run_writes_every_table_and_plot() {
    let scratch = Scratch::with_examples();
    let tools = Path::new(env!("CARGO_BIN_EXE_cs-parse")).parent().unwrap();
    // A plain `cargo test` has built the examples, but one that names a test target has not.
    if !tools.join("examples/experiments").exists() {
        let profile = if cfg!(debug_assertions) {
            "dev"
        } else {
            "release"
        };
        let build = format!("{} build --offline --profile {profile}", env!("CARGO"));
        scratch
            .run(&format!(
                "cd \"$REPOSITORY\" && {build} --example experiments"
            ))
            .exits(0);
    }
    let make = format!(
        "make -s -C examples experiments BIN='{}' CARGO=true GRID_BEAMS='20 200' \
         GRID_CANDIDATES=100 THESIS_SIZES='30 60' THESIS_BEAMS='10 100' THESIS_BUDGET=50000",
        tools.display()
    );
    let page = scratch.run(&make).ok();
    assert_eq!(page.matches("\n## ").count(), 6, "{page}");
    let plots = Vec::from_iter(page.lines().filter_map(|line| line.strip_suffix(".svg)")));
    assert!(plots.len() >= 6, "{page}");
    for (_, name) in plots.iter().filter_map(|line| line.rsplit_once('(')) {
        let plot = scratch.read(&format!("examples/out/experiments/{name}.svg"));
        assert!(plot.starts_with("<svg"), "{name}");
    }

    // The exact search derives whatever the published parser does, and the fallback does the rest.
    let last_row = |parser: &str| {
        let row = page
            .lines()
            .rfind(|line| line.starts_with(&format!("| {parser} | ≤")));
        let cells = row
            .unwrap()
            .split('|')
            .filter_map(|cell| cell.trim().parse::<f64>().ok());
        <[f64; 6]>::try_from(Vec::from_iter(cells)).unwrap()
    };
    let [sentences, .., f1, derived, covered] = last_row("exact");
    let [same_sentences, .., fewer_derived, _] = last_row("published");
    assert!(sentences > 50.0 && sentences == same_sentences, "{page}");
    assert!(
        f1 > 50.0 && derived >= fewer_derived && covered == 100.0,
        "{page}"
    );
}
