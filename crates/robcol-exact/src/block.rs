//! The search on one block. It asks for the least rigidity; but if the opening turns find no
//! coloring, it first asks whether there is any, on the graph without penalties.

use robcol_core::{Coloring, Incumbent, Instance, MethodWork};
use robcol_model::ModelError;

use crate::Options;
use crate::methods::{self, Findings, Question, Setting, Solver};
use crate::proof::Proof;
use crate::reduce::Removal;
use crate::scheduler::Scheduler;

/// Within a smaller instance, the opening turns get at most this fraction of the effort.
const OPENING_FRACTION: u64 = 4;

pub(crate) struct BlockSearch<'a> {
    incumbent: &'a Incumbent<'a>,
    options: &'a Options,
    solver: Option<Solver>,
    least: Scheduler,
    colorable: Colorable,
    /// No method could use another turn.
    is_stuck: bool,
}

enum Colorable {
    Unasked,
    Asking { graph: Box<Graph>, scheduler: Scheduler },
    Answered { infeasible: bool, methods: Vec<(MethodWork, Findings)> },
}

/// The graph without penalties, and without the vertices that then find a color anyway.
struct Graph {
    instance: Instance,
    removal: Removal,
}

pub(crate) struct Conclusion {
    pub(crate) infeasible: bool,
    pub(crate) out_of_memory: bool,
    /// At most one has a proof: of the incumbent's bound, or that there is no coloring.
    pub(crate) methods: Vec<(MethodWork, Findings)>,
}

/// The [`Solver`] that methods are handed.
pub(crate) fn solve_within(
    incumbent: &Incumbent,
    options: &Options,
    effort: u64,
) -> Result<(Proof, u64), ModelError> {
    let mut block = BlockSearch::new(incumbent, options, None, effort / OPENING_FRACTION)?;
    while block.spent() < effort && !block.is_done() {
        block.turn(effort - block.spent())?;
    }
    let spent = block.spent();
    let conclusion = block.conclude();
    let proofs = conclusion.methods.into_iter().map(|(_, findings)| findings.proof);
    // A proof that there is no coloring is written for the graph without penalties.
    let instance = incumbent.instance();
    let is_plain = !instance.has_listed_penalties() && instance.product().0 == 0;
    let proof =
        proofs.max_by_key(|proof| proof.bound).filter(|_| is_plain || !conclusion.infeasible);
    Ok((proof.unwrap_or_default(), spent))
}

impl<'a> BlockSearch<'a> {
    /// Takes the opening turns: a first coloring, and the bounds that cost next to nothing.
    pub(crate) fn open(
        incumbent: &'a Incumbent<'a>,
        options: &'a Options,
    ) -> Result<Self, ModelError> {
        Self::new(incumbent, options, Some(solve_within), u64::MAX)
    }

    fn new(
        incumbent: &'a Incumbent<'a>,
        options: &'a Options,
        solver: Option<Solver>,
        opening_effort: u64,
    ) -> Result<Self, ModelError> {
        let setting =
            Setting { instance: incumbent.instance(), question: Question::Least, options, solver };
        let mut least = Scheduler::new(methods::ALL, &setting);
        // Even a run that is already stopped gets its first coloring.
        least.open(incumbent, opening_effort, || incumbent.is_settled())?;
        Ok(Self {
            incumbent,
            options,
            solver,
            least,
            colorable: Colorable::Unasked,
            is_stuck: false,
        })
    }

    pub(crate) fn spent(&self) -> u64 {
        self.least.spent()
            + match &self.colorable {
                Colorable::Unasked => 0,
                Colorable::Asking { scheduler, .. } => scheduler.spent(),
                Colorable::Answered { methods, .. } => {
                    methods.iter().map(|(work, _)| work.effort).sum()
                }
            }
    }

    pub(crate) fn is_infeasible(&self) -> bool {
        matches!(self.colorable, Colorable::Answered { infeasible: true, .. })
    }

    fn is_out_of_memory(&self) -> bool {
        let while_asking = matches!(&self.colorable, Colorable::Asking { graph, scheduler }
            if scheduler.is_out_of_memory(&self.plain(graph)));
        while_asking || self.least.is_out_of_memory(self.incumbent)
    }

    pub(crate) fn is_done(&self) -> bool {
        self.incumbent.is_done() || self.is_infeasible() || self.is_stuck || self.is_out_of_memory()
    }

    /// An incumbent for one turn on the graph. Whatever it gets answers the question.
    fn plain<'b>(&self, graph: &'b Graph) -> Incumbent<'b> {
        Incumbent::new(&graph.instance, self.incumbent.stop().clone(), 0.0)
    }

    /// Gives the methods one turn, of at most `limit`.
    pub(crate) fn turn(&mut self, limit: u64) -> Result<(), ModelError> {
        if self.incumbent.rigidity().is_some() {
            self.is_stuck = !self.least.turn(self.incumbent, limit)?;
            return Ok(());
        }
        let (graph, mut scheduler, is_new) =
            match std::mem::replace(&mut self.colorable, Colorable::Unasked) {
                Colorable::Asking { graph, scheduler } => (graph, scheduler, false),
                _ => {
                    let whole = self.incumbent.instance().without_penalties();
                    let removal = Removal::new(&whole, self.incumbent.stop());
                    if removal.kept.is_empty() {
                        self.incumbent.offer(Coloring::new(removal.extend(&[])));
                        return Ok(());
                    }
                    let graph = Box::new(Graph { instance: whole.induced(&removal.kept), removal });
                    let setting = Setting {
                        instance: &graph.instance,
                        question: Question::Colorable,
                        options: self.options,
                        solver: self.solver,
                    };
                    let scheduler = Scheduler::new(methods::ALL, &setting);
                    (graph, scheduler, true)
                }
            };
        let plain = self.plain(&graph);
        let is_answered = || plain.rigidity().is_some() || plain.bound() > 0;
        if is_new {
            scheduler.open(&plain, limit, is_answered)?;
        } else {
            self.is_stuck = !scheduler.turn(&plain, limit)?;
        }
        if let Some(coloring) = plain.coloring() {
            self.incumbent.offer(Coloring::new(graph.removal.extend(coloring.colors())));
        }
        self.colorable = if is_answered() {
            let mut methods = scheduler.finish(&plain);
            for (_, Findings { proof, .. }) in &mut methods {
                let bound = proof.bound;
                *proof = Proof { bound, parts: std::mem::take(proof).lifted(&graph.removal.kept) };
            }
            Colorable::Answered { infeasible: plain.bound() > 0, methods }
        } else {
            Colorable::Asking { graph, scheduler }
        };
        Ok(())
    }

    pub(crate) fn conclude(self) -> Conclusion {
        let infeasible = self.is_infeasible();
        let out_of_memory = self.is_out_of_memory();
        let mut methods = self.least.finish(self.incumbent);
        let earlier = match self.colorable {
            Colorable::Unasked => Vec::new(),
            Colorable::Asking { graph, scheduler } => scheduler.finish(&Incumbent::new(
                &graph.instance,
                self.incumbent.stop().clone(),
                0.0,
            )),
            Colorable::Answered { methods, .. } => methods,
        };
        if infeasible {
            for (_, findings) in &mut methods {
                findings.proof = Proof::default();
            }
        }
        for (mut work, mut findings) in earlier {
            // Its bound of 1 is not a rigidity, and its LP is not the one that gives the bound.
            work.bound_gain = 0;
            findings.model = findings.model.filter(|_| self.incumbent.rigidity().is_none());
            methods.push((work, findings));
        }
        Conclusion { infeasible, out_of_memory, methods }
    }
}
