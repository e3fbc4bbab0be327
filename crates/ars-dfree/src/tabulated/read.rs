//! From the user's columns to rows in increasing order, with the checks that name a row at fault.

use ars_engine::Error;
use ars_engine::seam::{FARTHEST, Row, invalid_table};

const NOTHING: f64 = f64::NEG_INFINITY;

pub(super) fn curve(x: &[f64], y: &[f64]) -> Result<Vec<Row>, Error> {
    check_lengths(("x", x.len()), ("y", y.len()), 0, "`x` and `y` must be equally long")?;
    check_heights("y", y)?;
    let is_descending = check_places("x", x)?;
    let mut rows: Vec<Row> = Vec::with_capacity(x.len());
    for index in in_order(x.len(), is_descending) {
        let h = y[index].ln();
        match rows.last_mut() {
            Some(jump) if jump.x == x[index] => jump.after = h,
            Some(_) => rows.push(Row { x: x[index], before: h, after: h }),
            None => rows.push(Row { x: x[index], before: NOTHING, after: h }),
        }
    }
    rows.last_mut().into_iter().for_each(|last| last.after = NOTHING);
    Ok(rows)
}

pub(super) fn histogram(counts: &[f64], edges: &[f64]) -> Result<Vec<Row>, Error> {
    let rule = "there must be one more edge than there are counts";
    check_lengths(("counts", counts.len()), ("edges", edges.len()), 1, rule)?;
    check_heights("counts", counts)?;
    let is_descending = check_places("edges", edges)?;
    let mut rows = Vec::with_capacity(edges.len());
    for bin in in_order(counts.len(), is_descending) {
        let (from, to) = (edges[bin].min(edges[bin + 1]), edges[bin].max(edges[bin + 1]));
        if from < to {
            push_step(&mut rows, from, to, counts[bin].ln() - (to - from).ln());
        } else if counts[bin] > 0.0 {
            let reason = "its bin has no width; widen it, or draw that value apart from the rest";
            return Err(invalid_table("counts", bin, Some(counts[bin]), reason));
        }
    }
    Ok(rows)
}

pub(super) fn weights(weights: &[f64]) -> Result<Vec<Row>, Error> {
    check_heights("weights", weights)?;
    let mut rows = Vec::with_capacity(weights.len() + 1);
    for (k, weight) in weights.iter().enumerate() {
        push_step(&mut rows, k as f64, k as f64 + 1.0, weight.ln());
    }
    Ok(rows)
}

/// Adds a flat step, which begins at the last row.
fn push_step(rows: &mut Vec<Row>, from: f64, to: f64, h: f64) {
    match rows.last_mut() {
        Some(last) => last.after = h,
        None => rows.push(Row { x: from, before: NOTHING, after: h }),
    }
    rows.push(Row { x: to, before: h, after: NOTHING });
}

fn in_order(count: usize, is_descending: bool) -> impl Iterator<Item = usize> {
    (0..count).map(move |index| if is_descending { count - 1 - index } else { index })
}

/// The second column must have `extra` more rows than the first.
fn check_lengths(
    first: (&'static str, usize),
    second: (&'static str, usize),
    extra: usize,
    rule: &'static str,
) -> Result<(), Error> {
    if first.1 + extra == second.1 {
        return Ok(());
    }
    let (column, length) = if first.1 + extra < second.1 { first } else { second };
    Err(invalid_table(column, length, None, rule))
}

fn check_heights(column: &'static str, heights: &[f64]) -> Result<(), Error> {
    let Some(row) = heights.iter().position(|height| !(0.0..f64::INFINITY).contains(height)) else {
        return Ok(());
    };
    let reason = "it must be a finite number from 0 up, and not a log; set it to 0 if it is \
                  noise, or leave the row out";
    Err(invalid_table(column, row, Some(heights[row]), reason))
}

/// Says whether they are in decreasing order.
fn check_places(column: &'static str, places: &[f64]) -> Result<bool, Error> {
    let refuse = |row: usize, reason| Err(invalid_table(column, row, Some(places[row]), reason));
    if let Some(row) = places.iter().position(|x| !(x.abs() < FARTHEST)) {
        return refuse(row, "it must be a number within ±1e300; leave the row out");
    }
    // Most steps decide, so that one row out of place is the one that is named.
    let steps = || places.windows(2).map(|pair| pair[1] - pair[0]);
    let is_descending =
        steps().filter(|&step| step < 0.0).count() > steps().filter(|&step| step > 0.0).count();
    match steps().position(|step| if is_descending { step > 0.0 } else { step < 0.0 }) {
        Some(step) => refuse(step + 1, "it is out of order with the row before; sort the rows"),
        None => Ok(is_descending),
    }
}
