//! Sparse rows or columns that can grow, and a dense vector that finds its own nonzeros.

/// One entry of a sparse vector, packed into 12 bytes since solves are limited by memory traffic.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, packed(4))]
pub(super) struct Entry {
    index: u32,
    value: f64,
}

impl Entry {
    #[inline(always)]
    pub fn new(index: usize, value: f64) -> Self {
        Self { index: index as u32, value }
    }

    #[inline(always)]
    pub fn get(self) -> (usize, f64) {
        (self.index as usize, self.value)
    }
}

/// The `(index, value)` pairs of a sparse vector.
#[inline(always)]
pub(super) fn pairs(entries: &[Entry]) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
    entries.iter().map(|entry| entry.get())
}

#[derive(Clone, Copy, Default)]
struct Span {
    start: usize,
    len: u32,
    capacity: u32,
}

/// Many lists in one array. A list that outgrows its room moves to the end, with twice the room.
#[derive(Clone, Default)]
pub(super) struct Lists<T> {
    spans: Vec<Span>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// No lists yet, and room for so many lists and items.
    pub fn with_capacity(count: usize, items: usize) -> Self {
        Self { spans: Vec::with_capacity(count), items: Vec::with_capacity(items) }
    }

    /// Replaces the contents by `count` lists, from `(list, item)` in any order.
    pub fn fill(&mut self, count: usize, items: impl Iterator<Item = (usize, T)> + Clone) {
        self.spans.clear();
        self.spans.resize(count, Span::default());
        items.clone().for_each(|(list, _)| self.spans[list].capacity += 1);
        let mut total = 0;
        for span in &mut self.spans {
            span.start = total;
            total += span.capacity as usize;
        }
        self.items.resize(total, T::default());
        items.for_each(|(list, item)| {
            let span = &mut self.spans[list];
            self.items[span.start + span.len as usize] = item;
            span.len += 1;
        });
    }

    /// Adds a list after the last.
    pub fn append(&mut self, items: impl IntoIterator<Item = T>) {
        let start = self.items.len();
        self.items.extend(items);
        let len = (self.items.len() - start) as u32;
        self.spans.push(Span { start, len, capacity: len });
    }

    #[inline]
    pub fn push(&mut self, list: usize, item: T) {
        let span = &mut self.spans[list];
        if span.len == span.capacity {
            let start = self.items.len();
            self.items.extend_from_within(span.start..span.start + span.len as usize);
            (span.start, span.capacity) = (start, 2 * span.len + 2);
            self.items.resize(start + span.capacity as usize, T::default());
        }
        self.items[span.start + span.len as usize] = item;
        span.len += 1;
    }

    /// Keeps the items for which `keep`, which may change them, says so.
    #[inline]
    pub fn retain(&mut self, list: usize, mut keep: impl FnMut(&mut T) -> bool) {
        let span = &mut self.spans[list];
        let (items, mut kept) = (&mut self.items[span.start..span.start + span.len as usize], 0);
        for k in 0..items.len() {
            let mut item = items[k];
            let stays = keep(&mut item);
            items[kept] = item;
            kept += usize::from(stays);
        }
        span.len = kept as u32;
    }

    /// Removes an item, and puts the list's last in its place.
    #[inline]
    pub fn swap_remove(&mut self, list: usize, place: usize) {
        let span = &mut self.spans[list];
        span.len -= 1;
        self.items[span.start + place] = self.items[span.start + span.len as usize];
    }

    pub fn count(&self) -> usize {
        self.spans.len()
    }

    /// The items that there is room for, in all lists together.
    pub fn size(&self) -> usize {
        self.items.len()
    }
}

impl<T> std::ops::Index<usize> for Lists<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, list: usize) -> &[T] {
        let span = self.spans[list];
        &self.items[span.start..span.start + span.len as usize]
    }
}

/// Values under one mark: a cache line.
const BLOCK: usize = 8;
/// Marks that are tested at once.
const GROUP: usize = size_of::<u128>();

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    Ascending,
    Descending,
}

/// A dense vector, zero between uses, with a mark on each block that has been written.
///
/// Scanning the marks costs a 128th of the length, so a triangular solve takes time nearly in
/// proportion to its arithmetic, without the graph search of Gilbert and Peierls (1988).
#[derive(Default)]
pub(super) struct Accumulator {
    values: Vec<f64>,
    marks: Vec<u8>,
}

impl Accumulator {
    pub fn grow(&mut self, len: usize) {
        let groups = len.div_ceil(BLOCK * GROUP).max(self.marks.len() / GROUP);
        self.values.resize(groups * GROUP * BLOCK, 0.0);
        self.marks.resize(groups * GROUP, 0);
    }

    #[inline(always)]
    pub fn add(&mut self, index: usize, value: f64) {
        self.values[index] += value;
        self.marks[index / BLOCK] = 1;
    }

    #[inline(always)]
    pub fn add_multiple(&mut self, factor: f64, entries: &[Entry]) {
        let (values, marks) = (&mut self.values[..], &mut self.marks[..]);
        for (index, value) in pairs(entries) {
            values[index] += factor * value;
            marks[index / BLOCK] = 1;
        }
    }

    /// Takes out each nonzero in turn. `visit` may add to the entries that are still to come.
    #[inline(always)]
    pub fn drain(&mut self, order: Order, mut visit: impl FnMut(&mut Self, usize, f64)) {
        let is_marked = |group: &[u8; GROUP]| u128::from_le_bytes(*group) != 0;
        let mut left = 0..self.marks.len() / GROUP;
        loop {
            let groups = &self.marks.as_chunks::<GROUP>().0[left.clone()];
            let found = match order {
                Order::Ascending => groups.iter().position(is_marked),
                Order::Descending => groups.iter().rposition(is_marked),
            };
            let Some(found) = found else { return };
            let (group, bits) = (left.start + found, u128::from_le_bytes(groups[found]));
            let bit;
            (left, bit) = match order {
                Order::Ascending => (group..left.end, bits.trailing_zeros()),
                Order::Descending => (0..group + 1, bits.ilog2()),
            };
            let block = group * GROUP + (bit / u8::BITS) as usize;
            for k in 0..BLOCK {
                let index = block * BLOCK + if order == Order::Ascending { k } else { BLOCK - 1 - k };
                let value = self.values[index];
                if value != 0.0 {
                    self.values[index] = 0.0;
                    visit(self, index, value);
                }
            }
            self.marks[block] = 0;
        }
    }
}
