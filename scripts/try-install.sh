#!/usr/bin/env bash
# Tries the ways in which a stranger gets robcol, from outside the checkout and from the last commit.
#   rust:   cargo install --git, the crates that cargo package makes, and a program that uses the library
#   wheel:  pip install of the wheel that scripts/package.sh builds
#   source: pip install of its source distribution, and of a git URL
# Name one to try it alone; python stands for the last two.
#
# ROBCOL_PYTHONS may name several interpreters for the wheel. With ROBCOL_OLD_GLIBC, a folder that has an
# older glibc's libraries, the first of them also runs on those. It must be built for so old a glibc.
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

  # The packaged crates stand in for those on crates.io. In .cargo, that would also reach the clone, and
  # change the lock file that goes into its source distribution.
  mkdir crates
  echo '[patch.crates-io]' >patches.toml
  for archive in "$CARGO_TARGET_DIR"/package/*.crate; do
    tar -xzf "$archive" -C crates
    folder=$(basename "$archive" .crate)
    [ "${folder%-*}" = robcol-cli ] || echo "${folder%-*} = { path = \"$work/crates/$folder\" }" >>patches.toml
  done
  cargo install --quiet --path crates/robcol-cli-* --config "$work/patches.toml" --root from-crates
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
  solves cargo run --quiet --release --config patches.toml --manifest-path planner/Cargo.toml
}

# With this interpreter, installs into a fresh environment, and solves there with the package and with its
# command. That must know its commit.
pip_installs() {
  local python=$1 environment=$2 package=$3
  "$python" -m venv --clear "$environment"
  "$environment/bin/pip" install --quiet --disable-pip-version-check "$package"
  solves "$environment/bin/python" -c 'import robcol, sys; print(robcol.solve(robcol.read(sys.argv[1])))'
  solves "$environment/bin/robcol" solve
  "$environment/bin/robcol" --version | grep "commit $(git -C clone rev-parse --short=7 HEAD)"
}

packages() {
  [ -d dist ] || clone/scripts/package.sh "$work/dist"
}

try_wheel() {
  local python old_glibc=${ROBCOL_OLD_GLIBC:-}
  packages
  for python in ${ROBCOL_PYTHONS:-python3}; do
    "$python" --version
    pip_installs "$python" from-wheel dist/robcol-*.whl
    if [ -n "$old_glibc" ]; then
      # HiGHS solves this, since C++ asks the most of the system's libraries.
      solves "$old_glibc"/ld-linux-*.so.? --library-path "$old_glibc:$(dirname "$python")/../lib" \
        from-wheel/bin/python -m robcol solve --method representatives
      old_glibc=
    fi
  done
}

try_source() {
  packages
  # CMake remembers its compiler's path, which is in a folder that pip removes. So these share no build.
  CARGO_TARGET_DIR=$work/source-target pip_installs python3 from-source dist/robcol-*.tar.gz
  CARGO_TARGET_DIR=$work/url-target pip_installs python3 from-git-url "git+file://$root"
}

git clone --quiet "$root" clone
case ${1:-all} in
  rust | wheel | source) ways=("$1") ;;
  python) ways=(wheel source) ;;
  all) ways=(rust wheel source) ;;
  *) echo "error: the ways are rust, wheel, source and python" >&2 && exit 2 ;;
esac
for way in "${ways[@]}"; do
  "try_$way"
done
