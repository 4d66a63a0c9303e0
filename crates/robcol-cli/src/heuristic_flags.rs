//! A flag for each row of the heuristics' table of parameters.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, value_parser};
use robcol::{Parameters, Settings};
use robcol_heuristics::{Field, Parameter};

use crate::spelling::FLAGS;

#[derive(Default)]
pub struct HeuristicFlags {
    parameters: Parameters,
    /// The names of those that were given.
    given: Vec<&'static str>,
}

impl HeuristicFlags {
    /// Refuses a flag that the method would ignore: an experiment should run as it was typed.
    pub fn apply(&self, settings: &mut Settings) -> anyhow::Result<()> {
        settings.parameters = self.parameters.clone();
        for name in &self.given {
            anyhow::ensure!(
                settings.uses_parameter(name),
                "{} has no effect on this run of --method {}; --help says where it applies",
                FLAGS.of(name, None),
                settings.method.name()
            );
        }
        Ok(())
    }
}

fn flag(parameter: &Parameter) -> Arg {
    let flag = Arg::new(parameter.name)
        .long(parameter.name.replace('_', "-"))
        .value_name(parameter.value_name)
        .help(parameter.help);
    match parameter.field {
        Field::Count(_) => flag.value_parser(value_parser!(u64)),
        Field::Size(_) => flag.value_parser(value_parser!(usize)),
        Field::Real(_) => flag.value_parser(value_parser!(f64)),
        Field::Choice(words, _) => flag.value_parser(words),
    }
}

impl Args for HeuristicFlags {
    fn augment_args(command: Command) -> Command {
        command
            .next_help_heading("Heuristics")
            .args(Parameter::ALL.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for HeuristicFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches)?;
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let all = &mut self.parameters;
        for &Parameter { name, field, .. } in Parameter::ALL {
            if !matches.contains_id(name) {
                continue;
            }
            self.given.push(name);
            match field {
                Field::Count(field) => *field(all) = matches.get_one(name).copied(),
                Field::Size(field) => *field(all) = matches.get_one(name).copied(),
                Field::Real(field) => *field(all) = matches.get_one(name).copied(),
                Field::Choice([_, second], field) => {
                    *field(all) = matches
                        .get_one::<String>(name)
                        .is_some_and(|word| word == second);
                }
            }
        }
        Ok(())
    }
}
