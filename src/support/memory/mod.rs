//! Turns allocations that are too large into errors.
//!
//! A stage estimates what it will need and calls [`require`] before it allocates. Single large
//! arrays also go through [`filled`], and those whose length is not known ahead through [`reserve`].

mod pages;
mod system;

use crate::support::error::{Result, fail};
pub(crate) use pages::{
    CACHE_LINE, collected, copied, give_back, prefetch, prefetch_near, repeated, trim_heap, with_capacity,
};

/// Smaller requests are not worth a trial allocation. Chosen so that small solves make none.
const WORTH_PROBING: usize = 4 << 20;
/// Smaller requests are not worth reading the system's files, which takes some 0.1 ms.
const WORTH_ASKING: usize = 16 << 20;
/// From this size a growing array is probed for, with room for the small allocations that follow it.
const LARGE_ARRAY: usize = 256 << 10;
const MEGABYTE: f64 = 1e6;

/// Checks `bytes` for `what` against the option `memory_limit`, which is `limit` bytes.
pub(crate) fn within_limit(bytes: usize, limit: f64, what: &str) -> Result<()> {
    if bytes as f64 > limit {
        let (needed, limit) = (bytes as f64 / MEGABYTE, limit / MEGABYTE);
        fail!(OutOfMemory, "{what} needs about {needed:.1} MB, above the memory_limit of {limit} MB");
    }
    Ok(())
}

/// Checks that `bytes` more can be had for `what`, within `limit` bytes (infinite for no limit).
pub(crate) fn require(bytes: usize, limit: f64, what: &str) -> Result<()> {
    within_limit(bytes, limit, what)?;
    require_address_space(bytes, what)?;
    // A system that overcommits grants more than it has, and kills the process that then uses it.
    if let Some(room) =
        (bytes >= WORTH_ASKING).then(system::room).flatten().filter(|&room| bytes as u64 > room)
    {
        let (needed, room) = (bytes as f64 / MEGABYTE, room as f64 / MEGABYTE);
        fail!(
            OutOfMemory,
            "{what} needs about {needed:.1} MB, more than this process can allocate: {room:.1} MB are free"
        );
    }
    Ok(())
}

/// Checks that `bytes` can be reserved, most of which will never be touched.
pub(crate) fn require_address_space(bytes: usize, what: &str) -> Result<()> {
    if bytes < WORTH_PROBING || system::grants(bytes) { Ok(()) } else { refuse(bytes, what) }
}

fn refuse(bytes: usize, what: &str) -> Result<()> {
    fail!(
        OutOfMemory,
        "{what} needs about {:.1} MB, more than this process can allocate",
        bytes as f64 / MEGABYTE
    )
}

/// `len` copies of `value`, or an error that names `what`.
pub(crate) fn filled<T: Clone>(value: T, len: usize, what: &str) -> Result<Vec<T>> {
    require(len.saturating_mul(size_of::<T>()), f64::INFINITY, what)?;
    Ok(repeated(value, len))
}

/// Makes room for `more` items. The capacity grows by half, so that repeated calls take linear time.
#[inline]
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize, what: &str) -> Result<()> {
    #[cold]
    fn grow<T>(items: &mut Vec<T>, more: usize, what: &str) -> Result<()> {
        let more = more.max(items.len() / 2).max(8);
        let bytes = more.saturating_mul(size_of::<T>());
        require_to_grow(bytes, what)?;
        items.try_reserve_exact(more).or_else(|_| refuse(bytes.saturating_add(size_of_val(&items[..])), what))
    }
    if items.capacity() - items.len() < more { grow(items, more, what) } else { Ok(()) }
}

/// Checks, before an insertion, that a hash table of `len` items that is full can double.
#[inline]
pub(crate) fn reserve_in_table(len: usize, capacity: usize, item_bytes: usize, what: &str) -> Result<()> {
    // The standard table fills seven eighths of its buckets, and has a control byte for each.
    if len < capacity { Ok(()) } else { require_to_grow(2 * (capacity / 7 * 8) * (item_bytes + 1), what) }
}

/// Checks that a collection can grow by `bytes`, and leave room for small allocations.
fn require_to_grow(bytes: usize, what: &str) -> Result<()> {
    if bytes < LARGE_ARRAY {
        Ok(())
    } else {
        require(bytes.saturating_add(WORTH_PROBING), f64::INFINITY, what)
    }
}
