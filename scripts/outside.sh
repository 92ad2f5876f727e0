#!/usr/bin/env bash
# Uses the crate as a newcomer would. It makes the README's game in an empty folder, once on the output of
# `cargo package` and once on a git URL of the last commit, and plays it in a window. Then it installs `loam`.
#   scripts/outside.sh [package] [git] [install]
# It needs Debian's libudev-dev and xvfb, and builds Bevy twice. The games' pictures are left in target/outside.
set -euo pipefail
cd "$(dirname "$0")/.."
repository=$PWD
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$repository/target}"
results="$CARGO_TARGET_DIR/outside"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$results"
unset BEVY_ASSET_ROOT

cargo package --quiet --allow-dirty --no-verify
crate="$CARGO_TARGET_DIR/package/bevy_loam-$(cargo pkgid | sed 's/.*[#@]//').crate"
echo "The package is $(stat -c %s "$crate") bytes."
[ "$(stat -c %s "$crate")" -lt 10000000 ]
mkdir "$scratch/bevy_loam"
tar -xmzf "$crate" -C "$scratch/bevy_loam" --strip-components 1

# The README's first block of code in this language.
block() { awk -v fence='```'"$1" 'index($0, fence) == 1 { inside = 1; next } inside && /^```/ { exit } inside' README.md; }

play() {
  local name=$1 dependency=$2 game="$scratch/$1"
  mkdir -p "$game/src"
  {
    printf '[package]\nname = "game"\nedition = "2024"\n\n'
    block toml | sed "s|path = \"../bevy_loam\"|$dependency|"
  } >"$game/Cargo.toml"
  {
    echo 'mod witness;'
    block rust | sed 's/\.add_systems(Startup, setup)/&.add_plugins(witness::plugin)/'
  } >"$game/src/main.rs"
  cp scripts/outside/witness.rs "$game/src"
  # Unoptimised, it builds in a third of the time, and runs with every assertion and overflow check.
  (cd "$game" && PICTURE="$results/$name.png" xvfb-run -a \
    cargo run --config 'profile.dev.package."*".opt-level=0' --config profile.dev.debug=false)
}

install() {
  cargo install --debug --locked --no-default-features --features cli --path "$scratch/bevy_loam" --root "$scratch"
  (
    cd "$scratch"
    printf 'Lsystem: 1\nderivation length: 3\nAxiom: A\nA --> AB\nB --> A\nendlsystem\n' >algae.l
    [ "$(bin/loam grow algae.l)" = ABAAB ]
    bin/loam check bevy_loam/assets/*/*.{ron,tcode,l}
    bin/loam bake bevy_loam/assets/textures/brick.tcode --size 64 --out brick
    test -s brick/normal.png
  )
}

[ $# -gt 0 ] || set -- package git install
for step; do
  case $step in
    package) play package 'path = "../bevy_loam"' ;;
    git) play git "git = \"file://$repository\"" ;;
    install) install ;;
    *) echo "unknown step: $step" >&2 && exit 1 ;;
  esac
done
echo "It works from outside."
