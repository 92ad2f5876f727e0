#!/usr/bin/env bash
# Remakes the pictures in docs/images. Needs ImageMagick.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

shoot() { # name, example, flags
  cargo run --quiet --example "$2" -- --headless --screenshot "$scratch/$1.png" "${@:3}"
}

sheet() { # name, shots
  (cd "$scratch" && montage "${@:2}" -tile 2x -geometry 800x450+2+2 -quality 88 jpg:-) >"docs/images/$1.jpg"
}

shoot biker biker --seconds 6
convert "$scratch/biker.png" -quality 90 docs/images/biker.jpg

shoot sand biker --seconds 4 --view 1
shoot mud biker --seconds 9 --view 1
shoot snow biker --seconds 15 --view 2
shoot air biker --seconds 27 --view 3
sheet tracks sand.png mud.png snow.png air.png

for view in 0 1 2 4; do shoot "run$view" footprints --view "$view"; done
sheet footprints run0.png run1.png run2.png run4.png

shoot steps collisions --seconds 8
shoot road ambulance
sheet sound steps.png road.png

for scene in smoke wind; do
  shoot "$scene" "$scene"
  convert "$scratch/$scene.png" -quality 90 "docs/images/$scene.jpg"
done
