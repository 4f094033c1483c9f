//! The comparisons of Ruprecht's thesis (2018), section 6.3. Each run is named by what varies.

use anyhow::Result;

use crate::page::{Page, against_length, figure, linear, logarithmic};
use crate::plot::Series;
use crate::run::{Run, Sentence, by_length, mean, median};

/// Figure 6.2.
pub fn beams(page: &Page, runs: &[Run]) -> Result<()> {
    page.heading("Beam widths (thesis, 6.3.1)");
    compare(page, "beam", runs)
}

/// Figure 6.3.
pub fn generators(page: &Page, runs: &[Run]) -> Result<()> {
    page.heading("Generator automata (thesis, 6.3.2)");
    compare(page, "generator", runs)?;
    let series = runs.iter().map(|run| Series {
        name: format!("generator: {}", run.name),
        points: by_length(derived(run), |sentence| sentence.candidates, mean),
    });
    let plot = against_length(
        "Candidates up to the first derivation",
        logarithmic("mean candidates"),
        series,
    );
    page.plot("generator-candidates", &plot)
}

/// Figure 6.4.
pub fn filters(page: &Page, runs: &[Run]) -> Result<()> {
    page.heading("Filter automata (thesis, 6.3.3)");
    compare(page, "filter", runs)?;
    let (mut rows, mut series) = (Vec::new(), Vec::new());
    for run in runs {
        for automaton in ["filter", "product"] {
            let (name, sentences) = (format!("{automaton}, {}", run.name), run.stage(automaton)?);
            let middle =
                |value: fn(&Sentence) -> f64| median(sentences.iter().map(value).collect());
            let arcs = format!("{:.0}", middle(|sentence| sentence.arcs));
            rows.push(vec![
                name.clone(),
                arcs,
                figure(middle(Sentence::milliseconds)),
            ]);
            series.push(Series {
                name,
                points: by_length(&sentences, |sentence| sentence.arcs, median),
            });
        }
    }
    page.table(&["automaton", "median arcs", "median ms to build"], rows);
    page.plot(
        "filter-arcs",
        &against_length("Size of the automata", logarithmic("median arcs"), series),
    )
}

/// Figures 6.5 and 6.6.
pub fn sizes(page: &Page, runs: &[Run]) -> Result<()> {
    page.heading("Grammar sizes (thesis, 6.3.4)");
    compare(page, "trees", runs)
}

/// What every comparison shows: how many sentences get a derivation, and how soon.
fn compare(page: &Page, variable: &str, runs: &[Run]) -> Result<()> {
    let row = |run: &Run| {
        let accuracy = run.accuracy(usize::MAX);
        let candidates = mean(derived(run).map(|sentence| sentence.candidates).collect());
        let figures = [
            accuracy.derived,
            accuracy.f1,
            candidates,
            run.median_milliseconds(),
            run.mean_milliseconds(),
        ];
        [run.name.clone()]
            .into_iter()
            .chain(figures.map(figure))
            .collect()
    };
    page.table(
        &[
            variable,
            "derived",
            "F1",
            "mean candidates",
            "median ms",
            "mean CPU ms",
        ],
        runs.iter().map(row),
    );
    let series = |value: fn(&Sentence) -> f64, summary| {
        runs.iter().map(move |run| Series {
            name: format!("{variable}: {}", run.name),
            points: by_length(&run.sentences, value, summary),
        })
    };
    let shares = series(|sentence| 100.0 * f64::from(sentence.is_derived()), mean);
    page.plot(
        &format!("{variable}-derived"),
        &against_length("Sentences with a derivation", linear("%"), shares),
    )?;
    let times = series(Sentence::milliseconds, median);
    page.plot(
        &format!("{variable}-time"),
        &against_length("Median parse time", logarithmic("milliseconds"), times),
    )
}

fn derived(run: &Run) -> impl Iterator<Item = &Sentence> {
    run.sentences
        .iter()
        .filter(|sentence| sentence.is_derived())
}
