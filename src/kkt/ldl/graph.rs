//! The adjacency graph of a symmetric pattern.

use super::Pattern;
use crate::support::error::{Result, fail};
use crate::support::memory::{filled, repeated};

/// Both directions of every edge, and the orderings' spare room, must have 32-bit positions.
const MAX_ENTRIES: usize = 1_500_000_000;

/// A vertex is dense above this many times the root of the order, as in the AMD package of Amestoy,
/// Davis and Duff (2004).
const DENSE_OVER_ROOT: f64 = 10.0;
/// In a large graph it is dense sooner: above this many times the mean degree. From tuning.
const DENSE_OVER_MEAN: f64 = 200.0;

/// An outlier has this many times the mean degree. This and the next two are from tuning, on large LPs.
const OUTLIER_OVER_MEAN: f64 = 10.0;
/// There are at most this many times the root of the order, so that as a clique they add little fill.
const OUTLIERS_OVER_ROOT: f64 = 0.5;
/// They are set aside if they cause this share of a greedy ordering's work.
const OUTLIER_WORK_SHARE: f64 = 0.4;

/// Each edge is listed at both ends; there are no loops.
pub(super) struct Graph {
    pub start: Vec<u32>,
    pub adjacent: Vec<u32>,
}

impl Graph {
    pub fn new(pattern: Pattern) -> Result<Self> {
        let (n, entries) = (pattern.order(), pattern.entries());
        if entries > MAX_ENTRIES {
            fail!(
                TooLarge,
                "the matrix to factorize has {entries} entries, above the limit of {MAX_ENTRIES}"
            );
        }
        let mut start = vec![0u32; n + 2];
        for j in 0..n {
            if pattern.column(j).first() != Some(&(j as u32)) {
                fail!(Internal, "column {j} of the matrix to factorize does not begin with its diagonal");
            }
            let below = &pattern.column(j)[1..];
            start[j + 2] += below.len() as u32;
            below.iter().for_each(|&i| start[i as usize + 2] += 1);
        }
        accumulate(&mut start);
        let mut adjacent = filled(0, start[n + 1] as usize, "the ordering")?;
        for j in 0..n {
            let below = &pattern.column(j)[1..];
            adjacent[start[j + 1] as usize..][..below.len()].copy_from_slice(below);
            start[j + 1] += below.len() as u32;
            for &i in below {
                adjacent[advance(&mut start[i as usize + 1])] = j as u32;
            }
        }
        start.pop();
        Ok(Self { start, adjacent })
    }

    pub fn order(&self) -> usize {
        self.start.len() - 1
    }

    /// The degree above which the orderings set a vertex aside and number it last.
    pub fn dense_degree(&self) -> f64 {
        let n = self.order() as f64;
        (DENSE_OVER_ROOT * n.sqrt()).min(DENSE_OVER_MEAN * (1.0 + self.adjacent.len() as f64 / n))
    }

    /// A lower limit, which also sets aside a few outliers if they would take much of the time. A greedy
    /// ordering reads a vertex's list whenever it eliminates a neighbour, so its work goes with the degree squared.
    pub fn outlier_degree(&self) -> f64 {
        let (n, dense) = (self.order() as f64, self.dense_degree());
        let degrees = self.start.windows(2).map(|s| f64::from(s[1] - s[0])).filter(|&degree| degree <= dense);
        let least = OUTLIER_OVER_MEAN * self.adjacent.len() as f64 / n;
        let mut outliers: Vec<f64> = degrees.clone().filter(|&degree| degree > least).collect();
        outliers.sort_unstable_by(|a, b| b.total_cmp(a));
        let limit = outliers.get((OUTLIERS_OVER_ROOT * n.sqrt()) as usize).copied().unwrap_or(least);
        let saved: f64 =
            outliers.iter().filter(|&&degree| degree > limit).map(|degree| degree * degree).sum();
        let total: f64 = degrees.map(|degree| degree * degree).sum();
        if saved > OUTLIER_WORK_SHARE * total { limit } else { dense }
    }

    /// The mean size of a vertex's level in a breadth-first search from an end of its component, without the dense
    /// vertices. Each level is a separator, so a graph that is narrow in this sense has small ones (George and Liu, 1978).
    pub fn breadth(&self) -> f64 {
        let (n, dense) = (self.order(), self.dense_degree());
        // The searches that have met each vertex. The first finds an end, and the second begins there.
        let mut met: Vec<u8> =
            (0..n).map(|v| if self.neighbours(v).len() as f64 > dense { 2 } else { 0 }).collect();
        let (mut queue, mut squares) = (Vec::new(), 0.0);
        for mut root in 0..n {
            for search in met[root] + 1..=2 {
                queue.clear();
                queue.push(root as u32);
                met[root] = search;
                let mut level = 0..1;
                while !level.is_empty() {
                    for at in level.clone() {
                        root = queue[at] as usize;
                        for &u in self.neighbours(root) {
                            if met[u as usize] < search {
                                met[u as usize] = search;
                                queue.push(u);
                            }
                        }
                    }
                    squares += if search == 2 { (level.len() as f64).powi(2) } else { 0.0 };
                    level = level.end..queue.len();
                }
            }
        }
        squares / n.max(1) as f64
    }

    #[inline]
    pub fn neighbours(&self, v: usize) -> &[u32] {
        &self.adjacent[span(&self.start, v)]
    }
}

/// The positions of list `j` in compressed storage.
#[inline(always)]
pub(super) fn span(start: &[u32], j: usize) -> std::ops::Range<usize> {
    start[j] as usize..start[j + 1] as usize
}

/// Replaces counts by their running sums.
pub(super) fn accumulate(counts: &mut [u32]) {
    let mut sum = 0;
    for count in counts {
        sum += *count;
        *count = sum;
    }
}

/// Returns a cursor's position and moves it on.
#[inline(always)]
pub(super) fn advance(cursor: &mut u32) -> usize {
    *cursor += 1;
    *cursor as usize - 1
}

pub(super) fn inverse_permutation(permutation: &[u32]) -> Vec<u32> {
    let mut position = repeated(0, permutation.len());
    permutation.iter().zip(0..).for_each(|(&old, new)| position[old as usize] = new);
    position
}
