//! Floats stored as text, at any depth of a value. Name this module in `#[serde(with = ..)]`.
//!
//! JSON's numbers cannot be infinite, as bounds are, and serde_json may by default read one back
//! with its last digit changed. Rust's shortest text for a float reads back exactly.

use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A value made of numbers.
pub trait Numbers: Sized {
    /// The same with a string for each float.
    type Text: Serialize + DeserializeOwned;

    /// The value as it is stored.
    fn write(&self) -> Self::Text;
    /// `None` if a string is not a float, or an array has the wrong length.
    fn read(text: Self::Text) -> Option<Self>;
}

/// Writes the value with its floats as text.
pub fn serialize<T: Numbers, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    value.write().serialize(serializer)
}

/// Reads what [`serialize`] has written.
pub fn deserialize<'de, T: Numbers, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::read(T::Text::deserialize(deserializer)?)
        .ok_or_else(|| D::Error::custom("this stored value's numbers are damaged; make a new one"))
}

#[derive(Serialize, Deserialize)]
#[serde(transparent, bound = "T: Numbers")]
pub(super) struct AsText<T>(#[serde(with = "self")] pub T);

impl Numbers for f64 {
    type Text = String;

    fn write(&self) -> String {
        format!("{self:?}")
    }

    fn read(text: String) -> Option<Self> {
        text.parse().ok()
    }
}

impl<T: Numbers> Numbers for Option<T> {
    type Text = Option<T::Text>;

    fn write(&self) -> Self::Text {
        self.as_ref().map(T::write)
    }

    fn read(text: Self::Text) -> Option<Self> {
        text.map_or(Some(None), |text| T::read(text).map(Some))
    }
}

impl<T: Numbers> Numbers for Vec<T> {
    type Text = Vec<T::Text>;

    fn write(&self) -> Self::Text {
        self.iter().map(T::write).collect()
    }

    fn read(text: Self::Text) -> Option<Self> {
        text.into_iter().map(T::read).collect()
    }
}

impl<T: Numbers, const N: usize> Numbers for [T; N] {
    type Text = Vec<T::Text>;

    fn write(&self) -> Self::Text {
        self.iter().map(T::write).collect()
    }

    fn read(text: Self::Text) -> Option<Self> {
        Vec::read(text)?.try_into().ok()
    }
}

macro_rules! stored_as_they_are {
    ($($plain:ty),*) => {$(
        impl Numbers for $plain {
            type Text = Self;

            fn write(&self) -> Self {
                *self
            }

            fn read(text: Self) -> Option<Self> {
                Some(text)
            }
        }
    )*};
}

stored_as_they_are!(bool, u64, usize);

macro_rules! tuples {
    ($(($($part:ident $index:tt),*)),*) => {$(
        impl<$($part: Numbers),*> Numbers for ($($part),*) {
            type Text = ($($part::Text),*);

            fn write(&self) -> Self::Text {
                ($(self.$index.write()),*)
            }

            fn read(text: Self::Text) -> Option<Self> {
                Some(($($part::read(text.$index)?),*))
            }
        }
    )*};
}

tuples!((A 0, B 1), (A 0, B 1, C 2), (A 0, B 1, C 2, D 3));
