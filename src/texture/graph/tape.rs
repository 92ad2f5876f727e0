//! The operations that some outputs need, in order, with those that are uniform set apart.

use std::collections::HashMap;

use super::{Change, Entry, Graph, Node, Operation};

/// The most results that a generator has.
pub const PARTS: usize = 9;

/// Its nodes index [`Tape::steps`].
#[derive(Debug, Clone, Default)]
pub struct Tape {
    /// Here a `Number` is an index into the uniforms.
    pub steps: Vec<Operation>,
    pub outputs: Vec<Node>,
}

/// A tape for each point, and the one that works out its uniforms from the program's numbers.
#[derive(Debug, Clone, Default)]
pub struct Tapes {
    pub varying: Tape,
    pub uniform: Tape,
}

impl Tapes {
    pub fn new(graph: &Graph, outputs: &[Node]) -> Self {
        let (entries, mut hoisted) = (graph.entries.borrow(), Vec::new());
        let varying = Tape::new(&entries, outputs, Some(&mut hoisted));
        Self { varying, uniform: Tape::new(&entries, &hoisted, None) }
    }
}

impl Tape {
    /// With `hoisted`, uniform nodes are listed there rather than worked out.
    fn new(entries: &[Entry], outputs: &[Node], mut hoisted: Option<&mut Vec<Node>>) -> Self {
        let hoists = hoisted.is_some();
        let is_hoisted =
            |it: &Entry| hoists && it.is_uniform && !matches!(it.operation, Operation::Constant(_));
        let mut is_live = vec![false; entries.len()];
        outputs.iter().for_each(|it| is_live[it.0 as usize] = true);
        for (index, entry) in entries.iter().enumerate().rev() {
            if is_live[index] && !is_hoisted(entry) {
                entry.operation.arguments().iter().for_each(|it| is_live[it.0 as usize] = true);
            }
        }
        let (mut steps, mut renamed) = (Vec::new(), HashMap::<Node, Node>::new());
        for (node, entry) in (0..).map(Node).zip(entries).filter(|it| is_live[it.0.0 as usize]) {
            let new = |node: &Node| renamed[node];
            let step = match &entry.operation {
                _ if let Some(hoisted) = hoisted.as_mut().filter(|_| is_hoisted(entry)) => {
                    hoisted.push(node);
                    Operation::Number(hoisted.len() - 1)
                }
                Operation::Frozen(inner) => {
                    renamed.insert(node, new(inner));
                    continue;
                }
                Operation::Unary(kind, node) => Operation::Unary(*kind, new(node)),
                Operation::Binary(kind, nodes) => {
                    Operation::Binary(*kind, nodes.each_ref().map(new))
                }
                Operation::Select(nodes) => Operation::Select(nodes.each_ref().map(new)),
                Operation::Generate(kind, nodes) => {
                    Operation::Generate(*kind, nodes.iter().map(new).collect())
                }
                Operation::Part(node, part) => Operation::Part(new(node), *part),
                leaf => leaf.clone(),
            };
            renamed.insert(node, Node(steps.len() as u32));
            steps.push(step);
        }
        Self { steps, outputs: outputs.iter().map(|it| renamed[it]).collect() }
    }

    pub fn reads(&self, input: usize) -> bool {
        self.steps.contains(&Operation::Input(input, Change::None))
    }
}
