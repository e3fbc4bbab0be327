//! Slice tuners as bytes, which pickle far faster than tuples. This is a stored format.
//!
//! Each tuner is a run of little-endian 64-bit words: its three counts, a flag for whether it has a
//! fit, and then any fit. A fit is seven floats and the horizon's home. Then each side has two
//! floats, a flag for whether it has a law, and any law's five floats.

use ars_engine::seam::binding::SavedTuner;

pub fn pack(tuners: impl Iterator<Item = SavedTuner>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let floats = |bytes: &mut Vec<u8>, floats: &[f64]| {
        floats.iter().for_each(|x| bytes.extend(x.to_le_bytes()))
    };
    let word = |bytes: &mut Vec<u8>, word: u64| bytes.extend(word.to_le_bytes());
    for (counts, fit) in tuners {
        counts
            .into_iter()
            .chain([u64::from(fit.is_some())])
            .for_each(|count| word(&mut bytes, count));
        let Some((numbers, (home, sides))) = fit else { continue };
        floats(&mut bytes, &numbers);
        floats(&mut bytes, &[home]);
        for (next, noise, law) in sides {
            floats(&mut bytes, &[next, noise]);
            word(&mut bytes, u64::from(law.is_some()));
            floats(&mut bytes, law.as_slice().as_flattened());
        }
    }
    bytes
}

/// The bytes that have yet to be read. Each method gives `None` if they are damaged.
pub struct Packed<'a>(pub &'a [u8]);

impl Packed<'_> {
    pub fn tuner(&mut self) -> Option<SavedTuner> {
        let counts = [self.word()?, self.word()?, self.word()?];
        let fit = |this: &mut Self| {
            let (numbers, [home]) = (this.floats()?, this.floats()?);
            Some((numbers, (home, [this.side()?, this.side()?])))
        };
        Some((counts, self.optional(fit)?))
    }

    fn side(&mut self) -> Option<(f64, f64, Option<[f64; 5]>)> {
        let [next, noise] = self.floats()?;
        Some((next, noise, self.optional(Self::floats)?))
    }

    fn optional<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        match self.word()? {
            0 => Some(None),
            1 => read(self).map(Some),
            _ => None,
        }
    }

    fn floats<const N: usize>(&mut self) -> Option<[f64; N]> {
        let mut floats = [0.0; N];
        for x in &mut floats {
            *x = f64::from_bits(self.word()?);
        }
        Some(floats)
    }

    fn word(&mut self) -> Option<u64> {
        let (word, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(u64::from_le_bytes(*word))
    }
}
