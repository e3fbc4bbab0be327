//! Many draws from one target, then single draws from a target that keeps changing.

fn main() -> Result<(), ars::Error> {
    let mut rng = rand::rng();

    // Gamma(3, 1), from its log-density up to a constant.
    let mut gamma = ars::log_density(|x| 2.0 * x.ln() - x).support(0.0..).build()?;
    let draws = gamma.sample_n(&mut rng, 1_000_000)?;
    let mean = draws.iter().sum::<f64>() / draws.len() as f64;
    let (low, high) = gamma.ln_normalizer_bounds();
    println!("Gamma(3, 1): the mean of {} draws is {mean:.3} (exactly 3)", draws.len());
    println!("They took {} evaluations of the closure", gamma.stats().evaluations);
    println!("Its integral is between {:.4} and {:.4} (exactly 2)", low.exp(), high.exp());

    let mut warm = ars::WarmStart::new();
    for centre in [0.0, 10.0, 1e6] {
        let x = ars::log_density(|x| -(x - centre).powi(4)).draw(&mut warm, &mut rng)?;
        println!("One draw from exp(−(x − {centre})⁴): {x:.3}");
    }
    Ok(())
}
