//! However a text file is saved, the tool and the asset loader read what they do from the clean one.

use std::{fs, path::Path, process::Command};

use bevy::{asset::LoadState, prelude::*};
use bevy_loam::{
    plant::{Detail, Growth},
    prelude::*,
    sound::SoundScript,
    texture::SurfacePoint,
};

use crate::files::world_reading;

macro_rules! asset {
    ($path:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/", $path))
    };
}

/// Each way, by name.
fn as_saved(text: &str) -> [(&str, Vec<u8>); 10] {
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let (marked, windows) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
    let narrow = encoding_rs::WINDOWS_1252.encode(&windows).0.into();
    [
        ("clean", text.into()),
        ("no last newline", text.trim_end().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("Windows-1252", narrow),
        ("UTF-16 LE", utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 LE with no mark", utf16(text, u16::to_le_bytes)),
        ("UTF-16 BE with no mark", utf16(text, u16::to_be_bytes)),
        ("CRLF", windows.into()),
        ("BOM", marked.into()),
    ]
}

fn check(folder: &Path, name: &str) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_loam"))
        .current_dir(folder)
        .args(["check", name])
        .output()
        .unwrap();
    format!(
        "{}{}",
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr)
    )
}

/// The first file is the asset, and names the others. It is read whole, and with `fault` as a last line.
#[track_caller]
fn reads_alike<T: Asset>(
    files: &[(&str, &str)],
    (comment, fault): (&str, &str),
    summary: fn(&T) -> String,
) {
    let (name, text) = (files[0].0, format!("{comment}\n{}", files[0].1));
    let root = tempfile::tempdir().unwrap();
    let mut world = world_reading(root.path());
    for (is_whole, text) in [(true, text.clone()), (false, format!("{text}{fault}\n"))] {
        let mut clean = None;
        for (index, (way, bytes)) in as_saved(&text).into_iter().enumerate() {
            let folder = format!("{is_whole}{index}");
            let path = root.path().join(&folder);
            fs::create_dir(&path).and_then(|()| fs::write(path.join(name), bytes)).unwrap();
            files[1..]
                .iter()
                .for_each(|it| fs::write(path.join(it.0), &as_saved(it.1)[index].1).unwrap());
            let handle = world.world().load_asset::<T>(format!("{folder}/{name}"));
            let state = |world: &App| world.world().resource::<AssetServer>().load_state(&handle);
            world.run_until(|world| !state(world).is_loading());
            let loaded = match state(&world) {
                LoadState::Failed(error) => Err(error.to_string().replace(&folder, "")),
                _ => Ok(summary(world.world().resource::<Assets<T>>().get(&handle).unwrap())),
            };
            // A backtrace may follow the loader's error.
            let loaded = loaded.map_err(|it| it.lines().take(5).collect::<String>());
            let checked = check(&path, name);
            assert!(
                loaded.is_ok() == is_whole && checked.contains("error") != is_whole,
                "{name}, {way}: {loaded:?} {checked}"
            );
            assert!(
                is_whole || checked.contains(&format!("{name}:{}:", text.lines().count())),
                "{checked}"
            );
            let read = (loaded, checked);
            assert_eq!(clean.get_or_insert_with(|| read.clone()), &read, "{name}, {way}");
        }
    }
}

fn debug(value: &impl std::fmt::Debug) -> String {
    format!("{value:?}")
}

#[test]
fn ron_files_read_alike() {
    let lines = ("// Café – 29°", "oops // é");
    reads_alike::<Soil>(&[("a.soil.ron", asset!("soils/mud.soil.ron"))], lines, debug);
    reads_alike::<Gas>(&[("a.gas.ron", asset!("gases/steam.gas.ron"))], lines, debug);
    reads_alike::<Skin>(&[("a.skin.ron", asset!("skins/snake.skin.ron"))], lines, debug);
    reads_alike::<SoundMaterial>(
        &[("a.sound.ron", asset!("sounds/glass.sound.ron"))],
        lines,
        debug,
    );
}

#[test]
fn texture_programs_read_alike() {
    let sample = |it: &TextureProgram| debug(&it.sample(&SurfacePoint::at(vec2(0.3, 0.6))));
    reads_alike(&[("a.tcode", asset!("textures/brick.tcode"))], ("# Café – 29°", "é = 1"), sample);
}

#[test]
fn sound_scripts_read_alike() {
    let text = "start é 0 1 0 0.5 0.01 siren\nend é 0.05 0 0 1 0\nstart 2 0 1 0 1 0 wood\nend 2 0.05 1 0 1 0\n";
    reads_alike(&[("a.sounds", text)], ("# Café – 29°", "stop é"), |it: &SoundScript| {
        debug(&it.render().unwrap().samples())
    });
}

#[test]
fn plants_and_the_files_that_they_name_read_alike() {
    let files = [
        (
            "a.l",
            "#include \"a.h\"\nLsystem: 1\nderivation length: STEPS\nAxiom: @#(1)A\nA --> F(func(1, 0.5))[+~l]A\nendlsystem\n",
        ),
        ("a.h", "/* é */\n#define STEPS \\\n 3\n"),
        ("a.v", "line style: cylinder\nsurface: l a.s 1\ncontour: 1 a.con\nfunction: a.func\n"),
        ("a.s", asset!("plants/lance.s")),
        ("a.con", asset!("plants/blade.con")),
        ("a.func", "range: 0 1\npoints: 4\n0 0\n0.3 1\n0.6 2\n1 0\n"),
    ];
    reads_alike(&files, ("/* Café – 29° */", "#include é"), |it: &PlantModel| {
        let mut growth = Growth::new(it, default()).unwrap();
        growth.seek(3.0).unwrap();
        debug(&(growth.text().unwrap(), growth.mesh(Detail::Full).unwrap().triangle_count()))
    });
}
