//! Nested dissection (George, 1973) with multilevel separators (Karypis and Kumar, 1998).
//!
//! A separator cuts a graph in two. Numbered after both halves, it keeps all fill out from between
//! them, and each half is then cut in turn. `feral-metis` supplies the steps that find a separator.
//! The recursion is ours, since that crate's cannot be stopped and is quadratic in the number of
//! connected components. It also shares the parts among threads. Each part has its own random numbers, so that changes no order.
//! The small parts that are left go before all separators, in the order of minimum fill.

use super::graph::{Graph, accumulate, advance, span};
use super::minimum_degree::{self, Greed};
use super::tree::NONE;
use crate::kkt::Budget;
use crate::support::control::Control;
use crate::support::error::{Result, fail};
use crate::support::parallel;
use feral_metis::MetisOptions;
use feral_metis::internals::coarsen::{CoarsenCounters, coarsen};
use feral_metis::internals::fm_refine::{refine_bisection, refine_separator_fm};
use feral_metis::internals::graph::Graph as Weighted;
use feral_metis::internals::initial_partition::{PART_A, PART_B, initial_bisect_bfs, initial_bisect_ggp};
use feral_metis::internals::rng::SplitMix;
use feral_metis::internals::separator::construct_separator;

/// Bytes for each vertex and each end of an edge, over all the coarser graphs: 8 in each graph, whose
/// edges dwindle more slowly than its vertices halve.
const BYTES_PER_ITEM: usize = 64;
/// A dense vertex must also have this many times the mean degree, so that a graph that is thick
/// everywhere is still dissected. Not tuned.
const DENSE_OVER_MEAN: f64 = 10.0;
/// Balanced cuts never nest this deep. The limit protects the stack from those that are not.
const MAX_DEPTH: usize = 200;

/// Parts are cut until they have this share of the vertices, within the sizes that follow. Minimum fill orders
/// such a *domain* as well as further cuts would. From tuning.
const LEAST_DOMAINS: usize = 32;
const DOMAIN_SIZE: std::ops::Range<usize> = 100..800;
/// From this depth on, separators matter less and are many, so they get fewer first bisections and fewer
/// passes of refinement. From tuning.
const THOROUGH_DEPTH: usize = 3;
const QUICK_EFFORT: (u32, u32) = (2, 3);

/// Halves with more than this share of the vertices are left for the next round, in which any thread may take them.
const SHARED_PART: f64 = 1.0 / 64.0;

/// Separators above this depth decide most of the flops, and differ much from one try to the next. From tuning.
const TOP_DEPTH: usize = 2;
/// The most tries for each of them.
pub(super) const MOST_TRIES: usize = 4;

/// The vertices in their order of elimination.
pub(super) fn order(graph: &Graph, budget: Budget) -> Result<Vec<u32>> {
    let separators = begin(graph, MOST_TRIES, budget)?.finish(budget.control)?;
    minimum_degree::order_before(graph, &separators.all, Greed::Fill, budget.control)
}

/// Finds the first separator, which is work for one thread. Each top separator is the least of `tries`.
pub(super) fn begin(graph: &Graph, tries: usize, budget: Budget) -> Result<Unfinished> {
    let (n, ends) = (graph.order(), graph.adjacent.len());
    if i32::try_from(ends).is_err() {
        fail!(TooLarge, "nested dissection takes at most {} off-diagonal entries", i32::MAX / 2);
    }
    budget.require(BYTES_PER_ITEM * (n + ends), "nested dissection")?;
    // A dense vertex belongs in the first separator anyway. Left in, it stalls the coarsening, since
    // only one of its neighbours can be matched with it.
    let limit = graph.dense_degree().max(DENSE_OVER_MEAN * ends as f64 / n as f64);
    let label: Vec<u32> = (0..n).map(|v| u32::from(graph.neighbours(v).len() as f64 > limit)).collect();
    let (groups, vertices) = (Groups::new(label, 2), (0..n as u32).collect::<Vec<_>>());
    let mut sparse = groups.part(0, &vertices, |v| graph.neighbours(v).iter().map(|&u| u as usize));
    for ends in sparse.graph.xadj.windows(2) {
        budget.control.check()?;
        sparse.graph.adjncy[ends[0] as usize..ends[1] as usize].sort_unstable();
    }
    let (mut dense, mut whole) = (
        groups.members(1).to_vec(),
        Unfinished { order: vec![0; n], top: Vec::new(), halves: Vec::new(), tries },
    );
    dense.sort_by_key(|&v| graph.neighbours(v as usize).len());
    whole.order[n - dense.len()..].copy_from_slice(&dense);
    whole.top = dense;
    whole.round(vec![Half { part: sparse, first: 0, depth: 0 }], budget.control)?;
    Ok(whole)
}

/// An order of the separators, with gaps for the domains and for the halves that have yet to be cut.
pub(super) struct Unfinished {
    order: Vec<u32>,
    /// The dense vertices and those of the top separators, in no order.
    top: Vec<u32>,
    halves: Vec<Half>,
    tries: usize,
}

/// Vertices in their order of elimination, to be numbered after all others.
pub(super) struct Separators {
    pub all: Vec<u32>,
    /// Only the first few. Irregular graphs often have no good ones below those.
    pub top: Vec<u32>,
}

struct Half {
    part: Part,
    /// Where its gap begins.
    first: usize,
    depth: usize,
}

impl Unfinished {
    pub fn finish(mut self, control: &Control) -> Result<Separators> {
        while !self.halves.is_empty() {
            let halves = std::mem::take(&mut self.halves);
            self.round(halves, control)?;
        }
        let mut is_top = vec![false; self.order.len()];
        self.top.iter().for_each(|&v| is_top[v as usize] = true);
        self.order.retain(|&v| v != NONE);
        let top = self.order.iter().copied().filter(|&v| is_top[v as usize]).collect();
        Ok(Separators { all: self.order, top })
    }

    fn round(&mut self, mut halves: Vec<Half>, control: &Control) -> Result<()> {
        halves.sort_by_key(|half| std::cmp::Reverse(half.part.vertices.len()));
        let largest_kept = (SHARED_PART * self.order.len() as f64) as usize;
        let largest_domain = (self.order.len() / LEAST_DOMAINS).clamp(DOMAIN_SIZE.start, DOMAIN_SIZE.end);
        let tries = self.tries;
        let cut = |Half { part, first, depth }: Half| {
            let (options, order) = (MetisOptions::default(), Vec::with_capacity(part.vertices.len()));
            let mut dissection = Dissection {
                options,
                control,
                largest_kept,
                largest_domain,
                tries,
                first,
                order,
                top: Vec::new(),
                left: Vec::new(),
            };
            dissection.components(&part, depth).map(|()| dissection)
        };
        for dissection in parallel::map(halves, cut) {
            let Dissection { first, order, top, left, .. } = dissection?;
            self.order[first..][..order.len()].copy_from_slice(&order);
            self.top.extend(top);
            self.halves.extend(left);
        }
        Ok(())
    }
}

/// A subgraph with ascending lists, and the original number of each of its vertices.
struct Part {
    graph: Weighted,
    vertices: Vec<u32>,
}

impl Part {
    fn neighbours(&self, v: usize) -> impl Iterator<Item = usize> {
        self.graph.neighbors(v as i32).iter().map(|&u| u as usize)
    }

    fn group(&self, groups: &Groups, group: usize) -> Part {
        groups.part(group, &self.vertices, |v| self.neighbours(v))
    }

    /// Labels the connected components, in the order of their first vertices.
    fn components(&self) -> Groups {
        let (mut label, mut count, mut stack) = (vec![NONE; self.vertices.len()], 0, Vec::new());
        for first in 0..label.len() {
            if label[first] != NONE {
                continue;
            }
            label[first] = count;
            stack.push(first);
            while let Some(v) = stack.pop() {
                for u in self.neighbours(v) {
                    if label[u] == NONE {
                        label[u] = count;
                        stack.push(u);
                    }
                }
            }
            count += 1;
        }
        Groups::new(label, count as usize)
    }
}

/// The vertices of a graph, sorted by a label.
struct Groups {
    label: Vec<u32>,
    start: Vec<u32>,
    sorted: Vec<u32>,
    /// Each vertex's position in `sorted`.
    position: Vec<u32>,
}

impl Groups {
    fn new(label: Vec<u32>, count: usize) -> Self {
        let (mut start, mut sorted) = (vec![0; count + 2], vec![0; label.len()]);
        label.iter().for_each(|&group| start[group as usize + 2] += 1);
        accumulate(&mut start);
        let place = |(&group, v): (&u32, u32)| {
            let position = advance(&mut start[group as usize + 1]);
            sorted[position] = v;
            position as u32
        };
        let position = label.iter().zip(0..).map(place).collect();
        start.pop();
        Self { label, start, sorted, position }
    }

    fn len(&self) -> usize {
        self.start.len() - 1
    }

    fn members(&self, group: usize) -> &[u32] {
        &self.sorted[span(&self.start, group)]
    }

    /// The subgraph that one group induces, in time linear in its own lists.
    fn part<I: Iterator<Item = usize>>(
        &self,
        group: usize,
        vertices: &[u32],
        neighbours: impl Fn(usize) -> I,
    ) -> Part {
        let (members, mut xadj, mut adjncy) = (self.members(group), vec![0], Vec::new());
        for &v in members {
            let inside = neighbours(v as usize).filter(|&u| self.label[u] as usize == group);
            adjncy.extend(inside.map(|u| (self.position[u] - self.start[group]) as i32));
            xadj.push(adjncy.len() as i32);
        }
        let (nvtxs, vwgt, adjwgt) = (members.len() as i32, vec![1; members.len()], vec![1; adjncy.len()]);
        let vertices = members.iter().map(|&v| vertices[v as usize]).collect();
        Part { graph: Weighted { nvtxs, xadj, adjncy, vwgt, adjwgt }, vertices }
    }
}

struct Dissection<'a> {
    options: MetisOptions,
    control: &'a Control,
    /// The most vertices of a half that is cut at once.
    largest_kept: usize,
    largest_domain: usize,
    tries: usize,
    /// Where `order` begins in the whole one. It has gaps for the halves that are `left`.
    first: usize,
    order: Vec<u32>,
    top: Vec<u32>,
    left: Vec<Half>,
}

impl Dissection<'_> {
    /// Leaves a gap for vertices that are in no separator.
    fn leave(&mut self, count: usize) {
        self.order.resize(self.order.len() + count, NONE);
    }

    /// Cuts each connected component by itself.
    fn components(&mut self, part: &Part, depth: usize) -> Result<()> {
        let groups = part.components();
        for group in 0..groups.len() {
            match groups.members(group) {
                members if members.len() <= self.largest_domain => self.leave(members.len()),
                _ if groups.len() == 1 => self.connected(part, depth)?,
                _ => self.connected(&part.group(&groups, group), depth)?,
            }
        }
        Ok(())
    }

    /// Cuts the two halves of a connected part, and then numbers their separator.
    fn connected(&mut self, part: &Part, depth: usize) -> Result<()> {
        self.control.check()?;
        let mut sides = self.separate(&part.graph, depth, 0)?;
        for turn in (1..self.tries).filter(|_| depth < TOP_DEPTH) {
            sides = std::cmp::min_by_key(sides, self.separate(&part.graph, depth, turn)?, |sides| {
                sides.members(2).len()
            });
        }
        if depth == MAX_DEPTH || sides.members(0).is_empty() || sides.members(1).is_empty() {
            self.leave(part.vertices.len());
            return Ok(());
        }
        for half in [0, 1].map(|side| part.group(&sides, side)) {
            if half.vertices.len() <= self.largest_kept {
                self.components(&half, depth + 1)?;
            } else {
                let first = self.first + self.order.len();
                self.leave(half.vertices.len());
                self.left.push(Half { part: half, first, depth: depth + 1 });
            }
        }
        let separator = sides.members(2).iter().map(|&v| part.vertices[v as usize]);
        self.top.extend(separator.clone().filter(|_| depth < TOP_DEPTH));
        self.order.extend(separator);
        Ok(())
    }

    /// The two halves and the separator, as groups 0, 1 and 2.
    fn separate(&self, graph: &Weighted, depth: usize, turn: usize) -> Result<Groups> {
        let MetisOptions { max_imbalance, fm_passes, niparts, .. } = self.options;
        let (niparts, fm_passes) = if depth < THOROUGH_DEPTH { (niparts, fm_passes) } else { QUICK_EFFORT };
        let rng = &mut SplitMix::new(
            self.options.seed.wrapping_add((self.first + self.order.len()) as u64 + ((turn as u64) << 32)),
        );
        // Coarsening: matched pairs of vertices merge, level by level, until few are left.
        let levels = coarsen(graph, &self.options, rng, &mut CoarsenCounters::default());
        let graphs: Vec<&Weighted> =
            [graph].into_iter().chain(levels.iter().map(|level| &level.graph)).collect();
        // Bisection of the coarsest graph: the least cut of several regions, each grown from a seed.
        let (coarsest, half) = (graphs[levels.len()], i64::from(graph.nvtxs) / 2);
        let (mut least_cut, mut side) = (i32::MAX, Vec::new());
        for grow in [initial_bisect_ggp, initial_bisect_bfs].iter().cycle().take(niparts as usize) {
            self.control.check()?;
            let mut trial = grow(coarsest, rng, half);
            let cut = refine_bisection(coarsest, &mut trial, max_imbalance, fm_passes);
            if cut < least_cut {
                (least_cut, side) = (cut, trial);
            }
        }
        // The separator is a least cover of the cut's edges by vertices.
        construct_separator(coarsest, &mut side);
        // Uncoarsening: on each level, the moves of Fiduccia and Mattheyses (1982) shrink the separator.
        for (k, finer) in graphs.iter().enumerate().rev() {
            self.control.check()?;
            if let Some(level) = levels.get(k) {
                side = level.cmap.iter().map(|&coarse| side[coarse as usize]).collect();
            }
            refine_separator_fm(finer, &mut side, max_imbalance, fm_passes);
        }
        let group = |side: u8| match side {
            PART_A => 0,
            PART_B => 1,
            _ => 2,
        };
        Ok(Groups::new(side.into_iter().map(group).collect(), 3))
    }
}
