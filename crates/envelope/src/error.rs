use crate::Piece;

/// Why a list of pieces is not a distribution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A piece has a NaN, reversed ends, an infinite slope, or infinite mass.
    #[error(
        "piece {index} ({piece:?}) has no finite mass: give it ordered ends, a finite slope, a top \
         below +∞, and a slope that falls toward an infinite end"
    )]
    #[non_exhaustive]
    InvalidPiece {
        /// Its place in the list.
        index: usize,
        /// The piece.
        piece: Piece,
    },
    /// A piece starts before the previous one ends.
    #[error(
        "piece {index} starts before the previous one ends: list the pieces from left to right"
    )]
    #[non_exhaustive]
    Overlap {
        /// Its place in the list.
        index: usize,
    },
    /// There are no pieces, or none with any mass.
    #[error("no piece has any mass: give at least one with a width and a finite top")]
    #[non_exhaustive]
    NoMass,
}
