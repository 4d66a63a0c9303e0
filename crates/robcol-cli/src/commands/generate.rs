//! `robcol generate`

use robcol::formats::{Gnp, RandomPenalty};

use super::convert::TargetFlags;
use crate::arguments::{fraction, positive};
use crate::exit::Exit;
use crate::limits::LimitFlags;

/// Make a random instance from a seed
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol generate gnp -n 60 -k 20 --seed 1 -o gnp-60.json
  robcol generate gnp -n 1000 -k 300 --penalty unit -o unit-1000.json.gz")]
pub struct Generate {
    /// gnp: the papers' random graphs G(n, p)
    #[arg(value_parser = ["gnp"])]
    family: String,
    /// The number of vertices
    #[arg(short = 'n', long, value_name = "N", value_parser = positive)]
    vertices: usize,
    /// The number of colors
    #[arg(short = 'k', long, value_name = "N", value_parser = positive)]
    colors: usize,
    /// The chance of each edge
    #[arg(short = 'p', long, value_name = "P", default_value = "0.5", value_parser = fraction)]
    density: f64,
    /// uniform: in [0, 1] with four decimals; unit: all 1
    #[arg(long, value_name = "RULE", default_value = "uniform", value_parser = ["uniform", "unit"])]
    penalty: String,
    /// The share of the non-edges that get a uniform penalty
    #[arg(long, value_name = "FRACTION", default_value = "1", value_parser = fraction)]
    penalized: f64,
    /// The same seed gives the same instance
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    #[command(flatten)]
    target: TargetFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Generate {
    pub fn run(self) -> anyhow::Result<Exit> {
        self.limits.start()?;
        let file = self.target.check(None)?;
        let mut family = Gnp::new(self.vertices, self.colors);
        family.density = self.density;
        family.penalized = self.penalized;
        family.seed = self.seed;
        if self.penalty == "unit" {
            anyhow::ensure!(
                self.penalized == 1.0,
                "--penalized applies only to uniform penalties"
            );
            family.penalty = RandomPenalty::Unit;
        }
        file.write(&family.generate()?, false)
    }
}
