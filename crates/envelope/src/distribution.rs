use ordered_float::OrderedFloat;
use rand::Rng;
use rand::distr::Distribution;
use smallvec::SmallVec;

use crate::{Error, Piece, higher, open_unit};

/// Pieces kept with no allocation. One Gibbs draw rarely has more: two for each of a dozen points,
/// or three on the integers.
const INLINE_PIECES: usize = 30;
/// Up to this many pieces, a linear search is faster than a binary one.
const FEW_PIECES: usize = 12;

#[derive(Clone, Copy, Debug)]
struct Weighed {
    piece: Piece,
    /// The piece's mass ÷ exp(`reference`).
    weight: f64,
    /// The sum of the weights up to and including this one.
    cumulative: f64,
}

/// A distribution whose log-density is linear on each [`Piece`], and −∞ outside them.
///
/// The density need not be normalised or continuous, and there may be gaps between pieces. Building
/// takes O(n) time for n pieces, and allocates only above 30. A lookup takes O(log n), and a draw
/// takes one lookup, one logarithm and two words from the generator.
#[derive(Clone, Debug)]
pub struct Envelope {
    pieces: SmallVec<[Weighed; INLINE_PIECES]>,
    /// The log of the unit of mass in which the weights are given.
    reference: f64,
    total: f64,
}

impl Envelope {
    /// The distribution made of `pieces`, listed from left to right.
    ///
    /// # Errors
    /// [`Error::InvalidPiece`], [`Error::Overlap`] or [`Error::NoMass`].
    pub fn new(pieces: impl IntoIterator<Item = Piece>) -> Result<Self, Error> {
        let mut envelope = Self::empty();
        let mut end = f64::NEG_INFINITY;
        for (index, piece) in pieces.into_iter().enumerate() {
            if !piece.is_valid() {
                return Err(Error::InvalidPiece { index, piece });
            }
            if piece.interval().start < end {
                return Err(Error::Overlap { index });
            }
            end = piece.interval().end;
            envelope.push(piece);
        }
        envelope.weigh();
        if envelope.total > 0.0 { Ok(envelope) } else { Err(Error::NoMass) }
    }

    /// The pieces, from left to right.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = &Piece> {
        self.pieces.iter().map(|weighed| &weighed.piece)
    }

    /// The log of the density's integral.
    pub fn ln_mass(&self) -> f64 {
        self.reference + self.total.ln()
    }

    /// The log-density at `x`, not normalised. Where two pieces meet, the left one gives it.
    #[inline]
    pub fn ln_density(&self, x: f64) -> f64 {
        match self.pieces.get(self.index_at(x)) {
            Some(Weighed { piece, .. }) if piece.interval().start <= x => piece.ln_density(x),
            _ => f64::NEG_INFINITY,
        }
    }

    /// The probability of a draw at or below `x`; NaN if `x` is.
    pub fn cdf(&self, x: f64) -> f64 {
        let index = self.index_at(x);
        let Some(Weighed { piece, weight, .. }) = self.pieces.get(index) else { return 1.0 };
        ((self.weight_before(index) + weight * piece.cdf(x)) / self.total).clamp(0.0, 1.0)
    }

    /// The inverse of [`cdf`](Self::cdf), or `None` unless 0 ≤ `p` ≤ 1.
    pub fn quantile(&self, p: f64) -> Option<f64> {
        if !(0.0..=1.0).contains(&p) {
            return None;
        }
        let wanted = p * self.total;
        let index = self.pieces.partition_point(|w| w.cumulative < wanted || w.cumulative == 0.0);
        let Weighed { piece, weight, .. } = self.pieces.get(index)?;
        let share = if p == 1.0 { 1.0 } else { (wanted - self.weight_before(index)) / weight };
        Some(piece.quantile(share.min(1.0)))
    }

    #[inline]
    fn index_at(&self, x: f64) -> usize {
        self.pieces.partition_point(|weighed| weighed.piece.interval().end < x)
    }

    fn weight_before(&self, index: usize) -> f64 {
        index.checked_sub(1).map_or(0.0, |previous| self.pieces[previous].cumulative)
    }
}

/// Unchecked editing in place, for the sampling engine. No compatibility promise.
#[doc(hidden)]
impl Envelope {
    #[inline]
    pub fn empty() -> Self {
        Self { pieces: SmallVec::new(), reference: 0.0, total: 0.0 }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.pieces.clear();
    }

    #[inline]
    pub fn reserve(&mut self, pieces: usize) {
        self.pieces.reserve_exact(pieces);
    }

    /// Appends a piece; `weigh` must follow the last one.
    #[inline(always)]
    pub fn push(&mut self, piece: Piece) {
        self.pieces.push(Weighed { piece, weight: 0.0, cumulative: 0.0 });
    }

    /// Computes each piece's mass relative to the highest piece, and the running sums.
    #[inline]
    pub fn weigh(&mut self) {
        let pieces = self.pieces.as_mut_slice();
        let levels = pieces.iter().map(|weighed| weighed.piece.split_mass().0);
        self.reference = levels.fold(f64::MIN, higher);
        let mut total = 0.0;
        for weighed in pieces {
            weighed.weight = weighed.piece.mass_over(self.reference);
            total += weighed.weight;
            weighed.cumulative = total;
        }
        self.total = total;
    }

    /// The pieces with more than this share of the mass.
    #[inline]
    pub fn pieces_above(&self, share: f64) -> impl Iterator<Item = &Piece> {
        let least = share * self.total;
        self.pieces
            .iter()
            .filter(move |weighed| weighed.weight > least)
            .map(|weighed| &weighed.piece)
    }

    /// The highest log-density.
    pub fn top(&self) -> f64 {
        self.pieces().map(|piece| piece.top).fold(f64::NEG_INFINITY, higher)
    }

    /// ln(mass) − `level`.
    pub fn ln_mass_over(&self, level: f64) -> f64 {
        (self.reference - level) + self.total.ln()
    }

    pub fn heaviest(&self) -> Option<&Piece> {
        let heaviest = self.pieces.iter().max_by_key(|weighed| OrderedFloat(weighed.weight));
        heaviest.map(|weighed| &weighed.piece)
    }

    /// The mass ÷ exp(level).
    #[inline]
    pub fn mass_over(&self, level: f64) -> f64 {
        self.total * (self.reference - level).exp()
    }

    /// A draw, with the log-density there.
    #[inline(always)]
    pub fn sample_with_height<R: Rng + ?Sized>(&self, rng: &mut R) -> (f64, f64) {
        self.place(open_unit(rng.next_u64()), open_unit(rng.next_u64()))
    }

    /// A draw and its log-density, from one uniform that picks the piece and one that picks the
    /// place in it.
    #[inline(always)]
    pub fn place(&self, among: f64, within: f64) -> (f64, f64) {
        let pieces = self.pieces.as_slice();
        let wanted = among * self.total;
        // On a few pieces, counting is faster than a binary search, since no comparison waits for
        // another.
        let index = if pieces.len() <= FEW_PIECES {
            pieces.iter().map(|weighed| usize::from(weighed.cumulative <= wanted)).sum()
        } else {
            pieces.partition_point(|weighed| weighed.cumulative <= wanted)
        };
        let piece = &pieces[index.min(pieces.len() - 1)].piece;
        let x = piece.place(within);
        (x, piece.ln_density(x))
    }
}

impl Distribution<f64> for Envelope {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        // A tail whose scale is near the largest float can overflow.
        self.sample_with_height(rng).0.clamp(f64::MIN, f64::MAX)
    }
}
