//! A problem's model, to which rows and columns can be added in time proportional to their own entries.
//!
//! A new row has entries in the midst of the compressed columns. So new entries wait in a list, and are
//! merged in, all at once and in place, when the model is next looked at.

use super::Model;
use crate::support::error::Result;
use crate::support::memory;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, OnceLock, PoisonError};

/// A model whose vectors are up to date, and whose matrices lack `entries` and the new rows and columns.
struct Growing {
    model: Model,
    entries: Vec<(u32, u32, f64)>,
}

impl Growing {
    fn merge(self) -> Model {
        let Self { mut model, entries } = self;
        let (rows, cols) = (model.rows(), model.cols());
        model.matrix.grow(rows, cols, &entries);
        model.hessian.grow(cols, cols, &[]);
        model
    }
}

/// Stands for the whole [`Model`], which is in one of the first two fields.
pub(crate) struct Stored {
    whole: OnceLock<Model>,
    growing: Mutex<Option<Growing>>,
    /// The columns and rows while it is growing.
    size: (usize, usize),
}

impl Stored {
    pub fn new(model: Model) -> Self {
        Self { whole: model.into(), growing: Mutex::new(None), size: (0, 0) }
    }

    pub fn cols(&self) -> usize {
        self.whole.get().map_or(self.size.0, Model::cols)
    }

    pub fn rows(&self) -> usize {
        self.whole.get().map_or(self.size.1, Model::rows)
    }

    fn growing(&mut self) -> &mut Growing {
        let growing = self.growing.get_mut().unwrap_or_else(PoisonError::into_inner);
        if let Some(model) = self.whole.take() {
            self.size = (model.cols(), model.rows());
            *growing = Some(Growing { model, entries: Vec::new() });
        }
        growing.as_mut().expect("the model is whole or growing")
    }

    /// The model without a merge, for its costs, bounds and operator. Its matrices may be behind.
    pub(super) fn vectors(&mut self) -> &mut Model {
        match self.growing.get_mut().unwrap_or_else(PoisonError::into_inner) {
            Some(growing) => &mut growing.model,
            None => self.whole.get_mut().expect("the model is whole or growing"),
        }
    }

    /// The entries of A, merged or not.
    pub(super) fn entries(&mut self) -> usize {
        let growing = self.growing();
        growing.model.matrix.nnz() + growing.entries.len()
    }

    /// Adds `count` entries of A, and lets `extend` add the costs and bounds of their rows or columns.
    /// The room for the merge is taken now, so that only this call can fail.
    pub(super) fn append(
        &mut self,
        count: usize,
        added: impl Iterator<Item = (usize, usize, f64)>,
        extend: impl FnOnce(&mut Model),
    ) -> Result<()> {
        let (Growing { model, entries }, what) = (self.growing(), "changing the problem");
        memory::reserve(entries, count, what)?;
        model.matrix.reserve(entries.len() + count, what)?;
        entries.extend(added.map(|(i, j, value)| (i as u32, j as u32, value)));
        extend(model);
        self.size = (model.cols(), model.rows());
        Ok(())
    }
}

impl Deref for Stored {
    type Target = Model;

    #[inline]
    fn deref(&self) -> &Model {
        self.whole.get_or_init(|| {
            let growing = self.growing.lock().unwrap_or_else(PoisonError::into_inner).take();
            growing.expect("the model is whole or growing").merge()
        })
    }
}

impl DerefMut for Stored {
    fn deref_mut(&mut self) -> &mut Model {
        let _merged: &Model = self;
        self.vectors()
    }
}

impl Clone for Stored {
    fn clone(&self) -> Self {
        Self::new(Model::clone(self))
    }
}
