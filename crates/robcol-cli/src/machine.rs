//! What the system says about its processor and memory. Where it says nothing, there is `None`.

use std::fs::read_to_string;

/// What follows `key` on its line of the file.
fn entry(path: &str, key: &str) -> Option<String> {
    let text = read_to_string(path).ok()?;
    text.lines().find_map(|line| {
        Some(line.strip_prefix(key)?.trim_start_matches([' ', '\t', ':']).to_owned())
    })
}

fn number(path: &str, key: &str) -> Option<usize> {
    entry(path, key)?.split_whitespace().next()?.parse().ok()
}

fn kilobytes(path: &str, key: &str) -> Option<usize> {
    number(path, key).map(|size| size.saturating_mul(1024))
}

pub fn processor() -> Option<String> {
    entry("/proc/cpuinfo", "model name")
}

pub fn memory_installed() -> Option<usize> {
    kilobytes("/proc/meminfo", "MemTotal")
}

/// The least of the machine's memory, its container's, and the process's address space.
pub fn memory_allowed() -> Option<usize> {
    // Threads and the allocator reserve about as much address space again as is used.
    let address_space = number("/proc/self/limits", "Max address space").map(|bytes| bytes / 2);
    [memory_installed(), number("/sys/fs/cgroup/memory.max", ""), address_space]
        .into_iter()
        .flatten()
        .min()
}

pub fn memory_in_use() -> Option<usize> {
    kilobytes("/proc/self/status", "VmRSS")
}

pub fn peak_memory() -> Option<usize> {
    kilobytes("/proc/self/status", "VmHWM")
}
