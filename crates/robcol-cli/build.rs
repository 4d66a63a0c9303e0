//! Finds the commit that is being built, for `--version` and the records of benchmarks.

use std::fs;
use std::process::Command;

/// As many digits as git usually shows.
const DIGITS: usize = 7;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let commit = of_source_distribution()
        .or_else(of_packaged_crate)
        .or_else(of_checkout);
    println!(
        "cargo::rustc-env=ROBCOL_COMMIT={}",
        commit.as_deref().unwrap_or("unknown")
    );
}

/// scripts/package.sh writes this file.
fn of_source_distribution() -> Option<String> {
    let commit = fs::read_to_string("commit.txt").ok()?;
    println!("cargo::rerun-if-changed=commit.txt");
    Some(commit.trim().into())
}

/// `cargo package` writes this one.
fn of_packaged_crate() -> Option<String> {
    let info = fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let (_, rest) = info.split_once("\"sha1\": \"")?;
    Some(rest.get(..DIGITS)?.into())
}

fn of_checkout() -> Option<String> {
    // A copy of the sources may lie within another project's repository.
    git(&["ls-files", "--error-unmatch", "Cargo.toml"])?;

    // A change in any crate makes the commit a modified one.
    println!("cargo::rerun-if-changed=..");
    println!(
        "cargo::rerun-if-changed={}",
        git(&["rev-parse", "--git-path", "logs/HEAD"])?
    );

    let commit = git(&["rev-parse", "--short", "HEAD"])?;
    let changes = git(&[
        "status",
        "--porcelain",
        "--",
        "..",
        "../../Cargo.toml",
        "../../Cargo.lock",
    ])?;
    Some(if changes.is_empty() {
        commit
    } else {
        commit + "-modified"
    })
}

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").args(arguments).output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    output.status.success().then(|| text.trim().into())
}
