//! What the system says about its processor and memory. Where it says nothing, there is `None`.

use std::fs::read_to_string;
use std::path::Path;

use crate::Settings;

/// No thread of a search or a check has a larger stack.
const LARGEST_STACK_BYTES: usize = 32 << 20;

/// What follows `key` on its line of the file.
fn entry(path: impl AsRef<Path>, key: &str) -> Option<String> {
    let text = read_to_string(path).ok()?;
    text.lines().find_map(|line| {
        Some(
            line.strip_prefix(key)?
                .trim_start_matches([' ', '\t', ':'])
                .to_owned(),
        )
    })
}

fn number(path: impl AsRef<Path>, key: &str) -> Option<usize> {
    entry(path, key)?.split_whitespace().next()?.parse().ok()
}

fn kilobytes(path: &str, key: &str) -> Option<usize> {
    number(path, key).map(|size| size.saturating_mul(1024))
}

/// The processor's name.
pub fn processor() -> Option<String> {
    entry("/proc/cpuinfo", "model name")
}

/// The machine's memory, in bytes.
pub fn memory_installed() -> Option<usize> {
    kilobytes("/proc/meminfo", "MemTotal")
}

/// The process's limit on address space, in bytes, as `ulimit -v` sets it.
pub fn address_space_allowed() -> Option<usize> {
    number("/proc/self/limits", "Max address space")
}

/// The threads whose stacks fit in a quarter of a limited address space.
pub(crate) fn threads_allowed() -> Option<usize> {
    address_space_allowed().map(|bytes| (bytes / 4 / LARGEST_STACK_BYTES).max(1))
}

/// The least of the machine's memory, and the limits of the process's control groups, Slurm job and
/// address space.
pub fn memory_allowed() -> Option<usize> {
    // The other half is for the threads' stacks, and for what the allocator reserves.
    let address_space = address_space_allowed().map(|bytes| bytes / 2);
    let membership = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let groups = control_group_limit(&membership, Path::new("/sys/fs/cgroup"));
    let job = slurm_limit(|name| std::env::var(name).ok()?.parse().ok());
    [memory_installed(), groups, job, address_space]
        .into_iter()
        .flatten()
        .min()
}

/// The default of [`Settings::memory_limit`], or three quarters of [`memory_allowed`] if that is
/// less.
pub fn usual_memory_limit() -> usize {
    let default = Settings::default().memory_limit;
    memory_allowed().map_or(default, |all| default.min(all / 4 * 3))
}

/// The bytes in a size such as `500M` or `1.5GiB`. A bare number is megabytes.
pub fn parse_memory(text: &str) -> Option<usize> {
    let lower = text.to_lowercase();
    let (number, unit) = lower.split_at(lower.find(['k', 'm', 'g', 't']).unwrap_or(lower.len()));
    let shift = match unit.trim_end_matches('b').trim_end_matches('i') {
        "k" => 10,
        "" | "m" => 20,
        "g" => 30,
        "t" => 40,
        _ => return None,
    };
    let size = number.trim().parse::<f64>().ok()? * (1u64 << shift) as f64;
    (size >= 1.0).then_some(size as usize)
}

/// The bytes that the process holds now.
pub fn memory_in_use() -> Option<usize> {
    kilobytes("/proc/self/status", "VmRSS")
}

/// The most bytes that the process has held.
pub fn peak_memory() -> Option<usize> {
    kilobytes("/proc/self/status", "VmHWM")
}

/// The least limit on the process's group or any group above it. `membership` has a line
/// `number:controllers:path` for each hierarchy, and version 2 is the one without controllers.
fn control_group_limit(membership: &str, root: &Path) -> Option<usize> {
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (folder, file) = if controllers.is_empty() {
            (root.to_owned(), "memory.max")
        } else if controllers.split(',').any(|name| name == "memory") {
            (root.join("memory"), "memory.limit_in_bytes")
        } else {
            return None;
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups
            .filter_map(|group| number(folder.join(group).join(file), ""))
            .min()
    };
    membership.lines().chain(["0::/"]).filter_map(limit).min()
}

/// A job's `mem` or `mem-per-cpu`, which not every cluster puts into a control group. 0 means all.
fn slurm_limit(variable: impl Fn(&str) -> Option<usize>) -> Option<usize> {
    let for_all_cores = || {
        let cores = variable("SLURM_CPUS_PER_TASK").or_else(|| variable("SLURM_CPUS_ON_NODE"));
        Some(variable("SLURM_MEM_PER_CPU")?.saturating_mul(cores.unwrap_or(1)))
    };
    let megabytes = variable("SLURM_MEM_PER_NODE").or_else(for_all_cores)?;
    (megabytes > 0).then(|| megabytes.saturating_mul(1 << 20))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_enclosing_group_counts_in_both_versions() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("slurm/job/memory.max", "5000"),
            ("slurm/job/task/memory.max", "max"),
            ("slurm/other/memory.max", "1"),
            ("memory/job/memory.limit_in_bytes", "3000"),
            ("memory/memory.limit_in_bytes", "9223372036854771712"),
        ] {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, limit).unwrap();
        }
        let limit = |membership| control_group_limit(membership, root.path());
        assert_eq!(limit("0::/slurm/job/task\n"), Some(5000));
        assert_eq!(
            limit("5:cpu,cpuacct:/slurm/other\n4:memory:/job/step\n"),
            Some(3000)
        );
        assert_eq!(limit("0::/elsewhere\n"), None);
    }

    #[test]
    fn slurm_gives_memory_for_the_node_or_for_each_core() {
        let limit = |set: &[(&str, usize)]| {
            slurm_limit(|name| set.iter().find(|own| own.0 == name).map(|own| own.1))
        };
        assert_eq!(limit(&[("SLURM_MEM_PER_NODE", 600)]), Some(600 << 20));
        assert_eq!(
            limit(&[("SLURM_MEM_PER_CPU", 100), ("SLURM_CPUS_PER_TASK", 4)]),
            Some(400 << 20)
        );
        assert_eq!(limit(&[("SLURM_MEM_PER_NODE", 0)]), None);
    }
}
