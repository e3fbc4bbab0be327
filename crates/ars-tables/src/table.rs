//! The bins in the support, with their running sums. A draw is the quantile of a uniform share.

use std::sync::Arc;

use ars_engine::seam::tables::{Parts, Side, Sums, Support, clamped, empty_table, open_unit};
use ars_engine::{Error, Integral};
use rand::Rng;

use crate::bin::Bin;
use crate::bins::{BATCH, Bins};
use crate::columns::Columns;
use crate::wide::Wide;

#[derive(Debug)]
pub(crate) struct Table {
    pub bins: Bins,
    pub sums: Arc<Sums>,
    pub total: Wide,
    /// From the start of the first bin to the end of the last.
    pub support: Support,
    /// The least and the greatest possible draw. An end of the support can be drawn only if it is a
    /// point mass.
    pub inside: [f64; 2],
}

impl Table {
    pub fn new(columns: Arc<Columns>, declared: Support) -> Result<Self, Error> {
        let bins = Bins::new(columns, declared);
        let (sums, total) =
            summed(&bins, Side::Left).ok_or_else(|| empty_table(declared.low, declared.high))?;
        let support = Support { low: bins.get(0).from, high: bins.get(bins.len() - 1).to };
        let Support { low, high } = support;
        let inside = [
            if has_point_mass(bins.iter(), low) { low } else { low.next_up() },
            if has_point_mass(bins.iter().rev(), high) { high } else { high.next_down() },
        ];
        if inside[0] > inside[1] {
            return Err(support.invalid());
        }
        Ok(Self { bins, sums, total, support, inside })
    }

    pub fn within(&self, range: Support) -> Result<Self, Error> {
        let Support { low, high } = self.bins.declared;
        range.check()?;
        Self::new(
            self.bins.columns.clone(),
            Support { low: low.max(range.low), high: high.min(range.high) },
        )
    }

    #[inline]
    pub fn draw<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let (share, [low, high]) = (open_unit(rng.next_u64()), self.inside);
        let index = self.sums.count_below(share);
        clamped(self.bins.draw(index, self.sums.share_of(index, share)), low, high)
    }

    /// The draws that `draw` would make, but faster.
    pub fn fill<R: Rng + ?Sized, V>(
        &self,
        rng: &mut R,
        draws: &mut [V],
        convert: impl Fn(f64, &mut R) -> V,
    ) {
        let (mut shares, mut indices, mut places) = ([0.0; BATCH], [0; BATCH], [0.0; BATCH]);
        let [low, high] = self.inside;
        for batch in draws.chunks_mut(BATCH) {
            let (shares, indices) = (&mut shares[..batch.len()], &mut indices[..batch.len()]);
            shares.fill_with(|| open_unit(rng.next_u64()));
            self.sums.locate_each(shares, indices);
            self.bins.draw_each(indices, shares, &mut places);
            for (draw, &x) in batch.iter_mut().zip(&places) {
                *draw = convert(clamped(x, low, high), rng);
            }
        }
    }

    /// The density just after `x`, without any point mass.
    pub fn height(&self, x: f64) -> Wide {
        let index = self.count_through(x);
        if self.inside[0] <= x && x <= self.inside[1] && index < self.bins.len() {
            self.bins.get(index).height(x)
        } else {
            Wide::ZERO
        }
    }

    /// As `height`, for showing to a user. At an end of the support it is taken from just inside,
    /// except on the integers.
    pub fn height_shown(&self, x: f64) -> Wide {
        let Support { low, high } = self.support;
        let is_end = (x == low || x == high) && !self.bins.are_cells();
        self.height(if is_end { clamped(x, low.next_up(), high.next_down()) } else { x })
    }

    pub fn integral(self: &Arc<Self>) -> Result<Integral, Error> {
        let Support { low, high } = self.support;
        let (from_right, _) =
            summed(&self.bins, Side::Right).ok_or_else(|| empty_table(low, high))?;
        Ok(Integral::new(
            self.clone(),
            [self.sums.clone(), from_right],
            self.support,
            self.total.ln(),
        ))
    }
}

impl Parts for Table {
    fn count_through(&self, x: f64) -> usize {
        self.bins.count_through(x)
    }

    fn ends(&self, index: usize) -> [f64; 2] {
        let Bin { from, to, .. } = self.bins.get(index);
        [from, to]
    }

    fn share(&self, index: usize, x: f64, side: Side) -> f64 {
        let bin = self.bins.get(index);
        let range = Support { low: side.pick(bin.from, x), high: side.pick(x, bin.to) };
        bin.within(range).mass().over(bin.mass())
    }

    fn place(&self, index: usize, share: f64, side: Side) -> f64 {
        clamped(self.bins.get(index).place(share, side), self.inside[0], self.inside[1])
    }
}

/// The running sums from this side and the total, unless that is 0.
fn summed(bins: &Bins, side: Side) -> Option<(Arc<Sums>, Wide)> {
    fn by(bins: &Bins, side: Side, convert: impl Fn(Wide) -> f64) -> Option<(Sums, f64)> {
        let mut masses = Vec::with_capacity(bins.len() + 1);
        bins.push_masses(&mut masses, convert);
        if side == Side::Right {
            masses.reverse();
        }
        Sums::of(masses)
    }
    // If some mass is too large or too small for a float, the plain sums fail. They are then made
    // again, in units of the total.
    if let Some((sums, total)) = by(bins, side, |mass| mass.plain().unwrap_or(f64::NAN)) {
        return Some((Arc::new(sums), Wide::of(total)));
    }
    let unit: Wide = bins.iter().map(Bin::mass).sum();
    let (sums, total) = by(bins, side, |mass| mass.over(unit))?;
    Some((Arc::new(sums), unit * Wide::of(total)))
}

/// Whether the `bins` begin with a point mass at `x`.
fn has_point_mass(bins: impl Iterator<Item = Bin>, x: f64) -> bool {
    bins.take_while(|bin| bin.is_point() && bin.from == x).any(|bin| !bin.mass().is_zero())
}
