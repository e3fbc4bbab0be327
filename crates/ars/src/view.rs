//! Which part of a target a picture shows, in Rust and in Python. No compatibility promise.

use std::ops::Range;

use ars_engine::seam::front_door::{Envelope, Stake, invalid_parameter};
use ordered_float::OrderedFloat;

use crate::Error;
use crate::generic::{Sampler, Target};

/// The cells of a curve: about one for each pixel across.
pub(crate) const CELLS: u32 = 400;
/// A picture shows the target down to this far below its peak: 3.7 sds of a normal.
pub(crate) const DEPTH: f64 = 7.0;
/// The envelope's mass that may lie beyond the first range tried.
const TAIL: f64 = 1e-5;
/// If the bounds on the log of the mass are this close, as they are after any survey, the envelope
/// shows where the mass is.
pub(crate) const TIGHT: f64 = 0.1;
/// A picture of such an envelope leaves out this share of the mass at each end.
const SHOWN: f64 = 2e-4;
/// A mode's *core* is what remains without this share of its mass at each end. A heavy tail is cut
/// `TAIL_REACH` times the core's width beyond the core.
const CORE: f64 = 0.05;
const TAIL_REACH: f64 = 1.5;
/// Modes are apart if the log-density between them is this far below both.
const VALLEY: f64 = 1.0;
/// Each zoom narrows the range up to 200 times, so this many cross all the floats.
const MAX_ZOOMS: u32 = 300;

/// The range that shows every mode with any mass, and the places of spikes that may be narrower
/// than a pixel.
fn range_and_spikes(envelope: &Envelope) -> ([f64; 2], Vec<f64>) {
    let quantile = |share: f64| envelope.quantile(share.min(1.0)).unwrap_or(0.0);
    let modes = modes(envelope).into_iter().filter(|mode| mode.end - mode.start > SHOWN);
    let within = |mode: Range<f64>| {
        [CORE, 0.5, 1.0 - CORE].map(|share| quantile(mode.start + share * (mode.end - mode.start)))
    };
    let cores: Vec<[f64; 3]> = modes.chain([0.0..1.0]).map(within).collect();
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    for &[first, _, last] in &cores {
        let reach = TAIL_REACH * (last - first);
        low = low.min((first - reach).max(quantile(SHOWN).min(first)));
        high = high.max((last + reach).min(quantile(1.0 - SHOWN).max(last)));
    }
    let pixel = (high - low) / f64::from(CELLS);
    let medians = cores.iter().filter(|core| core[2] - core[0] < 8.0 * pixel).map(|core| core[1]);
    // A spectral line on a continuum has no valley beside it, so it is found as a local maximum of
    // the envelope.
    let middles: Vec<f64> = envelope
        .pieces()
        .map(|piece| piece.interval().start.midpoint(piece.interval().end))
        .collect();
    let tops = middles.windows(3).filter(|near| {
        let [before, top, after] = [0, 1, 2].map(|index| envelope.ln_density(near[index]));
        top > before && top >= after && envelope.cdf(near[2]) - envelope.cdf(near[0]) > SHOWN
    });
    let tops = tops.map(|near| near[1]).filter(|x| (low..high).contains(x));
    ([low, high], medians.chain(tops).collect())
}

/// Each mode, as the range of the CDF that it covers.
fn modes(envelope: &Envelope) -> Vec<Range<f64>> {
    let (mut valleys, mut end) = (vec![0.0], f64::NEG_INFINITY);
    // `top` is the highest log-density since the last valley, and `bottom` is the lowest (place,
    // log-density) since that top.
    let (mut top, mut bottom) = (f64::NEG_INFINITY, (0.0, f64::INFINITY));
    for piece in envelope.pieces() {
        let Range { start, end: next_end } = piece.interval();
        let gap = (start > end).then_some((start, f64::NEG_INFINITY));
        for (x, h) in gap.into_iter().chain([start, next_end].map(|x| (x, piece.ln_density(x)))) {
            if h.min(top) > bottom.1 + VALLEY {
                valleys.push(envelope.cdf(bottom.0));
                top = f64::NEG_INFINITY;
            }
            if h > top || h < bottom.1 {
                (top, bottom) = (top.max(h), (x, h));
            }
        }
        end = next_end;
    }
    valleys.push(1.0);
    valleys.windows(2).map(|ends| ends[0]..ends[1]).collect()
}

/// The vertices (x, log-density) of the target's curve, over the range that shows it best.
///
/// # Errors
/// The sampler's own, that of a value in the range, or that a table has only point masses there.
pub fn target<T: Target>(sampler: &mut Sampler<T>) -> Result<Vec<(f64, f64)>, Error> {
    let (low, high) = sampler.ln_normalizer_bounds();
    let vertices =
        if high - low < TIGHT { around_the_mass(sampler) } else { around_the_peak(sampler) }?;
    if vertices.iter().all(|vertex| vertex.1 == f64::NEG_INFINITY) {
        let requirement = "point masses have no density to draw; plot the CDF instead";
        return Err(invalid_parameter("the density", 0.0, requirement));
    }
    Ok(vertices)
}

/// The curve over the envelope's central mass, which suits heavy tails, poles and several modes
/// too.
fn around_the_mass<T: Target>(sampler: &mut Sampler<T>) -> Result<Vec<(f64, f64)>, Error> {
    let envelope = sampler.envelope();
    let ([low, high], spikes) = range_and_spikes(&envelope);
    // The vertices are in the middles of the pixels, since a value any nearer to a pole would
    // flatten the rest of the picture.
    let pixel = (high - low) / f64::from(CELLS);
    let middles = (0..CELLS).map(|cell| low + pixel * (f64::from(cell) + 0.5));
    let places = sorted(middles.chain(spikes).chain([low, high]));
    let vertex = |x: f64| {
        let ln_share = sampler.upper(x) + pixel.ln() - envelope.ln_mass();
        let stake = Stake { envelope: ln_share, value: f64::NEG_INFINITY };
        let passed_over = |error| stake.decide(&error).map(|()| f64::NEG_INFINITY);
        Ok((x, sampler.peek(x).or_else(passed_over)?))
    };
    let mut vertices = places.map(vertex).collect::<Result<Vec<_>, Error>>()?;
    if let [.., before, last] = &mut vertices[..] {
        last.1 = last.1.min(before.1 + 0.5);
    }
    if let [first, next, ..] = &mut vertices[..] {
        first.1 = first.1.min(next.1 + 0.5);
    }
    Ok(vertices)
}

/// The curve over the range where the target is within `DEPTH` of its peak, which a loose envelope
/// does not show.
fn around_the_peak<T: Target>(sampler: &mut Sampler<T>) -> Result<Vec<(f64, f64)>, Error> {
    let (points, envelope) = (sampler.points(), sampler.envelope());
    let quantile = |p: f64| envelope.quantile(p).unwrap_or(points[0]);
    let (mut low, mut high) =
        (quantile(TAIL).min(points[0]), quantile(1.0 - TAIL).max(points[points.len() - 1]));
    let mut vertices = Vec::new();
    for _ in 0..MAX_ZOOMS {
        // The points keep a narrow target from slipping between the cells.
        let inner = points.iter().copied().filter(|x| (low..=high).contains(x));
        let mut faults = Vec::new();
        let vertex = |x: f64| {
            let value = sampler.peek(x).map_err(|error| faults.push((x, error)));
            (x, value.unwrap_or(f64::NEG_INFINITY))
        };
        vertices = sorted(evenly(low, high, CELLS).chain(inner)).map(vertex).collect();
        vertices = vertices[visible(&vertices)].to_vec();
        let (new_low, new_high) = (vertices[0].0, vertices[vertices.len() - 1].0);
        if new_high - new_low >= 0.5 * (high - low) {
            // Overflow far from the mass is out of the picture, and no reason to fail.
            let fault = faults.into_iter().find(|(x, _)| (new_low..=new_high).contains(x));
            return fault.map_or(Ok(vertices), |(_, error)| Err(error));
        }
        (low, high) = (new_low, new_high);
    }
    Ok(vertices)
}

/// The vertices within `DEPTH` of the peak, and one more on each side.
fn visible(vertices: &[(f64, f64)]) -> Range<usize> {
    let floor = vertices.iter().map(|vertex| vertex.1).fold(f64::NEG_INFINITY, f64::max) - DEPTH;
    let is_high = |vertex: &(f64, f64)| vertex.1 >= floor;
    let first = vertices.iter().position(is_high).unwrap_or(0);
    let last = vertices.iter().rposition(is_high).unwrap_or(vertices.len() - 1);
    first.saturating_sub(1)..vertices.len().min(last + 2)
}

pub(crate) fn evenly(low: f64, high: f64, cells: u32) -> impl Iterator<Item = f64> {
    let inner = (0..cells).map(move |i| low + (high - low) * (f64::from(i) / f64::from(cells)));
    inner.chain([high])
}

pub(crate) fn sorted(places: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    let mut places: Vec<f64> = places.collect();
    places.sort_unstable_by_key(|&x| OrderedFloat(x));
    places.dedup();
    places.into_iter()
}

/// The first and the last integer to show, and the modes that a coarse grid would step over.
#[cfg(feature = "dfree")]
pub fn integers<F: crate::generic::LogMass, S: crate::generic::Shape>(
    sampler: &crate::DiscreteSampler<F, S>,
) -> ([i64; 2], Vec<i64>) {
    let ([low, high], spikes) = range_and_spikes(&sampler.envelope());
    let integer = |place: f64| sampler.integer(place);
    ([low, high].map(integer), spikes.into_iter().map(integer).collect())
}
