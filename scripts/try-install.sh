#!/usr/bin/env bash
# Tries the ways in which a stranger gets robcol, from outside the checkout and from the last commit.
#   rust:   cargo install --git, the crates that cargo package makes, and a program that uses the library
#   python: pip install of a built wheel, and of a git URL
# Name one to try it alone.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/scripts/setup.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
# One target folder for all, so that HiGHS is compiled as few times as can be.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$work/target}
example=$root/instances/exams.json

solves() {
  "$@" "$example" | grep '0\.0775' >/dev/null
  echo "ok: $*"
}

try_rust() {
  cargo install --quiet --locked --git "file://$root" --root from-git robcol-cli
  solves from-git/bin/robcol solve

  (cd clone && cargo package --quiet --workspace --exclude robcol-testing --exclude robcol-python --no-verify)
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
}

# Installs into a fresh environment, and solves there with the package and with its command.
pip_installs() {
  python3 -m venv "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check "$2"
  solves "$1/bin/python" -c 'import robcol, sys; print(robcol.solve(robcol.read(sys.argv[1])))'
  solves "$1/bin/robcol" solve
}

try_python() {
  python3 -m venv builder
  builder/bin/pip wheel --quiet --disable-pip-version-check --wheel-dir wheels ./clone
  pip_installs from-wheel wheels/robcol-*-abi3-*.whl
  pip_installs from-git-url "git+file://$root"
}

git clone --quiet "$root" clone
[ "${1:-}" = python ] || try_rust
[ "${1:-}" = rust ] || try_python
