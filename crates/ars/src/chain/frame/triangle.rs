//! Triangular matrices.
//!
//! The factorisation is a dozen lines, where a linear algebra crate would outweigh this library.

use ars_engine::seam::chains::pause;

/// For `pause`, adding vectors of this length counts as one step of work.
const SHORT: usize = 32;

/// A lower triangular matrix, as columns that start at the diagonal.
#[derive(Clone, PartialEq)]
pub struct LowerTriangular(pub Vec<Vec<f64>>);

impl LowerTriangular {
    pub fn diagonal(values: impl ExactSizeIterator<Item = f64>) -> Self {
        let size = values.len();
        let column = |(index, value)| {
            let mut column = vec![0.0; size - index];
            column[0] = value;
            column
        };
        Self(values.enumerate().map(column).collect())
    }

    pub fn column(&self, index: usize) -> &[f64] {
        &self.0[index]
    }

    /// Replaces `vector` with this matrix's inverse times it. A vector that is shorter than the
    /// matrix has had its leading zeros left out.
    pub fn solve(&self, vector: &mut [f64]) {
        for (index, column) in self.0[self.0.len() - vector.len()..].iter().enumerate() {
            vector[index] /= column[0];
            let solved = vector[index];
            add_multiple(&mut vector[index + 1..], -solved, &column[1..]);
        }
    }

    /// Sets `product` to this matrix times `vector`. A vector that is shorter than the matrix has
    /// had its leading zeros left out, and so has the product.
    pub fn apply(&self, vector: &[f64], product: &mut [f64]) {
        product.fill(0.0);
        for (index, (column, &weight)) in
            self.0[self.0.len() - vector.len()..].iter().zip(vector).enumerate()
        {
            add_multiple(&mut product[index..], weight, column);
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = other.clone();
        other.0.iter().zip(&mut product.0).for_each(|(column, out)| self.apply(column, out));
        product
    }

    pub fn scale_rows(&mut self, scales: &[f64]) {
        for (index, column) in self.0.iter_mut().enumerate() {
            column.iter_mut().zip(&scales[index..]).for_each(|(x, scale)| *x *= scale);
        }
    }

    pub fn ln_determinant(&self) -> f64 {
        self.0.iter().map(|column| column[0].ln()).sum()
    }

    /// With this as a covariance's factor, the sd of one coordinate.
    pub fn sd(&self, row: usize) -> f64 {
        (0..=row).map(|column| self.0[column][row - column]).fold(0.0, f64::hypot)
    }

    /// With this as a covariance's factor, the sd of one coordinate given all the others.
    pub fn conditional_sd(&self, row: usize) -> f64 {
        let mut unit = vec![0.0; self.0.len() - row];
        unit[0] = 1.0;
        self.solve(&mut unit);
        unit.into_iter().fold(0.0, f64::hypot).recip()
    }

    /// Whether it is triangular of this size, finite, and has an inverse.
    pub fn is_factor(&self, size: usize) -> bool {
        self.0.iter().map(Vec::len).eq((1..=size).rev())
            && self.0.iter().all(|column| column[0] > 0.0 && column.iter().all(|x| x.is_finite()))
    }

    /// The Cholesky factor of the symmetric matrix with this lower half, if that is positive
    /// definite.
    pub fn cholesky(mut self) -> Option<Self> {
        for index in 0..self.0.len() {
            let (column, later) = self.0[index..].split_first_mut()?;
            let root = (column[0] > 0.0).then(|| column[0].sqrt())?;
            column.iter_mut().for_each(|x| *x /= root);
            for (offset, other) in (1..).zip(later) {
                add_multiple(other, -column[offset], &column[offset..]);
            }
        }
        Some(self)
    }
}

pub fn add_multiple(sum: &mut [f64], weight: f64, vector: &[f64]) {
    if vector.len() > SHORT {
        pause(vector.len() / SHORT);
    }
    sum.iter_mut().zip(vector).for_each(|(sum, x)| *sum += weight * x);
}
