#!/usr/bin/env bash
# Builds the Python package's wheel and source distribution into a folder, by default dist.
# On Linux, zig compiles and links the wheel for glibc 2.17, and auditwheel checks it.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:-dist}"
out=$(cd "${1:-dist}" && pwd)
cd "$root"
scripts/setup.sh

glibc=2.17
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}/packaging
tools=$CARGO_TARGET_DIR/tools
python3 -c 'import ensurepip' 2>/dev/null || scripts/setup.sh python3-venv
python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --disable-pip-version-check --requirement scripts/requirements-packaging.txt
PATH=$tools/bin:$PATH

# A source distribution has no git history, so it takes the commit along in a file.
git describe --always --dirty=-modified --exclude '*' >crates/robcol-cli/commit.txt
trap 'rm crates/robcol-cli/commit.txt' EXIT
sources=$CARGO_TARGET_DIR/sources
rm -rf "$sources"
maturin sdist --out "$sources"

# maturin packs no file as executable, and the build has to run the script in .cargo.
name=$(basename "$sources"/*.tar.gz .tar.gz)
tar -xzf "$sources/$name.tar.gz" -C "$sources"
chmod +x "$sources/$name"/.cargo/*.sh
tar -czf "$out/$name.tar.gz" -C "$sources" "$name"

if [ "$(uname -s)" != Linux ]; then
  maturin build --release --out "$out"
  exit
fi

# maturin would give CMake and the C++ crates settings of its own, in place of those in .cargo that halve
# the build. So they are named here, with zig as the compiler behind them.
machine=$(uname -m)
for compiler in cc c++; do
  printf '#!/bin/sh\nexec "%s" zig %s -- -fno-sanitize=all -g0 -target %s "$@"\n' \
    "$tools/bin/maturin" "$compiler" "$machine-linux-gnu.$glibc" >"$tools/zig-$compiler"
  chmod +x "$tools/zig-$compiler"
done
export CC=$tools/zig-cc
export ROBCOL_CXX=$tools/zig-c++
export CXX=$root/.cargo/cadical-unity.sh
export "CXX_${machine}_unknown_linux_gnu=$CXX"
export CMAKE_TOOLCHAIN_FILE=$root/.cargo/highs.cmake

policy=manylinux_${glibc/./_}
maturin build --release --zig --compatibility "$policy" --out "$out"
for wheel in "$out"/robcol-*"$policy"*.whl; do
  auditwheel show "$wheel" | tr '\n' ' ' | grep "platform tag: \"${policy}_$machine\""
done
