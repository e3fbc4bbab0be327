//! UNU.RAN as a contender, with its best settings for each kind of work.

mod ffi;

use crate::loops::{self, in_buffers, new_buffer, shifting};
use crate::target::{Function, Target};
use crate::work::{Contender, Generator};
use ffi::{Method, Peer};

pub(crate) fn steady(target: Target<impl Function, impl Function>) -> Contender {
    steady_by("UNU.RAN", Method::TightTdr, target)
}

pub(crate) fn steady_inversion(target: Target<impl Function, impl Function>) -> Contender {
    steady_by("UNU.RAN PINV", Method::Pinv, target)
}

fn steady_by(
    name: &'static str,
    method: Method,
    target: Target<impl Function, impl Function>,
) -> Contender {
    loops::steady(name, move || {
        let mut peer = Peer::new(target);
        peer.init(method);
        move |rng: &mut Generator, buffer: &mut [f64]| peer.fill(rng, buffer)
    })
}

/// The report compares with whichever of the two is faster.
pub(crate) fn set_up(target: Target<impl Function, impl Function>, draws: u64) -> [Contender; 2] {
    [("UNU.RAN ARS", Method::Ars), ("UNU.RAN TDR", Method::Tdr)]
        .map(|(name, method)| set_up_by(name, method, target, draws))
}

pub(crate) fn set_up_inversion(
    target: Target<impl Function, impl Function>,
    draws: u64,
) -> Contender {
    set_up_by("UNU.RAN PINV", Method::Pinv, target, draws)
}

/// Describing the target is not timed.
fn set_up_by(
    name: &'static str,
    method: Method,
    target: Target<impl Function, impl Function>,
    draws: u64,
) -> Contender {
    Contender::new(name, move |_| {
        let (mut peer, mut buffer) = (Peer::new(target), new_buffer());
        move |count, rng: &mut Generator| {
            for _ in 0..count {
                peer.init(method);
                in_buffers(draws, &mut buffer, |part| peer.fill(rng, part));
            }
        }
    })
}

pub(crate) fn gibbs(target: Target<impl Function, impl Function>, spread: f64) -> Contender {
    shifting("UNU.RAN", spread, move || {
        let mut peer = Peer::new(target);
        peer.init(Method::GibbsArs);
        move |shift, rng: &mut Generator| {
            let mut draw = [0.0];
            peer.reinit(shift);
            peer.fill(rng, &mut draw);
            draw[0]
        }
    })
}
