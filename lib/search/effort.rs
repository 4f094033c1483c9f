//! What the search has spent on one input, as `--stats` shows it.

use std::time::Instant;

use serde::Serialize;

use crate::front::Chart;

#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Effort {
    chart_seconds: f64,
    search_seconds: f64,
    /// The items that were opened.
    pub(super) items: u64,
    /// The work of the search, in the units of the budget.
    work: u64,
    /// The chart's min-adds, counted lane by lane.
    min_adds: u64,
    /// How often the chart was filled: once, and again for each fit of the cost split and
    /// for each greedy attempt.
    charts: u32,
    /// The size of the chart.
    bytes: usize,
}

impl Effort {
    pub(super) fn add_work(&mut self, started: Instant, units: u64) {
        self.search_seconds += started.elapsed().as_secs_f64();
        self.work += units;
    }

    pub(super) fn add_chart(&mut self, started: Instant, chart: &Chart) {
        self.chart_seconds += started.elapsed().as_secs_f64();
        self.min_adds += chart.min_adds;
        self.charts += 1;
        self.bytes = chart.bytes();
    }
}
