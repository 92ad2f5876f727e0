//! The joints that move a point of a skinned mesh.

#[derive(Debug, Clone, Copy, Default)]
pub struct Influence {
    pub joints: [u16; 4],
    pub weights: [f32; 4],
}

impl Influence {
    /// The four joints that weigh most in the mean of `all`.
    pub fn mean<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let (mut sums, mut count) = ([(0, 0.0_f32); 16], 0);
        for (&joint, &weight) in all
            .into_iter()
            .flat_map(|it| it.joints.iter().zip(&it.weights))
            .filter(|it| *it.1 > 0.0)
        {
            let at = sums[..count].iter().position(|it| it.0 == joint).unwrap_or(count);
            if let Some(sum) = sums.get_mut(at) {
                (*sum, count) = ((joint, sum.1 + weight), count.max(at + 1));
            }
        }
        sums[..count].sort_by(|a, b| b.1.total_cmp(&a.1));
        let total = sums[..4].iter().map(|it| it.1).sum::<f32>().max(1e-20);
        Self {
            joints: [0, 1, 2, 3].map(|it| sums[it].0),
            weights: [0, 1, 2, 3].map(|it| sums[it].1 / total),
        }
    }

    /// Its weights for the joints of `other`. Weight on any other joint goes to them as it does there.
    pub fn weights_for(&self, other: &Self) -> [f32; 4] {
        let weight = |at: usize| {
            let own = self
                .joints
                .iter()
                .zip(self.weights)
                .filter(|it| *it.0 == other.joints[at] && other.weights[at] > 0.0);
            own.map(|it| it.1).sum::<f32>()
        };
        let left = 1.0 - (0..4).map(weight).sum::<f32>();
        [0, 1, 2, 3].map(|at| weight(at) + left * other.weights[at])
    }
}
