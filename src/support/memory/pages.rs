//! Vectors on large pages, where they are long enough to fill some.
//!
//! The first touch of each small page is a fault, which takes several times as long as filling the page.
//! Large pages spare most of those, and most of the address translations of scattered reads.

/// In bytes, on x86-64 and most ARM processors.
pub(crate) const CACHE_LINE: usize = 64;
/// A smaller array, in bytes, keeps its pages between two uses.
const WORTH_RETURNING: usize = 4 << 20;

/// An empty vector with room for `capacity` items.
pub(crate) fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let mut items = Vec::with_capacity(capacity);
    prefer_large_pages(items.spare_capacity_mut());
    items
}

/// `len` copies of `value`. Zeros take no memory until they are touched.
pub(crate) fn repeated<T: Clone>(value: T, len: usize) -> Vec<T> {
    let mut items = vec![value; len];
    prefer_large_pages(&mut items);
    items
}

pub(crate) fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut vector = with_capacity(items.len());
    vector.extend(items);
    vector
}

pub(crate) fn copied<T: Copy>(items: &[T]) -> Vec<T> {
    let mut vector = with_capacity(items.len());
    vector.extend_from_slice(items);
    vector
}

/// Lets the system have the pages of a large array until it is next written. Its items are then meaningless.
pub(crate) fn give_back<T: pulp::bytemuck::Zeroable>(items: &mut [T]) {
    /// In bytes. A multiple of every size of small page.
    const PAGE: usize = 64 << 10;
    if size_of_val(items) >= WORTH_RETURNING {
        let skip = items.as_ptr().addr().wrapping_neg() % PAGE;
        let (_pages, _len) =
            (items.as_mut_ptr().wrapping_byte_add(skip), (size_of_val(items) - skip) / PAGE * PAGE);
        // SAFETY: the range lies within `items`, which may be zero.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(_pages.cast(), _len, libc::MADV_DONTNEED)
        };
    }
}

/// Lets the system have the pages that the allocator holds unused. glibc keeps those of all arrays under 32 MiB,
/// and puts no larger array in them.
pub(crate) fn trim_heap() {
    // SAFETY: any thread may call this at any time.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0)
    };
}

/// Asks for the cache line at `address`, which need not be valid, ahead of its use.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    request_line(address, false);
}

/// The same for a line that is needed soon, in the first-level cache.
#[inline(always)]
pub(crate) fn prefetch_near<T>(address: *const T) {
    request_line(address, true);
}

#[inline(always)]
fn request_line<T>(address: *const T, is_near: bool) {
    // SAFETY: every x86-64 processor has this instruction, and it changes no data.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        if is_near {
            _mm_prefetch::<_MM_HINT_T0>(address.cast())
        } else {
            _mm_prefetch::<_MM_HINT_T1>(address.cast())
        }
    };
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (address, is_near);
}

#[inline]
fn prefer_large_pages<T>(items: &mut [T]) {
    /// In bytes, on x86-64 and on ARM with pages of 4 KiB.
    const LARGE_PAGE: usize = 2 << 20;
    let skip = items.as_ptr().addr().wrapping_neg() % LARGE_PAGE;
    let len = size_of_val(items).saturating_sub(skip) / LARGE_PAGE * LARGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies within `items`, and this advice leaves its contents alone.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(items.as_mut_ptr().byte_add(skip).cast(), len, libc::MADV_HUGEPAGE)
        };
    }
}
