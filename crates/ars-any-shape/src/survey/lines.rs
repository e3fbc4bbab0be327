use ars_engine::seam::any_shape::{Envelope, Line, Piece, crossing, higher, lower};

use super::stencil::{Extension, Stencil};

/// If the two lines' corner is less than this above the line between their ends, one raised piece
/// covers the interval in place of two.
const LOW_CORNER: f64 = 5e-4;

/// An upper bound on an interval: the lower of a line from each end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UpperLines(pub [Line; 2]);

impl UpperLines {
    /// The one line with these values at the two ends.
    #[inline(always)]
    pub fn through(stencil: &Stencil, values: [f64; 2]) -> Self {
        let width = stencil.ends[1].x - stencil.ends[0].x;
        let fall = higher(-(values[1] - values[0]).abs() / width, f64::MIN);
        let high = usize::from(values[1] > values[0]);
        let rate = |end: usize| if end == high { fall } else { f64::INFINITY };
        let line = |end: usize| Line { x: stencil.ends[end].x, h: values[end], rate: rate(end) };
        Self([line(0), line(1)])
    }

    /// The lower of the given extended chords. At least one must be given.
    #[inline(always)]
    pub fn under(stencil: &Stencil, extensions: [Option<Extension>; 2]) -> Self {
        let upright = |end: usize| Line {
            x: stencil.ends[end].x,
            h: stencil.lifted()[end],
            rate: f64::INFINITY,
        };
        let line = |end: usize| extensions[end].map_or(upright(end), |extension| extension.line);
        Self([line(0), line(1)])
    }

    #[inline(always)]
    pub fn at(&self, x: f64) -> f64 {
        lower(self.0[0].at(x), self.0[1].at(x))
    }

    /// Where the bound passes from the left line to the right one.
    #[inline(always)]
    pub fn corner(&self) -> f64 {
        crossing(self.0[0], self.0[1])
    }

    #[inline(always)]
    pub fn push_onto(&self, envelope: &mut Envelope) {
        let ([left, right], corner) = (self.0, self.corner());
        if left.x < corner && corner < right.x {
            let slope = (right.h - left.h) / (right.x - left.x);
            let lift = higher(
                (left.rate - slope) * (corner - left.x),
                (right.rate + slope) * (right.x - corner),
            );
            if (0.0..LOW_CORNER).contains(&lift) {
                let top = higher(left.h, right.h) + lift;
                return envelope.push(Piece::new(left.x..right.x, top, slope));
            }
        }
        if left.x < corner {
            envelope.push(left.piece(1.0, left.x, corner));
        }
        if corner < right.x {
            envelope.push(right.piece(-1.0, corner, right.x));
        }
    }
}
