//! What a game puts on a mesh.

use std::collections::BTreeMap;

use bevy::prelude::*;

use super::{TexturePreset, TextureProgram};

/// Draws the entity's `Mesh3d` with a texture program, in place of a `MeshMaterial3d`.
///
/// Entities whose components are equal share a material. Changing one compiles no shader, unless
/// its program is another; then the old look stays until the new one can be drawn.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_loam::prelude::*;
/// fn spawn(mut commands: Commands, assets: Res<AssetServer>, mut meshes: ResMut<Assets<Mesh>>) {
///     let cube = Mesh3d(meshes.add(Cuboid::default()));
///     commands.spawn((cube.clone(), ProceduralMaterial::new(assets.load("textures/mine.tcode"))));
///     commands.spawn((cube, ProceduralMaterial::from(TexturePreset::Brick).with("soot", 0.8)));
/// }
/// ```
#[derive(Component, Reflect, Debug, Clone, PartialEq)]
#[reflect(Component)]
#[non_exhaustive]
pub struct ProceduralMaterial {
    /// What computes its look.
    pub program: Handle<TextureProgram>,
    /// Values for the program's `param` lines. A scalar is in `x`, and a colour is linear.
    pub parameters: BTreeMap<String, Vec4>,
    /// Another seed gives other noise.
    pub seed: u64,
    /// Multiplies the mesh's U and V.
    pub uv_scale: Vec2,
}

impl ProceduralMaterial {
    /// With the program's own defaults.
    pub fn new(program: Handle<TextureProgram>) -> Self {
        Self { program, parameters: BTreeMap::new(), seed: 0, uv_scale: Vec2::ONE }
    }

    /// Sets a scalar parameter, or every part of a vector.
    pub fn with(self, name: &str, value: f32) -> Self {
        self.with_vector(name, Vec4::splat(value))
    }

    /// Sets a parameter that is a colour.
    pub fn with_color(self, name: &str, color: impl Into<LinearRgba>) -> Self {
        self.with_vector(name, color.into().to_vec4())
    }

    /// Sets a parameter from the first parts of `value`.
    pub fn with_vector(mut self, name: &str, value: Vec4) -> Self {
        self.parameters.insert(name.to_owned(), value);
        self
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets [`uv_scale`](Self::uv_scale).
    pub fn with_uv_scale(self, uv_scale: Vec2) -> Self {
        Self { uv_scale, ..self }
    }

    /// `program` with this seed and these parameters, to sample or bake what is drawn.
    pub fn applied_to(&self, program: &TextureProgram) -> TextureProgram {
        let mut program = program.clone().with_seed(self.seed);
        self.parameters.iter().for_each(|(name, value)| _ = program.set_parameter(name, *value));
        program
    }
}

impl From<TexturePreset> for ProceduralMaterial {
    fn from(preset: TexturePreset) -> Self {
        Self::new(preset.handle())
    }
}
