//! A safe wrapper around the few UNU.RAN calls that are needed.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::ptr::{null, null_mut};

use rand::Rng;

use crate::target::{Function, Target};
use crate::work::Generator;

type Handle = *mut c_void;
type Callback = unsafe extern "C" fn(f64, Handle) -> f64;

#[link(name = "unuran")]
unsafe extern "C" {
    fn unur_distr_cont_new() -> Handle;
    fn unur_distr_cont_set_logpdf(distr: Handle, h: Callback) -> c_int;
    fn unur_distr_cont_set_dlogpdf(distr: Handle, slope: Callback) -> c_int;
    fn unur_distr_cont_set_domain(distr: Handle, low: f64, high: f64) -> c_int;
    fn unur_distr_set_extobj(distr: Handle, object: *const c_void) -> c_int;
    fn unur_distr_get_extobj(distr: Handle) -> *const c_void;
    fn unur_distr_free(distr: Handle);
    fn unur_urng_new(next: unsafe extern "C" fn(Handle) -> f64, state: Handle) -> Handle;
    fn unur_urng_free(urng: Handle);
    fn unur_ars_new(distr: Handle) -> Handle;
    fn unur_ars_set_reinit_percentiles(par: Handle, count: c_int, shares: *const f64) -> c_int;
    fn unur_pinv_new(distr: Handle) -> Handle;
    fn unur_tdr_new(distr: Handle) -> Handle;
    fn unur_tdr_set_variant_ia(par: Handle) -> c_int;
    fn unur_tdr_set_max_sqhratio(par: Handle, ratio: f64) -> c_int;
    fn unur_tdr_set_max_intervals(par: Handle, count: c_int) -> c_int;
    fn unur_set_urng(par: Handle, urng: Handle) -> c_int;
    fn unur_init(par: Handle) -> Handle;
    fn unur_reinit(generator: Handle) -> c_int;
    fn unur_sample_cont(generator: Handle) -> f64;
    fn unur_free(generator: Handle);
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    Ars,
    /// With two re-init percentiles.
    GibbsArs,
    /// The immediate-acceptance variant.
    Tdr,
    /// The same, with a squeeze ratio of 0.999 and up to 1,000 intervals.
    TightTdr,
    /// Numerical inversion, at its default error of 1e−10.
    Pinv,
}

/// What the callbacks read.
struct Shared<H, D> {
    target: Target<H, D>,
    shift: Cell<f64>,
    /// Valid only during `fill`, the one call in which UNU.RAN asks for uniforms.
    rng: Cell<*mut Generator>,
}

pub(super) struct Peer<H, D> {
    shared: std::rc::Rc<Shared<H, D>>,
    distr: Handle,
    urng: Handle,
    generator: Handle,
}

unsafe extern "C" fn log_density<H: Function, D: Function>(x: f64, distr: Handle) -> f64 {
    // SAFETY: the object is the `Shared` that the `Peer` keeps alive.
    let Shared { target, shift, .. } =
        unsafe { &*unur_distr_get_extobj(distr).cast::<Shared<H, D>>() };
    target.evaluate(x - shift.get())
}

unsafe extern "C" fn slope<H: Function, D: Function>(x: f64, distr: Handle) -> f64 {
    // SAFETY: as in `log_density`.
    let Shared { target, shift, .. } =
        unsafe { &*unur_distr_get_extobj(distr).cast::<Shared<H, D>>() };
    (target.slope)(x - shift.get())
}

unsafe extern "C" fn uniform(state: Handle) -> f64 {
    // SAFETY: the state is `Shared::rng`, which `fill` has just set from a unique reference.
    let rng = unsafe { &mut *(*state.cast::<Cell<*mut Generator>>()).get() };
    (rng.next_u64() >> 11) as f64 * (f64::EPSILON / 2.0)
}

#[track_caller]
fn check(code: c_int) {
    assert_eq!(code, 0, "UNU.RAN refused a call");
}

impl<H: Function, D: Function> Peer<H, D> {
    pub fn new(target: Target<H, D>) -> Self {
        let shared =
            std::rc::Rc::new(Shared { target, shift: Cell::new(0.0), rng: Cell::new(null_mut()) });
        // SAFETY: `shared` stays at one address until after `drop` has freed the handles.
        unsafe {
            let distr = unur_distr_cont_new();
            check(unur_distr_cont_set_logpdf(distr, log_density::<H, D>));
            check(unur_distr_cont_set_dlogpdf(distr, slope::<H, D>));
            check(unur_distr_cont_set_domain(distr, target.low, target.high));
            check(unur_distr_set_extobj(distr, (&raw const *shared).cast()));
            let urng = unur_urng_new(uniform, (&raw const shared.rng).cast_mut().cast());
            Self { shared, distr, urng, generator: null_mut() }
        }
    }

    /// Makes a new generator in place of any old one.
    pub fn init(&mut self, method: Method) {
        // SAFETY: the handles are live, `unur_free` accepts null, and `unur_init` consumes `par`.
        unsafe {
            unur_free(self.generator);
            let par = match method {
                Method::Ars | Method::GibbsArs => unur_ars_new(self.distr),
                Method::Tdr | Method::TightTdr => unur_tdr_new(self.distr),
                Method::Pinv => unur_pinv_new(self.distr),
            };
            if matches!(method, Method::Tdr | Method::TightTdr) {
                check(unur_tdr_set_variant_ia(par));
            }
            if method == Method::GibbsArs {
                check(unur_ars_set_reinit_percentiles(par, 2, null()));
            }
            if method == Method::TightTdr {
                check(unur_tdr_set_max_sqhratio(par, 0.999));
                check(unur_tdr_set_max_intervals(par, 1_000));
            }
            check(unur_set_urng(par, self.urng));
            self.generator = unur_init(par);
        }
        assert!(!self.generator.is_null(), "UNU.RAN could not set up");
    }

    /// Moves the target by `shift`, and fits the generator to it.
    pub fn reinit(&mut self, shift: f64) {
        assert!(!self.generator.is_null());
        self.shared.shift.set(shift);
        // SAFETY: the generator is live.
        check(unsafe { unur_reinit(self.generator) });
    }

    pub fn fill(&mut self, rng: &mut Generator, buffer: &mut [f64]) {
        assert!(!self.generator.is_null());
        self.shared.rng.set(rng);
        // SAFETY: the generator is live, and `rng` outlives the calls.
        buffer.fill_with(|| unsafe { unur_sample_cont(self.generator) });
        assert!(buffer.last().is_none_or(|x| x.is_finite()), "UNU.RAN failed to draw");
    }
}

impl<H, D> Drop for Peer<H, D> {
    fn drop(&mut self) {
        // SAFETY: each handle is freed once, the generator before what it points to.
        unsafe {
            unur_free(self.generator);
            unur_urng_free(self.urng);
            unur_distr_free(self.distr);
        }
    }
}
