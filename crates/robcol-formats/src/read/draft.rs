//! An instance as a reader leaves it, and what is done alike for all formats: k, the penalties and
//! the rules.

use robcol_core::{Instance, InstanceBuilder};

use super::reading::Context;
use super::{PenaltyRule, enrolments};
use crate::error::{ErrorKind, Result, invalid};
use crate::{Distances, StatedRules};

/// What a reader returns.
pub(super) enum Found {
    Instance(Draft),
    Distances(Distances),
}

pub(super) struct Draft {
    pub(super) builder: InstanceBuilder,
    pub(super) name: Option<String>,
    pub(super) colors: Option<usize>,
    /// The rule that applies if the user gives none; `None` where the file has penalties.
    pub(super) default_rule: Option<PenaltyRule>,
    /// The file's own.
    pub(super) rules: Option<StatedRules>,
    pub(super) head_counts: Option<Vec<u32>>,
    pub(super) from_probabilities: bool,
    /// The reader has met [`PenaltyRule::Clashes`] by listing the students that each pair shares.
    pub(super) has_shared_counts: bool,
}

impl From<Draft> for Found {
    fn from(draft: Draft) -> Self {
        Self::Instance(draft)
    }
}

impl Draft {
    pub(super) fn new(builder: InstanceBuilder) -> Self {
        Self {
            builder,
            name: None,
            colors: None,
            default_rule: None,
            rules: None,
            head_counts: None,
            from_probabilities: false,
            has_shared_counts: false,
        }
    }

    /// A graph without penalties of its own.
    pub(super) fn of_graph(builder: InstanceBuilder) -> Self {
        Self {
            default_rule: Some(PenaltyRule::Unit),
            ..Self::new(builder)
        }
    }

    /// The instance, and whether its penalties come from probabilities.
    pub(super) fn finish(mut self, stem: &str, context: &mut Context) -> Result<(Instance, bool)> {
        let spelling = context.options.spelling;
        let added = context.options.rules.as_ref();
        let colors = context
            .options
            .colors
            .or(added.and_then(StatedRules::color_count))
            .or(self.colors);
        let colors = colors.or(context.options.default_colors).ok_or_else(|| {
            invalid(format!(
                "the file does not give the number of colors: add {colors_n}",
                colors_n = spelling.with("colors", "N")
            ))
        })?;

        self.builder.name(self.name.as_deref().unwrap_or(stem));
        if let Some(rule) = context.options.penalty.or(self.default_rule) {
            self.apply(rule, context)?;
        }
        let (mut instance, warnings) = self.builder.build(colors)?;
        context.warnings.extend(warnings);

        context.reading.head_counts = self.head_counts.unwrap_or_default();
        if let Some(own) = &self.rules {
            instance = own.add_to(instance, None)?.0;
        }
        if let Some(added) = added {
            let ruled = added.add_to(instance, Some(&context.reading));
            let (ruled, warnings) = ruled.map_err(|error| error.of_kind(ErrorKind::Rules))?;
            context.warnings.extend(warnings);
            instance = ruled;
        }
        Ok((instance, self.from_probabilities))
    }

    fn apply(&mut self, rule: PenaltyRule, context: &mut Context) -> Result<()> {
        let spelling = context.options.spelling;
        if !self.has_shared_counts && self.builder.clear_penalties() {
            context.warn(format!(
                "{} replaces the file's own penalties",
                spelling.with("penalty", rule.name())
            ));
        }

        self.from_probabilities = rule == PenaltyRule::Probability;
        match (rule, &self.head_counts) {
            (PenaltyRule::Unit, _) => self.builder.default_penalty(1.into()),
            (PenaltyRule::Zero, _) => {}
            (PenaltyRule::Clashes, _) => self.builder.soften_edges()?,
            (PenaltyRule::Product, Some(counts)) => self.builder.product_penalty(counts)?,
            (PenaltyRule::Product, None) => {
                let numbers: Vec<_> = (1..=self.builder.vertex_count() as u32).collect();
                self.builder.product_penalty(&numbers)?
            }
            (PenaltyRule::Probability, Some(counts)) => {
                enrolments::add_probabilities(&mut self.builder, counts, context)?
            }
            (PenaltyRule::Probability, None) => {
                return Err(invalid(format!(
                    "{penalty_probability} needs head counts, which only enrolments have",
                    penalty_probability = spelling.with("penalty", "probability")
                )));
            }
        }
        Ok(())
    }
}
