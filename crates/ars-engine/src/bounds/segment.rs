use envelope::Piece;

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
        slope.is_finite().then_some(Self { from, to, top: envelope::higher(start, end), slope })
    }

    #[inline]
    pub fn of(piece: &Piece) -> Self {
        let (interval, slope) = (piece.interval(), piece.slope());
        let top = piece.ln_density(if slope > 0.0 { interval.end } else { interval.start });
        Self { from: interval.start, to: interval.end, top, slope }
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
