//! The tangents that a skin's normal map is baked for.

use bevy::prelude::*;

use super::SkinDomain;

/// Along U. As in glTF, w makes the third axis point up the picture.
pub fn tangents(domain: &SkinDomain) -> Vec<Vec4> {
    let mut sums = vec![[Vec3::ZERO; 2]; domain.uvs.len()];
    for corners in domain.triangles.iter().filter(|_| !domain.uvs.is_empty()) {
        let ([a, b, c], [p, q, r]) =
            (domain.triangle(corners).vertices, corners.map(|it| domain.uvs[it as usize]));
        let sign = (q - p).perp_dot(r - p).signum();
        let along_u = ((b - a) * (r.y - p.y) - (c - a) * (q.y - p.y)) * sign;
        let along_v = ((c - a) * (q.x - p.x) - (b - a) * (r.x - p.x)) * sign;
        for corner in corners.iter().filter(|_| sign.is_finite()) {
            let [u, v] = &mut sums[*corner as usize];
            (*u, *v) = (*u + along_u, *v + along_v);
        }
    }
    let tangent = |([along_u, along_v], normal): ([Vec3; 2], &Vec3)| {
        let normal = normal.normalize_or(Vec3::Z);
        let tangent =
            along_u.reject_from_normalized(normal).normalize_or(normal.any_orthonormal_vector());
        tangent.extend(if normal.cross(tangent).dot(along_v) > 0.0 { -1.0 } else { 1.0 })
    };
    sums.into_iter().zip(&domain.normals).map(tangent).collect()
}
