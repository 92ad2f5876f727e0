//! The pseudo-Voronoi cells of a skin: each has the centres of the elements around it for its corners.

use bevy::prelude::*;

use super::{
    Arrangement, Skin, SkinDomain, SkinError,
    crowd::Particle,
    field::{Place, Setting},
    influence::Influence,
    packing,
    substrate::{Spot, Substrate},
    tracing::{self, Corner},
};

/// One polygon of a [`Tessellation`].
#[derive(Debug, Clone)]
pub struct Cell {
    pub(super) corners: Vec<Foothold>,
    pub(super) centre: Foothold,
    pub(super) direction: Vec3,
    /// Where the look's pattern puts it on the scale of colours.
    pub(super) tone: f32,
}

/// A point of the surface.
#[derive(Debug, Clone, Copy)]
pub(super) struct Foothold {
    pub point: Vec3,
    pub normal: Vec3,
    pub influence: Influence,
}

impl Cell {
    /// Counterclockwise from outside. On a tile, those of a cell at the edge lie beyond it.
    pub fn corners(&self) -> impl ExactSizeIterator<Item = Vec3> + Clone {
        self.corners.iter().map(|it| it.point)
    }

    /// The mean of its outline, on the surface.
    pub fn center(&self) -> Vec3 {
        self.centre.point
    }

    /// Of the surface, at its centre.
    pub fn normal(&self) -> Vec3 {
        self.centre.normal
    }

    /// Of the skin's field, at its centre.
    pub fn direction(&self) -> Vec3 {
        self.direction
    }
}

/// A surface, divided into the cells of a skin.
#[derive(Debug, Clone)]
pub struct Tessellation {
    pub(super) cells: Vec<Cell>,
    pub(super) domain: SkinDomain,
    pub(super) skin: Skin,
}

impl Tessellation {
    /// They cover the surface with no gap or overlap.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }
}

impl Skin {
    /// Packs its cells on a surface, and divides the surface among them.
    ///
    /// ```
    /// use bevy_loam::skin::{Skin, SkinDomain};
    ///
    /// let skin = Skin::default().with_cell_size(0.1);
    /// let cells = skin.tessellate(&SkinDomain::tile(1.0)?)?;
    /// assert!((85..115).contains(&cells.cells().len()));
    /// # Ok::<(), bevy_loam::skin::SkinError>(())
    /// ```
    pub fn tessellate(&self, domain: &SkinDomain) -> Result<Tessellation, SkinError> {
        self.validate()?;
        let substrate = &Substrate::new(domain, self)?;
        let particles = packing::pack(substrate, self);
        let mut web = tracing::trace(substrate, &particles);
        web.make_delaunay(substrate, &particles);
        if self.arrangement == Arrangement::Rectangular {
            web.pair_triangles(substrate, &particles);
        }
        let spots: Vec<_> =
            web.corners.iter().map(|it| locate(it, substrate, &particles)).collect();
        let setting = Setting::new(self.seed, 3, self.cell_size, domain.period);
        let foothold = |spot: Spot, near: Vec3| Foothold {
            point: near + substrate.offset(near, spot.point),
            normal: substrate.metrics[spot.vertex as usize].normal,
            influence: substrate.influences.get(spot.vertex as usize).copied().unwrap_or_default(),
        };
        let cell = |(particle, outline): (&Particle, &Vec<u32>)| {
            let own = particle.spot.point;
            let corners: Vec<_> =
                outline.iter().map(|it| foothold(spots[*it as usize], own)).collect();
            let sides = corners.iter().zip(corners.iter().cycle().skip(1));
            let sum: Vec4 = sides
                .map(|(a, b)| {
                    (a.point.midpoint(b.point) - own).extend(1.0) * a.point.distance(b.point)
                })
                .sum();
            let centre = (corners.len() > 2 && sum.w > 0.0)
                .then(|| substrate.walk(particle.spot, sum.xyz() / sum.w))?;
            let tone = self.look.pattern.at(
                &Place { point: centre.point, ..substrate.place(centre.vertex as usize) },
                &setting,
            );
            Some(Cell {
                corners,
                centre: foothold(centre, own),
                direction: substrate.metrics[centre.vertex as usize].along,
                tone,
            })
        };
        let cells: Vec<_> = particles.iter().zip(&web.outlines).filter_map(cell).collect();
        if cells.is_empty() {
            return Err(SkinError::BadSurface("it is too small for cells of this size"));
        }
        Ok(Tessellation { cells, domain: domain.clone(), skin: self.clone() })
    }
}

fn locate(corner: &Corner, substrate: &Substrate, particles: &[Particle]) -> Spot {
    let cells: &[u32] = match corner {
        Corner::OnBoundary(spot) => return *spot,
        Corner::Triangle(cells) => cells,
        Corner::Quadrilateral(cells) => cells,
    };
    let first = particles[cells[0] as usize].spot;
    let sum: Vec3 = cells
        .iter()
        .map(|it| substrate.offset(first.point, particles[*it as usize].spot.point))
        .sum();
    substrate.walk(first, sum / cells.len() as f32)
}
