use crate::density::Function;
use crate::place::Strategy;

/// A closure together with the method that samples it.
///
/// Use it as a bound to write code that serves either method. Only this library implements it.
pub trait Target: Function {
    #[doc(hidden)]
    type Method: Strategy;
}
