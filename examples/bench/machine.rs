//! The machine: its description, and how fast it can do the chart's one operation.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use fearless_simd::{Level, dispatch, f32x8, prelude::*, u16x16};

use crate::bench::Bench;
use crate::log::Program;

/// Enough minima at once to hide the latency of one.
const MINIMA: usize = 8;
/// Few enough to stay in the first-level cache.
const ROWS: usize = 32;
const PASSES: usize = 200_000;

/// The report's heading: hardware, method and files.
pub fn describe(bench: &Bench) -> Result<String> {
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split(": ").nth(1));
    let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
    let settings = &bench.settings;
    Ok(format!(
        "# Benchmark\n\n{} on {} with {} cores. Times are wall times of whole processes, with the shell \
         that starts them: the median of {} runs, and of {} for a peer. In the commands, `grammar` is {}, \
         `sentences` is {} and `long-sentences` is {}.\n",
        bench.prepare("cs-parse --version")?.trim(),
        model.unwrap_or(std::env::consts::ARCH),
        std::thread::available_parallelism()?,
        bench.runs(Program::Mdyck),
        bench.runs(Program::Rustomata),
        name(&settings.grammar),
        name(&settings.sentences),
        name(
            settings
                .long_sentences
                .as_ref()
                .unwrap_or(&settings.sentences)
        ),
    ))
}

/// How many lanes a second one core takes through `minimum = min(minimum, left + right)`, with
/// both operands loaded from the cache.
pub struct MinAddRates {
    /// Eight lanes of `f32` at a time.
    pub float: f64,
    /// Sixteen lanes of `u16` at a time, as in the chart.
    pub narrow: f64,
}

pub fn min_add_rates() -> MinAddRates {
    let level = Level::new();
    let float = || dispatch!(level, simd => float_min_adds(simd));
    let narrow = || dispatch!(level, simd => narrow_min_adds(simd));
    MinAddRates {
        float: 8.0 * best_rate(float),
        narrow: 16.0 * best_rate(narrow),
    }
}

/// Vector operations a second, in the best of several tries.
fn best_rate(run: impl Fn()) -> f64 {
    let rate = |_| {
        let start = Instant::now();
        run();
        (PASSES * ROWS * MINIMA) as f64 / start.elapsed().as_secs_f64()
    };
    (0..9).map(rate).fold(0.0, f64::max)
}

#[inline(always)]
fn float_min_adds<S: Simd>(simd: S) {
    min_adds(
        f32x8::splat(simd, 1.0),
        #[inline(always)]
        |minimum, left, right| minimum.min(left + right),
    );
}

#[inline(always)]
fn narrow_min_adds<S: Simd>(simd: S) {
    min_adds(
        u16x16::splat(simd, 1),
        #[inline(always)]
        |minimum, left, right| minimum.min(left.saturating_add(right)),
    );
}

#[inline(always)]
fn min_adds<Vector: Copy>(one: Vector, step: impl Fn(Vector, Vector, Vector) -> Vector) {
    let rows = [[one; MINIMA]; ROWS];
    let mut minima = [one; MINIMA];
    for _ in 0..PASSES {
        for (left, right) in black_box(&rows).iter().zip(black_box(&rows)) {
            for ((minimum, &left), &right) in minima.iter_mut().zip(left).zip(right) {
                *minimum = step(*minimum, left, right);
            }
        }
    }
    black_box(minima);
}
