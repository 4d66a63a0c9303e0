#!/usr/bin/env bash
# Makes a Python environment in target/python for the tests, the peers and the linters, and prints its bin folder.
set -euo pipefail
cd "$(dirname "$0")/.."
if ! cmp -s scripts/requirements.txt target/python/requirements.txt; then
  python3 -c 'import ensurepip' 2>/dev/null || scripts/setup.sh python3-venv
  echo "Installing into target/python: $(xargs <scripts/requirements.txt)" >&2
  python3 -m venv target/python
  target/python/bin/pip install --quiet --requirement scripts/requirements.txt >&2
  cp scripts/requirements.txt target/python/
fi
echo "$PWD/target/python/bin"
