//! What is left of a graph once the shortest columns of a first ordering are eliminated.
//!
//! Limits such as p ≤ capacity, and the columns under them, make next to no fill and go first in any good ordering. In
//! a planning model they are five sixths of the vertices. So further orderings keep them where they are, and work on the
//! rest.

use super::graph::{Graph, inverse_permutation};
use super::tree::{NONE, Tree};

/// A subtree is eliminated if none of its columns has more rows than this. From tuning.
const MOST_ROWS: u32 = 3;

/// Whether each column of the tree is eliminated.
pub(super) fn eliminated(tree: &Tree) -> Vec<bool> {
    let mut is_short: Vec<bool> = tree.below.iter().map(|&below| below <= MOST_ROWS).collect();
    for (j, &parent) in tree.parent.iter().enumerate().filter(|&(_, &parent)| parent != NONE) {
        is_short[parent as usize] &= is_short[j];
    }
    is_short
}

pub(super) struct Remainder {
    pub graph: Graph,
    /// The original number of each of its vertices, and the eliminated vertices in their order.
    vertices: Vec<u32>,
    eliminated: Vec<u32>,
}

impl Remainder {
    pub fn new(whole: &Graph, tree: &Tree) -> Self {
        let (is_short, position) = (eliminated(tree), inverse_permutation(&tree.order));
        let is_kept = |v: u32| !is_short[position[v as usize] as usize];
        let vertices: Vec<u32> = (0..tree.len() as u32).filter(|&v| is_kept(v)).collect();
        // An eliminated subtree leaves a clique of the rows of its root. For a kept vertex `label` is its new number,
        // and for another it is where its subtree's clique begins: a count, and then the members.
        let (mut label, mut cliques) = (vec![0; tree.len()], Vec::new());
        vertices.iter().zip(0..).for_each(|(&v, new)| label[v as usize] = new);
        for j in (0..tree.len()).rev().filter(|&j| is_short[j]) {
            label[tree.order[j] as usize] = match tree.parent[j] as usize {
                parent if is_short.get(parent) == Some(&true) => label[tree.order[parent] as usize],
                _ => {
                    let first = cliques.len();
                    cliques.resize(first + 1 + tree.below[j] as usize, 0);
                    first as u32
                }
            };
        }
        for (&v, new) in vertices.iter().zip(0..) {
            for &u in whole.neighbours(v as usize).iter().filter(|&&u| !is_kept(u)) {
                let clique = &mut cliques[label[u as usize] as usize..];
                if clique[0] == 0 || clique[clique[0] as usize] != new {
                    clique[0] += 1;
                    clique[clique[0] as usize] = new;
                }
            }
        }
        let (mut graph, mut seen_by) =
            (Graph { start: vec![0], adjacent: Vec::new() }, vec![NONE; vertices.len()]);
        for (&v, new) in vertices.iter().zip(0..) {
            seen_by[new as usize] = new;
            for &u in whole.neighbours(v as usize) {
                let first = label[u as usize] as usize;
                let met = if is_kept(u) {
                    &label[u as usize..][..1]
                } else {
                    &cliques[first + 1..][..cliques[first] as usize]
                };
                graph
                    .adjacent
                    .extend(met.iter().filter(|&&w| std::mem::replace(&mut seen_by[w as usize], new) != new));
            }
            graph.start.push(graph.adjacent.len() as u32);
        }
        Self { graph, vertices, eliminated: tree.order.iter().copied().filter(|&v| !is_kept(v)).collect() }
    }

    /// The order of the whole graph that ends with this one of the remainder.
    pub fn complete(&self, order: &[u32]) -> Vec<u32> {
        self.eliminated.iter().copied().chain(order.iter().map(|&v| self.vertices[v as usize])).collect()
    }
}
