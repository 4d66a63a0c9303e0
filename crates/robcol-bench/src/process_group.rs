//! Ending a child together with everything that it has started.
//!
//! The child joins the process group of a small shell, which waits on a pipe from us and then kills
//! that group. So the child's own children end too, even if this process is killed outright.

use std::io::{self, Write};
use std::process::{Child, Command, Stdio};

/// All its processes are killed when it is dropped.
pub struct ProcessGroup {
    guard: Option<Child>,
}

impl ProcessGroup {
    /// The group that `command` will start in.
    #[cfg(unix)]
    pub fn of(command: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        let guard = Command::new("/bin/sh")
            .args(["-c", "read others; kill -9 $others 0"])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        command.process_group(guard.id() as i32);
        Ok(Self { guard: Some(guard) })
    }

    #[cfg(not(unix))]
    pub fn of(_: &mut Command) -> io::Result<Self> {
        Ok(Self { guard: None })
    }

    /// Kills the child and its descendants, also those that have left the group, as `timeout` does.
    pub fn kill(mut self, child: &mut Child) -> io::Result<()> {
        if let Some(pipe) = self.guard.as_mut().and_then(|guard| guard.stdin.as_mut()) {
            let others: Vec<_> = descendants(child.id()).iter().map(u32::to_string).collect();
            // If the guard is gone, the child has killed the group itself.
            let _ = writeln!(pipe, "{}", others.join(" "));
        }
        drop(self);
        child.kill()
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        if let Some(guard) = &mut self.guard {
            // Waiting closes the pipe first.
            let _ = guard.wait();
        }
    }
}

/// The process and all below it, where the system has `/proc`.
fn descendants(root: u32) -> Vec<u32> {
    let with_parent = |entry: std::fs::DirEntry| {
        let process: u32 = entry.file_name().to_str()?.parse().ok()?;
        let status = std::fs::read_to_string(entry.path().join("status")).ok()?;
        let parent = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
        Some((process, parent.trim().parse::<u32>().ok()?))
    };
    let all: Vec<_> = std::fs::read_dir("/proc")
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(with_parent)
        .collect();

    let mut found = vec![root];
    let mut next = 0;
    while let Some(&parent) = found.get(next) {
        found.extend(all.iter().filter(|own| own.1 == parent).map(|own| own.0));
        next += 1;
    }
    found
}
