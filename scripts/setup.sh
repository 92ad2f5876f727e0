#!/usr/bin/env bash
# Installs what bevy_loam needs on Debian or Ubuntu, then runs its arguments, if there are any:
#   scripts/setup.sh cargo run --example biker
set -euo pipefail

readonly rust_version=1.95
readonly packages=(
  build-essential ca-certificates curl pkg-config
  libasound2-dev libwayland-dev libxkbcommon-dev
  libxkbcommon-x11-0 libx11-xcb1 libxcursor1 libxi6 libxrandr2 libvulkan1 mesa-vulkan-drivers
)

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

apt_get() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq "$@"
}

installed_version() {
  dpkg-query -W -f '${db:Status-Status} ${Version}\n' "$1" 2>/dev/null | sed -n 's/^installed //p;q'
}

install_packages() {
  local missing=()
  for package in "${packages[@]}"; do
    [ -n "$(installed_version "$package")" ] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing ${missing[*]}"
  # One unreachable source need not stop the others from serving.
  apt_get update || true
  apt_get install -y --no-install-recommends "${missing[@]}"
}

# With no GPU, Mesa draws in software, and Debian 12's version cannot draw Bevy's sky.
upgrade_software_renderer() {
  [ ! -e /dev/dri ] && grep -qx 'VERSION_CODENAME=bookworm' /etc/os-release || return 0
  dpkg --compare-versions "$(installed_version mesa-vulkan-drivers)" lt 25 || return 0
  echo "Installing Mesa from bookworm-backports"
  apt_get update || true
  # shellcheck disable=SC2016 # apt expands these.
  local format='$(RELEASE) $(REPO_URI)' sources
  sources=$(apt-get indextargets --format "$format" 'Origin: Debian')
  if ! grep -q '^bookworm-backports ' <<<"$sources"; then
    local mirror
    mirror=$(awk '$1 == "bookworm" { print $2; exit }' <<<"$sources")
    [ -n "$mirror" ] || return 1
    echo "deb $mirror bookworm-backports main" | as_root tee /etc/apt/sources.list.d/bookworm-backports.list >/dev/null
    apt_get update || true
  fi
  apt_get install -y --no-install-recommends -t bookworm-backports mesa-vulkan-drivers
}

has_rust() {
  local found
  found=$(rustc --version 2>/dev/null | cut -d ' ' -f 2) || return 1
  printf '%s\n' "$rust_version" "$found" | sort -C -V
}

install_rust() {
  has_rust && return 0
  export PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH"
  has_rust && return 0
  echo "Installing Rust $rust_version"
  if command -v rustup >/dev/null; then
    rustup toolchain install "$rust_version"
    rustup override set "$rust_version"
  else
    curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --default-toolchain "$rust_version"
  fi
}

cd "$(dirname "$0")/.."
if command -v apt-get >/dev/null; then
  install_packages
  upgrade_software_renderer || echo "Mesa was not upgraded, so the examples will have a plain sky." >&2
else
  echo "This is not Debian or Ubuntu. On Linux, install the equivalents of: ${packages[*]}" >&2
fi
install_rust
[ $# -eq 0 ] || exec "$@"
