//! Gives each blow and rub a voice.
//!
//! The paper starts a thread for every collision. Here a body that is still ringing is struck again
//! in the same voice, which sounds the same and leaves voices for other bodies. A large body has a
//! voice for each place where it is touched.

use std::collections::BTreeMap;

use bevy::prelude::*;

use super::{places::Places, tuning::Tuning};
use crate::sound::{
    Prototype, Resonator,
    mixer::cue::VoiceId,
    propagation::{Request, Stage, trail::Pose},
    synthesis::{
        Control,
        friction::Rub,
        granular::{BURST_DECAY, Grains},
        resonator::Hit,
    },
};

/// A body up to this long, in metres, sounds from its middle.
const SMALL: f32 = 1.0;
/// Touches this near each other, in metres, share a voice.
const SAME_PLACE: f32 = 0.75;
/// More in one frame than this are dropped: resting contacts first, and blows last.
const MAX_TOUCHES: usize = 16_384;

/// Something that happens to a body or the ground.
pub(crate) struct Touch {
    pub entity: Entity,
    /// What it touches.
    pub other: Option<Entity>,
    pub time: f64,
    pub action: Action,
}

pub(crate) enum Action {
    /// `place` is the point in the world, for a body that has gone by the time that this is heard.
    Strike { tuning: Tuning, hit: Hit, place: Vec3 },
    /// `point` is in the outline's frame.
    #[cfg_attr(not(feature = "physics"), expect(dead_code))]
    Rub { tuning: Tuning, rub: Rub, point: Vec3 },
    /// The ground gives way under the entity, at a point of the world.
    Grains { grains: Grains, point: Vec3 },
}

/// The touches since the last frame.
#[derive(Resource, Default)]
pub(crate) struct Touches(Vec<Touch>);

impl Touches {
    pub fn push(&mut self, touch: Touch) {
        let room = match &touch.action {
            Action::Strike { .. } => MAX_TOUCHES,
            Action::Rub { rub, .. } if rub.level() == 0.0 => MAX_TOUCHES / 4,
            _ => MAX_TOUCHES / 2,
        };
        if self.0.len() < room {
            self.0.push(touch);
        }
    }
}

/// The voices of touches, by the entity that is touched.
#[derive(Resource, Default)]
pub struct Sites(BTreeMap<(Entity, VoiceId), Site>);

/// Where a voice sounds from.
#[derive(Clone)]
struct Site {
    /// `None` for the ground.
    resonator: Option<Resonator>,
    gain: f32,
    anchor: Entity,
    /// From the anchor. It turns with a body, but not with a wheel on the ground.
    offset: Vec3,
}

impl Sites {
    pub fn anchors(&self) -> impl Iterator<Item = Entity> {
        self.0.values().map(|it| it.anchor)
    }

    fn find(&self, entity: Entity, site: &Site, stage: &Stage) -> Option<VoiceId> {
        let mut own = self.0.range((entity, VoiceId(0))..=(entity, VoiceId(u64::MAX)));
        own.find(|(key, it)| it.serves(site) && stage.sources.contains_key(&key.1))
            .map(|(key, _)| key.1)
    }
}

impl Site {
    fn pose(&self, places: &Places) -> Option<Pose> {
        let anchor = places.transform(self.anchor)?;
        let offset =
            if self.resonator.is_some() { anchor.rotation * self.offset } else { self.offset };
        Some(Pose::at((anchor.translation + offset).into()))
    }

    fn serves(&self, other: &Self) -> bool {
        let is_same_body = match (&self.resonator, &other.resonator) {
            (Some(own), Some(other)) => own.is(other),
            (own, other) => own.is_none() && other.is_none(),
        };
        is_same_body
            && (self.anchor, self.gain) == (other.anchor, other.gain)
            && self.offset.distance(other.offset) < SAME_PLACE
    }

    /// `point` is in the outline's frame.
    fn on_body(tuning: &Tuning, entity: Entity, point: Vec3) -> Self {
        let half = tuning.resonator.outline().size() / 2.0;
        let point =
            if half.max_element() <= SMALL / 2.0 { Vec3::ZERO } else { point.clamp(-half, half) };
        Self {
            resonator: Some(tuning.resonator.clone()),
            gain: tuning.gain,
            anchor: entity,
            offset: tuning.frame * point,
        }
    }
}

/// A touch, worked out.
pub struct Sounding {
    owners: [Option<Entity>; 2],
    entity: Entity,
    time: f64,
    site: Site,
    pose: Pose,
    control: Control,
    level: f32,
    /// How long the level lasts, and the rate at which it falls after that.
    seconds: f32,
    decay: f32,
    audibility: f32,
}

impl Touch {
    fn work_out(self, places: &Places, stage: &Stage) -> Option<Sounding> {
        let Self { entity, other, time, action } = self;
        let mut last_seen = None;
        let (site, control, level, seconds) = match action {
            Action::Strike { tuning, hit, place } => {
                last_seen = Some(Pose::at(place.into()));
                let blow = tuning.resonator.blow(hit);
                let (level, seconds) = (blow.level(), blow.click_seconds);
                (Site::on_body(&tuning, entity, hit.point), Control::Strike(blow), level, seconds)
            }
            Action::Rub { tuning, rub, point } => {
                let mut site = Site::on_body(&tuning, entity, point);
                // A floor sounds from under what rolls on it, so the voice travels with that.
                if let Some(other) = other
                    && tuning.resonator.outline().size().max_element() > SMALL
                    && places
                        .transform(other)?
                        .translation
                        .distance(site.pose(places)?.position.as_vec3())
                        < SMALL
                {
                    (site.anchor, site.offset) = (other, Vec3::ZERO);
                }
                (site, Control::Rub(rub), rub.level(), rub.seconds)
            }
            Action::Grains { grains, point } => {
                let offset = point - places.transform(entity)?.translation;
                let site = Site { resonator: None, gain: 1.0, anchor: entity, offset };
                (
                    site,
                    Control::Grains(grains),
                    2.0 * grains.burst.max(grains.steady),
                    grains.seconds,
                )
            }
        };
        let (pose, level) = (site.pose(places).or(last_seen)?, level * site.gain);
        let decay = site.resonator.as_ref().map_or(BURST_DECAY, Resonator::slowest_decay);
        let audibility = stage.audibility(level, Some(pose.position));
        let owners = [Some(entity), other];
        level.is_finite().then_some(Sounding {
            owners,
            entity,
            time,
            site,
            pose,
            control,
            level,
            seconds,
            decay,
            audibility,
        })
    }
}

pub fn sound(
    mut touches: ResMut<Touches>,
    (mut sites, mut stage): (ResMut<Sites>, ResMut<Stage>),
    places: Places,
    mut soundings: Local<Vec<Sounding>>,
) {
    let (now, fastest) = (stage.now(), stage.fastest());
    sites.0.retain(|&(_, voice), site| {
        let Some(source) = stage.sources.get_mut(&voice) else { return false };
        // A body that has gone rings out where it was heading.
        site.pose(&places).into_iter().for_each(|pose| source.trail.extend(now, pose, fastest));
        true
    });

    soundings.extend(touches.0.drain(..).filter_map(|it| it.work_out(&places, &stage)));
    // The loudest choose first. The sort is stable, which keeps the result repeatable.
    soundings.sort_by(|a, b| b.audibility.total_cmp(&a.audibility));
    for sounding in soundings.drain(..) {
        let Sounding { entity, time, site, pose, audibility, .. } = &sounding;
        let voice = sites.find(*entity, site, &stage).or_else(|| {
            let request = || Request {
                prototype: site.resonator.clone().map_or_else(Prototype::ground, Prototype::body),
                time: *time,
                skip: 0.0,
                gain: site.gain,
                pose: *pose,
                audibility: *audibility,
            };
            let voice = (*audibility > 0.0).then(|| stage.start(request()))??.id();
            sites.0.insert((*entity, voice), site.clone());
            Some(voice)
        });
        let Some(source) = voice.and_then(|it| stage.sources.get_mut(&it)) else { continue };
        source.envelope.hold(sounding.level, time + f64::from(sounding.seconds), sounding.decay);
        source.audibility = source.audibility.max(*audibility);
        source.owners = [sounding.owners[0], sounding.owners[1].or(source.owners[1])];
        let voice = source.id();
        stage.control(voice, sounding.time, sounding.control);
    }
}
