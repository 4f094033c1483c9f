//! How the peers are run. Each function gives nothing if its peer was not named.

use anyhow::Result;
use itertools::Itertools;

use crate::bench::{Bench, Task};
use crate::log::Program;

/// rustomata's compilation of the grammar to `rustomata.cs`.
pub fn rustomata_compile(bench: &Bench) -> Result<Option<Task>> {
    if bench.settings.rustomata.is_none() {
        return Ok(None);
    }
    let is_discodop = bench
        .settings
        .grammar
        .extension()
        .is_some_and(|extension| extension == "rules");
    let arguments = if is_discodop && bench.settings.lexicon.is_some() {
        "--disco --unzipped --lexer lexicon grammar"
    } else {
        bench.prepare(&format!(
            "{} --to rustomata > rustomata.mcfg",
            bench.normalise()
        ))?;
        "rustomata.mcfg"
    };
    let line = format!("./rustomata csparsing extract {arguments} > rustomata.cs");
    Ok(Some(Task {
        program: Program::Rustomata,
        ..Task::new("rustomata", line)
    }))
}

/// rustomata on `sentences`, at the settings that the 2019 paper chose.
pub fn rustomata(bench: &Bench) -> Result<Option<Task>> {
    let Some(compile) = rustomata_compile(bench)? else {
        return Ok(None);
    };
    bench.prepare(&compile.line)?;
    Ok(Some(Task {
        label: "rustomata, beam 200, 10,000 candidates".to_owned(),
        line: "./rustomata csparsing parse rustomata.cs --beam 200 --candidates 10000 --debug < sentences".to_owned(),
        program: Program::Rustomata,
        has_baseline: false,
    }))
}

/// disco-dop on a file of tag sequences. It wants words too, so each tag stands for its word.
pub fn discodop(bench: &Bench, sentences: &str) -> Result<Option<Task>> {
    if bench.settings.discodop.is_none() {
        return Ok(None);
    }
    let tagged = |line: &str| {
        line.split_whitespace()
            .map(|tag| format!("{tag}/{tag}"))
            .join(" ")
            + "\n"
    };
    bench.write(
        &format!("{sentences}.tagged"),
        &bench.read(sentences)?.lines().map(tagged).join(""),
    )?;
    Ok(Some(Task {
        label: "disco-dop, coarse-to-fine, k=50".to_owned(),
        line: format!("./disco-dop parser --tags model {sentences}.tagged"),
        program: Program::DiscoDop,
        has_baseline: false,
    }))
}
