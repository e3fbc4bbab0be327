//! Huge pages for large blocks, which NumPy asks Linux for too. Without them, a table of millions
//! of rows spends most of its time on page faults and on looking up pages.
#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A huge page on the usual processors.
const HUGE_PAGE: usize = 2 << 20;

static IS_WANTED: AtomicBool = AtomicBool::new(true);

/// Reads the environment variable with which NumPy's huge pages are turned off, and follows it.
pub fn read_environment() {
    let value = std::env::var("NUMPY_MADVISE_HUGEPAGE");
    IS_WANTED.store(!value.is_ok_and(|value| value.trim().parse() == Ok(0)), Relaxed);
}

struct WithHugePages;

#[global_allocator]
static ALLOCATOR: WithHugePages = WithHugePages;

// SAFETY: each call goes to the system's allocator as it is, and its block is returned as it is.
unsafe impl GlobalAlloc for WithHugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= 2 * HUGE_PAGE && !block.is_null() && IS_WANTED.load(Relaxed) {
        let skipped = block.addr().next_multiple_of(HUGE_PAGE) - block.addr();
        // SAFETY: the range is inside the block, and this advice changes no byte. It may be
        // refused.
        unsafe { libc::madvise(block.add(skipped).cast(), size - skipped, libc::MADV_HUGEPAGE) };
    }
    block
}
