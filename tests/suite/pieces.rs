//! The piecewise-exponential distribution on its own.

use ars_tests::checks::assert_follows;
use ars_tests::property::check;
use ars_tests::seeded;
use envelope::{Envelope, Error, Piece};
use rand::RngExt;

const INF: f64 = f64::INFINITY;

/// Flat, nearly flat and steep pieces with jumps between them, and two infinite tails.
fn random_envelope(seed: u64) -> Envelope {
    let mut rng = seeded(seed);
    let (scale, offset) =
        (10f64.powf(rng.random_range(-200.0..200.0)), rng.random_range(-1e4..1e4));
    let mut edge = -3.0 * scale;
    let mut pieces = vec![Piece::new(-INF..edge, offset, 1.0 / scale)];
    for _ in 0..rng.random_range(0..40) {
        let end = edge + scale * rng.random_range(0.0..2.0);
        let size = [0.0, 1e-18, 1e-9, 0.05, 1.0, 300.0][rng.random_range(0..6)];
        let slope = size * rng.random_range(-1.0..1.0) / scale;
        pieces.push(Piece::new(edge..end, offset + rng.random_range(-5.0..5.0), slope));
        edge = end;
    }
    pieces.push(Piece::new(edge..INF, offset, -1.0 / scale));
    Envelope::new(pieces).unwrap()
}

#[test]
fn quantile_inverts_cdf() {
    fn property(seed: u64) {
        let envelope = random_envelope(seed);
        for p in [1e-100, 1e-12, 1e-3, seeded(seed).random(), 0.5, 0.999, 1.0 - 1e-12] {
            let back = envelope.cdf(envelope.quantile(p).unwrap());
            assert!((back / p - 1.0).abs() < 1e-9, "{p} came back as {back}");
        }
    }
    check(5_000, property as fn(_));
}

#[test]
fn the_cdf_integrates_the_density() {
    fn property(seed: u64) {
        let envelope = random_envelope(seed);
        for piece in envelope.pieces().filter(|piece| piece.interval().start.is_finite()) {
            let from = piece.interval().start;
            let step = (piece.interval().end - from).min(1.0 / piece.slope().abs()) / 200.0;
            let density = |i: u32| envelope.ln_density(from + step * (f64::from(i) + 0.5));
            let mass: f64 =
                (0..200).map(|i| (density(i) + step.ln() - envelope.ln_mass()).exp()).sum();
            let share = envelope.cdf(from + 200.0 * step) - envelope.cdf(from);
            assert!((share - mass).abs() < 1e-5 * mass + 1e-12, "{share} against {mass}");
        }
    }
    check(300, property as fn(_));
}

#[test]
fn draws_follow_the_cdf() {
    for seed in 0..10 {
        let envelope = random_envelope(seed);
        let draws: Vec<f64> = seeded(seed).sample_iter(&envelope).take(100_000).collect();
        assert_follows(&draws, |x| envelope.cdf(x), "random envelope");
    }
}

#[test]
fn gaps_and_ends() {
    let envelope =
        Envelope::new([Piece::new(0.0..1.0, 0.0, 0.0), Piece::new(2.0..5.0, 0.0, 0.0)]).unwrap();
    assert_eq!([-1.0, 0.5, 1.5, 3.0, 9.0].map(|x| envelope.cdf(x)), [0.0, 0.125, 0.25, 0.5, 1.0]);
    assert_eq!([-1.0, 1.5, 9.0].map(|x| envelope.ln_density(x)), [-INF; 3]);
    assert_eq!([0.0, 1.0].map(|p| envelope.quantile(p)), [Some(0.0), Some(5.0)]);
    assert_eq!([-0.1, 1.1, f64::NAN].map(|p| envelope.quantile(p)), [None; 3]);
}

#[test]
fn bad_pieces_are_refused() {
    let bad = [
        Piece::new(0.0..INF, 0.0, 0.0),
        Piece::new(0.0..INF, 0.0, 1.0),
        Piece::new(-INF..0.0, 0.0, -1.0),
        Piece::new(1.0..0.0, 0.0, 0.0),
        Piece::new(0.0..1.0, f64::NAN, 0.0),
        Piece::new(0.0..1.0, 0.0, INF),
    ];
    for piece in bad {
        assert!(matches!(Envelope::new([piece]), Err(Error::InvalidPiece { index: 0, .. })));
    }
    let unit = Piece::new(0.0..1.0, 0.0, 0.0);
    assert!(matches!(Envelope::new([unit, unit]), Err(Error::Overlap { index: 1, .. })));
    assert!(matches!(Envelope::new([]), Err(Error::NoMass { .. })));
    assert!(matches!(Envelope::new([Piece::new(0.0..1.0, -INF, 0.0)]), Err(Error::NoMass { .. })));
}
