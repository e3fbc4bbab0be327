//! The pictures.

use ars::Error;
use ars::plot::{self, Scale};
use ars_tests::methods::METHODS;
use ars_tests::{catalogue, seeded, with_method};
use roxmltree::Document;

use crate::normal_h;

const INK: &str = "#222222";
const ENVELOPE: &str = "#D55E00";
const SQUEEZE: &str = "#0072B2";

fn texts(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap_or("").trim().to_owned()).collect()
}

/// The pixels of the longest line of this colour.
fn line(svg: &str, colour: &str) -> Vec<(i32, i32)> {
    let document = Document::parse(svg).unwrap();
    let lines = document.descendants().filter(|node| node.attribute("stroke") == Some(colour));
    let pixels = lines.filter_map(|node| node.attribute("points")).max_by_key(|text| text.len());
    let pairs = pixels.unwrap().split_whitespace().map(|pair| pair.split_once(',').unwrap());
    pairs.map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect()
}

#[test]
fn every_target_fills_its_picture_and_has_short_ticks() {
    for (case, method) in catalogue::all().iter().flat_map(|case| METHODS.map(|m| (case, m))) {
        let pictures = with_method!(method, case.h, case.slope, |new| {
            let mut sampler =
                new().support(case.support.clone()).start(case.starts.clone()).build().unwrap();
            let bounds =
                [Scale::Log, Scale::Density].map(|scale| plot::envelope(&mut sampler, scale, ""));
            let draws = sampler.sample_n(&mut seeded(1), 1_000).unwrap();
            [&bounds[..], &[plot::histogram(&mut sampler, &draws, "")]].concat()
        });
        for svg in pictures {
            let svg = svg.unwrap_or_else(|error| panic!("{case:?} by {method:?}: {error}"));
            let target = line(&svg, INK);
            assert!(target.iter().all(|(x, y)| (0..1680).contains(x) && (0..1280).contains(y)));
            assert!(target[target.len() - 1].0 - target[0].0 > 1_000, "{case:?} by {method:?}");
            let texts = texts(&svg);
            let ticks: Vec<_> = texts.iter().filter(|text| text.parse::<f64>().is_ok()).collect();
            assert!(
                ticks.len() >= 4 && ticks.iter().all(|tick| tick.len() <= 8),
                "{case:?}: {ticks:?}"
            );
            assert!(texts.iter().any(|text| text == "target"));
        }
    }
}

#[test]
fn the_bounds_enclose_the_target_and_the_chords_jump() {
    let mut sampler =
        ars::dfree::log_density(normal_h).strict_start([-2.0, -1.0, 0.5, 2.0]).build().unwrap();
    let svg = plot::envelope(&mut sampler, Scale::Log, "").unwrap();
    let heights =
        |colour, x: i32| line(&svg, colour).into_iter().min_by_key(|p| (p.0 - x).abs()).unwrap().1;
    for x in [700, 900, 1_150] {
        assert!(heights(ENVELOPE, x) < heights(INK, x) && heights(INK, x) < heights(SQUEEZE, x));
    }
    let envelope = line(&svg, ENVELOPE);
    let jumps = envelope
        .windows(2)
        .filter(|pair| pair[0].0 == pair[1].0 && (pair[0].1 - pair[1].1).abs() > 50);
    assert_eq!(jumps.count(), 2);
}

#[test]
fn large_offsets_go_into_the_labels() {
    let mut sampler = ars::log_density(|x| normal_h((x - 1e8) * 1e4) - 1e9).build().unwrap();
    let texts = texts(&plot::envelope(&mut sampler, Scale::Log, "").unwrap());
    for label in ["log-density + 1e9", "x − 1e8, in units of 1e-4"] {
        assert!(texts.iter().any(|text| text == label), "{texts:?}");
    }
}

#[test]
fn a_title_stays_text() {
    let title = r#"</text><script>alert("a & b")</script> width="1680" height="1280""#;
    let mut sampler = ars::log_density(normal_h).build().unwrap();
    let svg = plot::histogram(&mut sampler, &[0.0], &format!("{title}\0\u{FFFF}")).unwrap();
    assert!(texts(&svg).iter().any(|text| text == title));
}

#[test]
fn plotting_changes_nothing() {
    let mut plotted = ars::log_density(normal_h).build().unwrap();
    let mut untouched = plotted.clone();
    plot::envelope(&mut plotted, Scale::Density, "").unwrap();
    assert_eq!(plotted.stats(), untouched.stats());
    assert_eq!(plotted.sample_n(&mut seeded(1), 100), untouched.sample_n(&mut seeded(1), 100));
}

#[test]
fn bad_input_is_refused() {
    let mut sampler = ars::log_density(normal_h).build().unwrap();
    for draws in [&[][..], &[0.0, f64::NAN], &[f64::INFINITY]] {
        let picture = plot::histogram(&mut sampler, draws, "");
        assert!(matches!(picture, Err(Error::InvalidParameter { .. })));
    }
    assert!(plot::histogram(&mut sampler, &[-1e300, 1e300], "").is_ok());

    let holed = |x: f64| if (0.2..0.3).contains(&x) { f64::NAN } else { normal_h(x) };
    let picture = plot::envelope(&mut ars::log_density(holed).build().unwrap(), Scale::Log, "");
    assert!(matches!(picture, Err(Error::InvalidDensity { .. })));
}

#[test]
fn a_density_too_high_to_draw_is_an_error() {
    let mut sampler = ars::log_density(|_| 0.0).support(0.0..1e-309).build().unwrap();
    let draws = sampler.sample_n(&mut seeded(1), 100).unwrap();
    let picture = plot::histogram(&mut sampler, &draws, "");
    assert!(matches!(picture, Err(Error::InvalidParameter { .. })));
}

#[test]
fn every_shape_has_a_picture_with_its_mass_in_view() {
    for shape in ars_tests::shapes::all() {
        let builder =
            ars::log_density(&shape.h).support(shape.support.clone()).start(shape.starts.clone());
        let mut sampler = builder.any_shape().build().unwrap();
        let draws = sampler.sample_n(&mut seeded(1), 2_000).unwrap();
        let bounds =
            [Scale::Log, Scale::Density].map(|scale| plot::envelope(&mut sampler, scale, ""));
        for svg in bounds.into_iter().chain([plot::histogram(&mut sampler, &draws, "")]) {
            let target = line(&svg.expect(shape.name), INK);
            assert!(
                target.iter().all(|(x, y)| (0..1680).contains(x) && (0..1280).contains(y)),
                "{shape:?}"
            );
        }
    }
}

#[test]
fn masses_are_drawn_for_narrow_wide_and_far_targets() {
    for (centre, sd) in [(3, 1.0), (0, 1e6), (i64::MAX - 2, 4.0)] {
        let h = |k: i64| normal_h((i128::from(k) - i128::from(centre)) as f64 / sd);
        let mut sampler = ars::log_mass(h).support(0..=i64::MAX).build().unwrap();
        let draws = sampler.sample_n(&mut seeded(1), 1_000).unwrap();
        let svg = plot::masses(&mut sampler, &draws, "<b>").unwrap();
        assert!(
            ["<b>", "probability", "draws"]
                .iter()
                .all(|text| texts(&svg).contains(&text.to_string()))
        );
        assert!(plot::masses(&mut sampler, &[], "").is_err());
    }
}

/// How many times a line rises well above the bottom of its picture.
fn peaks(line: &[(i32, i32)]) -> usize {
    let (top, bottom) = line.iter().fold((i32::MAX, 0), |(a, b), &(_, y)| (a.min(y), b.max(y)));
    let is_high = |vertex: (i32, i32)| 50 * (bottom - vertex.1) > bottom - top;
    line.windows(2).filter(|pair| is_high(pair[1]) && !is_high(pair[0])).count()
}

#[test]
fn every_mode_is_shown() {
    for (weight, place, sd) in [(0.04, 20.0, 1.0), (1.0, 1e3, 0.1), (0.3, -1e6, 1.0)] {
        let g = |x: f64| normal_h(x / sd).exp() + weight * normal_h((x - place) / sd).exp();
        let mut sampler = ars::density(g).start([0.0, place]).any_shape().build().unwrap();
        let svg = plot::envelope(&mut sampler, Scale::Density, "").unwrap();
        assert_eq!(peaks(&line(&svg, INK)), 2, "{place}");
    }
}

#[test]
fn a_line_on_a_continuum_is_shown() {
    let g = |x: f64| 1.0 + 50.0 * normal_h((x - 661.7) / 0.5).exp();
    let mut sampler = ars::density(g).support(0.0..3e3).any_shape().build().unwrap();
    let target = line(&plot::envelope(&mut sampler, Scale::Density, "").unwrap(), INK);
    assert!(target.iter().any(|vertex| vertex.1 < 150) && peaks(&target) == 1);
}

#[test]
fn far_atoms_are_shown_and_integers_have_whole_ticks() {
    let atoms = [(1, 0.2), (5_003, 0.297), (6_007, 0.5), (70_000, 0.003)];
    let h = |k: i64| atoms.iter().find(|atom| atom.0 == k).map_or(0.0f64, |atom| atom.1).ln();
    let mut sampler = ars::log_mass(h).support(0..100_000).any_shape().build().unwrap();
    let svg = plot::masses(&mut sampler, &[1], "").unwrap();
    let picture = roxmltree::Document::parse(&svg).unwrap();
    let dots = picture.descendants().filter(|node| node.has_tag_name("circle"));
    let mut heights: Vec<&str> = dots.filter_map(|dot| dot.attribute("cy")).collect();
    heights.sort_unstable();
    heights.dedup();
    // One for each atom, one for the integers with no mass, and one for the legend.
    assert_eq!(heights.len(), atoms.len() + 2);

    let mut coin = ars::log_mass(|_| 0.0).support(7..=8).build().unwrap();
    let labels = texts(&plot::masses(&mut coin, &[7, 8], "").unwrap());
    assert!(labels.contains(&"7".into()) && !labels.iter().any(|text| text.starts_with("7.")));
}
