#!/usr/bin/env bash
# Remakes the pictures in docs/images, or with `hero` only the README's first two. Needs ImageMagick,
# img2webp and xvfb.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

shoot() { # name, example, flags
  cargo run --quiet --example "$2" -- --headless --screenshot "$scratch/$1.png" "${@:3}"
}

single() { # name, example, flags
  shoot "$@"
  convert "$scratch/$1.png" -quality 88 "docs/images/$1.jpg"
}

sheet() { # name, shots
  (cd "$scratch" && montage "${@:2}" -tile 2x -geometry 800x450+2+2 -quality 88 jpg:-) >"docs/images/$1.jpg"
}

hero() {
  shoot hero biker --seconds 5.3 --view 4 --height 1440
  convert "$scratch/hero.png" -resize 1600x -quality 90 docs/images/biker.jpg
  shoot film biker --seconds 3.6 --view 4 --height 450 --frames 44
  mogrify -resize 560x "$scratch"/film.*.png
  # Every frame is a key frame, or the sky keeps blocks of the ones before.
  img2webp -kmin 0 -kmax 1 -lossy -q 58 -d 50 "$scratch"/film.*.png -o docs/images/biker.webp
}

hero
[ "${1-}" != hero ] || exit 0

shoot sand biker --seconds 4 --view 1
shoot mud biker --seconds 10 --view 1
shoot snow biker --seconds 16 --view 2
shoot air biker --seconds 27 --view 3
sheet tracks sand.png mud.png snow.png air.png

for view in 0 1 2 4; do shoot "run$view" footprints --view "$view"; done
sheet footprints run0.png run1.png run2.png run4.png

shoot steps collisions --seconds 8
shoot road ambulance
sheet sound steps.png road.png

single minimal minimal --seconds 4
single smoke smoke
single wind wind
single garden garden --seconds 21
single meadow meadow --seconds 2
single materials materials --seconds 1
single library materials --seconds 1 --view 2
single slopes slopes --seconds 7

for view in 0 1; do shoot "skin$view" skins --seconds 1 --view "$view"; done
sheet skins skin0.png skin1.png

# The editor needs a window, and `--screenshot` loses its panel, so this photographs the screen.
xvfb-run -a -s '-screen 0 1280x720x24' \
  bash -c 'cargo run --quiet --example skins & sleep 35; import -window root -quality 88 docs/images/editor.jpg; kill $!'

shoot site bulldozer --seconds 16
shoot berm bulldozer --seconds 8 --view 1
shoot windrow bulldozer --seconds 10 --view 2
shoot dump bulldozer --seconds 18 --view 3
sheet bulldozer site.png berm.png windrow.png dump.png
