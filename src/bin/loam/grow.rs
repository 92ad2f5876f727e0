//! `loam grow`.

use std::{
    error::Error,
    io::{self, Write},
    path::PathBuf,
};

use bevy_loam::plant::{Detail, Growth, GrowthSettings, PlantModel, Species};
use indicatif::{ProgressBar, ProgressFinish};

/// The progress bar moves this often.
const STRIDES: u64 = 64;

#[derive(clap::Args)]
pub struct Options {
    /// A model, or the name of a built-in species such as `campanula`
    #[arg(value_name = "MODEL.l")]
    model: PathBuf,
    /// The view [default: the one beside the model]
    #[arg(long, value_name = "F.v")]
    view: Option<PathBuf>,
    /// Steps to take [default: the model's derivation length]
    #[arg(long, value_name = "N", conflicts_with = "time")]
    steps: Option<u32>,
    /// The age to grow to [default: the model's duration]
    #[arg(long, value_name = "T")]
    time: Option<f64>,
    /// The longest step in continuous time [default: a 64th of the model's duration]
    #[arg(long, value_name = "DT")]
    step: Option<f64>,
    /// Another seed gives another plant; with 0 the model draws the numbers that it would in cpfg
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Sets one of the model's inputs
    #[arg(long, value_name = "NAME=VALUE", value_parser = input)]
    input: Vec<(String, f64)>,
    /// Print the string after the homomorphism
    #[arg(long)]
    homomorphism: bool,
    /// Print the box around the drawing, and not the string
    #[arg(long)]
    bounds: bool,
    /// Also save the plant as binary glTF
    #[arg(long, value_name = "F.glb")]
    out: Option<PathBuf>,
    /// The level of detail to save
    #[arg(long, default_value = "full", value_parser = ["full", "medium", "low"])]
    detail: String,
}

fn input(text: &str) -> Result<(String, f64), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    let value = value
        .parse()
        .ok()
        .filter(|it: &f64| it.is_finite())
        .ok_or("expected a number after `=`")?;
    Ok((name.to_owned(), value))
}

pub fn run(options: &Options) -> Result<(), Box<dyn Error>> {
    let is_named =
        |it: &&Species| options.model.as_os_str() == it.name() && !options.model.is_file();
    let model = match Species::ALL.iter().find(is_named) {
        Some(_) if options.view.is_some() => return Err("error: a species has its own view".into()),
        Some(species) => species.model(),
        None => PlantModel::open(&options.model, options.view.as_deref())?,
    };
    let mut settings = GrowthSettings::default();
    (settings.seed, settings.step) = (options.seed, options.step);
    settings.duration = options.steps.map(f64::from).or(options.time);
    let mut growth = Growth::new(&model, settings)?;
    for (name, value) in &options.input {
        if model.inputs().all(|it| it.0 != name) {
            return Err(format!("error: the model has no input `{name}`").into());
        }
        growth.set_input(name, *value)?;
    }
    let progress = ProgressBar::new(STRIDES).with_finish(ProgressFinish::AndClear);
    for stride in progress.wrap_iter(1..=STRIDES) {
        growth.seek(growth.final_age() * (stride as f64 / STRIDES as f64))?;
    }
    eprint!("{}", growth.printed());
    let text = match (options.bounds, options.homomorphism) {
        (true, _) => format!("{}\n", growth.bounds()?),
        (false, true) => growth.homomorphic_text()?,
        (false, false) => growth.text()?,
    };
    if let Some(path) = &options.out {
        let detail = match &*options.detail {
            "medium" => Detail::Medium,
            "low" => Detail::Low,
            _ => Detail::Full,
        };
        let mesh = growth.mesh(detail)?;
        mesh.save_glb(path)
            .map_err(|it| format!("error: cannot write {}: {it}", path.display()))?;
        eprintln!("{}: {} triangles", path.display(), mesh.triangle_count());
    }
    match io::stdout().write_all(text.as_bytes()) {
        // A closed pipe is no fault of the model.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("error: {error}").into())
        }
        _ => Ok(()),
    }
}
