//! The search on one block. It asks for the least rigidity; but if the opening turns find no
//! coloring, it first asks whether there is any, on the graph without penalties.

use robcol_core::search::{Effort, Incumbent, Mapping};
use robcol_core::{Coloring, MethodWork};
use robcol_model::ModelError;

use crate::Options;
use crate::methods::{self, FoundTerms, MethodReport, Question, Setup, Solver};
use crate::proof::{NO_COLORING, Proof};
use crate::reduce::Removal;
use crate::scheduler::Scheduler;

/// Within a nested search, the opening turns get at most this fraction of the effort.
const OPENING_FRACTION: u64 = 4;

pub(crate) struct BlockSearch<'a> {
    incumbent: &'a Incumbent<'a>,
    options: &'a Options,
    solver: Option<Solver>,
    /// The methods that ask for the least rigidity.
    least: Scheduler,
    colorable: Colorable,
    /// No method could use another turn.
    is_stuck: bool,
}

/// How far the question has come whether there is any coloring.
enum Colorable {
    Unasked,
    Asking(Box<Inquiry>),
    Yes(Vec<(MethodWork, MethodReport)>),
    No(Vec<(MethodWork, MethodReport)>),
}

/// The methods that ask that, and what they work on.
struct Inquiry {
    /// To the graph without penalties, and without the vertices that then find a color anyway.
    graph: Mapping,
    removal: Removal,
    scheduler: Scheduler,
}

pub(crate) struct Conclusion {
    pub(crate) is_infeasible: bool,
    pub(crate) is_out_of_memory: bool,
    /// At most one has a proof: of the incumbent's bound, or that there is no coloring.
    pub(crate) methods: Vec<(MethodWork, MethodReport)>,
}

/// The [`Solver`] that methods are handed.
pub(crate) fn solve_within(
    incumbent: &Incumbent,
    options: &Options,
    effort: Effort,
) -> Result<(Proof, Effort), ModelError> {
    let mut block = BlockSearch::new(incumbent, options, None, effort / OPENING_FRACTION)?;
    while block.spent() < effort && !block.is_done() {
        block.turn(effort - block.spent())?;
    }
    let spent = block.spent();
    let conclusion = block.conclude();

    // A proof that there is no coloring is written for the graph without penalties, and fits no
    // other.
    let kernel = incumbent.kernel();
    let has_penalties = kernel.has_listed_penalties() || kernel.has_unlisted_penalties();
    if conclusion.is_infeasible && has_penalties {
        return Ok((Proof::default(), spent));
    }
    let proofs = conclusion
        .methods
        .into_iter()
        .map(|(_, report)| report.proof);
    Ok((
        proofs.max_by_key(|proof| proof.bound).unwrap_or_default(),
        spent,
    ))
}

impl<'a> BlockSearch<'a> {
    /// Takes the opening turns: a first coloring, and the bounds that cost next to nothing.
    pub(crate) fn open(
        incumbent: &'a Incumbent<'a>,
        options: &'a Options,
    ) -> Result<Self, ModelError> {
        Self::new(incumbent, options, Some(solve_within), Effort::MAX)
    }

    fn new(
        incumbent: &'a Incumbent<'a>,
        options: &'a Options,
        solver: Option<Solver>,
        opening_effort: Effort,
    ) -> Result<Self, ModelError> {
        let setup = Setup {
            kernel: incumbent.kernel(),
            question: Question::Least,
            options,
            solver,
            terms: FoundTerms::default(),
        };
        let mut least = Scheduler::new(methods::ALL, &setup);
        // Even a run that is already stopped gets its first coloring.
        least.open(incumbent, opening_effort, || incumbent.is_settled())?;

        let colorable = Colorable::Unasked;
        Ok(Self {
            incumbent,
            options,
            solver,
            least,
            colorable,
            is_stuck: false,
        })
    }

    pub(crate) fn spent(&self) -> Effort {
        let on_any_coloring = match &self.colorable {
            Colorable::Unasked => 0,
            Colorable::Asking(inquiry) => inquiry.scheduler.spent(),
            Colorable::Yes(methods) | Colorable::No(methods) => {
                methods.iter().map(|(work, _)| work.effort).sum()
            }
        };
        self.least.spent() + on_any_coloring
    }

    pub(crate) fn is_infeasible(&self) -> bool {
        matches!(self.colorable, Colorable::No(_))
    }

    fn is_out_of_memory(&self) -> bool {
        if let Colorable::Asking(inquiry) = &self.colorable
            && inquiry.scheduler.is_out_of_memory(0)
        {
            return true;
        }
        self.least.is_out_of_memory(self.incumbent.bound())
    }

    pub(crate) fn is_done(&self) -> bool {
        self.incumbent.is_done() || self.is_infeasible() || self.is_stuck || self.is_out_of_memory()
    }

    /// Gives the methods one turn, of at most `limit`.
    pub(crate) fn turn(&mut self, limit: Effort) -> Result<(), ModelError> {
        if self.incumbent.rigidity().is_some() {
            self.is_stuck = !self.least.turn(self.incumbent, limit)?;
            return Ok(());
        }

        match std::mem::replace(&mut self.colorable, Colorable::Unasked) {
            Colorable::Asking(inquiry) => self.ask(inquiry, limit, false),
            _ => match self.new_inquiry() {
                Some(inquiry) => self.ask(inquiry, limit, true),
                None => Ok(()),
            },
        }
    }

    /// `None` if every vertex finds a color anyway. That coloring is then offered.
    fn new_inquiry(&self) -> Option<Box<Inquiry>> {
        let whole = self.incumbent.kernel().without_penalties();
        let removal = Removal::new(&whole, self.incumbent.stop());
        if removal.kept.is_empty() {
            self.incumbent.offer(Coloring::new(removal.extend(&[])));
            return None;
        }

        let graph = Mapping::of_subgraph(&whole, &removal.kept);
        let setup = Setup {
            kernel: graph.kernel(),
            question: Question::Colorable,
            options: self.options,
            solver: self.solver,
            terms: FoundTerms::default(),
        };
        let scheduler = Scheduler::new(methods::ALL, &setup);
        Some(Box::new(Inquiry {
            graph,
            removal,
            scheduler,
        }))
    }

    /// Gives the inquiry its opening turns, or one more.
    fn ask(
        &mut self,
        mut inquiry: Box<Inquiry>,
        limit: Effort,
        opens: bool,
    ) -> Result<(), ModelError> {
        // Whatever this gets answers the question, so one for each turn will do.
        let answer = self.incumbent.nested(inquiry.graph.kernel());
        let has_no_coloring = || answer.bound() >= NO_COLORING;
        let is_answered = || answer.rigidity().is_some() || has_no_coloring();
        if opens {
            inquiry.scheduler.open(&answer, limit, is_answered)?;
        } else {
            self.is_stuck = !inquiry.scheduler.turn(&answer, limit)?;
        }

        self.colorable = if let Some(coloring) = answer.coloring() {
            self.incumbent
                .offer(Coloring::new(inquiry.removal.extend(coloring.colors())));
            Colorable::Yes(inquiry.finish())
        } else if has_no_coloring() {
            Colorable::No(inquiry.finish())
        } else {
            Colorable::Asking(inquiry)
        };
        Ok(())
    }

    pub(crate) fn conclude(self) -> Conclusion {
        let is_infeasible = self.is_infeasible();
        let is_out_of_memory = self.is_out_of_memory();

        let mut methods = self.least.finish(self.incumbent.kernel());
        if is_infeasible {
            for (_, report) in &mut methods {
                report.proof = Proof::default();
            }
        }

        let of_inquiry = match self.colorable {
            Colorable::Unasked => Vec::new(),
            Colorable::Asking(inquiry) => inquiry.finish(),
            Colorable::Yes(methods) | Colorable::No(methods) => methods,
        };
        for (mut work, mut report) in of_inquiry {
            // Its bound is not a rigidity, and its LP is not the one that gives the bound.
            work.bound_gain = 0;
            if self.incumbent.rigidity().is_some() {
                report.model = None;
            }
            methods.push((work, report));
        }
        Conclusion {
            is_infeasible,
            is_out_of_memory,
            methods,
        }
    }
}

impl Inquiry {
    /// What its methods hand in, with any proof in the block's own vertices.
    fn finish(self) -> Vec<(MethodWork, MethodReport)> {
        let mut methods = self.scheduler.finish(self.graph.kernel());
        for (_, report) in &mut methods {
            report.proof = std::mem::take(&mut report.proof).up(&self.graph);
        }
        methods
    }
}
