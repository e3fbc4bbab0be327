//! Measuring rounding noise as the size of the jumps in a log-density. Bends, kinks and
//! oscillations all flatten out in a short enough span, while a jump stays as large as it was.

use crate::density::Support;

/// Spans are cut at the golden section, since evenly spaced jumps could cancel at the middle.
const SECTION: f64 = 0.381_966;
/// A span is cut this many times, which leaves a millionth of it.
const CUTS: u32 = 29;
/// Smaller jumps than this are not measured, and count as 0.
pub(super) const SMALLEST: f64 = 1e-8;
/// Jumps under this share of the log-density count as 0 too. Ordinary rounding in a long sum or a
/// steep `exp` can be that large.
const SMALLEST_SHARE: f64 = 1e-11;

/// A place and the log-density there.
type Value = (f64, f64);

/// Gives the log-density at the start of the `span`, and a rough size of the largest jump within
/// it. The jump is 0 unless the density is positive throughout. A smooth target takes three
/// evaluations.
#[doc(hidden)]
pub fn measure_jump(h: &mut dyn FnMut(f64) -> f64, span: Support, cell: f64) -> (f64, f64) {
    let snap = |x: f64| if cell > 0.0 { x.floor() } else { x };
    let section = |from: f64, to: f64| snap(from + SECTION * (to - from));
    let mut at = |x: f64| (x, h(x));
    let first = at(snap(span.low));
    if !first.1.is_finite() {
        return (first.1, 0.0);
    }
    let smallest = SMALLEST + SMALLEST_SHARE * first.1.abs();
    let mut triple = [first, at(section(span.low, span.high)), at(snap(span.high))];
    for _ in 0..CUTS {
        let [a, middle, b] = triple;
        let (near, far) = if middle.0 - a.0 < b.0 - middle.0 { (a, b) } else { (b, a) };
        let x = section(middle.0, far.0);
        if !(smallest..f64::INFINITY).contains(&off_chord(triple)) || x == middle.0 || x == far.0 {
            break;
        }
        let new = at(x);
        let (inner, outer) = ([near, middle, new], [middle, new, far]);
        triple = if off_chord(inner) > off_chord(outer) { inner } else { outer };
        if x < middle.0 {
            triple.reverse();
        }
    }
    let jump = off_chord(triple);
    (first.1, if (smallest..f64::INFINITY).contains(&jump) { jump } else { 0.0 })
}

/// How far the middle value is from the chord between the others.
fn off_chord([a, middle, b]: [Value; 3]) -> f64 {
    ((middle.1 - a.1) - (b.1 - a.1) * ((middle.0 - a.0) / (b.0 - a.0))).abs()
}

#[cfg(test)]
mod tests {
    use super::{Support, measure_jump};

    fn jump(mut h: impl FnMut(f64) -> f64) -> f64 {
        measure_jump(&mut h, Support { low: 1.0, high: 1.001 }, 0.0).1
    }

    #[test]
    fn only_jumps_are_measured() {
        assert_eq!(jump(|x| -50.0 * x * x), 0.0);
        assert_eq!(jump(|x| (1e5 * x).sin()), 0.0);
        assert_eq!(jump(|x| -(x - 1.000_7).abs()), 0.0);
        assert_eq!(jump(|x| if x < 1.000_7 { 0.0 } else { f64::NAN }), 0.0);
        for teeth in [1.1e3, 2e3, 1e5, 1e12] {
            let size = jump(|x| 0.01 * (teeth * x + 0.3).fract() - x);
            assert!((0.003..0.01).contains(&size), "{teeth}: {size}");
        }
    }
}
