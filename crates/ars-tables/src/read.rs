//! Reading the user's columns into increasing order, with checks that name the row at fault.

use ars_engine::Error;
use ars_engine::seam::tables::{FARTHEST, invalid_table};

use crate::columns::{Columns, Kind};

/// The sums count their bins in 32 bits.
const MOST_ROWS: usize = 4_000_000_000;

pub(crate) fn curve(x: &[f64], y: &[f64]) -> Result<Columns, Error> {
    check_lengths(("x", x.len()), ("y", y.len()), 0, "`x` and `y` must be equally long")?;
    check_values("y", y)?;
    Ok(in_order(Kind::Curve, x, y, check_places("x", x)?))
}

pub(crate) fn log_log(x: &[f64], y: &[f64]) -> Result<Columns, Error> {
    let reason = "it must be above 0 for a power law, and not a log; leave the row out";
    check_each("x", x, |x| !(x <= 0.0), reason)?;
    Ok(Columns { kind: Kind::LogLog, ..curve(x, y)? })
}

pub(crate) fn histogram(counts: &[f64], edges: &[f64]) -> Result<Columns, Error> {
    let rule = "there must be one more edge than there are counts";
    check_lengths(("counts", counts.len()), ("edges", edges.len()), 1, rule)?;
    check_values("counts", counts)?;
    let is_descending = check_places("edges", edges)?;
    let is_point = |(ends, &count): (&[f64], &f64)| ends[0] == ends[1] && count > 0.0;
    if let Some(bin) = edges.windows(2).zip(counts).position(is_point) {
        let reason = "its bin has no width; widen it, or if it is a point mass, give the edges and \
                      the running sums of the counts from 0 to `from_cdf`";
        return Err(invalid_table("counts", bin, Some(counts[bin]), reason));
    }
    Ok(in_order(Kind::Histogram, edges, counts, is_descending))
}

pub(crate) fn cdf(x: &[f64], p: &[f64]) -> Result<Columns, Error> {
    check_lengths(("x", x.len()), ("p", p.len()), 0, "`x` and `p` must be equally long")?;
    check_values("p", p)?;
    let is_descending = check_places("x", x)? || x.first() == x.last() && p.first() > p.last();
    let reason = "a CDF never falls as x rises; sum the masses from the least x up, or take a \
                  survival function from its total";
    check_order("p", p, is_descending, reason)?;
    // A first p above 0 is a point mass, so a row with p = 0 is added at the same place.
    let least = if is_descending { x.last().zip(p.last()) } else { x.first().zip(p.first()) };
    let added = least.filter(|(_, p)| **p > 0.0).map(|(&x, _)| [x, 0.0]);
    let places = ascending(added.map(|row| row[0]), x, is_descending);
    Ok(Columns {
        kind: Kind::Cdf,
        places,
        values: ascending(added.map(|row| row[1]), p, is_descending),
    })
}

pub(crate) fn weights(weights: &[f64]) -> Result<Columns, Error> {
    check_values("weights", weights)?;
    Ok(in_order(Kind::Weights, &[], weights, false))
}

fn in_order(kind: Kind, places: &[f64], values: &[f64], is_descending: bool) -> Columns {
    let [places, values] = [places, values].map(|column| ascending(None, column, is_descending));
    Columns { kind, places, values }
}

/// A copy of the `column` in the order of increasing places, after any `first` value.
fn ascending(first: Option<f64>, column: &[f64], is_descending: bool) -> Vec<f64> {
    let mut copy = [first.as_slice(), column].concat();
    if is_descending {
        copy[first.as_slice().len()..].reverse();
    }
    copy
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

fn check_values(column: &'static str, values: &[f64]) -> Result<(), Error> {
    if let Some(&value) = values.get(MOST_ROWS) {
        let reason = "a table has at most four billion rows; merge some";
        return Err(invalid_table(column, MOST_ROWS, Some(value), reason));
    }
    let reason = "it must be a finite number from 0 up, and not a log; set it to 0 if it is \
                  noise, or leave the row out";
    check_each(column, values, |value| (0.0..=f64::MAX).contains(&value), reason)
}

/// Checks that the places are numbers and are sorted. Gives true if they decrease.
fn check_places(column: &'static str, places: &[f64]) -> Result<bool, Error> {
    let mut ends = places.first().into_iter().chain(places.last());
    if places.is_sorted() && ends.all(|x| x.abs() < FARTHEST) {
        return Ok(false);
    }
    let reason = "it must be a number within ±1e300; leave the row out";
    check_each(column, places, |x| x.abs() < FARTHEST, reason)?;
    // The direction is taken to be that of most steps, so that the error names the one row that is
    // out of place.
    let steps = || places.windows(2).map(|pair| pair[1] - pair[0]);
    let is_descending =
        steps().filter(|&step| step < 0.0).count() > steps().filter(|&step| step > 0.0).count();
    check_order(
        column,
        places,
        is_descending,
        "it is out of order with the row before; sort the rows",
    )?;
    Ok(is_descending)
}

fn check_each(
    column: &'static str,
    values: &[f64],
    is_valid: impl Fn(f64) -> bool,
    reason: &'static str,
) -> Result<(), Error> {
    // The first pass does not stop early, so that it can be vectorised.
    if values.iter().fold(true, |are_valid, &value| are_valid & is_valid(value)) {
        return Ok(());
    }
    let row = values.iter().position(|&value| !is_valid(value));
    row.map_or(Ok(()), |row| Err(invalid_table(column, row, Some(values[row]), reason)))
}

fn check_order(
    column: &'static str,
    values: &[f64],
    is_descending: bool,
    reason: &'static str,
) -> Result<(), Error> {
    let is_wrong = |pair: &[f64]| if is_descending { pair[1] > pair[0] } else { pair[1] < pair[0] };
    let row = values.windows(2).position(is_wrong).map(|step| step + 1);
    row.map_or(Ok(()), |row| Err(invalid_table(column, row, Some(values[row]), reason)))
}
