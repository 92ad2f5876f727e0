//! Writes a mesh as binary glTF 2.0.

use std::{
    io::{self, Write},
    path::Path,
};

use bevy::math::Vec3;
use serde_json::{Value, json};

use super::{Part, PlantMesh};
use crate::atomic_file;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTEX_BUFFER: u32 = 34962;
const INDEX_BUFFER: u32 = 34963;

#[derive(Default)]
struct Document {
    binary: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    images: Vec<Value>,
    materials: Vec<Value>,
}

impl PlantMesh {
    /// Saves it as a `.glb` file, with vertex colours, textures and two-sided materials.
    pub fn save_glb(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let mut document = Document::default();
        let primitives: Vec<_> =
            self.parts.iter().map(|it| document.primitive(it)).collect::<io::Result<_>>()?;
        let Document { binary, views, accessors, images, materials } = document;
        let mut root = json!({
            "asset": { "version": "2.0", "generator": "bevy_loam" },
            "scene": 0,
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "name": "plant" }],
        });
        let textures = (0..images.len()).map(|it| json!({ "source": it })).collect();
        if !primitives.is_empty() {
            root["nodes"][0]["mesh"] = json!(0);
            root["meshes"] = json!([{ "primitives": primitives }]);
            root["buffers"] = json!([{ "byteLength": binary.len() }]);
        }
        let lists = [
            ("bufferViews", views),
            ("accessors", accessors),
            ("images", images),
            ("textures", textures),
            ("materials", materials),
        ];
        // glTF forbids an empty list.
        lists
            .into_iter()
            .filter(|it| !it.1.is_empty())
            .for_each(|(name, list)| root[name] = Value::Array(list));
        let mut text = root.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let chunks = [(b"JSON", text), (b"BIN\0", binary)];
        let chunks = || chunks.iter().filter(|it| !it.1.is_empty());
        let length = u32::try_from(12 + chunks().map(|it| 8 + it.1.len()).sum::<usize>())
            .map_err(io::Error::other)?;
        atomic_file::write(path, |file| {
            file.write_all(&[*b"glTF", 2_u32.to_le_bytes(), length.to_le_bytes()].concat())?;
            chunks().try_for_each(|(kind, bytes)| {
                file.write_all(&[(bytes.len() as u32).to_le_bytes(), **kind].concat())?;
                file.write_all(bytes)
            })
        })
    }
}

impl Document {
    fn view(&mut self, bytes: impl Iterator<Item = u8>) -> usize {
        let start = self.binary.len();
        self.binary.extend(bytes);
        self.views.push(
            json!({ "buffer": 0, "byteOffset": start, "byteLength": self.binary.len() - start }),
        );
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    fn attribute<const N: usize>(
        &mut self,
        values: impl ExactSizeIterator<Item = [f32; N]>,
    ) -> usize {
        let (count, view) = (values.len(), self.view(values.flatten().flat_map(f32::to_le_bytes)));
        self.views[view]["target"] = json!(VERTEX_BUFFER);
        self.accessors.push(json!({ "bufferView": view, "componentType": FLOAT, "count": count, "type": format!("VEC{N}") }));
        self.accessors.len() - 1
    }

    fn primitive(&mut self, Part { picture, vertices, indices, .. }: &Part) -> io::Result<Value> {
        let position = self.attribute(vertices.iter().map(|it| it.position.to_array()));
        for (name, pick) in [("min", Vec3::min as fn(Vec3, Vec3) -> Vec3), ("max", Vec3::max)] {
            self.accessors[position][name] =
                json!(vertices.iter().map(|it| it.position).reduce(pick));
        }
        let attributes = json!({
            "POSITION": position,
            "NORMAL": self.attribute(vertices.iter().map(|it| it.normal.to_array())),
            "TEXCOORD_0": self.attribute(vertices.iter().map(|it| it.uv.to_array())),
            "COLOR_0": self.attribute(vertices.iter().map(|it| it.linear_color())),
        });
        let view = self.view(indices.iter().flat_map(|it| it.to_le_bytes()));
        self.views[view]["target"] = json!(INDEX_BUFFER);
        self.accessors.push(json!({ "bufferView": view, "componentType": UNSIGNED_INT, "count": indices.len(), "type": "SCALAR" }));
        let roughness = vertices.iter().map(|it| f64::from(it.coat.finish[0]) / 255.0).sum::<f64>()
            / vertices.len() as f64;
        let mut material = json!({
            "doubleSided": true,
            "pbrMetallicRoughness": { "metallicFactor": 0.0, "roughnessFactor": roughness.min(1.0) },
        });
        if let Some(picture) = picture {
            material["pbrMetallicRoughness"]["baseColorTexture"] =
                json!({ "index": self.images.len() });
            material["alphaMode"] = json!("MASK");
            let mut png = Vec::new();
            picture.write_png(&mut png)?;
            let view = self.view(png.into_iter());
            self.images.push(json!({ "bufferView": view, "mimeType": "image/png" }));
        } else if vertices.iter().any(|it| it.coat.front[3] < 255) {
            material["alphaMode"] = json!("BLEND");
        }
        self.materials.push(material);
        Ok(
            json!({ "attributes": attributes, "indices": self.accessors.len() - 1, "material": self.materials.len() - 1 }),
        )
    }
}
