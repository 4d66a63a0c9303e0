//! `robcol generate`

use clap::builder::PossibleValuesParser;
use robcol::formats::{Family, Gnp, RandomPenalty};

use super::convert::TargetFlags;
use crate::arguments::{fraction, positive};
use crate::exit::Exit;
use crate::limits::LimitFlags;

/// Make a random instance from a seed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol generate gnp -n 60 -k 20 --seed 1 -o gnp-60.json
  robcol generate gnp -n 1000 -k 300 --penalty unit -o unit-1000.json.gz
  robcol generate traits -n 200 -k 8 -o traits.json")]
pub struct Generate {
    /// gnp: the papers' random graphs G(n, p). The others have penalties with structure
    #[arg(value_parser = family_names())]
    family: String,
    /// The number of vertices
    #[arg(short = 'n', long, value_name = "N", value_parser = positive)]
    vertices: usize,
    /// The number of colors
    #[arg(short = 'k', long, value_name = "N", value_parser = positive)]
    colors: usize,
    /// For gnp: the chance of each edge [default: 0.5]
    #[arg(short = 'p', long, value_name = "P", value_parser = fraction)]
    density: Option<f64>,
    /// For gnp: uniform, in [0, 1] with four decimals, or unit, all 1 [default: uniform]
    #[arg(long, value_name = "RULE", value_parser = ["uniform", "unit"])]
    penalty: Option<String>,
    /// For gnp: the share of the non-edges that get a uniform penalty [default: 1]
    #[arg(long, value_name = "FRACTION", value_parser = fraction)]
    penalized: Option<f64>,
    /// The same seed gives the same instance
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    #[command(flatten)]
    target: TargetFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

fn family_names() -> PossibleValuesParser {
    let structured = Family::NAMED.iter().map(|&(name, _)| name);
    PossibleValuesParser::new(["gnp"].into_iter().chain(structured))
}

impl Generate {
    pub fn run(self) -> anyhow::Result<Exit> {
        self.limits.start()?;
        let file = self.target.check(None)?;

        let Some(family) = Family::named(&self.family) else {
            return file.write(&self.gnp()?.generate()?, false);
        };
        anyhow::ensure!(
            self.density.is_none() && self.penalty.is_none() && self.penalized.is_none(),
            "--density, --penalty and --penalized apply only to gnp"
        );
        file.write(
            &family.generate(self.vertices, self.colors, self.seed)?,
            false,
        )
    }

    fn gnp(&self) -> anyhow::Result<Gnp> {
        let mut gnp = Gnp::new(self.vertices, self.colors);
        gnp.density = self.density.unwrap_or(gnp.density);
        gnp.penalized = self.penalized.unwrap_or(gnp.penalized);
        gnp.seed = self.seed;

        if self.penalty.as_deref() == Some("unit") {
            anyhow::ensure!(
                gnp.penalized == 1.0,
                "--penalized applies only to uniform penalties"
            );
            gnp.penalty = RandomPenalty::Unit;
        }
        Ok(gnp)
    }
}
