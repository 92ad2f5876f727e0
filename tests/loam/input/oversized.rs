//! Files that pass the limits of `docs/limits.md`, many of them small ones that would grow without end.

use std::{fs, path::Path, process::Command};

enum Contents {
    Bytes(Vec<u8>),
    /// This many zeros, which take no room on the disk.
    Hollow(u64),
}

pub struct Case {
    pub name: &'static str,
    pub says: &'static str,
    /// What comes before the first file's name.
    command: &'static str,
    files: Vec<(String, Contents)>,
}

impl Case {
    fn new(name: &'static str, contents: impl Into<Vec<u8>>, says: &'static str) -> Self {
        Self { name, says, command: "check", files: Vec::new() }.with(name, contents)
    }

    fn hollow(name: &'static str, bytes: u64, says: &'static str) -> Self {
        Self {
            name,
            says,
            command: "check",
            files: vec![(name.to_owned(), Contents::Hollow(bytes))],
        }
    }

    fn with(mut self, name: &str, contents: impl Into<Vec<u8>>) -> Self {
        self.files.push((name.to_owned(), Contents::Bytes(contents.into())));
        self
    }

    fn by(self, command: &'static str) -> Self {
        Self { command, ..self }
    }

    pub fn write(&self) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        for (name, contents) in &self.files {
            let path = folder.path().join(name);
            match contents {
                Contents::Bytes(bytes) => fs::write(path, bytes).unwrap(),
                Contents::Hollow(length) => {
                    fs::File::create(path).unwrap().set_len(*length).unwrap()
                }
            }
        }
        folder
    }

    /// The exit status and the error of `loam`, with 1 GB of address space and a minute of CPU.
    pub fn run(&self, folder: &Path) -> (Option<i32>, String) {
        let script =
            format!("ulimit -v 976562; ulimit -t 60; exec \"$0\" {} {}", self.command, self.name);
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_loam")])
            .current_dir(folder)
            .output()
            .unwrap();
        (output.status.code(), String::from_utf8_lossy(&output.stderr).into())
    }
}

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn png(width: u32, height: u32) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_compression(png::Compression::Fastest);
    encoder.write_header().unwrap().write_image_data(&vec![0; (width * height) as usize]).unwrap();
    bytes
}

fn wav(rate: u32, samples: usize) -> Vec<u8> {
    let format =
        [&b"\x10\0\0\0\x01\0\x01\0"[..], &rate.to_le_bytes(), &rate.to_le_bytes(), b"\x01\0\x08\0"]
            .concat();
    [
        &b"RIFF\0\0\0\0WAVEfmt "[..],
        &format,
        b"data",
        &(samples as u32).to_le_bytes(),
        &vec![128; samples],
    ]
    .concat()
}

pub fn cases() -> impl Iterator<Item = Case> {
    [descriptions, programs, scripts, plant_text, plant_growth, plant_views]
        .into_iter()
        .flat_map(|it| it())
}

fn descriptions() -> Vec<Case> {
    let bake = |name, text: &str, says| Case::new(name, text, says).by("bake --size 16 --out out");
    vec![
        Case::hollow("long.soil.ron", 500 << 20, "1 MiB"),
        Case::hollow("long.r16", 2 << 30, "600 MiB"),
        Case::hollow("long.npy", 2 << 30, "600 MiB")
            .by("slump --cell 1 --cohesion 1 --friction 30 --out out.npy"),
        Case::new("wide.png", png(8194, 2), "8193"),
        Case::new("deep.gas.ron", format!("(color: {})", "(".repeat(100_000)), "error"),
        Case::new(
            "echo.skin.ron",
            format!("/*{}*/(cell_size: -1)", "cell_size ".repeat(100_000)),
            "cell_size",
        ),
        Case::new(
            "colors.skin.ron",
            format!("(look: (colors: [{}]))", "(1,1,1),".repeat(17)),
            "look.colors",
        ),
        bake("small.skin.ron", "(cell_size: 0.002)", "may have 200000"),
        bake("large.skin.ron", "(cell_size: 0.34)", "a third"),
        bake(
            "mottled.skin.ron",
            "(cell_size: 0.005, anisotropy: 5, size_field: Mottled(low: 0.1, high: 10, cells: 1), tile_size: 4)",
            "error",
        ),
        bake("thin.skin.ron", "(cell_size: 0.0024, anisotropy: 5)", "too thin"),
    ]
}

fn programs() -> Vec<Case> {
    let sum =
        |count, term: fn(usize) -> String| format!("R = 0\n{}Diffuse = R\n", each(count, term));
    vec![
        Case::new("long.tcode", "#\r\n".repeat(400_000), "1 MiB"),
        Case::new("large.tcode", "R = 1000001", "no larger"),
        Case::new("name.tcode", format!("{} = 1", "n".repeat(65)), "64 letters"),
        Case::new("digits.tcode", format!("R = 0.{}1", "0".repeat(800_000)), "64 letters"),
        Case::new("deep.tcode", format!("R = {}1", "(".repeat(100_000)), "nests over"),
        Case::new(
            "steps.tcode",
            sum(3000, |_| "R = sin(R + V)\n".to_owned()),
            "operations a pixel",
        ),
        Case::new(
            "noises.tcode",
            sum(97, |it| format!("R = R + noise(U + {it})\n")),
            "96 generators",
        ),
    ]
}

fn scripts() -> Vec<Case> {
    let starts = |count, gap: f64, sound: fn(usize) -> String| {
        each(count, |it| format!("start {it} {} 1 0 1 0 {}\n", it as f64 * gap, sound(it)))
    };
    vec![
        Case::hollow("long.sounds", 2 << 30, "64 MiB"),
        Case::new("lines.sounds", "#\n".repeat(1_000_001), "lines at most"),
        Case::new("threads.sounds", starts(100_001, 0.1, |_| "wood".to_owned()), "threads at most"),
        Case::new(
            "sounds.sounds",
            starts(10_001, 0.1, |it| format!("{it}.wav")),
            "different sounds",
        ),
        Case::new("crowd.sounds", starts(4001, 0.0, |_| "wood".to_owned()), "at once"),
        Case::new("copies.sounds", starts(60, 0.0, |it| "./".repeat(it) + "a.wav"), "512 MiB")
            .with("a.wav", wav(48_000, 10 << 20)),
        Case::new("late.sounds", "start 1 10801 1 0 1 0 wood", "to 10800"),
        Case::new("delay.sounds", "start 1 0 1 601 1 0 wood", "to 600"),
        Case::new("loud.sounds", "start 1 0 10001 0 1 0 wood", "to 10000"),
        Case::new("fast.wav", wav(384_001, 10), "384000"),
    ]
}

fn plant(name: &'static str, lines: impl AsRef<str>, says: &'static str) -> Case {
    Case::new(name, format!("Lsystem: 1\n{}\nendlsystem\n", lines.as_ref()), says)
}

fn plant_text() -> Vec<Case> {
    let includes = plant("files.l", each(300, |it| format!("#include \"{it}.h\"\n")), "256 files");
    let doubling = each(40, |it| format!("#define M{} M{it} M{it}\n", it + 1));
    let nested = format!(
        "#define M(a) a\nAxiom: {}{}{}",
        "M(".repeat(63),
        "F".repeat(3_000_000),
        ")".repeat(63)
    );
    vec![
        Case::hollow("long.l", 2 << 30, "16 MiB"),
        (0..300).fold(includes, |case, it| case.with(&format!("{it}.h"), "")),
        plant("again.l", "#include \"a.h\"\n".repeat(40), "too many includes")
            .with("a.h", format!("/*{}*/", " ".repeat(1 << 20))),
        plant("doubling.l", doubling + "Axiom: M40", "expands"),
        plant("nested.l", nested, "expands"),
        plant("conditions.l", "#if 1\n".repeat(100), "nest too deep"),
        plant("quotes.l", format!("Axiom: F(\"{}", "\\\"".repeat(150_000)), "error"),
        plant("brackets.l", format!("Axiom: F{}", "(".repeat(100_000)), "nests over"),
        plant("terms.l", format!("Axiom: F({}1)", "1+".repeat(100_000)), "terms at most"),
        plant("parameters.l", format!("Axiom: F({}1)", "1,".repeat(20)), "20 parameters"),
        plant("array.l", "Define: { array a[4194305]; }\nAxiom: F", "globals"),
        plant("steps.l", "derivation length: 1000001\nAxiom: F", "must be from"),
    ]
}

fn plant_growth() -> Vec<Case> {
    let marks = "Axiom: A\nhomomorphism\nmaximum depth: 1000\nA --> {(1)B(16)A\nB(n) : n>0 --> B(n-1)B(n-1)\nB(n) --> ..";
    vec![
        plant("modules.l", "derivation length: 40\nAxiom: A\nA --> AA", "grown past"),
        plant(
            "values.l",
            "derivation length: 40\nAxiom: A(1,2,3,4)\nA(a,b,c,d) --> A(a,b,c,d)A(d,c,b,a)",
            "grown past",
        ),
        plant(
            "depth.l",
            "derivation length: 1\nAxiom: A\ndecomposition\nmaximum depth: 300000\nA --> AB",
            "expanded over",
        ),
        plant("loop.l", "Start: { while (1) {} }\nAxiom: F", "million turns"),
        plant(
            "sums.l",
            format!("Start: {{ x=1; while (1) {{ x={}x; }} }}\nAxiom: F", "x+".repeat(900)),
            "takes too long",
        ),
        plant(
            "idle.l",
            format!("derivation length: 1000000\nAxiom: {}", "F".repeat(1000)),
            "takes too long",
        ),
        plant(
            "rules.l",
            format!(
                "derivation length: 1\nAxiom: {}\n{}",
                "A(1)".repeat(100_000),
                "A(x) : x<0 --> B\n".repeat(30_000)
            ),
            "takes too long",
        ),
        plant(
            "watches.l",
            format!(
                "duration: 1\nAxiom: {}\nB < B --> B\n{}",
                "A".repeat(30_000),
                "A : age>2 --> B\n".repeat(2000)
            ),
            "watch over",
        ),
        plant(
            "ticking.l",
            format!("duration: 1000\nAxiom: {}\nA : age > 0.01 --> A", "A".repeat(1000)),
            "takes too long",
        ),
        plant("instant.l", "duration: 1\nAxiom: A\nA --> A", "again and again"),
        plant("branches.l", "derivation length: 18\nAxiom: A\nA --> [AA", "open at once"),
        plant("parts.l", "Axiom: A\nhomomorphism\nmaximum depth: 90\nA --> AFA", "too many parts"),
        plant("marks.l", marks, "too many parts"),
        plant("far.l", "Axiom: F(1e16)", "to be measured"),
    ]
}

fn plant_views() -> Vec<Case> {
    let (curve, picture) = ("range: 0 1\npoints: 4\n0 0\n0.3 1\n0.6 1\n1 0\n", png(4096, 4096));
    let pictures = Case::new(
        "pictures.v",
        each(9, |it| format!("texture: F: {it}.png\n").repeat(50)),
        "no room",
    );
    vec![
        (0..3).fold(pictures, |case, it| case.with(&format!("{it}.png"), picture.clone())),
        Case::new("tropisms.v", "tropism: T: 0 1 0\n".repeat(17), "tropisms"),
        Case::new("functions.v", "function: a.func\n".repeat(600), "too many things")
            .with("a.func", curve),
        Case::new("points.func", "range: 0 1\npoints: 10001\n", "0 to 10000"),
        plant("vertices.l", "derivation length: 16\nAxiom: F\nF --> F+F", "vertices")
            .with("vertices.v", "line style: cylinder\ncontour sides: 256\n"),
    ]
}
