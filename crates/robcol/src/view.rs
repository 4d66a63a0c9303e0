//! An instance as searches see it: in its [plain form](Plain), if it has rules.

use robcol_core::{Coloring, Cost, Instance, Plain};

use crate::Error;
use crate::cause::{Cause, Causes};

pub(crate) struct View<'a> {
    pub(crate) whole: &'a Instance,
    plain: Option<Plain>,
}

impl<'a> View<'a> {
    pub(crate) fn new(whole: &'a Instance) -> Result<Self, Error> {
        let plain = (!whole.rules().is_empty()).then(|| Plain::new(whole)).transpose()?;
        Ok(Self { whole, plain })
    }

    /// For a model, which has rows for the rules.
    pub(crate) fn unchanged(whole: &'a Instance) -> Self {
        Self { whole, plain: None }
    }

    /// What is searched.
    pub(crate) fn instance(&self) -> &Instance {
        self.plain.as_ref().map_or(self.whole, |plain| &plain.instance)
    }

    /// A cost of what is searched, as one of the whole.
    pub(crate) fn cost(&self, cost: Cost) -> Cost {
        cost.saturating_add(self.plain.as_ref().map_or(0, |plain| plain.paid))
    }

    pub(crate) fn lowered(&self, coloring: &Coloring) -> Coloring {
        self.plain.as_ref().map_or_else(|| coloring.clone(), |plain| plain.lowered(coloring))
    }

    pub(crate) fn lifted(&self, coloring: Coloring) -> Coloring {
        self.plain.as_ref().map(|plain| plain.lifted(&coloring)).unwrap_or(coloring)
    }

    pub(crate) fn causes(&self) -> Option<Causes<'_>> {
        self.plain.as_ref().map(|plain| Causes { given: self.whole, plain })
    }

    /// Why there is no coloring, if that takes no search. Searches rely on this having been asked.
    pub(crate) fn simple_cause(&self) -> Option<Cause> {
        self.causes()?.find()
    }
}
