//! The command as its users run it.

#![cfg(unix)]

mod bench;
mod checking;
mod claims;
mod commands;
mod distances;
mod groups;
mod inputs;
mod keeping;
mod limits;
mod manual;
mod models;
mod offices;
mod other_formats;
mod parts;
mod pictures;
mod publishing;
mod questions;
mod rules;
mod sizes;
mod solvers;
mod stopping;
mod timetables;
mod too_few;
mod workbench;

use std::path::{Path, PathBuf};
use std::process::Command;

use robcol_testing::repository;
use serde_json::Value;

/// Whether the other programs that .ci/run installs can be counted on.
fn has_tools() -> bool {
    std::env::var_os("ROBCOL_TOOLS").is_some()
}

/// An empty folder with `instances` and `scripts` linked into it, and `robcol` on the path.
struct Folder(tempfile::TempDir);

struct Ran {
    code: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for name in ["instances", "scripts"] {
            std::os::unix::fs::symlink(repository().join(name), folder.path(name)).unwrap();
        }
        folder
    }

    /// The same with copies of the files in one folder of these tests.
    fn with(files: &str) -> Self {
        let folder = Self::new();
        folder.expect(
            &format!("cp -R '{}/tests/{files}'/* .", env!("CARGO_MANIFEST_DIR")),
            0,
            "",
        );
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn shell(&self, script: &str) -> Command {
        let programs = Path::new(env!("CARGO_BIN_EXE_robcol")).parent().unwrap();
        let mut command = Command::new("bash");
        command
            .args(["-e", "-o", "pipefail", "-c", script])
            .current_dir(self.0.path());
        command.env(
            "PATH",
            format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()),
        );
        command
    }

    fn run(&self, script: &str) -> Ran {
        let output = self.shell(script).output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            code: output.status.code().unwrap(),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    /// Asserts the exit code, and that the output has `expected` in it.
    #[track_caller]
    fn expect(&self, script: &str, code: i32, expected: &str) -> String {
        let Ran {
            code: actual,
            out,
            err,
        } = self.run(script);
        assert!(
            actual == code && (out.contains(expected) || err.contains(expected)),
            "{script}\nexit {actual}\n{out}\n{err}"
        );
        out
    }

    #[track_caller]
    fn json(&self, script: &str) -> Value {
        serde_json::from_str(&self.expect(script, 0, "")).unwrap()
    }
}
