#!/usr/bin/env bash
# Tries the three ways in which a stranger gets robcol, from outside the checkout and from the last
# commit: cargo install --git, the crates that cargo package makes, and a program that uses the library.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/scripts/setup.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
# One target folder for all three, so that HiGHS is compiled as few times as can be.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target}
example=$root/instances/exams.json

solves() {
  "$@" "$example" | grep '0\.0775' >/dev/null
  echo "ok: $*"
}

cargo install --quiet --locked --git "file://$root" --root from-git robcol-cli
solves from-git/bin/robcol solve

git clone --quiet "$root" clone
(cd clone && cargo package --quiet --workspace --exclude robcol-testing --no-verify)
mkdir crates .cargo
echo '[patch.crates-io]' >.cargo/config.toml
for archive in "$CARGO_TARGET_DIR"/package/*.crate; do
  tar -xzf "$archive" -C crates
  folder=$(basename "$archive" .crate)
  [ "${folder%-*}" = robcol-cli ] || echo "${folder%-*} = { path = \"crates/$folder\" }" >>.cargo/config.toml
done
cargo install --quiet --path crates/robcol-cli-* --config .cargo/config.toml --root from-crates
solves from-crates/bin/robcol solve

cargo new --quiet --vcs none planner
echo 'robcol = "0"' >>planner/Cargo.toml
cat >planner/src/main.rs <<'RUST'
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("give an instance")?;
    let instance = robcol::formats::read_instance(path, &Default::default())?;
    let outcome = robcol::solve(&instance, &robcol::Settings::default())?;
    println!("{}", instance.unit().decimal(outcome.rigidity.ok_or("no coloring")?));
    Ok(())
}
RUST
solves cargo run --quiet --release --manifest-path planner/Cargo.toml
