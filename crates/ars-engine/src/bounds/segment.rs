use envelope::{Envelope, Piece, higher, lower};

/// A tiling leaves out any part of the envelope that has under e⁻⁵⁰ of the mass, since not one
/// 64-bit word in 2⁶⁴ would pick it. Exactness rests on this.
const DEEPEST: f64 = 50.0;

/// A straight stretch of a bound on the log-density, anchored at its high end.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Segment {
    pub from: f64,
    pub to: f64,
    pub top: f64,
    pub slope: f64,
}

impl Segment {
    /// The segment between two (place, value) pairs, unless its slope is not a number.
    #[inline]
    pub fn between((from, start): (f64, f64), (to, end): (f64, f64)) -> Option<Self> {
        let slope = (end - start) / (to - from);
        slope.is_finite().then_some(Self { from, to, top: higher(start, end), slope })
    }

    #[inline]
    pub fn of(piece: &Piece) -> Self {
        let (interval, slope) = (piece.interval(), piece.slope());
        let top = piece.ln_density(if slope > 0.0 { interval.end } else { interval.start });
        Self { from: interval.start, to: interval.end, top, slope }
    }

    /// The parts of an envelope that a draw could come from.
    #[inline]
    pub(crate) fn with_mass(envelope: &Envelope) -> impl Iterator<Item = Self> {
        envelope.pieces_above((-DEEPEST).exp()).map(|piece| Self::of(piece).clipped())
    }

    /// This segment without the part that is more than `DEEPEST` below its top.
    #[inline]
    fn clipped(mut self) -> Self {
        if self.slope.abs() * (self.to - self.from) > DEEPEST {
            let reach = DEEPEST / self.slope;
            if reach > 0.0 {
                self.from = higher(self.from, (self.to - reach).next_down());
            } else {
                self.to = lower(self.to, (self.from - reach).next_up());
            }
        }
        self
    }

    #[inline]
    pub fn at(&self, x: f64) -> f64 {
        self.top + self.slope * (x - if self.slope > 0.0 { self.to } else { self.from })
    }

    #[inline]
    pub fn piece(&self) -> Piece {
        Piece::new(self.from..self.to, self.top, self.slope)
    }
}
