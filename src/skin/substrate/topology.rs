//! Which triangles and vertices meet. Half-edge `3t + k` leaves corner `k` of triangle `t`.

pub const NONE: u32 = u32::MAX;

#[inline]
pub fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

#[derive(Debug, Clone, Default)]
pub struct Topology {
    pub triangles: Vec<[u32; 3]>,
    /// [`NONE`] at a boundary, where faces disagree on their side, or where more than two meet.
    pub twins: Vec<u32>,
    starts: Vec<u32>,
    neighbours: Vec<u32>,
}

/// Groups values by key in linear time. Returns where each key's start, and the values.
fn group(keys: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> (Vec<u32>, Vec<u32>) {
    let mut starts = vec![0_u32; keys + 2];
    pairs.clone().for_each(|it| starts[it.0 as usize + 2] += 1);
    (1..starts.len()).for_each(|it| starts[it] += starts[it - 1]);
    let mut values = vec![0; starts[keys + 1] as usize];
    pairs.for_each(|(key, value)| {
        values[starts[key as usize + 1] as usize] = value;
        starts[key as usize + 1] += 1;
    });
    (starts, values)
}

impl Topology {
    pub fn new(triangles: Vec<[u32; 3]>, vertices: usize) -> Self {
        let mut topology = Self { triangles, ..Self::default() };
        let (starts, mut leaving) =
            group(vertices, topology.edges().map(|it| (topology.tail(it), it)));
        let range =
            |vertex: u32| starts[vertex as usize] as usize..starts[vertex as usize + 1] as usize;
        // Sorted, so that the pole of a fan of thousands takes no longer than any vertex.
        (0..vertices as u32)
            .for_each(|it| leaving[range(it)].sort_unstable_by_key(|it| topology.head(*it)));
        let only = |from: u32, to: u32| {
            let all = &leaving[range(from)];
            let all = &all[all.partition_point(|it| topology.head(*it) < to)..];
            let leads_there = |at: usize| all.get(at).is_some_and(|it| topology.head(*it) == to);
            (leads_there(0) && !leads_there(1)).then(|| all[0])
        };
        let twin = |edge: u32| {
            only(topology.tail(edge), topology.head(edge))
                .and(only(topology.head(edge), topology.tail(edge)))
        };
        topology.twins = topology.edges().map(|it| twin(it).unwrap_or(NONE)).collect();
        let forward = topology.edges().map(|it| (topology.tail(it), topology.head(it)));
        let back = topology.boundary().map(|it| (topology.head(it), topology.tail(it)));
        (topology.starts, topology.neighbours) = group(vertices, forward.chain(back));
        topology
    }

    /// `order` has the old number of each vertex, and `numbers` the new one.
    pub fn renumber(&mut self, order: &[u32], numbers: &[u32]) {
        self.triangles.as_flattened_mut().iter_mut().for_each(|it| *it = numbers[*it as usize]);
        let (mut starts, mut neighbours) = (vec![0], Vec::with_capacity(self.neighbours.len()));
        for &old in order {
            neighbours.extend(self.neighbours(old).iter().map(|it| numbers[*it as usize]));
            starts.push(neighbours.len() as u32);
        }
        (self.starts, self.neighbours) = (starts, neighbours);
    }

    pub fn edges(&self) -> std::ops::Range<u32> {
        0..3 * self.triangles.len() as u32
    }

    pub fn boundary(&self) -> impl Iterator<Item = u32> + Clone {
        self.edges().filter(|it| self.twin(*it) == NONE)
    }

    #[inline]
    pub fn tail(&self, edge: u32) -> u32 {
        self.triangles.as_flattened()[edge as usize]
    }

    #[inline]
    pub fn head(&self, edge: u32) -> u32 {
        self.tail(next(edge))
    }

    #[inline]
    pub fn twin(&self, edge: u32) -> u32 {
        self.twins[edge as usize]
    }

    #[inline]
    pub fn neighbours(&self, vertex: u32) -> &[u32] {
        &self.neighbours
            [self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }

    /// The boundary edge that leaves the head of this one.
    pub fn next_on_boundary(&self, edge: u32) -> u32 {
        let mut edge = next(edge);
        while self.twin(edge) != NONE {
            edge = next(self.twin(edge));
        }
        edge
    }

    /// For each vertex, the lowest that it is connected to.
    pub fn pieces(&self, vertices: usize) -> Vec<u32> {
        let (mut pieces, mut unvisited) = (vec![NONE; vertices], Vec::new());
        for first in 0..vertices as u32 {
            unvisited.push(first);
            while let Some(vertex) = unvisited.pop() {
                if pieces[vertex as usize] == NONE {
                    pieces[vertex as usize] = first;
                    unvisited.extend(
                        self.neighbours(vertex).iter().filter(|it| pieces[**it as usize] == NONE),
                    );
                }
            }
        }
        pieces
    }
}
