//! Curves and axes into SVG.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::axis::PlotAxis;
use super::curve::Curve;

/// plotters takes whole pixels, so the picture is drawn this many times larger and the SVG scales
/// it down.
const ZOOM: u32 = 4;
/// A picture's size in pixels. Two fit side by side on a page.
const SIZE: (u32, u32) = (420, 320);
/// More points than this would hide the curves, so they go along the bottom.
pub(super) const CROWD: usize = 120;
const LEGEND_HEIGHT: u32 = 26;
/// An opaque background makes one picture serve light and dark pages.
const PAPER: RGBColor = RGBColor(252, 252, 250);
const INK: RGBColor = RGBColor(34, 34, 34);
const GRID: RGBColor = RGBColor(228, 228, 224);
/// These stay distinct with the common kinds of colour blindness.
const VERMILION: RGBColor = RGBColor(213, 94, 0);
const BLUE: RGBColor = RGBColor(0, 114, 178);
const SKY: RGBColor = RGBColor(150, 203, 236);

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// What a curve stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Target,
    Envelope,
    Squeeze,
    Points,
    Bars,
    #[cfg_attr(not(feature = "dfree"), expect(dead_code))]
    Masses,
}

impl Mark {
    fn name_and_style(self) -> (&'static str, ShapeStyle) {
        match self {
            Self::Target => ("target", INK.stroke_width(3 * ZOOM / 2)),
            Self::Envelope => ("envelope", VERMILION.stroke_width(2 * ZOOM)),
            Self::Squeeze => ("squeeze", BLUE.stroke_width(2 * ZOOM)),
            Self::Points => ("points", INK.filled()),
            Self::Masses => ("target", INK.filled()),
            Self::Bars => ("draws", SKY.filled()),
        }
    }
}

pub(super) struct Figure<'a> {
    pub title: &'a str,
    pub x: PlotAxis,
    pub y: PlotAxis,
    /// From back to front.
    pub layers: Vec<(Mark, Curve)>,
}

impl Figure<'_> {
    pub fn to_svg(&self) -> String {
        let (mut svg, (width, height)) = (String::new(), SIZE);
        let page =
            SVGBackend::with_string(&mut svg, (width * ZOOM, height * ZOOM)).into_drawing_area();
        self.draw(page).expect("writing to a string cannot fail");
        let size = |zoom: u32| format!(r#"width="{}" height="{}""#, width * zoom, height * zoom);
        svg.replacen(&size(ZOOM), &size(1), 1)
    }

    fn draw(&self, page: DrawingArea<SVGBackend<'_>, Shift>) -> Drawn {
        page.fill(&PAPER)?;
        let (main, legend) = page.split_vertically((SIZE.1 - LEGEND_HEIGHT) * ZOOM);
        let mut builder = ChartBuilder::on(&main);
        builder.margin(10 * ZOOM).margin_bottom(0).margin_right(18 * ZOOM);
        builder.x_label_area_size(38 * ZOOM).y_label_area_size(52 * ZOOM);
        // plotters escapes markup, but XML has no way to write these characters at all.
        let title = self
            .title
            .replace(|c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'), " ");
        if !title.is_empty() {
            builder.caption(title, font(16));
        }
        let mut chart = builder.build_cartesian_2d(self.x.range.clone(), self.y.range.clone())?;
        let whole = |x: &f64| {
            if (x - x.round()).abs() < 1e-6 {
                format!("{}", x.round() + 0.0)
            } else {
                String::new()
            }
        };
        let mut mesh = chart.configure_mesh();
        if self.x.is_integer {
            mesh.x_label_formatter(&whole);
        }
        mesh.x_labels(8)
            .y_labels(8)
            .max_light_lines(0)
            .bold_line_style(GRID.stroke_width(ZOOM))
            .axis_style(INK.stroke_width(ZOOM))
            .set_all_tick_mark_size(4 * ZOOM)
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .label_style(font(14))
            .draw()?;

        for (mark, curve) in &self.layers {
            let mut style = mark.name_and_style().1;
            // With a crowd of points the envelope lies on the squeeze, so it is drawn thicker.
            if *mark == Mark::Envelope
                && self
                    .layers
                    .iter()
                    .any(|(mark, curve)| *mark == Mark::Points && curve.0.len() > CROWD)
            {
                style.stroke_width *= 2;
            }
            let vertices = curve.0.iter().map(|&(x, y)| (self.x.show(x), self.y.show(y)));
            match mark {
                Mark::Bars => chart.draw_series(AreaSeries::new(vertices, 0.0, style))?,
                Mark::Points | Mark::Masses => {
                    let radius = match curve.0.len() {
                        ..=30 => 7 * ZOOM / 2,
                        31..=CROWD => 2 * ZOOM,
                        _ => ZOOM,
                    };
                    let shown = vertices.filter(|vertex| self.y.range.contains(&vertex.1));
                    chart.draw_series(shown.map(|vertex| Circle::new(vertex, radius, style)))?
                }
                _ => {
                    let runs = clip(vertices.collect(), &self.y.range);
                    chart.draw_series(runs.into_iter().map(|run| PathElement::new(run, style)))?
                }
            };
        }
        self.draw_legend(&legend)?;
        page.present()
    }

    /// One row under the chart, where it can hide nothing.
    fn draw_legend(&self, area: &DrawingArea<SVGBackend<'_>, Shift>) -> Drawn {
        const ENTRY_WIDTH: i32 = 92;
        let first = 22 + (SIZE.0 as i32 - ENTRY_WIDTH * self.layers.len() as i32) / 2;
        for (index, (mark, _)) in (0..).zip(&self.layers) {
            let at =
                |x: i32, y: i32| ((first + index * ENTRY_WIDTH + x) * ZOOM as i32, y * ZOOM as i32);
            let (name, style) = mark.name_and_style();
            match mark {
                Mark::Bars => area.draw(&Rectangle::new([at(0, 7), at(16, 17)], style))?,
                Mark::Points | Mark::Masses => {
                    area.draw(&Circle::new(at(10, 12), 7 * ZOOM / 2, style))?
                }
                _ => area.draw(&PathElement::new([at(0, 12), at(16, 12)], style))?,
            }
            area.draw(&Text::new(name, at(21, 7), font(14)))?;
        }
        Ok(())
    }
}

fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size * ZOOM).into_font().color(&INK)
}

/// The runs of a line that lie within `range`, each ending where it leaves.
fn clip(vertices: Vec<(f64, f64)>, range: &Range<f64>) -> Vec<Vec<(f64, f64)>> {
    let mut runs: Vec<Vec<(f64, f64)>> = Vec::new();
    for pair in vertices.windows(2) {
        let (a, b) = (pair[0], pair[1]);
        if a.1.max(b.1) < range.start || a.1.min(b.1) > range.end {
            continue;
        }
        let within = |(x, y): (f64, f64), other: (f64, f64)| {
            let limited = y.clamp(range.start, range.end);
            let share = (limited - other.1) / (y - other.1);
            (
                if limited == y {
                    x
                } else if share.is_finite() {
                    other.0 + share * (x - other.0)
                } else {
                    x
                },
                limited,
            )
        };
        let (from, to) = (within(a, b), within(b, a));
        match runs.last_mut() {
            Some(run) if run.last() == Some(&from) => run.push(to),
            _ => runs.push(vec![from, to]),
        }
    }
    runs
}
