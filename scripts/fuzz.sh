#!/usr/bin/env bash
# Fuzzes a reader with libFuzzer, on stable Rust, under a cap of 1 GB. Findings go to target/fuzz.
#   scripts/fuzz.sh plant|tcode|script|save|delta [SECONDS | FINDING]
set -euo pipefail

# Cargo calls this script in place of rustc for our two crates, so Bevy is not instrumented or built again.
if [[ $1 == *rustc ]]; then
  exec "$@" -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-{level=4,inline-8bit-counters,pc-table,trace-compares} \
    -Copt-level=1 -Cdebug-assertions -Coverflow-checks
fi

cd "$(dirname "$0")/.."
reader=$1 target=${CARGO_TARGET_DIR:-$PWD/target}
export CORPUS="$target/fuzz/$reader"
mkdir -p "$CORPUS"
RUSTC_WORKSPACE_WRAPPER="$PWD/scripts/fuzz.sh" cargo build --quiet --package bevy_loam_fuzz
[ ! -f "${2:-}" ] || exec "$target/debug/$reader" "$2"

case $reader in
  plant)
    for model in assets/plants/*.l; do
      { cat assets/plants/organs.h; grep -v '^#include' "$model"; printf '\0'; sed -E 's/[a-z]+\.(s|con)\b/a.s/; /^contour/d' "${model%.l}.v"
        printf '\0'; cat assets/plants/lance.s; } >"$CORPUS/$(basename "$model")"
    done
    { printf 'Lsystem: 1\nAxiom: @#(1)@GsF@Gc(2)F@Ge\nendlsystem\0contour: 1 a.con\0'; cat assets/plants/blade.con; } >"$CORPUS/contour"
    ;;
  tcode) cp assets/textures/*.tcode "$CORPUS" ;;
  script)
    for sound in siren bee wind glass_shell sand a.wav; do
      printf 'start 1 0 1 0 0.5 0.01 %s\nkey 1 0.02 1 0.001 1 0 # é\nend 1 0.05 0 0 1 0\n\0%b' "$sound" \
        'RIFF\x2c\0\0\0WAVEfmt \x10\0\0\0\1\0\1\0\x40\x1f\0\0\x80\x3e\0\0\2\0\x10\0data\x08\0\0\0abcdefgh' >"$CORPUS/$sound"
    done
    ;;
esac
exec "$target/debug/$reader" "$CORPUS" -max_total_time="${2:-300}" -rss_limit_mb=1024 -timeout=30 -artifact_prefix="$CORPUS-"
