//! The lead against n, as SVG.

use std::error::Error;

use plotters::prelude::*;

use crate::{Curve, METHODS, POWERS};

/// Those of the library's own pictures.
const PAPER: RGBColor = RGBColor(252, 252, 250);
const INK: RGBColor = RGBColor(34, 34, 34);
const GRID: RGBColor = RGBColor(228, 228, 224);
const COLOURS: [RGBColor; 2] = [RGBColor(213, 94, 0), RGBColor(0, 114, 178)];
const LEADS: [f64; 7] = [0.8, 1.0, 1.5, 2.0, 3.0, 5.0, 8.0];

/// Each target has a curve for each method. The first target's are bold.
pub fn draw(path: &str, targets: &[[Curve; 2]]) -> Result<(), Box<dyn Error>> {
    let page = SVGBackend::new(path, (840, 420)).into_drawing_area();
    page.fill(&PAPER)?;
    let (most, font) = (10f64.powi(POWERS as i32), ("sans-serif", 17).into_font().color(&INK));
    let mut builder = ChartBuilder::on(&page);
    builder.margin(14).margin_right(44).x_label_area_size(46).y_label_area_size(60);
    let leads = (0.7..8.5).log_scale().with_key_points(LEADS.to_vec());
    let mut chart = builder.build_cartesian_2d((1.0..most).log_scale(), leads)?;
    (chart.configure_mesh().max_light_lines(0).bold_line_style(GRID).label_style(font.clone()))
        .x_label_formatter(&|size| format!("{size:.0}"))
        .y_label_formatter(&|lead| format!("{lead}×"))
        .x_desc("draws after the set-up")
        .y_desc("UNU.RAN's time ÷ ours")
        .draw()?;
    chart.draw_series([PathElement::new([(1.0, 1.0), (most, 1.0)], INK)])?;
    for (index, curves) in targets.iter().enumerate().rev() {
        for ((curve, colour), method) in curves.iter().zip(COLOURS).zip(METHODS) {
            let style = if index == 0 { colour.stroke_width(3) } else { colour.mix(0.4).into() };
            let vertices: Vec<_> = curve.iter().map(|&(size, lead)| (size as f64, lead)).collect();
            let series = chart.draw_series([PathElement::new(vertices, style)])?;
            if index == 0 {
                series
                    .label(method)
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
            }
        }
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(font)
        .draw()?;
    Ok(page.present()?)
}
