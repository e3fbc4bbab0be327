#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    #[inline]
    pub fn sign(self) -> f64 {
        self.pick(-1.0, 1.0)
    }

    #[inline]
    pub fn opposite(self) -> Self {
        self.pick(Self::Right, Self::Left)
    }

    #[inline]
    pub fn pick<T>(self, left: T, right: T) -> T {
        if self == Self::Left { left } else { right }
    }

    /// The index that is `count` places from `index` on this side. Below 0 it wraps around, so
    /// `get` gives `None` for it.
    #[inline]
    pub fn step(self, index: usize, count: usize) -> usize {
        self.pick(index.wrapping_sub(count), index + count)
    }
}
