#!/usr/bin/env bash
# Sets the machine up, builds robcol if need be, and runs it with these arguments.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/scripts/setup.sh"
if [ ! -x "$root/target/release/robcol" ]; then
  echo "The first build compiles HiGHS, which takes some minutes." >&2
fi
# The whole workspace settles the dependencies' features, so that the tests need not compile them again.
(cd "$root" && cargo build --release --locked --workspace --bin robcol)
exec "${CARGO_TARGET_DIR:-$root/target}/release/robcol" "$@"
