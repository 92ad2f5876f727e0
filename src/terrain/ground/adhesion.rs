//! Soil that sticks to a solid and falls off again (Sumner, O'Brien and Hodgins 1998, eqs. 3 to 8).
//!
//! The paper keeps a volume on each triangle. Most of our solids have none, so the surface is cut
//! into sites by a grid in the solid's own frame.

use bevy::math::{IVec3, Vec3, Vec3Swizzles, ops};
use serde::{Deserialize, Serialize};

use super::{
    collision::Hit,
    grid::{TICKS_PER_METRE, Ticks, to_metres},
    patch::Patch,
    solid::Solid,
    spray::{MAX_VOLUME, Particle},
    surface::Surface,
    sweep::Sweep,
};
use crate::{envelope::is_tame, random::Random, terrain::SoilMap};

/// Width of a site, in metres, on all but large solids.
const SITE: f32 = 0.04;
const MAX_SITES: usize = 512;
const MAX_PARTICLES_A_SITE: Ticks = 16;
const MAX_CHANCES_A_STEP: usize = 8;
const MAX_PICKS_A_STEP: usize = 64;
/// A site this close to the ground is still in contact, and sheds nothing.
const CONTACT_GAP: f32 = 0.005;

#[derive(Clone, Serialize, Deserialize)]
struct Site {
    key: IVec3,
    /// In the solid's frame.
    point: Vec3,
    /// In ticks of one column.
    volume: Ticks,
    soil: u8,
    /// The share of the step that was still to come when it last picked soil up.
    since: f32,
}

/// What one solid carries.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Coat {
    sites: Vec<Site>,
    random: Random,
}

fn site_width(solid: &Solid, cell: f32) -> f32 {
    SITE.max(solid.radius() / 16.0).max(cell)
}

/// A volume in m³ as ticks of one column.
fn column_ticks(volume: f32, cell: f32) -> Ticks {
    (volume / (cell * cell) * TICKS_PER_METRE).round() as Ticks
}

impl Coat {
    pub fn new(random: Random) -> Self {
        Self { sites: Vec::new(), random }
    }

    pub fn is_empty(&self) -> bool {
        self.sites.is_empty()
    }

    pub fn is_sound(&self) -> bool {
        let is_sound = |it: &Site| {
            is_tame(it.point)
                && (0..=MAX_VOLUME).contains(&it.volume)
                && usize::from(it.soil) < SoilMap::MAX_SOILS
                && (0.0..=1.0).contains(&it.since)
        };
        self.sites.len() <= MAX_SITES && self.sites.iter().all(is_sound)
    }

    pub fn volume(&self) -> i64 {
        self.sites.iter().map(|site| i64::from(site.volume)).sum()
    }

    /// Fills the sites that pressed `hits` to their area times the soil's adhesion, out of the soil
    /// that they pressed. Returns how much that took.
    pub fn pick_up(
        &mut self,
        surface: &Surface,
        (solid, sweep): (&Solid, &Sweep),
        patch: &Patch,
        hits: &[Hit],
    ) -> i64 {
        let available = hits.iter().map(|hit| i64::from(hit.lowered)).sum::<i64>() / 2;
        let width = site_width(solid, surface.cell);
        let columns_a_site = (width / surface.cell).powi(2);
        let picks = (2.0 * hits.len() as f32 / columns_a_site).ceil() as usize;
        let mut lifted = 0;
        for _ in 0..picks.min(MAX_PICKS_A_STEP) {
            let index = hits[self.random.index(hits.len())].index as usize;
            let at = patch.area.point(index).as_vec2() * surface.cell;
            let soil = surface.soils.index_at(at);
            let full = surface.soils.soils[soil].spray.adhesion * width * width;
            let full = column_ticks(full, surface.cell);
            if full == 0 || lifted == available {
                continue;
            }
            // The column was pressed last when the solid's centre was nearest to it.
            let run = sweep.travel.xz();
            let remaining = (sweep.end.xz() - at).dot(run) / run.length_squared().max(1e-12);
            let remaining = remaining.clamp(0.0, 1.0);
            let pose = sweep.before_end(remaining);
            let touched = Vec3::new(at.x, to_metres(patch.height[index]), at.y);
            let point = Vec3::from(pose.inverse_transform_point(touched));
            if let Some(site) = self.site((point / width).floor().as_ivec3(), point) {
                let taken = i64::from((full - site.volume).max(0)).min(available - lifted);
                site.volume += taken as Ticks;
                (site.soil, site.since) = (soil as u8, remaining);
                lifted += taken;
            }
        }
        lifted
    }

    fn site(&mut self, key: IVec3, point: Vec3) -> Option<&mut Site> {
        let known = self.sites.iter().position(|site| site.key == key);
        if known.is_none() && self.sites.len() < MAX_SITES {
            self.sites.push(Site { key, point, volume: 0, soil: 0, since: 1.0 });
            return self.sites.last_mut();
        }
        self.sites.get_mut(known?)
    }

    /// Throws off particles, each at its own moment within a step of `duration` seconds.
    pub fn shed(
        &mut self,
        surface: &Surface,
        (solid, sweep): (&Solid, &Sweep),
        duration: f32,
        shed: &mut Vec<Particle>,
    ) {
        let Self { sites, random } = self;
        let spread = site_width(solid, surface.cell) / 2.0;
        for site in sites.iter_mut().filter(|site| site.volume > 0) {
            let soils = &surface.soils.soils;
            let spray = &soils[usize::from(site.soil).min(soils.len() - 1)].spray;
            let particle = column_ticks(spray.particle_volume, surface.cell).max(1);
            let count = ((site.volume + particle / 2) / particle).clamp(1, MAX_PARTICLES_A_SITE);
            let since = std::mem::replace(&mut site.since, 1.0);
            let share = site.volume / count;
            for unvisited in (1..=count).rev() {
                // Eq. 3 for one particle: its chances to fall come at exponential intervals.
                let mut remaining = since;
                for _ in 0..MAX_CHANCES_A_STEP {
                    remaining += ops::ln(1.0 - random.unit()) * spray.decay_time / duration;
                    if remaining < 0.0 {
                        break;
                    }
                    let pose = sweep.before_end(remaining);
                    let velocity = sweep.movement(pose, site.point) / duration;
                    let (from, speed) = (pose * site.point, velocity.length());
                    let chance = ops::powf(speed / spray.release_speed, spray.speed_exponent);
                    if chance <= random.unit()
                        || !surface.is_above_tracks(
                            from.xz(),
                            from.y - CONTACT_GAP - surface.base.height(from.xz()),
                        )
                    {
                        continue;
                    }
                    let velocity = velocity + random.in_ball() * spray.scatter * speed;
                    let position =
                        from + random.in_ball() * spread + velocity * remaining * duration;
                    let volume = share + if unvisited == 1 { site.volume % share } else { 0 };
                    site.volume -= volume;
                    shed.push(Particle::new(position, velocity, volume, site.soil, random.unit()));
                    break;
                }
            }
        }
        sites.retain(|site| site.volume > 0);
    }

    /// Lets everything fall from where the solid last was.
    pub fn drop_all(&mut self, sweep: &Sweep) -> impl Iterator<Item = Particle> {
        let (pose, random) = (sweep.before_end(0.0), &mut self.random);
        self.sites.drain(..).map(move |site| {
            Particle::new(pose * site.point, Vec3::ZERO, site.volume, site.soil, random.unit())
        })
    }
}
