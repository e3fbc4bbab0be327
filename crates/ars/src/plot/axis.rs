use std::ops::{Range, RangeInclusive};

/// Ticks stay short while values are within this many axis lengths of 0.
const FARTHEST_ORIGIN: f64 = 100.0;
/// Ticks stay short while the axis' length is between these powers of ten.
const PLAIN_LENGTHS: Range<f64> = -2.0..5.0;

/// An axis that shifts and scales its values, if need be, so that its ticks are short.
pub(super) struct PlotAxis {
    pub label: String,
    /// The axis' range, in the values that its ticks show.
    pub range: Range<f64>,
    origin: f64,
    unit: f64,
    /// Whether a tick between two integers goes without a label.
    pub is_integer: bool,
}

impl PlotAxis {
    pub fn new(name: &str, range: RangeInclusive<f64>) -> Self {
        let (low, high) = range.into_inner();
        let length = (high - low).max(high.abs() * f64::EPSILON).max(1e-300);
        let power = length.log10().floor();
        // Going through text gives the float nearest to a round decimal.
        let decimal = |text: String| text.parse::<f64>().unwrap_or(0.0);

        let (mut label, mut origin, mut unit) = (name.to_owned(), 0.0, 1.0);
        if low.abs() > FARTHEST_ORIGIN * length {
            let digits = (low.abs().log10().floor() - power - 1.0).max(0.0) as usize;
            origin = decimal(format!("{:.digits$e}", low.midpoint(high)));
            label =
                format!("{name} {} {}", if origin < 0.0 { '+' } else { '−' }, short(origin.abs()));
        }
        if !PLAIN_LENGTHS.contains(&power) {
            unit = decimal(format!("1e{power}"));
            label = format!("{label}, in units of {unit:e}");
        }
        let start = (low - origin) / unit;
        Self { label, range: start..start + length / unit, origin, unit, is_integer: false }
    }

    #[cfg_attr(not(feature = "dfree"), expect(dead_code))]
    pub fn of_integers(self) -> Self {
        Self { is_integer: self.unit == 1.0, ..self }
    }

    /// The value this share of the way along.
    pub fn value_at(&self, share: f64) -> f64 {
        self.origin + self.unit * (self.range.start + share * (self.range.end - self.range.start))
    }

    pub fn show(&self, value: f64) -> f64 {
        (value - self.origin) / self.unit
    }
}

/// The shorter of a number's plain and scientific forms.
fn short(value: f64) -> String {
    let (plain, scientific) = (value.to_string(), format!("{value:e}"));
    if plain.len() <= scientific.len() + 2 { plain } else { scientific }
}
