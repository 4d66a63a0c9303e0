//! Line plots as SVG. Each series has a marker of its own as well as a color.

use plotters::prelude::*;

use super::shortened;
use crate::printable;

/// In pixels.
const WIDTH: u32 = 900;
const HEIGHT: u32 = 460;
const LEGEND_WIDTH: u32 = 230;
/// The legend's first line starts here, and each takes this much. The picture grows to hold them.
const LEGEND_TOP: u32 = 60;
const LEGEND_LINE: u32 = 24;
/// A label that is longer than the legend has room for widens it by this for each character.
const CHARACTER: u32 = 8;
/// Okabe and Ito's colors, which stay distinct under color blindness.
const COLORS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 0, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
/// Outlines: a square, a triangle, a cross, a diamond, a wedge, a plus, and two arrows.
const MARKERS: [&[(i32, i32)]; 8] = [
    &[(-5, -5), (5, -5), (5, 5), (-5, 5), (-5, -5)],
    &[(0, -4), (4, 3), (-4, 3), (0, -4)],
    &[(-5, -5), (5, 5), (0, 0), (-5, 5), (5, -5)],
    &[(0, -5), (5, 0), (0, 5), (-5, 0), (0, -5)],
    &[(0, 4), (4, -3), (-4, -3), (0, 4)],
    &[(-5, 0), (5, 0), (0, 0), (0, -5), (0, 5)],
    &[(-4, 0), (3, 4), (3, -4), (-4, 0)],
    &[(4, 0), (-3, 4), (-3, -4), (4, 0)],
];
/// A series has at most about this many markers.
const MAX_MARKERS: usize = 25;
/// An axis spans at least this share of its values, so that labels of seven digits differ.
const NARROWEST: f64 = 2e-5;
/// An axis reaches this share of its span beyond the points, or where they all agree, this share of
/// their value.
const MARGIN: f64 = 0.04;
const FLAT_MARGIN: f64 = 0.1;
/// The characters that the legend usually has room for, and the most of a series' label and of a title.
const USUAL_LABEL: usize = 26;
const MAX_LABEL: usize = 48;
const MAX_TITLE: usize = 70;

/// One line of a plot.
pub struct Series {
    label: String,
    points: Vec<(f64, f64)>,
    connected: bool,
}

impl Series {
    /// Points that are not finite are left out.
    pub fn new(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points
            .into_iter()
            .filter(|(x, y)| x.is_finite() && y.is_finite())
            .collect();
        Self {
            label: shortened(&printable(label), MAX_LABEL),
            points,
            connected: true,
        }
    }

    /// The same points, as markers alone.
    pub fn unconnected(self) -> Self {
        Self {
            connected: false,
            ..self
        }
    }
}

/// A line plot with a legend.
#[derive(Default)]
pub struct Plot {
    title: String,
    x_title: String,
    /// The title of the upright axis.
    pub y_title: String,
    /// The lines.
    pub series: Vec<Series>,
    /// Values hold until the next point.
    pub stepped: bool,
    /// Only whole numbers are labelled.
    pub whole_x: bool,
    /// The points hold the logarithms of the values, which are labelled as powers of ten.
    pub log_x: bool,
    /// The same for the upright axis.
    pub log_y: bool,
}

fn label(value: f64, logarithm: bool, whole: bool) -> String {
    if (logarithm || whole) && (value - value.round()).abs() > 1e-6 {
        return String::new();
    }

    // Seven digits hide the noise of floats.
    let value: f64 = format!(
        "{:.6e}",
        if logarithm {
            10f64.powf(value.round())
        } else {
            value
        }
    )
    .parse()
    .unwrap_or(value);
    if value == 0.0 || (1e-5..1e10).contains(&value.abs()) {
        (value + 0.0).to_string()
    } else {
        format!("{value:e}")
    }
}

impl Plot {
    /// A plot without lines.
    pub fn new(title: &str, x_title: &str, y_title: &str) -> Self {
        Self {
            title: shortened(&printable(title), MAX_TITLE),
            x_title: x_title.into(),
            y_title: y_title.into(),
            ..Self::default()
        }
    }

    /// The picture.
    pub fn svg(&self) -> String {
        let mut svg = String::new();
        // Drawing into a string has nothing that can fail.
        let _ = self.draw(&mut svg);
        svg
    }

    fn range(&self, coordinate: fn(&(f64, f64)) -> f64) -> std::ops::Range<f64> {
        let values = self
            .series
            .iter()
            .flat_map(|series| &series.points)
            .map(coordinate);
        let low = values.clone().reduce(f64::min).unwrap_or(0.0);
        let high = values.reduce(f64::max).unwrap_or(1.0);
        let margin = if high - low > NARROWEST * high.abs() {
            MARGIN * (high - low)
        } else if high == 0.0 {
            1.0
        } else {
            FLAT_MARGIN * high.abs()
        };
        low - margin..high + margin
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let longest = self
            .series
            .iter()
            .map(|series| series.label.chars().count())
            .max();
        let width = WIDTH + CHARACTER * longest.unwrap_or(0).saturating_sub(USUAL_LABEL) as u32;
        let height = HEIGHT.max(LEGEND_TOP + LEGEND_LINE * self.series.len() as u32);
        let whole = SVGBackend::with_string(svg, (width, height)).into_drawing_area();
        whole.fill(&WHITE)?;
        let (area, legend) = whole.split_horizontally(WIDTH - LEGEND_WIDTH);

        let mut chart = ChartBuilder::on(&area)
            .caption(&self.title, ("sans-serif", 20))
            .margin(14)
            .x_label_area_size(48)
            .y_label_area_size(92)
            .build_cartesian_2d(self.range(|point| point.0), self.range(|point| point.1))?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels(if self.whole_x || self.log_x { 12 } else { 7 })
            .bold_line_style(RGBColor(228, 228, 228))
            .label_style(("sans-serif", 16))
            .x_label_formatter(&|&x| label(x, self.log_x, self.whole_x))
            .y_label_formatter(&|&y| label(y, self.log_y, false))
            .x_desc(&self.x_title)
            .y_desc(&self.y_title)
            .draw()?;

        let drawn = self
            .series
            .iter()
            .enumerate()
            .filter(|(_, series)| !series.points.is_empty());
        for (row, (at, series)) in drawn.enumerate() {
            let style = COLORS[at % COLORS.len()].stroke_width(2);
            let marker = MARKERS[at % MARKERS.len()];
            if series.connected {
                let steps = series.points.array_windows();
                let corners =
                    steps.flat_map(|&[a, b]| [a, if self.stepped { (b.0, a.1) } else { b }, b]);
                chart.draw_series(LineSeries::new(corners, style))?;
            }

            let marked = series
                .points
                .iter()
                .rev()
                .step_by(series.points.len() / MAX_MARKERS + 1);
            chart.draw_series(
                marked.map(|&point| EmptyElement::at(point) + PathElement::new(marker, style)),
            )?;

            let text = Text::new(series.label.clone(), (16, -7), ("sans-serif", 16));
            legend.draw(
                &(EmptyElement::at((12, (LEGEND_TOP + LEGEND_LINE * row as u32) as i32))
                    + PathElement::new(marker, style)
                    + text),
            )?;
        }
        Ok(whole.present()?)
    }
}
