//! The mean and the covariance of a chain's successive points.

use super::triangle::{LowerTriangular, add_multiple};

/// Correlations are always shrunk by this share, which keeps the matrix well away from singular.
const LEAST_SHRINKAGE: f64 = 1e-4;

/// The mean, and the covariance's Cholesky factor. A coordinate that never moved gets an sd of 1.
pub fn fit(mut points: Vec<Vec<f64>>) -> Option<(Vec<f64>, LowerTriangular)> {
    let (size, count) = (points.first()?.len(), points.len() as f64);
    let (mut mean, mut reach, mut effective) = (vec![0.0; size], vec![0.0; size], 0.0);
    for index in 0..size {
        let mut values: Vec<f64> = points.iter().map(|point| point[index]).collect();
        mean[index] = values[0] + values.iter().map(|x| (x - values[0]) / count).sum::<f64>();
        // Each coordinate is divided by its `reach`, its largest distance from the mean, so that no
        // square overflows or underflows.
        let farthest = values.iter().map(|x| (x - mean[index]).abs()).fold(0.0, f64::max);
        reach[index] = if farthest > 0.0 { farthest } else { 1.0 };
        for (x, point) in values.iter_mut().zip(&mut points) {
            *x = (*x - mean[index]) / reach[index];
            point[index] = *x;
        }
        effective += effective_count(&values) / size as f64;
    }

    let mut covariance = LowerTriangular::diagonal(mean.iter().map(|_| 0.0));
    for point in &points {
        for (index, column) in covariance.0.iter_mut().enumerate() {
            add_multiple(column, point[index] / (count - 1.0), &point[index..]);
        }
    }
    covariance.0.iter_mut().filter(|column| column[0] == 0.0).for_each(|column| column[0] = 1.0);
    shrink(&mut covariance, effective);
    let mut factor = covariance.cholesky()?;
    factor.scale_rows(&reach);
    Some((mean, factor))
}

/// About how many independent values these successive ones are worth, from the size of their steps.
/// Their mean must be about 0.
pub fn effective_count(values: &[f64]) -> f64 {
    let steps: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    values.len() as f64 * (0.5 * steps / values.iter().map(|x| x * x).sum::<f64>()).min(1.0)
}

/// Shrinks the correlations toward 0, by the share of their squares that sampling noise would
/// explain (Ledoit and Wolf). The points were whitened by the block's last directions, so this
/// keeps those directions where the points are too few to improve on them.
fn shrink(covariance: &mut LowerTriangular, count: f64) {
    let sds: Vec<f64> = covariance.0.iter().map(|column| column[0].sqrt()).collect();
    let (mut noise, mut squares) = (0.0, f64::MIN_POSITIVE);
    for (index, column) in covariance.0.iter().enumerate() {
        for (product, other) in column.iter().zip(&sds[index..]).skip(1) {
            let square = (product / sds[index] / other).powi(2);
            (noise, squares) = (noise + (1.0 - square).powi(2) / count, squares + square);
        }
    }
    let kept = 1.0 - (noise / squares).clamp(LEAST_SHRINKAGE, 1.0);
    covariance.0.iter_mut().flat_map(|column| &mut column[1..]).for_each(|x| *x *= kept);
}

#[cfg(test)]
mod tests {
    use super::fit;

    fn cloud(point: impl Fn(f64) -> [f64; 3]) -> Vec<Vec<f64>> {
        (0..50).map(|i| point(f64::from(i)).to_vec()).collect()
    }

    #[test]
    fn a_stuck_or_extreme_coordinate_leaves_the_others_their_correlation() {
        for scale in [0.0, 1e-250, 1e250] {
            let points = cloud(|i| [scale * i.cos(), i.sin(), i.sin() + 0.01 * (2.0 * i).cos()]);
            let (_, factor) = fit(points).unwrap();
            assert!(factor.is_factor(3));
            assert!(factor.column(2)[0] < 0.5 * factor.column(1)[0], "{scale}");
        }
    }

    #[test]
    fn a_singular_covariance_gives_directions_that_span_the_space() {
        let (_, factor) = fit(cloud(|i| [i.sin(), 2.0 * i.sin(), -i.sin()])).unwrap();
        let mut vector = [0.0; 3];
        factor.apply(&[1.0, 2.0, 3.0], &mut vector);
        factor.solve(&mut vector);
        assert!(vector.iter().zip([1.0, 2.0, 3.0]).all(|(a, b)| (a - b).abs() < 1e-9));
    }
}
