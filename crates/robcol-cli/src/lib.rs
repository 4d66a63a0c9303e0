//! The `robcol` command: arguments, progress, signals and files. The work is the library's.
//!
//! It is a library only so that the Python package can install the same command.

mod allocator;
mod arguments;

mod commands;
mod exit;
mod folder;
mod heuristic_flags;
mod input;
mod interrupt;
mod limits;
mod output;
mod progress;
mod spelling;
mod streams;
mod variant_flags;

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

pub use crate::allocator::fit_address_space;
use crate::exit::Exit;

/// An exact solver for the robust coloring problem
///
/// Colors a graph with at most k colors so that no edge joins equal colors and the rigidity, the
/// total penalty of same-colored pairs, is least.
#[derive(Parser)]
#[command(name = "robcol", after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  robcol solve instances/exams.json
  robcol solve graph.col -k 12 --penalty product --time-limit 60 -o result.json
  robcol verify instances/exams.json result.json --certificate proof.json.gz
  robcol timetable term.xlsx -o timetable.xlsx -o timetable.html
  robcol group class.xlsx --size 4 -o teams.xlsx -o teams.html

Exit codes:
  0  a valid coloring, or the command did its job
  1  a coloring, its stated rigidity or a certificate is wrong
  2  bad usage or input, or a file that cannot be read or written
  3  proved: no coloring with k colors exists
  4  stopped by a limit or a signal before there was a result
  5  the solver failed";

#[derive(Subcommand)]
enum Command {
    Solve(Box<commands::Solve>),
    Verify(commands::Verify),
    Timetable(Box<commands::Timetable>),
    Group(Box<commands::Group>),
    Bounds(commands::Bounds),
    Export(commands::Export),
    Import(commands::Import),
    Generate(commands::Generate),
    Convert(commands::Convert),
    Sweep(commands::Sweep),
    Split(commands::Split),
    Part(commands::Part),
    Join(commands::Join),
    Bench(commands::Bench),
    /// Print completions for a shell
    #[command(after_help = "Example:\n  robcol completions bash > \
            ~/.local/share/bash-completion/completions/robcol")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the man page
    #[command(after_help = "Example:\n  robcol man > ~/.local/share/man/man1/robcol.1")]
    Man,
}

/// The commit that this was built from, or `unknown`.
const COMMIT: &str = env!("ROBCOL_COMMIT");

fn command_line() -> clap::Command {
    static VERSION: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
        format!(
            "{} (HiGHS {}), commit {COMMIT}",
            env!("CARGO_PKG_VERSION"),
            robcol::highs_version()
        )
    });
    // A negative number should be refused for what it is, and not as an unknown flag.
    Cli::command()
        .version(VERSION.as_str())
        .mut_subcommands(|command| command.allow_negative_numbers(true))
}

/// One page: the overview, and then each command's options.
fn man_page() -> std::io::Result<Vec<u8>> {
    let mut command = command_line().disable_help_subcommand(true);
    let mut page = Vec::new();
    command.build();
    clap_mangen::Man::new(command.clone()).render(&mut page)?;

    for subcommand in command.get_subcommands() {
        let man = clap_mangen::Man::new(subcommand.clone());
        let mut section = Vec::new();
        man.render_synopsis_section(&mut section)?;
        man.render_options_section(&mut section)?;

        // The command's synopsis gets its name as a heading, and its other sections go below that.
        let title = format!(".SH \"ROBCOL {}\"", subcommand.get_name().to_uppercase());
        page.extend(
            String::from_utf8_lossy(&section)
                .replace(".SH SYNOPSIS", &title)
                .replace(".SH ", ".SS ")
                .replacen(".SS ", ".SH ", 1)
                .bytes(),
        );
    }
    Ok(page)
}

fn dispatch(
    command: Command,
    program: Vec<OsString>,
    arguments: &[OsString],
) -> anyhow::Result<Exit> {
    match command {
        Command::Solve(solve) => solve.run(arguments),
        Command::Verify(verify) => verify.run(),
        Command::Timetable(timetable) => timetable.run(),
        Command::Group(group) => group.run(),
        Command::Bounds(bounds) => bounds.run(),
        Command::Export(export) => export.run(),
        Command::Import(import) => import.run(),
        Command::Generate(generate) => generate.run(),
        Command::Convert(convert) => convert.run(),
        Command::Sweep(sweep) => sweep.run(),
        Command::Split(split) => split.run(),
        Command::Part(part) => part.run(),
        Command::Join(join) => join.run(),
        Command::Bench(bench) => bench.run(program),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut command_line(), "robcol", &mut script);
            streams::print(script).map(|()| Exit::Done)
        }
        Command::Man => streams::print(man_page()?).map(|()| Exit::Done),
    }
}

/// Runs the command, and returns its exit code. It takes over the process's signals, and may end
/// it.
///
/// `program` is the words that start this command again, as `bench` does for each run.
pub fn run(program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    fit_address_space();
    let words = [OsString::from("robcol")]
        .into_iter()
        .chain(arguments.iter().cloned());
    let cli = Cli::from_arg_matches(&command_line().get_matches_from(words))
        .unwrap_or_else(|error| error.exit());
    dispatch(cli.command, program, &arguments).unwrap_or_else(|error| exit::report(&error)) as u8
}
