//! The `robcol` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    let this_program = std::env::current_exe().map_or_else(|_| "robcol".into(), Into::into);
    robcol_cli::run(vec![this_program], std::env::args_os().skip(1).collect()).into()
}
