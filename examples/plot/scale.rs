//! One coordinate type for linear, logarithmic and named axes, so that one chart draws them all.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

use super::Axis;

/// The share of the values' range that is left free at either end.
const MARGIN: f64 = 0.04;

#[derive(Clone)]
pub struct Scale {
    is_logarithmic: bool,
    names: Vec<String>,
    /// The range of the values, or of their logarithms.
    positions: RangedCoordf64,
}

impl Scale {
    pub fn new(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = values
            .map(|value| {
                if axis.is_logarithmic {
                    value.log10()
                } else {
                    value
                }
            })
            .map(|position| (position, position))
            .reduce(|(low, high), (position, _)| (low.min(position), high.max(position)))
            .unwrap_or((0.0, 1.0));
        let margin = if low < high {
            MARGIN * (high - low)
        } else {
            0.5
        };
        Self {
            is_logarithmic: axis.is_logarithmic,
            names: axis.names.clone(),
            positions: (low - margin..high + margin).into(),
        }
    }

    /// The powers of ten, with their doubles and fivefolds if there is room.
    fn logarithmic_ticks(&self) -> Vec<f64> {
        let Range { start, end } = self.positions.range();
        let factors: &[f64] = if end - start > 3.0 {
            &[1.0]
        } else {
            &[1.0, 2.0, 5.0]
        };
        (start.floor() as i32..=end.floor() as i32)
            .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powi(power)))
            .filter(|tick| self.range().contains(tick))
            .collect()
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        let position = if self.is_logarithmic {
            value.log10()
        } else {
            *value
        };
        self.positions.map(&position, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if !self.names.is_empty() {
            let places = (0..self.names.len()).map(|place| place as f64);
            return places
                .filter(|place| self.range().contains(place))
                .collect();
        }
        match self.is_logarithmic.then(|| self.logarithmic_ticks()) {
            Some(ticks) if ticks.len() > 1 => ticks,
            _ => RangedCoordf64::from(self.range()).key_points(hint),
        }
    }

    fn range(&self) -> Range<f64> {
        let Range { start, end } = self.positions.range();
        if self.is_logarithmic {
            10f64.powf(start)..10f64.powf(end)
        } else {
            start..end
        }
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        let number = || ((value * 1e9).round() / 1e9 + 0.0).to_string();
        self.names
            .get(*value as usize)
            .cloned()
            .unwrap_or_else(number)
    }
}
