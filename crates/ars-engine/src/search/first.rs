//! Finding a first point of positive density.

use crate::Error;
use crate::adapt::Adapter;
use crate::method::Method;
use crate::support::Support;

/// Distances from the first guess, as powers of 2, that are tried first: from near to very far.
const COARSE_EXPONENTS: [i32; 21] =
    [0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 15, 16, 18, 20, 24, 32, 48, 64, 128, 256, 512];
/// After these, the reciprocal distance is tried too, from the guess and from each bound.
const INWARD_EXPONENTS: [i32; 6] = [4, 16, 32, 64, 128, 512];
/// The powers of 2 that are then filled in ever more finely.
const FINE_EXPONENTS: std::ops::Range<i32> = -10..30;
/// Each level halves the spacing. The last has steps of 2%, and the total is under 3,300 places.
const FINE_LEVELS: u32 = 6;
/// Invalid values among this many of the nearest places are the caller's to mend; later ones may be
/// overflow far from any mass.
const NEAREST: usize = 2;

/// A first guess and a scale: as near to 0 as is comfortably inside the support.
fn first_guess(support: Support) -> (f64, f64) {
    let half_width = 0.5 * support.width();
    // Far from 0, a step of 1 is lost in rounding.
    let margin = |bound: f64| (bound.abs() * 1e-6).max(1.0).min(half_width);
    let (low, high) = (support.low, support.high);
    let x = if low.is_finite() && low + margin(low) > 0.0 {
        low + margin(low)
    } else if high.is_finite() && high - margin(high) < 0.0 {
        high - margin(high)
    } else {
        0.0
    };
    (x, margin(x).min(0.5 * half_width))
}

/// Places to look for mass when there is none at `centre`, the likeliest first.
fn lookouts(support: Support, centre: f64, scale: f64) -> impl Iterator<Item = f64> {
    let around = move |distance: f64| [centre - distance, centre + distance];
    let coarse = COARSE_EXPONENTS.into_iter().flat_map(move |exponent| {
        let factor = 2f64.powi(exponent);
        let toward = move |bound: f64| {
            let distance = ((centre - bound).abs() / factor).max(bound.abs() * f64::EPSILON);
            bound + distance.copysign(centre - bound)
        };
        let inward = [around(scale / factor), [support.low, support.high].map(toward)];
        let inward =
            inward.into_iter().flatten().filter(move |_| INWARD_EXPONENTS.contains(&exponent));
        around(scale * factor).into_iter().chain(inward)
    });
    let fine = (0..FINE_LEVELS).flat_map(move |level| {
        let new_shares = move |bits: u32| {
            let (count, stride) = (1 << bits, if level == 0 { 1 } else { 2 });
            (1..=count).step_by(stride).map(move |i| f64::from(i) / f64::from(count))
        };
        let even = new_shares(level + 4).map(move |share| support.low + share * support.width());
        let exponents =
            FINE_EXPONENTS.flat_map(move |e| new_shares(level).map(move |s| f64::from(e) + s));
        even.chain(exponents.flat_map(move |exponent| around(scale * exponent.exp2())))
    });
    coarse.chain(fine).filter(move |&x| support.can_start_at(x))
}

impl<M: Method> Adapter<'_, M> {
    /// Evaluates the sorted `hints`, and looks further if none of them has any density.
    pub(crate) fn find_first(&mut self, hints: impl Iterator<Item = f64>) -> Result<(), Error> {
        let support = self.hull.points.declared;
        let (guess, scale) = first_guess(support.within_reach());
        self.hull.points.scale = scale;
        let mut hints = hints.peekable();
        let guess = hints.peek().is_none().then_some(guess);
        if guess.is_some_and(|x| !support.can_start_at(x)) {
            return Err(support.invalid());
        }

        // Before the first point, a zero cannot tell on which side the support ends.
        let mut last_zero = None;
        for x in hints.chain(guess) {
            self.hull.record_anywhere(&mut self.target, x)?;
            if self.hull.points.is_empty() {
                last_zero = Some(x);
            }
        }
        if let Some(zero) = last_zero {
            if self.hull.points.is_empty() {
                self.look_around(zero, scale.max(zero.abs() * 1e-6))?;
            }
            self.hull.points.cut(zero)?;
        }
        self.hull.fit();
        Ok(())
    }

    fn look_around(&mut self, centre: f64, scale: f64) -> Result<(), Error> {
        let mut last_zeros = [centre; 2];
        for (tried, x) in lookouts(self.hull.points.declared, centre, scale).enumerate() {
            self.hull.points.scale = 0.25 * (x - centre).abs();
            match self.hull.record(&mut self.target, x) {
                Ok((h, _)) if h > f64::NEG_INFINITY => {
                    return last_zeros.into_iter().try_for_each(|zero| self.hull.points.cut(zero));
                }
                Ok(_) => last_zeros[usize::from(x > centre)] = x,
                Err(error) if tried < NEAREST || !self.hull.points.is_empty() => return Err(error),
                Err(_) => {}
            }
        }
        Err(self.no_mass())
    }

    #[cold]
    pub(crate) fn no_mass(&self) -> Error {
        let Support { low, high } = self.hull.points.declared;
        let advice = if self.target.is_density {
            "the density was zero or underflowed, so pass its log to `log_density`, or give a \
             starting point where it is positive with `.start([x])`"
        } else {
            "the log-density was −∞, so give a starting point where it is finite with `.start([x])`"
        };
        Error::NoMass { low, high, evaluations: self.target.count, advice }
    }
}
