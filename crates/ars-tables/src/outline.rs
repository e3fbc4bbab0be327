//! A table as the pieces of an envelope, from which pictures take their range.

use ars_engine::seam::tables::{Envelope, Piece, Side, Support};

use crate::bin::Bin;
use crate::table::Table;
use crate::wide::Wide;

/// A bin is halved while the log of its density changes by more than this.
const MOST_RISE: f64 = 0.1;
/// A bin with less than this share of the mass is not halved.
const LEAST_SHARE: f64 = 1e-5;

/// Each piece has the mass of its part of the table. Point masses have no density, and get none.
pub(crate) fn outline(table: &Table) -> Envelope {
    let mut envelope = Envelope::empty();
    for bin in table.bins.iter().filter(|bin| bin.from < bin.to && !bin.mass().is_zero()) {
        push_pieces(bin, table.total, &mut envelope);
    }
    envelope.weigh();
    envelope
}

fn push_pieces(bin: Bin, total: Wide, envelope: &mut Envelope) {
    let (Bin { from, to, .. }, mass) = (bin, bin.mass());
    let rise = bin.height(to).ln() - bin.height(from).ln();
    let middle = bin.place(0.5, Side::Left);
    if rise.abs() > MOST_RISE && mass.over(total) > LEAST_SHARE && from < middle && middle < to {
        for (low, high) in [(from, middle), (middle, to)] {
            push_pieces(bin.within(Support { low, high }), total, envelope);
        }
    } else {
        let slope = Some(rise / (to - from)).filter(|slope| slope.is_normal()).unwrap_or(0.0);
        let piece = |top: f64| Piece::new(from..to, top, slope);
        envelope.push(piece(mass.ln() - piece(0.0).ln_mass()));
    }
}
