#!/usr/bin/env bash
# What each further closure adds to a user's release build: processor time, and stripped size.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cargo new --quiet --vcs none "$scratch/user"
cd "$scratch/user"
cargo add --quiet rand@0.10
cargo add --quiet adaptive-rejection --path "$checkout/crates/ars"
printf '[profile.release]\nstrip = true\n' >>Cargo.toml
cargo build --quiet --release

# Builds a program with this many uses of an expression, and prints its seconds and bytes.
measure() {
  local count=$1 expression=$2 TIMEFORMAT=%U seconds
  {
    for ((n = 1; n <= count; n++)); do
      echo "#[inline(never)] fn use_$n(rng: &mut rand::rngs::ThreadRng) -> Result<(), ars::Error> {"
      echo "std::hint::black_box(${expression//N/$n.5}); Ok(()) }"
    done
    echo "fn main() { $(seq -f '_ = use_%g(&mut rand::rng());' "$count") }"
  } >src/main.rs
  seconds=$({ time cargo build --quiet --release 2>&3; } 3>&2 2>&1)
  echo "$seconds $(wc -c <target/release/user)"
}

further=40
for ending in 'draw(&mut ars::WarmStart::new(), rng)?' 'build()?.sample(rng)?' \
  'build()?.sample_n(rng, 9)?' 'build()?.sample_within(rng, ..)?' 'build()?.freeze()?.try_sample(rng)?'; do
  for start in 'log_density(|x| -N * x * x)' 'log_mass(|k| -N * (k as f64).powi(2))'; do
    one=$(measure 1 "ars::$start.$ending")
    many=$(measure $((further + 1)) "ars::$start.$ending")
    awk -v n=$further -v name="${start%%(*} $ending" \
      '{ printf "%-52s %6.3f s %5.1f kB\n", name, ($3 - $1) / n, ($4 - $2) / n / 1000 }' <<<"$one $many"
  done
done
