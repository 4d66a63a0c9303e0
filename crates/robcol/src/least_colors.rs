//! The least number of colors that has a coloring. Each number is a plain coloring problem. They
//! are tried from above, since every coloring that is found is progress, and only the last one
//! needs a proof.
//!
//! With a least class size, a k that has no coloring says nothing about fewer colors. So the least is
//! first left out, and from the k that this gives, each is tried in turn.

use robcol_check::{Part, Rule, TooFew};
use robcol_core::search::Kernel;
use robcol_core::{Coloring, Instance, Outcome, Status, Stop};
use robcol_exact::NO_COLORING;
use robcol_heuristics::greedy_clique;

use crate::prepared::Prepared;
use crate::{Error, Settings, certify, solve};

/// Why k cannot vary.
pub(crate) const COLORS_ARE_FIXED: &str = "the colors have names or rules of their own";

/// What is known of the chromatic number. It is proved if `lower` and `upper` are equal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LeastColors {
    /// Fewer colors than this are too few.
    pub lower: usize,
    /// The colors that `coloring` uses.
    pub upper: usize,
    /// A valid coloring.
    pub coloring: Coloring,
    /// The proof of `lower`, for [`crate::Certificate::too_few`], if it was asked for and `lower`
    /// is not 1.
    pub too_few: Option<TooFew>,
    /// With a least class size, `too_few` may end short of `lower`. These prove each k between, for
    /// [`crate::Certificate::unsuitable`].
    pub unsuitable: Vec<TooFew>,
}

/// Finds the least k for the instance's graph, whatever its own k is. It keeps to groups, a class
/// size and one capacity for all colors, and refuses rules that tell colors apart. Of the settings it takes the
/// limits, the threads, the seed and the start. Under a time limit, a third of the time goes to
/// raising `lower`. `progress` is called whenever the range narrows.
pub fn least_colors(
    instance: &Instance,
    settings: &Settings,
    with_proof: bool,
    mut progress: impl FnMut(&LeastColors),
) -> Result<LeastColors, Error> {
    if instance.rules().tells_colors_apart() {
        return Err(Error::Input(format!(
            "{COLORS_ARE_FIXED}, so there is no least k to find"
        )));
    }

    if !instance.rules().class_size.has_least() {
        return from_both_sides(instance, settings, with_proof, &mut progress);
    }

    let settings = settings.with_clock_started();
    let first = Settings {
        time_limit: settings.stop.remaining().map(|left| left / 2),
        ..settings.clone()
    };
    let graph = instance.without_penalties();
    let loose = from_both_sides(
        &graph.clone().without_least_size(),
        &first,
        with_proof,
        &mut |_| {},
    )?;
    upward(graph, loose, &settings, with_proof)
}

/// The first k from `loose.lower` on that is found to have a coloring. `loose` is what is known
/// without the least class size, and the clock of `settings` has started.
fn upward(
    graph: Instance,
    loose: LeastColors,
    settings: &Settings,
    with_proof: bool,
) -> Result<LeastColors, Error> {
    let n = graph.vertex_count();
    let mut least = loose;
    for colors in least.lower..=n {
        let graph = graph.clone().with_colors(colors);
        if graph.class_sizes().start().saturating_mul(colors) > n {
            break;
        }

        // Each k gets half of the time that is left, so that a hard one leaves some for the next.
        let known = [settings.start.as_ref(), Some(&least.coloring)];
        let start = known
            .into_iter()
            .flatten()
            .find(|own| graph.rigidity(own).is_ok());
        let attempt = Settings {
            start: start.cloned(),
            time_limit: settings.stop.remaining().map(|left| left / 2),
            ..settings.limits()
        };
        let (outcome, parts) = attempt_k(&graph, &attempt, with_proof)?;

        if let Some(coloring) = outcome.coloring {
            least.coloring = coloring;
            least.upper = colors;
            return Ok(least);
        }
        if outcome.status == Status::Infeasible && least.lower == colors {
            least.lower += 1;
            least
                .unsuitable
                .extend(parts.map(|parts| TooFew { colors, parts }));
        } else if outcome.status != Status::Infeasible && settings.stop.is_raised() {
            break;
        }
    }

    let smallest = *graph.with_colors(least.lower).class_sizes().start();
    if least.lower > n || smallest.saturating_mul(least.lower) > n {
        return Err(Error::Input(
            "no k has a coloring that keeps to the class size".into(),
        ));
    }
    Err(Error::Stopped(
        "stopped before any k was found to have a coloring".into(),
    ))
}

/// The outcome at the graph's k, and the parts of its proof if that is wanted.
fn attempt_k(
    graph: &Instance,
    settings: &Settings,
    with_proof: bool,
) -> Result<(Outcome, Option<Vec<Part>>), Error> {
    if !with_proof {
        return Ok((solve(graph, settings)?, None));
    }
    let (outcome, proof) = certify(graph, settings, |_| {})?;
    Ok((outcome, Some(proof.parts)))
}

/// [`least_colors`], where there is no least class size.
fn from_both_sides(
    instance: &Instance,
    settings: &Settings,
    with_proof: bool,
    progress: &mut dyn FnMut(&LeastColors),
) -> Result<LeastColors, Error> {
    let given = instance
        .without_penalties()
        .with_colors(instance.vertex_count());
    let prepared = Prepared::new(&given)?;
    if let Some(cause) = prepared.simple_cause() {
        return Err(Error::Input(format!(
            "no k has a coloring, since {}",
            cause.text
        )));
    }
    if let Some(start) = &settings.start {
        given.rigidity(start).map_err(Error::Start)?;
    }

    let whole = settings.stop.after(settings.time_limit);
    let mut least = first_range(&prepared, settings.start.as_ref(), with_proof, &whole);
    let from_above = whole.after(whole.remaining().map(|left| left / 3 * 2));
    for (stop, is_from_above) in [(from_above, true), (whole, false)] {
        let settings = Settings {
            stop,
            time_limit: None,
            ..settings.limits()
        };
        while least.lower < least.upper && !settings.stop.is_raised() {
            progress(&least);
            let colors = if is_from_above {
                least.upper - 1
            } else {
                least.lower
            };
            if !least.narrow(&prepared, colors, &settings, with_proof)? {
                break;
            }
        }
    }
    Ok(least)
}

impl LeastColors {
    /// Whether `upper` is proved to be the least k.
    pub fn is_proved(&self) -> bool {
        self.lower == self.upper
    }

    /// Tells whether this number of colors was settled, either way.
    fn narrow(
        &mut self,
        prepared: &Prepared,
        colors: usize,
        settings: &Settings,
        with_proof: bool,
    ) -> Result<bool, Error> {
        let graph = &prepared.instance.clone().with_colors(colors);
        let (outcome, parts) = attempt_k(graph, settings, with_proof)?;

        match outcome.coloring {
            Some(coloring) => {
                // Class by class, greed needs no more colors, and often fewer.
                let order = prepared
                    .mapping
                    .down(&coloring)
                    .classes()
                    .into_iter()
                    .rev()
                    .flatten();
                self.coloring = prepared
                    .mapping
                    .up(&greedy_coloring(prepared.kernel(), order));
                self.upper = self.coloring.class_count();
            }
            None if outcome.status == Status::Infeasible => {
                self.lower = graph.colors() + 1;
                self.too_few = parts.map(|parts| TooFew {
                    colors: graph.colors(),
                    parts,
                });
            }
            None => return Ok(false),
        }
        Ok(true)
    }
}

/// A greedy clique, and a greedy coloring or the start.
fn first_range(
    prepared: &Prepared,
    start: Option<&Coloring>,
    with_proof: bool,
    stop: &Stop,
) -> LeastColors {
    let graph = prepared.kernel();
    let mut coloring = prepared
        .mapping
        .up(&greedy_coloring(graph, by_degree(graph)));
    if let Some(start) = start.filter(|start| start.class_count() <= coloring.class_count()) {
        coloring = start.clone();
    }

    let vertices = greedy_clique(graph, stop);
    let lower = vertices.len();
    let parts = vec![Part {
        vertices,
        bound: NO_COLORING,
        rule: Rule::Clique,
    }];
    let too_few = (with_proof && lower > 1).then_some(TooFew {
        colors: lower - 1,
        parts,
    });
    LeastColors {
        lower,
        upper: coloring.class_count(),
        coloring,
        too_few,
        unsuitable: Vec::new(),
    }
}

fn by_degree(graph: &Kernel) -> Vec<usize> {
    let mut vertices: Vec<_> = (0..graph.vertex_count()).collect();
    vertices.sort_by_key(|&v| std::cmp::Reverse(graph.neighbors(v).len()));
    vertices
}

/// Gives each vertex in turn the first color that no neighbor has, and that has room.
fn greedy_coloring(graph: &Kernel, order: impl IntoIterator<Item = usize>) -> Coloring {
    let n = graph.vertex_count();
    // Color n stands for none yet.
    let mut colors = vec![n; n];
    let mut blocked_for = vec![n; n + 1];
    let mut rooms = vec![graph.room(); n + 1];

    for v in order {
        for u in graph.neighbors(v) {
            blocked_for[colors[u]] = v;
        }
        let load = graph.load(v);
        colors[v] = (0..n)
            .take_while(|&color| blocked_for[color] == v || !load.fits(rooms[color]))
            .count();
        rooms[colors[v]] -= load;
    }
    Coloring::new(colors)
}
