//! One quick draw. The comments name the three steps of Gilks and Wild (1992).

use rand::Rng;

use super::steps::{MOST_FIRST, NO_POINT, has_digits, is_spare, next_warm_start};
use super::{QuickPoint, Steps, Variates};
use crate::bounds::Floats;
use crate::concave::Guess;
use crate::place::{Few, QUICK_TRIES, QuickDraw, WarmStart};

/// A draw, or `None` to hand over to the general code.
#[inline(always)]
#[doc(hidden)]
pub fn draw_one<M: Steps<N>, const N: usize, R: Rng + ?Sized>(
    quick: &mut QuickDraw<'_>,
    warm: WarmStart,
    rng: &mut R,
) -> Option<f64> {
    // Initialization: points around the mass, where the first slope predicts it.
    let support = quick.support;
    let guess_from = |warm| Some(Guess::new::<Floats>(warm, support, M::RADIUS));
    let guess = guess_from(warm).filter(|&guess| has_digits(guess))?;
    let first = &mut [NO_POINT; MOST_FIRST][..M::FIRST.len()];
    for (point, &offset) in first.iter_mut().zip(M::FIRST) {
        *point = quick.evaluate(guess.place(offset))?;
    }
    let guess =
        guess_from(warm.moved_to_fit(M::slope(first))?).filter(|&guess| has_digits(guess))?;
    let mut points = Few::default();
    for &(range, offset) in M::WANTED {
        points.push(match first.iter().find(|point| guess.is_between(point.x, range)) {
            Some(&point) => point,
            None => quick.evaluate(guess.place(offset))?,
        });
    }
    let (envelope, is_sound) = match M::is_far_from_bounds(&points, support) {
        true => M::open_envelope(&points),
        false => M::envelope(&points, support),
    };
    is_sound.then_some(())?;
    quick.next = next_warm_start::<M, N>(warm, first, &points);
    for point in first {
        if is_spare(point, &points) {
            M::fits(point, &points, &M::bounds_at(point.x, &points)).then_some(())?;
            insert(&mut points, *point);
        }
    }

    for _ in 0..QUICK_TRIES {
        // Sampling: the bounds decide if they can, and otherwise the target does.
        let (x, level) = envelope.propose(Variates::new(rng));
        let bounds = M::bounds_at(x, &points);
        if level < bounds.lower {
            return Some(x);
        }
        if (level <= bounds.upper) & support.contains(x) {
            let new = quick.evaluate_proposal(x, level)?;
            M::fits(&new, &points, &bounds).then_some(())?;
            if level <= new.h {
                return Some(x);
            }
            // Updating: the envelope stays as it is, and the new point decides later proposals with
            // no evaluation.
            insert(&mut points, new);
        }
    }
    None
}

/// Adds a point, and keeps the points in order. Its index is found by counting, so no branch
/// depends on its place.
#[inline(always)]
fn insert(points: &mut Few<QuickPoint>, new: QuickPoint) {
    points.push(new);
    let mut place = 0;
    for index in (1..points.len()).rev() {
        let is_before = points[index - 1].x < new.x;
        points[index] = points[index - usize::from(!is_before)];
        place += usize::from(is_before);
    }
    points[place] = new;
}
