//! One formulation of one instance, and any rows that have been added to it.

use std::borrow::Cow;
use std::sync::Arc;

use robcol_core::{Coloring, Instance, ModelSize, Plain};

use crate::program::{Program, name};
use crate::rows::WholeRow;
use crate::{Formulation, ModelError, Row};

/// One formulation of one instance.
#[derive(Clone)]
pub struct Model<'a> {
    pub(crate) instance: Cow<'a, Instance>,
    /// The form of the instance that the variables refer to, if it is another.
    pub(crate) anchored: Option<Plain>,
    pub(crate) formulation: Formulation,
    /// Colors that are all alike are numbered by first use along this order, and a class's first
    /// vertex represents it.
    pub(crate) order: Vec<usize>,
    /// Shared with HiGHS's thread, which may outlive a stopped run.
    pub(crate) program: Arc<Program>,
    /// In files, the objective is the rigidity times 10 to this power.
    pub(crate) scale: i32,
    /// What the costs are, if they are not the rigidity's. Such a model is only written.
    pub(crate) objective: Option<Objective>,
    /// How it was varied and what was added, for the header of a file.
    pub(crate) remarks: Vec<String>,
    /// The rows that are a user's own.
    pub(crate) own_rows: usize,
    /// It lacks some of the formulation's variables.
    pub(crate) is_restricted: bool,
}

/// Another objective than the rigidity.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Objective {
    pub name: &'static str,
    /// For a comment.
    pub meaning: String,
    /// One cost is 10 to this power.
    pub exponent: i32,
}

impl<'a> Model<'a> {
    pub(crate) fn new(
        instance: &'a Instance,
        formulation: Formulation,
        order: Vec<usize>,
        program: Program,
    ) -> Self {
        Self {
            instance: Cow::Borrowed(instance),
            anchored: None,
            formulation,
            order,
            program: Arc::new(program),
            scale: 0,
            objective: None,
            remarks: Vec::new(),
            own_rows: 0,
            is_restricted: false,
        }
    }

    /// The same model, with a copy of its instance.
    pub fn into_owned(self) -> Model<'static> {
        Model {
            instance: Cow::Owned(self.instance.into_owned()),
            anchored: self.anchored,
            formulation: self.formulation,
            order: self.order,
            program: self.program,
            scale: self.scale,
            objective: self.objective,
            remarks: self.remarks,
            own_rows: self.own_rows,
            is_restricted: self.is_restricted,
        }
    }

    /// The instance that it is of.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The formulation that it began as.
    pub fn formulation(&self) -> Formulation {
        self.formulation
    }

    /// The instance that the variables refer to.
    pub(crate) fn modeled(&self) -> &Instance {
        self.anchored
            .as_ref()
            .map_or(&self.instance, |plain| &plain.instance)
    }

    /// Its variables, rows and nonzeros.
    pub fn size(&self) -> ModelSize {
        let Program { columns, rows, .. } = &*self.program;
        ModelSize {
            variables: columns.len(),
            rows: rows.len(),
            nonzeros: rows.iter().map(|row| row.terms.len()).sum(),
        }
    }

    /// Each row, with its name in exported files.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (&str, Row)> {
        self.program
            .rows
            .iter()
            .map(|row| (row.name.as_str(), row.as_given()))
    }

    /// Adds a row of one's own, and returns its name. Bounds and results are from then on about this
    /// model, and need not hold for the instance.
    ///
    /// Decimals and simple fractions are kept exactly. Other numbers are rounded at about their seventh
    /// digit, so that the row cuts off no more than it did. An equation cannot have those.
    pub fn add_row(&mut self, row: &Row) -> Result<String, ModelError> {
        let row = WholeRow::of(row, self.program.columns.len())?;
        Ok(self.add_own_row(row))
    }

    pub(crate) fn add_own_row(&mut self, mut row: WholeRow) -> String {
        let name = name("own", &[self.own_rows]);
        row.name.clone_from(&name);
        self.own_rows += 1;
        Arc::make_mut(&mut self.program).rows.push(row);
        name
    }

    /// Whether it is known to have every coloring, so that its bounds hold for the instance.
    pub fn has_every_coloring(&self) -> bool {
        self.own_rows == 0 && !self.is_restricted
    }

    /// Whether the coloring is valid, and [its values](Model::values_of) meet every row.
    pub fn admits(&self, coloring: &Coloring) -> bool {
        let Ok(values) = self.values_of(coloring) else {
            return false;
        };
        self.program
            .rows
            .iter()
            .all(|row| row.holds_exactly(&values))
    }
}
