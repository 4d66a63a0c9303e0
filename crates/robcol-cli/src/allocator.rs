//! Keeping the C library's allocator within a limit on address space, as `ulimit -v` sets.
//!
//! glibc reserves 64 MB of addresses for each thread that allocates. A few idle threads then use up
//! a limit of which hardly anything is in use, and the next allocation ends the process.

#![allow(unsafe_code)]

/// Makes all threads share one pool of memory, if address space is limited. That is a little
/// slower.
pub fn fit_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if robcol::machine::address_space_allowed().is_some() {
        // SAFETY: the call takes no pointer, and may be made at any time.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}
