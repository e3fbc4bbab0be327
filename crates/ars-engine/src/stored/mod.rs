//! The stored formats of the feature `serde`. Each is `{ version, data }`, and has its floats as
//! `text`.
//!
//! They outlive releases, so change one only with a new version, and go on reading the old.
//!
//! Uses `place` and `slice`.

pub mod text;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::place::WarmStart;
use crate::slice::{SavedTuner, SliceTuner};
use text::AsText;

/// The `data` of a format in this version.
#[derive(Debug, Serialize, Deserialize)]
pub struct Stored<T, const VERSION: u32> {
    version: Version<VERSION>,
    data: T,
}

impl<T, const VERSION: u32> Stored<T, VERSION> {
    /// For writing.
    pub fn new(data: T) -> Self {
        Self { version: Version, data }
    }

    /// Builds a value from the data by `restore`. If that fails, the error names the format by its
    /// `name`.
    pub fn open<V, E: serde::de::Error>(
        self,
        name: &str,
        restore: impl FnOnce(T) -> Option<V>,
    ) -> Result<V, E> {
        restore(self.data)
            .ok_or_else(|| E::custom(format!("this stored {name} is damaged; make a new one")))
    }
}

/// A version number that can be read only if it is `NUMBER`. So another version fails at once,
/// before its data can give a more confusing message.
#[derive(Debug)]
struct Version<const NUMBER: u32>;

impl<const NUMBER: u32> Serialize for Version<NUMBER> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        NUMBER.serialize(serializer)
    }
}

impl<'de, const NUMBER: u32> Deserialize<'de> for Version<NUMBER> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let problem = match u32::deserialize(deserializer)? {
            number if number == NUMBER => return Ok(Self),
            0 => "there is no version 0, so this stored value is damaged; make a new one",
            _ => "this value was stored by a newer release; upgrade adaptive-rejection",
        };
        Err(D::Error::custom(problem))
    }
}

/// A warm start's centre and sd, which are both 0 if it knows nothing.
type StoredWarmStart = Stored<AsText<(f64, f64)>, 1>;

impl Serialize for WarmStart {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredWarmStart::new(AsText(self.saved())).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for WarmStart {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredWarmStart::deserialize(deserializer)?.open("WarmStart", |data| Self::restored(data.0))
    }
}

type StoredTuner = Stored<AsText<SavedTuner>, 1>;

impl Serialize for SliceTuner {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredTuner::new(AsText(self.saved())).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for SliceTuner {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredTuner::deserialize(deserializer)?.open("SliceTuner", |data| Self::restored(data.0))
    }
}
