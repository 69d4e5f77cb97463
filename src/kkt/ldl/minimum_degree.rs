//! Greedy orderings by approximate minimum mean fill (Rothberg and Eisenstat, 1998), on the quotient graph of
//! approximate minimum degree (Amestoy, Davis and Duff, 1996). Each step eliminates the vertex with the least score.
//!
//! Eliminating a vertex joins all its neighbours. The quotient graph (George and Liu, 1980) keeps that
//! clique as one *element* e, with the list Lₑ of its *variables*, so the graph never grows. A variable
//! v lists its elements Eᵥ and the variables Aᵥ that it still meets directly. Variables with equal
//! lists merge into one whose weight is their number, and |·| below is a total weight.
//!
//! After the pivot p, the exact degree of v in Lₚ would take a union of lists. It is bounded instead:
//!
//! ```text
//! d = |Aᵥ \ Lₚ| + |Lₚ \ v| + Σ |Lₑ \ Lₚ|,    over the e in Eᵥ other than p
//! ```
//!
//! The score counts the edges that eliminating v would add, less
//! those already in the newest clique, for each vertex that goes with it. With c = |Lₚ \ v|:
//!
//! ```text
//! fill = (d (d − 1) − c (c − 1)) / (2 |v|)
//! ```

use super::graph::Graph;
use super::tree::NONE;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::memory;

/// Pivots between two looks at the clock, each of which costs about as much as a small pivot.
const PIVOTS_PER_CHECK: usize = 16;
/// The mark of an element that another has absorbed.
const ABSORBED: u32 = 0;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Greed {
    Fill,
    /// A second opinion, which divides the fill by the root of |v|, and sets fewer vertices aside.
    Tempered,
}

#[derive(Clone, Copy)]
struct Node {
    /// A variable lists `elements` elements and then variables; an element lists variables.
    start: u32,
    len: u32,
    elements: u32,
    /// A bound on the weight of a variable's neighbours, or the weight of an element's variables.
    degree: u32,
}

impl Node {
    #[inline(always)]
    fn list(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

/// A variable's place in the queue.
#[derive(Clone, Copy)]
struct Link {
    key: u32,
    next: u32,
    previous: u32,
}

/// A doubly linked list for each key, with the latest arrival first.
struct Queue {
    head: Vec<u32>,
    links: Vec<Link>,
    least: usize,
}

impl Queue {
    #[inline(always)]
    fn insert(&mut self, v: u32, key: usize) {
        let next = std::mem::replace(&mut self.head[key], v);
        self.links[v as usize] = Link { key: key as u32, next, previous: NONE };
        if let Some(link) = self.links.get_mut(next as usize) {
            link.previous = v;
        }
        self.least = self.least.min(key);
    }

    #[inline(always)]
    fn remove(&mut self, v: u32) {
        let Link { key, next, previous } = self.links[v as usize];
        if let Some(link) = self.links.get_mut(next as usize) {
            link.previous = previous;
        }
        match self.links.get_mut(previous as usize) {
            Some(link) => link.next = next,
            None => self.head[key as usize] = next,
        }
    }

    fn pop(&mut self) -> Option<u32> {
        self.least += self.head[self.least..].iter().position(|&v| v != NONE)?;
        let v = self.head[self.least];
        self.remove(v);
        Some(v)
    }
}

struct Quotient {
    greed: Greed,
    nodes: Vec<Node>,
    /// Positive for a variable, negated while it is in the newest element, and otherwise zero.
    weight: Vec<i32>,
    /// For an element met in this step, `stamp` plus its weight outside the newest element.
    mark: Vec<u32>,
    stamp: u32,
    lists: Vec<u32>,
    queue: Queue,
    /// The variables that merged form a ring.
    ring: Vec<u32>,
    /// The heads of chains of variables with equal hashes, linked through the queue's links.
    buckets: Vec<u32>,
    /// Such a variable is never queued, merged or eliminated. Empty if there is none.
    is_last: Vec<bool>,
    remaining: u32,
    order: Vec<u32>,
}

/// The vertices in their order of elimination.
pub(super) fn order(graph: &Graph, greed: Greed, control: &Control) -> Result<Vec<u32>> {
    order_before(graph, &[], greed, control)
}

/// An order that ends with the vertices `last`. They count in the scores of the others, as the halo of
/// Pellegrini, Roman and Amestoy (2000) does.
pub(super) fn order_before(graph: &Graph, last: &[u32], greed: Greed, control: &Control) -> Result<Vec<u32>> {
    let (mut quotient, mut dense) = Quotient::new(graph, last, greed);
    let room = quotient.lists.capacity() - graph.order();
    let mut pivots = 0;
    while quotient.order.len() + dense.len() + last.len() < graph.order() {
        pivots += 1;
        if pivots % PIVOTS_PER_CHECK == 0 {
            control.check()?;
        }
        if quotient.lists.len() > room {
            quotient.compact();
        }
        let pivot = quotient.queue.pop().expect("a variable is queued");
        quotient.eliminate(pivot);
    }
    dense.sort_by_key(|&v| graph.neighbours(v as usize).len());
    quotient.order.extend(dense.iter().chain(last));
    Ok(quotient.order)
}

impl Quotient {
    /// Also returns the vertices that are set aside as dense.
    fn new(graph: &Graph, last: &[u32], greed: Greed) -> (Self, Vec<u32>) {
        let (n, entries) = (graph.order(), graph.adjacent.len());
        // The first always runs, so it must be quick. The second is only for costly factors.
        let limit = if greed == Greed::Fill { graph.outlier_degree() } else { graph.dense_degree() };
        let weight: Vec<i32> =
            graph.start.windows(2).map(|s| i32::from((s[1] - s[0]) as f64 <= limit)).collect();
        let mut is_last = vec![false; if last.is_empty() { 0 } else { n }];
        last.iter().for_each(|&v| is_last[v as usize] = true);
        let dense: Vec<u32> = (0..n as u32)
            .filter(|&v| weight[v as usize] == 0 && is_last.get(v as usize) != Some(&true))
            .collect();
        let remaining = weight.iter().sum::<i32>() as u32;
        let mut lists = memory::with_capacity(entries + entries / 4 + 2 * n);
        lists.extend_from_slice(&graph.adjacent);
        let nodes = (0..n).map(|v| {
            let len = graph.neighbours(v).len() as u32;
            let sparse = || graph.neighbours(v).iter().map(|&u| weight[u as usize] as u32).sum();
            Node {
                start: graph.start[v],
                len,
                elements: 0,
                degree: if remaining as usize == n { len } else { sparse() },
            }
        });
        let unqueued = Link { key: NONE, next: NONE, previous: NONE };
        let mut this = Self {
            greed,
            nodes: memory::collected(nodes),
            weight,
            mark: vec![1; n],
            stamp: 2,
            lists,
            queue: Queue {
                head: vec![NONE; 2 * n + 1],
                links: memory::collected((0..n).map(|_| unqueued)),
                least: 0,
            },
            ring: (0..n as u32).collect(),
            buckets: vec![NONE; n.next_power_of_two().min(1 << 14)],
            is_last,
            remaining,
            order: Vec::with_capacity(n),
        };
        for v in 0..n {
            if this.weight[v] > 0 && !this.is_last(v as u32) {
                this.queue.insert(v as u32, this.key(this.nodes[v].degree, 0, 1));
            }
        }
        (this, dense)
    }

    #[inline(always)]
    fn is_last(&self, v: u32) -> bool {
        self.is_last.get(v as usize) == Some(&true)
    }

    /// The priority of a variable, `clique` of whose `degree` neighbours are already joined. The fill
    /// goes in by its root, so that the queue needs only about 2n keys.
    #[inline(always)]
    fn key(&self, degree: u32, clique: u32, weight: i32) -> usize {
        let (degree, clique, weight) = (degree as f32, clique as f32, weight as f32);
        let share = if self.greed == Greed::Fill { weight } else { weight.sqrt() };
        let fill = (degree - clique) * (degree + clique - 1.0) / share;
        ((2.0 * fill.sqrt()) as usize).min(self.queue.head.len() - 1)
    }

    /// Moves the live lists to the front. They never total more than the graph's.
    fn compact(&mut self) {
        let mut live: Vec<u32> =
            (0..self.nodes.len() as u32).filter(|&v| self.nodes[v as usize].len > 0).collect();
        live.sort_unstable_by_key(|&v| self.nodes[v as usize].start);
        let mut end = 0;
        for v in live {
            let node = &mut self.nodes[v as usize];
            self.lists.copy_within(node.list(), end as usize);
            node.start = end;
            end += node.len;
        }
        self.lists.truncate(end as usize);
    }

    fn eliminate(&mut self, pivot: u32) {
        let n = self.nodes.len() as u32;
        if self.stamp > u32::MAX - 2 * n - 2 {
            self.mark.iter_mut().for_each(|mark| *mark = (*mark).min(1));
            self.stamp = 2;
        }
        // Phase 1: form the new element Lₚ, which absorbs the pivot's elements (Duff and Reid, 1983).
        self.emit(pivot);
        let first = self.lists.len();
        self.gather(pivot);
        let members = first..self.lists.len();
        // Phase 2: find |Lₑ \ Lₚ| for every element e that meets it, in one pass (Amestoy, Davis and Duff).
        let largest = self.measure_elements(members.clone());
        // Phase 3: prune the lists and bound the degrees. An element within Lₚ is absorbed too, and a variable
        // with no neighbour outside it goes with the pivot: mass elimination (George and McIntyre, 1978).
        let mut size = 0;
        for p in members.clone() {
            size += self.prune(self.lists[p], pivot);
        }
        self.stamp += largest + 1;
        // Phase 4: merge indistinguishable variables (George and Liu), found by hashing (Ashcraft, 1995).
        for p in members.clone() {
            self.merge_bucket(self.lists[p]);
        }
        // Phase 5: queue those that are left by their new scores, with the external degree of Liu (1985).
        let mut end = first;
        for p in members {
            let v = self.lists[p];
            let weight = -self.weight[v as usize];
            if weight > 0 {
                self.weight[v as usize] = weight;
                let degree = (self.nodes[v as usize].degree + size).min(self.remaining) - weight as u32;
                self.nodes[v as usize].degree = degree;
                if !self.is_last(v) {
                    self.queue.insert(v, self.key(degree, size - weight as u32, weight));
                }
                self.lists[end] = v;
                end += 1;
            }
        }
        self.lists.truncate(end);
        self.nodes[pivot as usize] =
            Node { start: first as u32, len: (end - first) as u32, elements: 0, degree: size };
    }

    /// Appends a variable, and all that merged with it, to the order.
    #[inline(always)]
    fn emit(&mut self, v: u32) {
        let weight = std::mem::take(&mut self.weight[v as usize]).unsigned_abs();
        self.remaining -= weight;
        let mut member = v;
        for _ in 0..weight {
            self.order.push(member);
            member = self.ring[member as usize];
        }
    }

    /// Lists the pivot's neighbours as a new element, which absorbs the pivot's elements.
    #[inline(always)]
    fn gather(&mut self, pivot: u32) {
        let node = self.nodes[pivot as usize];
        let variables = (node.start + node.elements) as usize;
        for p in node.start as usize..=variables {
            let mut list = variables..node.list().end;
            if p < variables {
                let element = self.lists[p] as usize;
                list = self.nodes[element].list();
                (self.mark[element], self.nodes[element].len) = (ABSORBED, 0);
            }
            for q in list {
                let v = self.lists[q];
                if self.weight[v as usize] > 0 {
                    self.weight[v as usize] *= -1;
                    if !self.is_last(v) {
                        self.queue.remove(v);
                    }
                    self.lists.push(v);
                }
            }
        }
    }

    /// Marks each element that meets the new one with its weight outside it. Returns the largest.
    #[inline(always)]
    fn measure_elements(&mut self, members: std::ops::Range<usize>) -> u32 {
        let (nodes, marks, stamp, mut largest) = (&self.nodes[..], &mut self.mark[..], self.stamp, 0);
        for &v in &self.lists[members] {
            let (node, weight) = (nodes[v as usize], self.weight[v as usize].unsigned_abs());
            for &element in &self.lists[node.start as usize..][..node.elements as usize] {
                let (mark, degree) = (&mut marks[element as usize], nodes[element as usize].degree);
                let fresh = if *mark == ABSORBED { weight } else { stamp + degree };
                *mark = std::hint::select_unpredictable(*mark >= stamp, *mark, fresh) - weight;
                largest = largest.max(degree);
            }
        }
        largest
    }

    /// Drops from a member's list what the new element covers, bounds its degree outside that
    /// element and hashes it. Returns its weight, or zero if it is eliminated with the pivot.
    #[inline(always)]
    fn prune(&mut self, v: u32, pivot: u32) -> u32 {
        let (node, is_last) = (self.nodes[v as usize], self.is_last(v));
        let (list, marks, weights) = (&mut self.lists[node.list()], &mut self.mark[..], &self.weight[..]);
        let (mut kept, mut outside, mut hash) = (0, 0u64, 0u32);
        for p in 0..node.elements as usize {
            let element = list[p];
            let mark = marks[element as usize];
            if mark > self.stamp {
                outside += u64::from(mark - self.stamp);
                hash = hash.wrapping_add(element);
                list[kept] = element;
                kept += 1;
            } else {
                (marks[element as usize], self.nodes[element as usize].len) = (ABSORBED, 0);
            }
        }
        let elements = kept;
        for p in node.elements as usize..list.len() {
            let u = list[p];
            let weight = weights[u as usize];
            list[kept] = u;
            kept += usize::from(weight > 0);
            outside += weight.max(0) as u64;
            hash = hash.wrapping_add(if weight > 0 { u } else { 0 });
        }
        if kept == 0 && !is_last {
            self.nodes[v as usize].len = 0;
            self.emit(v);
            return 0;
        }
        // The pivot, or one of its elements, has just left the list, so there is room.
        list[kept] = list[elements];
        list[elements] = list[0];
        list[0] = pivot;
        let degree = outside.min(node.degree.into()) as u32;
        self.nodes[v as usize] =
            Node { start: node.start, len: kept as u32 + 1, elements: elements as u32 + 1, degree };
        if !is_last {
            let key = hash & (self.buckets.len() as u32 - 1);
            let next = std::mem::replace(&mut self.buckets[key as usize], v);
            self.queue.links[v as usize] = Link { key, next, previous: hash };
        }
        self.weight[v as usize].unsigned_abs()
    }

    /// Merges the variables with equal lists in the bucket of `member`, and empties it.
    #[inline(always)]
    fn merge_bucket(&mut self, member: u32) {
        if self.weight[member as usize] == 0 || self.is_last(member) {
            return;
        }
        let links = &mut self.queue.links;
        let mut v = std::mem::replace(&mut self.buckets[links[member as usize].key as usize], NONE) as usize;
        while v != NONE as usize {
            let (node, mut before, mut marked) = (self.nodes[v], v, false);
            while links[before].next != NONE {
                let u = links[before].next as usize;
                let other = self.nodes[u];
                let alike = (links[u].previous, other.len, other.elements)
                    == (links[v].previous, node.len, node.elements);
                if alike && !std::mem::replace(&mut marked, true) {
                    self.lists[node.list()][1..].iter().for_each(|&w| self.mark[w as usize] = self.stamp);
                }
                if alike && self.lists[other.list()][1..].iter().all(|&w| self.mark[w as usize] == self.stamp)
                {
                    self.weight[v] += std::mem::take(&mut self.weight[u]);
                    self.nodes[u].len = 0;
                    self.ring.swap(u, v);
                    links[before].next = links[u].next;
                } else {
                    before = u;
                }
            }
            self.stamp += u32::from(marked);
            v = links[v].next as usize;
        }
    }
}
