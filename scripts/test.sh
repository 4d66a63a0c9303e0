#!/usr/bin/env bash
# Sets the machine up and runs the tests. Arguments go to `cargo test`.
# Tests that drive other programs are skipped unless ROBCOL_TOOLS is set, as .ci/run does.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh
cargo test --release --locked --workspace "$@"
