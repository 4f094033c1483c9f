//! Line plots as SVG, in one style for all examples. An example includes this file with
//! `#[path = "../plot/mod.rs"] mod plot;`.

mod scale;

use std::path::Path;

use anyhow::{Context, Result};
use plotters::prelude::*;

use scale::Scale;

const SIZE: (u32, u32) = (820, 480);
const FONT: &str = "sans-serif";
const LEGEND_ROW_HEIGHT: u32 = 20;

/// Okabe and Ito's colours, which stay apart for the colour-blind.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

#[derive(Default)]
pub struct Axis {
    pub label: String,
    pub is_logarithmic: bool,
    /// If there are any, they name the positions 0, 1, 2, … in place of numbers.
    pub names: Vec<String>,
}

/// Points, joined by a line in their order.
pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

impl Plot {
    /// Writes the plot, without the points that its axes cannot show.
    pub fn save(&self, path: &Path) -> Result<()> {
        self.draw(path)
            .with_context(|| format!("cannot write {}", path.display()))
    }

    fn draw(&self, path: &Path) -> Result<()> {
        let legend_height = LEGEND_ROW_HEIGHT * self.series.len() as u32 + 10;
        let page = SVGBackend::new(path, (SIZE.0, SIZE.1 + legend_height)).into_drawing_area();
        page.fill(&WHITE)?;
        let (frame, legend) = page.split_vertically(SIZE.1);
        let points = || self.series.iter().flat_map(|series| self.visible(series));
        let mut chart = ChartBuilder::on(&frame)
            .caption(&self.title, (FONT, 22))
            .margin(16)
            .x_label_area_size(48)
            .y_label_area_size(72)
            .build_cartesian_2d(
                Scale::new(&self.x, points().map(|(x, _)| x)),
                Scale::new(&self.y, points().map(|(_, y)| y)),
            )?;
        chart
            .configure_mesh()
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .label_style((FONT, 15))
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .draw()?;
        for (row, (series, colour)) in self.series.iter().zip(COLOURS.iter().cycle()).enumerate() {
            let style = colour.filled().stroke_width(2);
            chart.draw_series(LineSeries::new(self.visible(series), style).point_size(3))?;
            let top = row as i32 * LEGEND_ROW_HEIGHT as i32;
            legend.draw(&PathElement::new([(88, top + 6), (112, top + 6)], style))?;
            legend.draw(&Text::new(series.name.as_str(), (120, top), (FONT, 16)))?;
        }
        Ok(page.present()?)
    }

    fn visible<'a>(&'a self, series: &'a Series) -> impl Iterator<Item = (f64, f64)> + 'a {
        let fits =
            |axis: &Axis, value: f64| value.is_finite() && (value > 0.0 || !axis.is_logarithmic);
        series
            .points
            .iter()
            .copied()
            .filter(move |&(x, y)| fits(&self.x, x) && fits(&self.y, y))
    }
}
