#!/usr/bin/env bash
# Gets what compiling HiGHS and CaDiCaL needs: make, cmake and libclang. Names of further Debian packages may follow.
# With apt it installs what is missing and says so; elsewhere it names what is missing.
set -euo pipefail

has() { command -v "$1" >/dev/null; }

has_libclang() {
  local folder
  for folder in "${LIBCLANG_PATH:-}" /usr/lib /usr/lib64 /usr/local/lib /usr/lib/llvm*/lib /usr/lib/*-linux-gnu \
    /Library/Developer/CommandLineTools/usr/lib; do
    if compgen -G "$folder/libclang.*" >/dev/null || compgen -G "$folder/libclang-[0-9]*.so" >/dev/null; then
      return 0
    fi
  done
  return 1
}

missing=()
has c++ || missing+=(g++)
has make || missing+=(make)
has cmake || missing+=(cmake)
has_libclang || missing+=(libclang-dev)
for package in "$@"; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
if [ "${#missing[@]}" -eq 0 ]; then
  exit 0
fi

as_root=(env DEBIAN_FRONTEND=noninteractive)
if [ "$(id -u)" -ne 0 ]; then
  as_root=(sudo "${as_root[@]}")
fi
if ! has apt-get || ! has "${as_root[0]}"; then
  echo "error: please install these packages (by their Debian names) and try again: ${missing[*]}" >&2
  exit 2
fi
echo "Installing with apt: ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq >&2 || echo "warning: not every package list could be updated" >&2
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
