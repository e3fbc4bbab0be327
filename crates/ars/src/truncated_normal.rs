use std::ops::RangeBounds;

use ars_engine::seam::front_door::{NonConstant, Support, invalid_parameter, open_unit};
use rand::Rng;
use rand::distr::Distribution;
use rand_distr::{Exp1, StandardNormal};

use crate::Error;

/// Around the mean, a uniform proposal is the faster below this width in sds. It accepts more up to
/// √(2π), but each try costs more than a normal one.
const UNIFORM_AROUND_MEAN: f64 = 2.0;
/// In a tail, a uniform proposal is the faster below this many means of the exponential one.
const UNIFORM_IN_TAIL: f64 = 1.6;
/// Beyond this many sds, the best rate for the exponential proposal equals that distance to the
/// last bit.
const FAR_TAIL: f64 = 1e9;
/// No draw lands more sds than this from the highest place in the interval.
const REACH: f64 = 40.0;

/// The normal distribution restricted to an interval, one-sided or two-sided.
///
/// It is exact in far tails and on tiny intervals, and cheap enough to build for every draw, as
/// probit regression does. Draws lie strictly inside the interval; if all the mass is within
/// rounding of a bound, they are the nearest float inside it.
///
/// ```
/// use rand::RngExt;
///
/// let tail = ars::TruncatedNormal::new(0.0, 1.0, 38.0..)?;
/// let x = rand::rng().sample(tail);
/// assert!(x > 38.0);
/// # Ok::<(), ars::Error>(())
/// ```
///
/// It draws by rejection from a normal, a uniform or a shifted exponential, and accepts at least
/// 47% of proposals: Robert (1995), *Simulation of truncated normal variables*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TruncatedNormal {
    support: Support,
    proposal: ProposalLaw,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum ProposalLaw {
    /// The whole normal, for a wide interval around the mean. The bounds are in sds.
    Normal { mean: f64, sd: f64, low: f64, high: f64 },
    /// For a narrow interval, `width` sds wide. The density is highest at a place `tail` sds from
    /// the mean, and the bound `start` is `from` sds from that place.
    Uniform { start: f64, signed_sd: f64, from: f64, width: f64, tail: f64 },
    /// For a tail that starts at `bound`, with the exponential's mean in sds.
    Exponential { bound: f64, signed_sd: f64, mean: f64, width: f64 },
}

impl TruncatedNormal {
    /// The normal with this `mean` and `sd` before truncation, restricted to `interval`.
    ///
    /// # Errors
    /// [`InvalidParameter`](Error::InvalidParameter) if `mean` is not finite, `sd` is not positive
    /// and finite, or draws could overflow. [`InvalidSupport`](Error::InvalidSupport) if the
    /// interval is reversed, NaN or has no float strictly inside.
    #[inline]
    pub fn new(mean: f64, sd: f64, interval: impl RangeBounds<f64>) -> Result<Self, Error> {
        if !mean.is_finite() {
            return Err(invalid_parameter("mean", mean, "it must be finite"));
        }
        if !(sd > 0.0 && sd.is_finite()) {
            return Err(invalid_parameter("sd", sd, "it must be positive and finite"));
        }
        let support @ Support { low, high } = Support::new(interval);
        support.check()?;
        let peak = mean.clamp(low, high);
        if !(peak.abs() + support.width().min(REACH * sd) < f64::INFINITY) {
            let requirement = "draws could then overflow; rescale the variable";
            return Err(invalid_parameter("sd", sd, requirement));
        }

        let sds = |from: f64, to: f64| match to - from {
            distance if distance.is_finite() => distance / sd,
            _ => (0.5 * to - 0.5 * from) / sd * 2.0,
        };
        let width = sds(low, high);
        let proposal = if !support.contains(mean) {
            let signed_sd = if mean <= low { sd } else { -sd };
            ProposalLaw::in_tail(peak, signed_sd, sds(mean, peak).abs(), width)
        } else if width < UNIFORM_AROUND_MEAN {
            ProposalLaw::Uniform {
                start: low,
                signed_sd: sd,
                from: sds(mean, low),
                width,
                tail: 0.0,
            }
        } else {
            ProposalLaw::Normal { mean, sd, low: sds(mean, low), high: sds(mean, high) }
        };
        Ok(Self { support, proposal })
    }
}

impl ProposalLaw {
    #[inline]
    fn in_tail(bound: f64, signed_sd: f64, tail: f64, width: f64) -> Self {
        let rate = if tail < FAR_TAIL { 0.5 * (tail + (tail * tail + 4.0).sqrt()) } else { tail };
        if width * rate < UNIFORM_IN_TAIL {
            Self::Uniform { start: bound, signed_sd, from: 0.0, width, tail }
        } else {
            Self::Exponential { bound, signed_sd, mean: 1.0 / rate, width }
        }
    }

    /// Makes one proposal, and gives it if it is accepted. Places are measured from the interval,
    /// so that a far mean costs no precision.
    #[inline(always)]
    fn try_once<R: Rng>(&self, support: Support, rng: &mut R) -> Option<f64> {
        // An exponential variate exceeds t with probability exp(−t), and needs no logarithm.
        let survives = |rng: &mut R, fall: f64| Distribution::<f64>::sample(&Exp1, rng) >= fall;
        match *self {
            Self::Normal { mean, sd, low, high } => {
                let z: f64 = StandardNormal.sample(rng);
                (low < z && z < high).then_some(mean + sd * z)
            }
            Self::Uniform { start, signed_sd, from, width, tail } => {
                let share = open_unit(rng.next_u64());
                let z = from + share * width;
                // `width` underflows if the sd dwarfs the interval, so x is not made from z.
                let x = start + (share * support.width()).copysign(signed_sd);
                survives(rng, z * (tail + 0.5 * z)).then_some(x)
            }
            Self::Exponential { bound, signed_sd, mean, width } => {
                let z = mean * Distribution::<f64>::sample(&Exp1, rng);
                // The best rate λ has λ − tail = 1/λ. So target ÷ proposal peaks at z = 1/λ, which
                // is the exponential's `mean`.
                let is_accepted = z <= width && survives(rng, 0.5 * (z - mean) * (z - mean));
                is_accepted.then_some(bound + signed_sd * z)
            }
        }
    }
}

impl Distribution<f64> for TruncatedNormal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let mut rng = NonConstant::new(rng);
        loop {
            match self.proposal.try_once(self.support, &mut rng) {
                Some(x) if self.support.contains(x) => return x,
                Some(x) => {
                    return x.clamp(self.support.low.next_up(), self.support.high.next_down());
                }
                None => {}
            }
        }
    }
}

#[test]
fn the_exponential_proposal_has_the_best_rate() {
    use rand::SeedableRng;

    let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(ars_test_seed::mixed(1));
    for (bound, best) in [(0.0, 0.760), (1.0, 0.876)] {
        let TruncatedNormal { support, proposal } =
            TruncatedNormal::new(0.0, 1.0, bound..).unwrap();
        let accepted = (0..1_000_000).filter_map(|_| proposal.try_once(support, &mut rng)).count();
        assert!((accepted as f64 / 1e6 - best).abs() < 0.002, "{accepted} from {bound}");
    }
}
