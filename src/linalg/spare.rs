//! Vectors that have served their turn, kept so that a solve like the last one need not allocate.

use std::cell::RefCell;

#[derive(Default)]
pub(crate) struct Spare {
    vectors: RefCell<Vec<Vec<f64>>>,
    /// Each has room for this many entries, so that any can serve any use.
    room: usize,
    /// No more than this many are kept.
    most: usize,
}

impl Spare {
    /// Keeps up to `most` vectors from now on, and has that many ready, each with room for `room` entries.
    pub fn stock(&mut self, most: usize, room: usize) {
        (self.most, self.room) = (most, room);
        let vectors = self.vectors.get_mut();
        vectors.retain(|vector| vector.capacity() >= room);
        vectors.resize_with(most, || Vec::with_capacity(room));
    }

    /// Whether another solve is expected, for which room is kept.
    pub fn is_stocked(&self) -> bool {
        self.most > 0
    }

    pub fn zeros(&self, len: usize) -> Vec<f64> {
        match self.vectors.borrow_mut().pop() {
            Some(mut vector) => {
                vector.resize(len, 0.0);
                vector
            }
            None => vec![0.0; len],
        }
    }

    pub fn take_back<const N: usize>(&self, used: [Vec<f64>; N]) {
        let mut vectors = self.vectors.borrow_mut();
        for mut vector in used {
            if vectors.len() < self.most && vector.capacity() >= self.room {
                vector.clear();
                vectors.push(vector);
            }
        }
    }
}
