#!/usr/bin/env bash
# Sets the machine up, and runs the tests of the crates and of the Python package, with overflow checks.
# Arguments go to `cargo test`, and then Python's tests are left out.
# Tests that drive other programs are ignored unless ROBCOL_TOOLS is set, as .ci/run does, and the one
# of the reference values unless ROBCOL_DATA is.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh
target=${CARGO_TARGET_DIR:-$PWD/target}

# A profile of its own would compile HiGHS a second time. The runner gives the tests a time limit.
checked=(--release --locked --workspace
  --config 'profile.release.overflow-checks=true'
  --config 'profile.release.package."*".overflow-checks=false'
  --config "target.'cfg(unix)'.runner=['$PWD/scripts/time-limited.py']")
needs_data=results_match_the_reference_values

if [ "$#" -gt 0 ]; then
  exec cargo test "${checked[@]}" "$@"
fi

python=$(scripts/python-env.sh)
cargo build "${checked[@]}" --all-targets
PATH="$python:$PATH" cargo test "${checked[@]}" -- ${ROBCOL_TOOLS:+--include-ignored --skip "$needs_data"}
if [ -n "${ROBCOL_DATA:-}" ]; then
  cargo test "${checked[@]}" --test optima -- --ignored "$needs_data"
fi

# The package as a wheel would hold it.
rm -rf "$target/package-under-test"
mkdir "$target/package-under-test"
cp -R python/robcol "$target/package-under-test"
for library in "$target"/release/librobcol_native.{so,dylib}; do
  [ ! -e "$library" ] || cp "$library" "$target/package-under-test/robcol/_native.abi3.so"
done
PYTHONPATH="$target/package-under-test" "$python/pytest" --quiet

# Overflow checks are slow, so the program that stays behind is the usual one.
cargo build --release --locked --workspace --bin robcol
