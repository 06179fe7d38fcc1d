//! Advice to the system on the arena's memory.

#![allow(unsafe_code)]

use super::Value;

/// Asks for huge pages, each of which saves 511 page faults. It is only advice, so a refusal is no error.
#[cfg(target_os = "linux")]
pub(super) fn prefer_huge_pages(words: &mut Vec<Value>) {
    const PAGE: usize = 4096;
    let (start, bytes) = (words.as_mut_ptr().cast::<u8>(), words.capacity() * size_of::<Value>());
    let before = start.addr() % PAGE;
    // SAFETY: this advice changes no contents and no permissions, whatever else lies in the first and last page.
    unsafe { libc::madvise(start.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
pub(super) fn prefer_huge_pages(_: &mut Vec<Value>) {}
