//! A covariance from a window of states, and its Cholesky factor.
//!
//! The factorisation is a dozen lines, where a linear algebra crate would outweigh this library.

/// Correlations are always shrunk by this share, which keeps the matrix well away from singular.
const LEAST_SHRINKAGE: f64 = 1e-4;
/// A direction must move its coordinate by this share of its size, or rounding would swamp it.
const SMALLEST_MOVE: f64 = 1e-11;

/// A lower triangular matrix, as columns that start at the diagonal.
#[derive(Clone)]
pub(super) struct Triangle(pub Vec<Vec<f64>>);

impl Triangle {
    pub fn column(&self, index: usize) -> &[f64] {
        &self.0[index]
    }

    /// Replaces `vector` with this matrix's inverse times it.
    pub fn solve(&self, vector: &mut [f64]) {
        for (index, column) in self.0.iter().enumerate() {
            vector[index] /= column[0];
            let solved = vector[index];
            add_multiple(&mut vector[index + 1..], -solved, &column[1..]);
        }
    }

    /// This matrix times a vector. A short one lacks leading zeros, and so does the product.
    pub fn apply(&self, vector: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; vector.len()];
        for (index, (column, &weight)) in
            self.0[self.0.len() - vector.len()..].iter().zip(vector).enumerate()
        {
            add_multiple(&mut product[index..], weight, column);
        }
        product
    }

    pub fn times(&self, other: &Self) -> Self {
        Self(other.0.iter().map(|column| self.apply(column)).collect())
    }

    /// Whether each column is a usable direction for states near `mean`.
    pub fn can_move(&self, mean: &[f64]) -> bool {
        let is_usable = |(column, mean): (&Vec<f64>, &f64)| {
            column[0] > SMALLEST_MOVE * mean.abs() && column.iter().all(|x| x.is_finite())
        };
        self.0.iter().zip(mean).all(is_usable)
    }

    /// The Cholesky factor of the symmetric matrix with this lower half, if that is positive
    /// definite.
    fn cholesky(mut self) -> Option<Self> {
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

fn add_multiple(sum: &mut [f64], weight: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, x)| *sum += weight * x);
}

/// Running moments, by Welford's method.
pub(super) struct Window {
    count: f64,
    mean: Vec<f64>,
    products: Triangle,
    offset: Vec<f64>,
}

impl Window {
    pub fn new(size: usize) -> Self {
        let products = Triangle((0..size).map(|index| vec![0.0; size - index]).collect());
        Self { count: 0.0, mean: vec![0.0; size], products, offset: vec![0.0; size] }
    }

    pub fn add(&mut self, state: &[f64]) {
        self.count += 1.0;
        self.offset.copy_from_slice(state);
        add_multiple(&mut self.offset, -1.0, &self.mean);
        add_multiple(&mut self.mean, 1.0 / self.count, &self.offset);
        for (index, column) in self.products.0.iter_mut().enumerate() {
            add_multiple(
                column,
                self.offset[index] * (1.0 - 1.0 / self.count),
                &self.offset[index..],
            );
        }
    }

    /// The mean, and the covariance's factor; `None` if some coordinate never moved.
    ///
    /// The states are whitened by the last directions, so shrinking the correlations toward 0 keeps
    /// those directions as far as this window is too short to improve on them. The share is the part
    /// of the squared correlations that noise would explain, as in Ledoit and Wolf's rule.
    pub fn mean_and_factor(mut self) -> Option<(Vec<f64>, Triangle)> {
        let sds: Vec<f64> = self.products.0.iter().map(|column| column[0].sqrt()).collect();
        let (mut noise, mut squares) = (0.0, f64::MIN_POSITIVE);
        for (index, column) in self.products.0.iter().enumerate() {
            for (product, other) in column.iter().zip(&sds[index..]).skip(1) {
                let square = (product / sds[index] / other).powi(2);
                (noise, squares) = (noise + (1.0 - square).powi(2) / self.count, squares + square);
            }
        }
        let kept = 1.0 - (noise / squares).clamp(LEAST_SHRINKAGE, 1.0);
        for column in &mut self.products.0 {
            column.iter_mut().for_each(|product| *product /= self.count - 1.0);
            column[1..].iter_mut().for_each(|covariance| *covariance *= kept);
        }
        Some((self.mean, self.products.cholesky()?))
    }
}

#[cfg(test)]
mod tests {
    use super::Window;

    fn window_of(states: impl Iterator<Item = [f64; 3]>) -> Window {
        let mut window = Window::new(3);
        states.for_each(|state| window.add(&state));
        window
    }

    #[test]
    fn a_stuck_coordinate_gives_no_directions() {
        let states = (0..50).map(f64::from).map(|i| [i.sin(), 2.0, i.cos()]);
        assert!(window_of(states).mean_and_factor().is_none());
    }

    #[test]
    fn a_singular_covariance_gives_directions_that_span_the_space() {
        let states = (0..50).map(f64::from).map(|i| [i.sin(), 2.0 * i.sin(), -i.sin()]);
        let (mean, factor) = window_of(states).mean_and_factor().unwrap();
        assert!(factor.can_move(&mean));
        let mut vector = factor.apply(&[1.0, 2.0, 3.0]);
        factor.solve(&mut vector);
        assert!(vector.iter().zip([1.0, 2.0, 3.0]).all(|(a, b)| (a - b).abs() < 1e-9));
    }
}
