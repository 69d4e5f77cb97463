//! The elimination tree and column counts of an ordering, in time nearly linear in the matrix.

use super::graph::{Graph, inverse_permutation};
use crate::support::memory;

/// No vertex: the parent of a root, or the end of a list.
pub(super) const NONE: u32 = u32::MAX;

/// Columns are numbered in the order of elimination, so a parent follows its children.
pub(super) struct Tree {
    /// The original index of each column.
    pub order: Vec<u32>,
    pub parent: Vec<u32>,
    /// Entries below the diagonal in each column of L.
    pub below: Vec<u32>,
}

impl Tree {
    /// The tree of `order`, renumbered in postorder with each node's longest child last.
    pub fn new(graph: &Graph, order: Vec<u32>) -> Self {
        let position = inverse_permutation(&order);
        let parent = parents(graph, &order, &position);
        let mut tree = Self { order, parent, below: Vec::new() };
        let post = tree.postorder(|_| 0);
        tree.below = column_counts(graph, &tree, &position, &post);
        tree.renumbered(&tree.postorder(|j| tree.below[j]))
    }

    /// The tree of a dense matrix in its given order.
    pub fn chain(n: usize) -> Self {
        let n = n as u32;
        let parent = (1..=n).map(|next| if next < n { next } else { NONE }).collect();
        Self { order: (0..n).collect(), parent, below: (0..n).rev().collect() }
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// The same tree with column `sequence[k]` as column `k`.
    pub fn renumbered(&self, sequence: &[u32]) -> Self {
        let position = inverse_permutation(sequence);
        let pick = |from: &[u32]| memory::collected(sequence.iter().map(|&j| from[j as usize]));
        let mut parent = pick(&self.parent);
        parent.iter_mut().filter(|p| **p != NONE).for_each(|p| *p = position[*p as usize]);
        Self { order: pick(&self.order), parent, below: pick(&self.below) }
    }

    /// The columns in a postorder in which the child with the highest `rank` comes last.
    fn postorder(&self, rank: impl Fn(usize) -> u32) -> Vec<u32> {
        let n = self.len();
        let up = |j: usize| (self.parent[j] as usize).min(n);
        let (mut size, mut last) = (vec![1u32; n + 1], vec![NONE; n + 1]);
        for j in 0..n {
            let p = up(j);
            size[p] += size[j];
            if last[p] == NONE || rank(j) >= rank(last[p] as usize) {
                last[p] = j as u32;
            }
        }
        // Once a node is placed, `size` holds its place and `free` the end of its other children's room.
        let (mut free, mut post) = (vec![0u32; n + 1], vec![0; n]);
        let reserved = |j: usize, size: &[u32]| if last[j] == NONE { 0 } else { size[last[j] as usize] };
        free[n] = n as u32 - reserved(n, &size);
        size[n] = n as u32;
        for j in (0..n).rev() {
            let p = up(j);
            let mut end = size[p];
            if last[p] != j as u32 {
                end = free[p];
                free[p] -= size[j];
            }
            size[j] = end - 1;
            free[j] = end - 1 - reserved(j, &size);
            post[end as usize - 1] = j as u32;
        }
        post
    }
}

/// Liu's algorithm (1986), with path compression. A column's parent is its first row below the diagonal in L.
fn parents(graph: &Graph, order: &[u32], position: &[u32]) -> Vec<u32> {
    let (mut parent, mut ancestor) = (vec![NONE; order.len()], vec![NONE; order.len()]);
    for (&v, j) in order.iter().zip(0..) {
        for &u in graph.neighbours(v as usize) {
            let mut i = position[u as usize];
            while i < j {
                let next = std::mem::replace(&mut ancestor[i as usize], j);
                if next == NONE {
                    parent[i as usize] = j;
                }
                i = next;
            }
        }
    }
    parent
}

/// The method of Gilbert, Ng and Peyton (1994): each row's subtree adds one at its leaves and takes one
/// away where consecutive leaves meet, so that sums over subtrees count the rows of a column.
fn column_counts(graph: &Graph, tree: &Tree, position: &[u32], post: &[u32]) -> Vec<u32> {
    let n = tree.len();
    let mut weight = vec![0i32; n];
    // Steps are counted from one. `first` is the step of a node's first descendant.
    let mut first = vec![NONE; n];
    // For each row, the step and the column of its latest entry.
    let mut latest = vec![(0, NONE); n];
    let mut set: Vec<u32> = (0..n as u32).collect();
    for (&j, step) in post.iter().zip(1..) {
        let column = j as usize;
        let subtree = first[column].min(step);
        for &u in graph.neighbours(tree.order[column] as usize) {
            let i = position[u as usize];
            if i < j {
                continue;
            }
            let (seen, previous) = std::mem::replace(&mut latest[i as usize], (step, j));
            if seen < subtree {
                weight[column] += 1;
                let meeting = if previous == NONE { i } else { find(&mut set, previous) };
                weight[meeting as usize] -= 1;
            }
        }
        let p = tree.parent[column];
        if p != NONE {
            set[column] = p;
            first[p as usize] = first[p as usize].min(subtree);
            weight[p as usize] += weight[column];
        }
    }
    weight.into_iter().map(|w| w as u32).collect()
}

#[inline]
fn find(set: &mut [u32], mut v: u32) -> u32 {
    while set[v as usize] != v {
        let grandparent = set[set[v as usize] as usize];
        set[v as usize] = grandparent;
        v = grandparent;
    }
    v
}
