#!/usr/bin/env bash
# Installs those of the Debian packages in packages.txt that are missing. With --check, it only names them.
set -euo pipefail

missing=()
while read -r package; do
  status=$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null || true)
  [[ $status == installed ]] || missing+=("$package")
done <"$(dirname "$0")/packages.txt"
((${#missing[@]})) || exit 0

if [[ ${1:-} == --check ]]; then
  echo "The interop tests need these Debian packages: ${missing[*]}. Run $0 to install them." >&2
  exit 1
fi

as_root() { if ((EUID == 0)); then "$@"; else sudo "$@"; fi; }

# The tests start their own servers. This policy keeps the packages from starting theirs.
policy=/usr/sbin/policy-rc.d
if [[ ! -e $policy ]]; then
  trap 'as_root rm -f "$policy"' EXIT
  printf '#!/bin/sh\nexit 101\n' | as_root tee "$policy" >/dev/null
  as_root chmod +x "$policy"
fi
as_root apt-get update
as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "${missing[@]}"
