#!/usr/bin/env bash
# Installs the Debian packages that `npm run test:senders` needs, where they are missing.
set -euo pipefail

missing=()
for program in prometheus chromium; do
  command -v "$program" >/dev/null || missing+=("$program")
done
((${#missing[@]} > 0)) || exit 0

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# Debian starts a service as it installs it, unless this file refuses.
policy=/usr/sbin/policy-rc.d
if [[ ! -e $policy ]]; then
  trap 'as_root rm -f "$policy"' EXIT
  printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin "$policy"
fi

as_root apt-get update -qq
as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"

# Nor should it start at the next boot.
if [[ ${missing[0]} == prometheus && -d /run/systemd/system ]]; then
  as_root systemctl disable --now prometheus
fi
