//! Which rows and columns of a changed problem were there before, so that a start can follow them.

use std::ops::Range;
use std::sync::Arc;

/// Tells a problem, with its clones, from all others, and numbers its rows and columns for life.
#[derive(Clone)]
pub(crate) struct Identity {
    /// Only its address matters.
    origin: Arc<()>,
    pub cols: Keys,
    pub rows: Keys,
}

impl Identity {
    pub fn new(cols: usize, rows: usize) -> Self {
        let mut identity = Self { origin: Arc::default(), cols: Keys::default(), rows: Keys::default() };
        identity.cols.append(cols);
        identity.rows.append(rows);
        identity
    }

    /// Becomes a copy of `other`, without allocating if the rows and columns are numbered alike.
    pub fn assign(&mut self, other: &Self) {
        self.origin = other.origin.clone();
        for (keys, others) in [(&mut self.cols, &other.cols), (&mut self.rows, &other.rows)] {
            keys.runs.clone_from(&others.runs);
            keys.next = others.next;
        }
    }

    /// Whether this is the same problem, with no row or column added or deleted.
    pub fn same_lines(&self, other: &Self) -> bool {
        self.same_origin(other) && self.cols.runs == other.cols.runs && self.rows.runs == other.rows.runs
    }

    pub fn same_origin(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.origin, &other.origin)
    }
}

/// An ascending key for each row or column. A key is never given out twice.
#[derive(Clone, Default)]
pub(crate) struct Keys {
    /// Runs of consecutive keys; a problem from which nothing was deleted has one.
    runs: Vec<Range<u64>>,
    next: u64,
}

impl Keys {
    fn iter(&self) -> impl Iterator<Item = u64> + '_ {
        self.runs.iter().flat_map(Range::clone)
    }

    fn push(runs: &mut Vec<Range<u64>>, keys: Range<u64>) {
        match runs.last_mut() {
            Some(last) if last.end == keys.start => last.end = keys.end,
            _ => runs.push(keys),
        }
    }

    pub fn append(&mut self, count: usize) {
        if count > 0 {
            Self::push(&mut self.runs, self.next..self.next + count as u64);
            self.next += count as u64;
        }
    }

    /// Keeps the keys at the positions for which `keep` is true.
    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let mut runs = Vec::new();
        for (_, key) in self.iter().enumerate().filter(|&(position, _)| keep(position)) {
            Self::push(&mut runs, key..key + 1);
        }
        self.runs = runs;
    }

    /// For each row or column here, its position in `earlier`, or `None` if it was added since.
    pub fn positions_in(&self, earlier: &Self) -> impl Iterator<Item = Option<usize>> {
        let mut earlier = earlier.iter().enumerate().peekable();
        let find = move |key: u64| {
            while earlier.next_if(|&(_, old)| old < key).is_some() {}
            earlier.next_if(|&(_, old)| old == key).map(|(position, _)| position)
        };
        self.iter().map(find)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_follow_additions_and_deletions() {
        let before = Identity::new(5, 0).cols;
        let mut keys = before.clone();
        keys.retain(|position| position != 1 && position != 4);
        keys.append(2);
        keys.retain(|position| position != 0);
        assert!(keys.positions_in(&before).eq([Some(2), Some(3), None, None]));
        assert!(before.positions_in(&keys).eq([None, None, Some(0), Some(1), None]));
    }
}
