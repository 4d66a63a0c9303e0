//! What a user gives: an instance or distances, and a choice of k. Two choices need a search before
//! there is an instance to solve: the least k, and the threshold at which distances become edges.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;
use std::time::Instant;

use robcol_core::{Coloring, Decimal, DecimalError, Instance, MAX_DISTINCT_COLORS, Rules};
use robcol_formats::{
    self as formats, Content, Distances, FormatError, ReadOptions, Reading, ResultOptions,
    Spelling, StatedResult, StatedRules,
};

use crate::least_colors::COLORS_ARE_FIXED;
use crate::prepared::Prepared;
use crate::{Error, LeastColors, Problem, Settings, Threshold, cluster, least_colors};

/// A choice of k.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colors {
    /// This many.
    Number(usize),
    /// The fewest that have a coloring.
    Least,
}

/// Where an instance came from.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Origin {
    /// The penalties are −ln(1 − probability), so exp(−rigidity) is the chance that a coloring
    /// survives.
    pub from_probabilities: bool,
    /// How its file was read, if it has one.
    pub reading: Option<Reading>,
    /// What was guessed, ignored or rounded.
    pub warnings: Vec<String>,
    /// How messages about it name options.
    pub spelling: Spelling,
    /// What its options say about a file of colors.
    result_options: ResultOptions,
}

impl Origin {
    /// [`Instance::check_signs`], with the option that mends it.
    #[doc(hidden)]
    pub fn check_signs(&self, instance: &Instance) -> Result<(), Error> {
        instance.check_signs().map_err(|_| {
            let advice = formats::unless_equal_sizes(self.spelling);
            Error::Input(format!("{}{advice}", DecimalError::Negative))
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Data {
    Instance(Instance),
    Distances {
        distances: Distances,
        threshold: Option<Decimal>,
    },
}

/// An instance or distances, which give a [`Problem`] for any k.
///
/// ```
/// use robcol::{Colors, Settings, Source};
///
/// let pentagon = "a,b\n1,2\n2,3\n3,4\n4,5\n5,1\n";
/// let mut options = robcol::formats::ReadOptions::default();
/// options.format = Some(robcol::formats::Format::Edges);
/// let source = Source::read(pentagon.as_bytes(), "pentagon.csv", &options, Some(Colors::Least))?;
/// let problem = source.problem(&Settings::default())?;
/// assert_eq!(problem.instance.colors(), 3);
/// # Ok::<(), robcol::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) data: Data,
    pub(crate) colors: Option<Colors>,
    /// Where it came from.
    pub origin: Origin,
}

impl From<Instance> for Source {
    fn from(instance: Instance) -> Self {
        let colors = Some(Colors::Number(instance.colors()));
        Self {
            data: Data::Instance(instance),
            colors,
            origin: Origin::default(),
        }
    }
}

impl From<Distances> for Source {
    fn from(distances: Distances) -> Self {
        let data = Data::Distances {
            distances,
            threshold: None,
        };
        Self {
            data,
            colors: None,
            origin: Origin::default(),
        }
    }
}

impl Source {
    /// Reads a file in any format. `path` only hints at the format and gives a default name, and
    /// `colors` comes before the k of the options and of the file.
    pub fn read(
        file: impl Read,
        path: impl AsRef<Path>,
        options: &ReadOptions,
        colors: Option<Colors>,
    ) -> Result<Self, Error> {
        let colors = colors.or(options.colors.map(Colors::Number));
        let mut options = options.clone();
        match colors {
            Some(Colors::Number(count)) => options.colors = Some(count),
            Some(Colors::Least) => {
                options.colors = None;
                // Any color that rules name is then in range, and they are refused for the right
                // reason.
                options.default_colors = Some(MAX_DISTINCT_COLORS);
            }
            None => {}
        }

        let loaded = formats::read(file, path.as_ref(), &options)?;
        let mut source = match loaded.content {
            Content::Instance(instance) => Self::from(instance),
            Content::Distances(distances) if options.penalty.is_none() => Self::from(distances),
            _ => {
                let option = options.spelling.of("penalty", None);
                let cause =
                    format!("distances have penalties of their own, so {option} does not apply");
                return Err(Error::Input(cause));
            }
        };

        let mut result_options = ResultOptions::default();
        result_options.columns = options.columns;
        result_options.filters = options.filters;
        // A sheet that was not the instance's is the coloring's.
        if loaded.reading.sheet.is_none() {
            result_options.sheet = options.sheet;
        }
        source.origin = Origin {
            from_probabilities: loaded.from_probabilities,
            reading: Some(loaded.reading),
            warnings: loaded.warnings,
            spelling: options.spelling,
            result_options,
        };

        match colors {
            Some(colors) => source.with_colors(colors),
            None => Ok(source),
        }
    }

    /// The same with another choice of k.
    pub fn with_colors(mut self, colors: Colors) -> Result<Self, Error> {
        self.data = match (self.data, colors) {
            (_, Colors::Number(0)) => return Err(robcol_core::InstanceError::NoColors.into()),
            (Data::Instance(instance), Colors::Number(count)) => {
                let rules = instance.rules().clone();
                Data::Instance(instance.with_colors(count).with_rules(rules)?)
            }
            (Data::Instance(instance), Colors::Least) if instance.rules().tells_colors_apart() => {
                let option = self.origin.spelling.of("colors", Some("min"));
                return Err(Error::Input(format!(
                    "{COLORS_ARE_FIXED}, so {option} does not apply"
                )));
            }
            (Data::Instance(instance), Colors::Least) => {
                let one_each = instance.vertex_count();
                Data::Instance(instance.with_colors(one_each))
            }
            (distances, Colors::Number(_)) => distances,
            (_, Colors::Least) => {
                let option = self.origin.spelling.of("colors", Some("min"));
                let cause =
                    format!("distances have clusters for every k, so {option} does not apply");
                return Err(Error::Input(cause));
            }
        };

        self.colors = Some(colors);
        Ok(self)
    }

    /// The same distances, of which those above `value` are edges. Without this, the threshold is
    /// the least that k colors allow.
    pub fn with_threshold(mut self, value: Decimal) -> Result<Self, Error> {
        let Data::Distances { threshold, .. } = &mut self.data else {
            let option = self.origin.spelling.of("threshold", None);
            return Err(Error::Input(format!("{option} applies only to distances")));
        };
        *threshold = Some(value);
        Ok(self)
    }

    /// The same with these rules added to its own. Names for the colors also set k.
    pub fn with_rules(mut self, rules: &StatedRules) -> Result<Self, Error> {
        let Data::Instance(mut instance) = self.data else {
            return Err(StatedRules::refusal_for_distances().into());
        };
        if let Some(count) = rules.color_count() {
            instance = instance.with_colors(count);
            self.colors = Some(Colors::Number(count));
        }
        let (instance, warnings) = rules.add_to(instance, self.origin.reading.as_ref())?;
        self.origin.warnings.extend(warnings);
        self.data = Data::Instance(instance);
        match self.colors {
            Some(colors) => self.with_colors(colors),
            None => Ok(self),
        }
    }

    /// Its rules, unless it holds distances.
    pub fn rules(&self) -> Option<&Rules> {
        match &self.data {
            Data::Instance(instance) => Some(instance.rules()),
            Data::Distances { .. } => None,
        }
    }

    /// The choice of k. Distances may have none yet.
    pub fn colors(&self) -> Option<Colors> {
        self.colors
    }

    /// Whether it holds distances.
    pub fn is_distances(&self) -> bool {
        matches!(self.data, Data::Distances { .. })
    }

    /// What is known without a search. For the least k there is a color for each vertex, and
    /// distances without a threshold have no edges or penalties.
    pub fn outline(&self) -> Result<Cow<'_, Instance>, Error> {
        let colors = self.number_of_clusters().unwrap_or(1);
        Ok(match &self.data {
            Data::Instance(instance) => Cow::Borrowed(instance),
            Data::Distances {
                distances,
                threshold: None,
            } => Cow::Owned(distances.entities(colors)?),
            Data::Distances {
                distances,
                threshold: Some(value),
            } => Cow::Owned(distances.instance(*value, colors)?),
        })
    }

    /// [`Source::outline`], to judge this coloring by.
    #[doc(hidden)]
    pub fn outline_for(&self, coloring: &Coloring) -> Result<Cow<'_, Instance>, Error> {
        let outline = self.outline()?;
        if self.colors != Some(Colors::Least) {
            return Ok(outline);
        }
        Ok(Cow::Owned(with_colors_of(
            outline.into_owned(),
            Some(coloring),
        )))
    }

    /// Reads a result or a coloring of these vertices.
    pub fn read_result(&self, file: impl Read) -> Result<StatedResult, FormatError> {
        self.read_result_with(file, &self.result_options())
    }

    /// The options that [`Source::read_result`] uses. They follow from those that the source was
    /// read with.
    pub fn result_options(&self) -> ResultOptions {
        let mut options = self.origin.result_options.clone();
        options.spelling = self.origin.spelling;
        if let Some(reading) = &self.origin.reading {
            options.ids.clone_from(&reading.ids);
        }
        options
    }

    /// [`Source::read_result`], with other options.
    pub fn read_result_with(
        &self,
        file: impl Read,
        options: &ResultOptions,
    ) -> Result<StatedResult, FormatError> {
        let vertices = match &self.data {
            Data::Instance(instance) => instance,
            Data::Distances { distances, .. } => &distances.entities(
                self.number_of_clusters()
                    .unwrap_or(distances.entity_count()),
            )?,
        };
        formats::read_result_with(file, vertices, options)
    }

    /// The problem to solve. A search for the threshold or the least k obeys the limits of
    /// `settings`, and begins at its start. [`Problem::unsettled`] tells whether a limit cut it
    /// short.
    pub fn problem(self, settings: &Settings) -> Result<Problem, Error> {
        self.problem_with_progress(settings, false, |_| {})
    }

    /// [`Source::problem`], with `with_proof` and `progress` as in [`least_colors`]. That search
    /// leaves a quarter of the time for the solve that follows.
    pub fn problem_with_progress(
        self,
        settings: &Settings,
        with_proof: bool,
        progress: impl FnMut(&LeastColors),
    ) -> Result<Problem, Error> {
        let clusters = self.number_of_clusters();
        match self.data {
            // Rules that no k can meet are left to the solve, which says why.
            Data::Instance(instance)
                if self.colors == Some(Colors::Least) && has_some_k(&instance)? =>
            {
                let started = Instant::now();
                let mut settings = settings.with_clock_started();
                settings.time_limit = settings.stop.remaining().map(|left| left / 4 * 3);
                let least = least_colors(&instance, &settings, with_proof, progress)?;

                let instance = instance.with_colors(least.upper);
                self.origin.check_signs(&instance)?;
                let mut problem = Problem::new(instance, self.origin);
                problem.least_colors = Some(least);
                problem.search_seconds = started.elapsed().as_secs_f64();
                Ok(problem)
            }
            Data::Instance(instance) => {
                self.origin.check_signs(&instance)?;
                Ok(Problem::new(instance, self.origin))
            }
            Data::Distances {
                distances,
                threshold,
            } => {
                let colors = clusters?;
                let threshold = match threshold {
                    Some(value) => Threshold::given(value),
                    None => cluster(&distances, colors, settings)?.into(),
                };
                let instance = distances.instance(threshold.value, colors)?;

                let mut problem = Problem::new(instance, self.origin);
                problem.threshold = Some(threshold);
                problem.distances = Some(distances);
                Ok(problem)
            }
        }
    }

    pub(crate) fn number_of_clusters(&self) -> Result<usize, Error> {
        match self.colors {
            Some(Colors::Number(count)) => Ok(count),
            _ => Err(Error::Input(format!(
                "the distances do not give the number of clusters: add {}",
                self.origin.spelling.of("colors", Some("N"))
            ))),
        }
    }
}

/// Whether no simple cause rules out every k. The instance has a color for each vertex.
fn has_some_k(instance: &Instance) -> Result<bool, Error> {
    let graph = instance.without_penalties().without_least_size();
    Ok(Prepared::new(&graph)?.simple_cause().is_none())
}

/// An instance whose k is open, for judging a coloring. Only a least class size minds unused colors.
pub(crate) fn with_colors_of(instance: Instance, coloring: Option<&Coloring>) -> Instance {
    match coloring {
        Some(coloring) if instance.rules().class_size.has_least() => {
            instance.with_colors(coloring.class_count())
        }
        _ => instance,
    }
}
