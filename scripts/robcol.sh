#!/usr/bin/env bash
# Sets the machine up, builds robcol if need be, and runs it with these arguments.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/scripts/setup.sh"
if [ ! -x "$root/target/release/robcol" ]; then
  echo "The first build compiles HiGHS, which takes some minutes." >&2
fi
(cd "$root" && cargo build --release --locked)
exec "${CARGO_TARGET_DIR:-$root/target}/release/robcol" "$@"
