//! The buffer of faer's general matrix product.
//!
//! The first product on a thread reserves a buffer for as long as the thread lives, and ends the process if it
//! cannot. So each thread takes its buffer right after a check.

use super::real::Real;
use crate::support::error::Result;
use crate::support::memory::require_address_space;
use crate::support::parallel::Pool;
use faer::{Accum, MatMut, MatRef};
use std::cell::Cell;

/// On x86-64 the buffer is twice the last-level cache that `private-gemm-x86` assumes, which is 2 MiB as faer
/// builds it. The rest is for aligning it, and for the smaller buffers of other processors. A Rust program
/// that turns on faer's `rayon` feature makes it twice the real cache, which this check does not cover.
const BUFFER_BYTES: usize = 6 << 20;
/// A new thread's stack, and the heap that glibc reserves for it: 64 MiB, cut from twice as much.
const THREAD_BYTES: usize = 130 << 20;
/// The order of a product that is too large for faer's kernels without a buffer, which end at 16.
const ORDER: usize = 24;

thread_local! {
    static TAKEN: Cell<bool> = const { Cell::new(false) };
}

/// Gives the buffer to each thread of the pool that lacks it. Without room, the pool shrinks to one.
pub(in crate::kkt) fn provide(pool: &mut Pool) -> Result<()> {
    let (for_caller, for_workers) = (usize::from(!TAKEN.get()), pool.unprepared());
    if for_caller + for_workers == 0 {
        return Ok(());
    }
    let room = |workers: usize| {
        let bytes = for_caller * BUFFER_BYTES + workers * (BUFFER_BYTES + THREAD_BYTES);
        require_address_space(bytes, "the factor's workspace")
    };
    if for_workers > 0 && room(for_workers).is_err() {
        pool.size = 1;
    }
    room(0)?;
    pool.prepare(take);
    Ok(())
}

fn take() {
    if !TAKEN.replace(true) {
        let (zeros, mut out) = ([0.0; ORDER * ORDER], [0.0; ORDER * ORDER]);
        let zeros = MatRef::from_column_major_slice(&zeros, ORDER, ORDER);
        f64::product(
            MatMut::from_column_major_slice_mut(&mut out, ORDER, ORDER),
            false,
            Accum::Replace,
            zeros,
            zeros,
        );
    }
}
