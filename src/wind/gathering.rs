//! Turns the sources on entities into this frame's field.

use bevy::{ecs::query::QueryData, prelude::*};

use super::{
    RadialWind, Turbulence, Updraft, Vortex, Wake, Wind, WindObstacle, WindRegion,
    diagnostics::Tally,
    eddies::Layers,
    field::Field,
    flow::{Bounds, Flow, Shape},
    gusts::Gusts,
    library::Library,
    passers::Passers,
    wake::Trail,
};
use crate::{
    identity::Serial,
    pose::pose_of,
    setting::{Fault, InvalidSetting, check},
};

/// A source is one flow, turbulence is two, and a wake is up to 64.
pub const MAX_FLOWS: usize = 8192;
/// Anything faster, in m/s, has been teleported.
const FASTEST: f32 = 300.0;
/// A body's velocity is smoothed over this many seconds, as it may move in fixed steps.
const SMOOTHING: f32 = 0.03;

#[derive(Resource, Default)]
pub(crate) struct Air {
    pub field: Field,
    /// Whether there is more to it than wakes and obstacles.
    pub is_blowing: bool,
    pub passers: Passers,
    pub(super) library: Library,
    /// The length of the last frame.
    pub(super) last_seconds: f32,
}

/// What the sources of one entity carry from frame to frame.
#[derive(Component, Default)]
#[require(Serial)]
pub struct History {
    pub(super) gusts: Gusts,
    /// Of its `Wind`, and of its `Turbulence`.
    pub(super) layers: [Layers; 2],
    pub(super) trail: Trail,
    /// `None` while it is invalid, or has no source.
    pub(super) pose: Option<Isometry3d>,
    pub(super) velocity: Vec3A,
    fault: Fault,
}

#[derive(QueryData)]
pub struct Sources {
    entity: Entity,
    region: Option<&'static WindRegion>,
    wind: Option<&'static Wind>,
    turbulence: Option<&'static Turbulence>,
    radial: Option<&'static RadialWind>,
    vortex: Option<&'static Vortex>,
    updraft: Option<&'static Updraft>,
    obstacle: Option<&'static WindObstacle>,
    wake: Option<&'static Wake>,
}

pub(super) fn gather(
    mut sources: Query<(Sources, &mut History)>,
    transforms: TransformHelper,
    air: ResMut<Air>,
    (time, tally): (Res<Time>, Res<Tally>),
    mut stirred: Local<Vec<Flow>>,
) {
    let _lap = tally.simulation.run();
    let Air { field, is_blowing, passers, library, last_seconds } = air.into_inner();
    library.begin_frame();
    field.flows.clear();
    // This runs first in a frame, so the movement that it sees is that of the frame before.
    let moved_for = std::mem::replace(last_seconds, time.delta_secs());
    for (sources, mut history) in &mut sources {
        let transform = transforms.compute_global_transform(sources.entity);
        let distance = transform.as_ref().map_or(f32::NAN, |it| it.translation().length());
        let validity = sources.validate().and(check("global translation", distance, 0.0..=1e8));
        let is_valid = history.fault.passes("The wind", Some(sources.entity), validity);
        let pose = transform.ok().filter(|_| is_valid).as_ref().map(pose_of);
        history.follow(pose, moved_for);
        if sources.wake.is_none() {
            history.trail = default();
        }
        if let Some(pose) = pose {
            sources.add_flows(pose, &mut history, library, time.delta_secs_f64(), &mut field.flows);
        }
    }
    field.index();
    *is_blowing = !field.flows.is_empty();

    // Obstacles and wakes answer to the wind of all the others.
    for (sources, mut history) in
        sources.iter_mut().filter(|it| it.0.obstacle.is_some() || it.0.wake.is_some())
    {
        sources.stir(&mut history, field, time.delta_secs(), &mut stirred);
    }
    passers.stir(field, time.delta_secs(), &mut stirred);
    if field.flows.len() + stirred.len() > MAX_FLOWS {
        warn_once!(
            "the wind has more than {MAX_FLOWS} flows, so the weakest parts of wakes go first"
        );
        stirred.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
    }
    if !stirred.is_empty() || field.flows.len() > MAX_FLOWS {
        field.flows.append(&mut stirred);
        field.flows.truncate(MAX_FLOWS);
        field.index();
    }
}

fn strength(flow: &Flow) -> f32 {
    if let Shape::Swirl { velocity, .. } = flow.shape { velocity.length() } else { f32::INFINITY }
}

impl History {
    fn follow(&mut self, pose: Option<Isometry3d>, seconds: f32) {
        let travel = self.pose.zip(pose).map(|(last, now)| now.translation - last.translation);
        if let Some(travel) = travel.filter(|it| it.length() < FASTEST * seconds) {
            self.velocity.smooth_nudge(&(travel / seconds), SMOOTHING.recip(), seconds);
        }
        self.pose = pose;
    }
}

impl SourcesItem<'_, '_> {
    fn validate(&self) -> Result<(), InvalidSetting> {
        let checks = [
            self.region.map(WindRegion::validate),
            self.wind.map(Wind::validate),
            self.turbulence.map(Turbulence::validate),
            self.radial.map(RadialWind::validate),
            self.vortex.map(Vortex::validate),
            self.updraft.map(Updraft::validate),
            self.obstacle.map(WindObstacle::validate),
            self.wake.map(Wake::validate),
        ];
        checks.into_iter().flatten().collect()
    }

    /// `natural` is its region if the entity has none, and how far up the Y axis that is centred.
    fn flow(&self, pose: Isometry3d, shape: Shape, natural: Option<(WindRegion, f32)>) -> Flow {
        let bounds = self.region.map(|it| (*it, 0.0)).or(natural).map(|(region, height)| Bounds {
            centre: pose * (Vec3A::Y * height),
            to_local: Mat3A::from_quat(pose.rotation.inverse()),
            region,
        });
        Flow { source: self.entity, origin: pose.translation, bounds, shape }
    }

    fn add_flows(
        &self,
        pose: Isometry3d,
        history: &mut History,
        library: &mut Library,
        seconds: f64,
        flows: &mut Vec<Flow>,
    ) {
        let (axis, ball) =
            (pose.rotation * Vec3A::Y, |radius: f32| WindRegion::ball(radius).with_falloff(radius));
        if let Some(wind) = self.wind {
            flows.push(self.flow(
                pose,
                history.gusts.advance(wind, pose.rotation * wind.velocity, seconds),
                None,
            ));
        }
        if let Some(&RadialWind { speed, radius }) = self.radial {
            flows.push(self.flow(
                pose,
                Shape::Radial { speed, radius },
                Some((ball(4.0 * radius), 0.0)),
            ));
        }
        if let Some(&Vortex { speed, radius }) = self.vortex {
            let region =
                WindRegion::capsule(4.0 * radius, 12.0 * radius).with_falloff(4.0 * radius);
            flows.push(self.flow(pose, Shape::Vortex { speed, radius, axis }, Some((region, 0.0))));
        }
        if let Some(&Updraft { speed, radius, spread, height }) = self.updraft {
            let width = radius + spread * height;
            let half_size = vec3(2.0 * width, height / 2.0, 2.0 * width);
            let region = WindRegion { half_size, radius: 0.0, falloff: 2.0 * width };
            flows.push(self.flow(
                pose,
                Shape::Plume { speed, radius, axis, spread },
                Some((region, height / 2.0)),
            ));
        }
        let of_wind = self.wind.map(Wind::eddies);
        for (layers, turbulence) in
            history.layers.iter_mut().zip([of_wind.as_ref(), self.turbulence])
        {
            let Some(turbulence) = turbulence.filter(|it| it.speed > 0.0) else {
                layers.lattice = None;
                continue;
            };
            layers.lattice = library.get(&turbulence.spectrum).or(layers.lattice.take());
            let eddies = layers.advance(turbulence, pose.rotation, seconds).into_iter().flatten();
            flows.extend(eddies.map(|it| self.flow(pose, Shape::Eddies(it), None)));
        }
    }

    fn stir(&self, history: &mut History, field: &Field, seconds: f32, flows: &mut Vec<Flow>) {
        let Some(pose) = history.pose else { return };
        let onset = field.mean_at(pose.translation.into()) - history.velocity;
        if let Some(&WindObstacle { radius, repulsion }) = self.obstacle {
            let region = WindRegion::ball(2.0 * radius).with_falloff(3.0 * radius);
            flows.push(self.flow(
                pose,
                Shape::Obstacle { repulsion, radius, onset },
                Some((region, 0.0)),
            ));
        }
        if let Some(wake) = self.wake {
            history
                .trail
                .advance(wake, pose.translation, -onset, seconds, |it| field.mean_at(it.into()));
            let weight = |at: Vec3A| {
                self.region.map_or(1.0, |it| it.weight(pose.inverse_transform_point(at)))
            };
            flows.extend(history.trail.flows(wake, self.entity, weight));
        }
    }
}
