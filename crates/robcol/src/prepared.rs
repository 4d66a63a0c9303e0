//! An instance made ready for searches and certificates.

use robcol_check::{Certificate, Claim, Part};
use robcol_core::search::{CAP_EXPONENTS, Incumbent, Kernel, Mapping, with_whole_costs};
use robcol_core::{Coloring, Instance, Stop};

use crate::Error;

/// An instance with whole costs, and the mapping to its plain form. Its bounds hold for the given
/// instance.
#[derive(Debug)]
pub(crate) struct Prepared {
    /// The given one, with its penalties perhaps capped, and then rounded down.
    pub(crate) instance: Instance,
    /// The power of ten at which they are capped.
    pub(crate) cap_exponent: Option<i32>,
    pub(crate) mapping: Mapping,
}

impl Prepared {
    pub(crate) fn new(given: &Instance) -> Result<Self, Error> {
        Self::capped(given, None)
    }

    pub(crate) fn capped(given: &Instance, cap_exponent: Option<i32>) -> Result<Self, Error> {
        if cap_exponent.is_some_and(|exponent| !CAP_EXPONENTS.contains(&exponent)) {
            return Err(Error::Input("its cap is out of range".into()));
        }
        let instance = with_whole_costs(given, cap_exponent)?;
        let mapping = Mapping::of_rules(&instance)?;
        Ok(Self {
            instance,
            cap_exponent,
            mapping,
        })
    }

    /// What is searched. Searches rely on there being no [simple cause](Prepared::simple_cause).
    pub(crate) fn kernel(&self) -> &Kernel {
        self.mapping.kernel()
    }

    /// One for the kernel, which starts with a valid coloring of the instance, if there is one.
    pub(crate) fn incumbent(
        &self,
        start: Option<&Coloring>,
        stop: Stop,
        gap: f64,
    ) -> Incumbent<'_> {
        let incumbent = Incumbent::on(self.kernel(), stop, gap);
        if let Some(start) = start {
            incumbent.offer(self.mapping.down(start));
        }
        incumbent
    }

    /// The incumbent's coloring, as one of the instance.
    pub(crate) fn coloring(&self, incumbent: &Incumbent) -> Option<Coloring> {
        incumbent.coloring().map(|found| self.mapping.up(&found))
    }

    /// A claim about the kernel, as one about the instance.
    pub(crate) fn claim(&self, claim: Claim) -> Claim {
        claim_up(&self.mapping, claim)
    }

    /// For a claim about the instance, and the parts that prove it for the kernel.
    pub(crate) fn certificate(&self, claim: Claim, parts: Vec<Part>) -> Certificate {
        let mut certificate = Certificate::new(&self.instance, claim, parts);
        certificate.cap_exponent = self.cap_exponent;
        certificate
    }
}

/// A claim about a mapping's kernel, as one about its source.
pub(crate) fn claim_up(mapping: &Mapping, claim: Claim) -> Claim {
    match claim {
        Claim::LowerBound(bound) => Claim::LowerBound(mapping.cost_up(bound)),
        Claim::Infeasible => Claim::Infeasible,
    }
}
