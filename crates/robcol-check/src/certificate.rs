//! The certificate format. Vertices count from 0: in a part's `vertices` they are the instance's,
//! and inside its rule they are positions in that list.

use robcol_core::{Cost, Decimal, Instance};
use serde::{Deserialize, Serialize};

use crate::{CheckError, Limits, shape};

/// The newest format version. A certificate is written in the earliest one that can hold it, from
/// version 2 on, so that earlier checkers can read it.
pub const VERSION: u64 = 5;

/// Under `too_few`, a file of an earlier version may have the rules of this one.
const LENIENT_VERSION: u64 = 4;

/// The first version that knows a least class size and negative penalties.
const SIGNED_VERSION: u64 = 5;

/// A proof of a [`Claim`] about an instance.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Certificate {
    version: u64,
    /// The instance's number of vertices.
    pub vertices: usize,
    /// The instance's k.
    pub colors: usize,
    /// Costs are whole multiples of 10 to this power.
    pub unit_exponent: i32,
    /// The proof is about the instance with its penalties [capped](Instance::capped) at 10 to this
    /// power, and `unit_exponent` is that instance's. Since version 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cap_exponent: Option<i32>,
    /// The proof uses the instance's rules, and its parts are of their [plain
    /// form](robcol_core::Plain). Since version 3.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub rules: bool,
    /// What is to be proved.
    pub claim: Claim,
    /// Bounds on induced subgraphs that share no penalized pair.
    pub parts: Vec<Part>,
    /// A further proof, that some other number of colors is too few. Since version 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub too_few: Option<TooFew>,
    /// Further proofs, each that no coloring has just so many colors. With a least class size that
    /// says nothing about fewer, whereas `too_few` leaves the least out. Since version 5.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unsuitable: Vec<TooFew>,
}

/// A proof that the instance's graph has no coloring with `colors` colors.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TooFew {
    /// At least 1.
    pub colors: usize,
    /// As for [`Claim::Infeasible`].
    pub parts: Vec<Part>,
}

/// What a certificate proves. Of two claims, the greater is the stronger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Claim {
    /// Every valid coloring has at least this rigidity.
    LowerBound(Cost),
    /// There is no valid coloring.
    Infeasible,
}

/// A lower bound on the rigidity within some of the vertices.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    /// The vertices, in increasing order.
    pub vertices: Vec<usize>,
    /// Every valid coloring of them costs at least this.
    pub bound: Cost,
    /// Why.
    pub rule: Rule,
}

/// The ways to prove a part's bound.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Rule {
    /// The part is a clique of more than k vertices.
    Clique,
    /// No penalty is below `numerator / denominator` times the product of its vertices' weights.
    Balance {
        /// One for each vertex.
        weights: Vec<i64>,
        /// Not negative.
        numerator: i64,
        /// Positive.
        denominator: i64,
        /// The class weight at which the bound is taken. Not negative.
        level: i64,
        /// A clique of vertices whose classes have few possible members, and so stay light.
        confined: Vec<usize>,
    },
    /// Penalties are compared with 2^`exponent` times the inner products of vectors.
    Semidefinite {
        /// One for each vertex, all of one length.
        vectors: Vec<Vec<i64>>,
        /// The power of two that scales the inner products.
        exponent: i32,
    },
    /// Backtracking over colors.
    Enumeration {
        /// The vertex colored at each node that is not cut off, in depth-first order.
        order: Vec<u32>,
    },
    /// Branch-and-price.
    Tree {
        /// Every dual counts 2^`exponent` units.
        exponent: i32,
        /// The tree in depth-first order.
        steps: Vec<Step>,
    },
    /// [`Rule::Semidefinite`], on penalties that cuts have shifted. Since version 2.
    SemidefiniteCuts {
        /// One for each vertex, all of one length.
        vectors: Vec<Vec<i64>>,
        /// The power of two that scales the inner products and the multipliers.
        exponent: i32,
        /// The cuts.
        cuts: Vec<Cut>,
    },
    /// Branching on pairs, with any other rules at the leaves. Since version 2.
    Branching {
        /// The tree in depth-first order.
        nodes: Vec<Node>,
    },
    /// Dynamic programming, one vertex at a time. Since version 2.
    Elimination {
        /// Every vertex once.
        order: Vec<usize>,
    },
    /// The proof of a SAT solver. Since version 2.
    Clauses(Box<Clauses>),
    /// Bounds on a simpler instance. Since version 2.
    Reduced {
        /// Listed penalties from this on become edges. It is not below the part's bound.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        heavy: Option<Cost>,
        /// Groups of vertices with equal edges and penalties. Each becomes one vertex.
        twins: Vec<Vec<usize>>,
        /// They prove the bound on that instance.
        parts: Vec<Part>,
    },
    /// The part's sizes do not fit in k classes, or cannot fill them. Since version 3.
    Overfull,
    /// [`Rule::Semidefinite`], with the vectors that a sparse matrix factors into. Since version 4.
    Factored {
        /// The entries count 2^`exponent` units.
        exponent: i32,
        /// One for each vertex, in the order of factoring.
        #[serde(rename = "matrix")]
        rows: Vec<Row>,
    },
    /// Branching on pairs, with a whole proof for each case. Since version 4.
    #[serde(rename = "by_cases")]
    Cases {
        /// The tree in depth-first order.
        cases: Vec<Case>,
    },
    /// Branch-and-price on how many vertices of each kind a class has. Since version 5.
    Counts {
        /// Lists of vertices that are alike. They have every vertex once.
        kinds: Vec<Vec<usize>>,
        /// Every dual counts 2^`exponent` units.
        exponent: i32,
        /// The tree in depth-first order.
        nodes: Vec<CountNode>,
    },
    /// [`Rule::Semidefinite`], where the classes' sizes differ by at most one. Since version 5.
    EqualClasses {
        /// One for each vertex, all of one length.
        vectors: Vec<Vec<i64>>,
        /// What each vertex pays for each that shares its class.
        potentials: Vec<i64>,
        /// The potential up to which vertices are taken to be in the larger classes.
        level: i64,
        /// The power of two that scales the inner products, the potentials and the level.
        exponent: i32,
    },
}

/// One node of [`Rule::Counts`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CountNode {
    /// A box, a kind and a count. One child follows for each number of the box's classes that have
    /// at most that many of the kind, from none to all.
    Divide(usize, usize, u32),
    /// These duals, one for each kind, prove the bound in the node.
    Close(Vec<i64>),
}

/// One vertex's row of the matrix of [`Rule::Factored`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Row {
    /// The vertex.
    pub vertex: usize,
    /// The most that its vector's squared length may be.
    pub diagonal: i64,
    /// The places of earlier rows, in increasing order, each with its entry. Other entries are 0.
    pub entries: Vec<(usize, i64)>,
}

/// One node of [`Rule::Cases`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Case {
    /// Two children follow: first the two vertices are merged, then they are joined by an edge.
    Split(usize, usize),
    /// Bounds on the instance that the splits above have made.
    Bounded(Vec<Part>),
    /// A proof that that instance has no coloring, as for [`Claim::Infeasible`].
    Empty(Vec<Part>),
}

/// Clauses that hold for every coloring, and the cores among them, which bound its cost.
///
/// Variable 1 + v·k + c says that vertex v has color c. A literal is a variable or its negative.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Clauses {
    /// Distinct vertices. Colors are numbered as they first occur among these.
    pub order: Vec<usize>,
    /// The variables that follow those for colors.
    pub variables: Vec<Variable>,
    /// Clauses that hold because of their form. They are numbered from 0.
    pub axioms: Vec<Vec<i32>>,
    /// Clauses that follow from earlier ones. They are numbered after the axioms.
    pub lemmas: Vec<Lemma>,
    /// Their weights add up to the bound, unless the last lemma is empty.
    pub cores: Vec<Core>,
}

/// What a variable of [`Clauses`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Variable {
    /// Two vertices, the lower first, share a color.
    Together(usize, usize),
    /// Enough members of a core are true.
    AtLeast(Counter),
}

/// At least `least` of the members `from..to` of a core are true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Counter {
    /// The core's position, from 0.
    pub core: usize,
    /// The position of the first member that counts.
    pub from: usize,
    /// The position after the last one.
    pub to: usize,
    /// How many of them are true at least.
    pub least: usize,
}

/// A clause, and the numbers of the earlier clauses from which unit propagation proves it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lemma(pub Vec<i32>, pub Vec<u32>);

/// Variables that cost something, of which one is true.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Core {
    /// The variables.
    pub members: Vec<i32>,
    /// The number of a clause that has only members.
    pub clause: usize,
    /// What is taken from each member's weight, and added to the bound.
    pub weight: Cost,
}

/// A whole vector b. The squares of its sums over the classes are least when those sums are even.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cut {
    /// Not negative.
    pub multiplier: i64,
    /// The vertices where b is not 0, in increasing order, each with its entry.
    pub entries: Vec<(usize, i64)>,
}

/// One node of [`Rule::Branching`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Node {
    /// Two children follow: first the two vertices are merged, then they are joined by an edge.
    Split(usize, usize),
    /// Bounds on the instance that the splits above have made.
    Leaf(Vec<Part>),
}

/// One step of a branch-and-price tree, applied to the node on top of a stack.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Step {
    /// Split the node: first the two vertices are together, then apart.
    Branch(usize, usize),
    /// Keep only the stable sets whose reduced cost under these duals is within the gap.
    Fix(Vec<i64>),
    /// These duals prove the bound in the node.
    Close(Vec<i64>),
    /// [`Step::Fix`], with the least reduced cost given, which saves a search. Since version 2.
    List {
        /// One for each vertex.
        duals: Vec<i64>,
        /// No set's reduced cost is below it. It is not positive, unless there is a least size.
        least: i64,
    },
    /// The least penalty within stable sets of each size, which speeds up the searches of the other
    /// steps. It can only be the first step. Since version 2.
    Table {
        /// The entries count 2^`exponent` units.
        exponent: i32,
        /// Every vertex once.
        order: Vec<usize>,
        /// Row i, from 0, is for sets of 2, 3, … among the first i + 1 vertices of `order`.
        rows: Vec<Vec<i64>>,
    },
    /// A weight for each vertex. No penalty is below 2^`exponent` times the product of its
    /// vertices' weights, which speeds up the searches of the other steps. It can only be the first
    /// step. Since version 5.
    Weights(Vec<i64>),
    /// No coloring below the bound can be put together from the node's sets, which closes it. Since
    /// version 5.
    Assemble {
        /// One for each vertex.
        duals: Vec<i64>,
        /// As in [`Step::List`].
        least: i64,
    },
}

impl Rule {
    /// The first format version that has it.
    fn version(&self) -> u64 {
        let of_step = |step: &Step| match step {
            Step::Branch(..) | Step::Fix(_) | Step::Close(_) => 1,
            Step::List { .. } | Step::Table { .. } => 2,
            Step::Weights(_) | Step::Assemble { .. } => 5,
        };
        let of_case = |case: &Case| match case {
            Case::Split(..) => 4,
            Case::Bounded(parts) | Case::Empty(parts) => version_for(parts),
        };
        let of_node = |node: &Node| match node {
            Node::Split(..) => 2,
            Node::Leaf(parts) => version_for(parts),
        };

        match self {
            Self::Counts { .. } | Self::EqualClasses { .. } => 5,
            Self::Cases { cases } => cases.iter().map(of_case).fold(4, u64::max),
            Self::Factored { .. } => 4,
            Self::Overfull => 3,
            Self::Reduced { parts, .. } => version_for(parts),
            Self::Branching { nodes } => nodes.iter().map(of_node).fold(2, u64::max),
            Self::SemidefiniteCuts { .. } | Self::Elimination { .. } | Self::Clauses(_) => 2,
            Self::Tree { steps, .. } => steps.iter().map(of_step).fold(1, u64::max),
            _ => 1,
        }
    }
}

/// The first version, from 2 on, that has all these parts' rules.
fn version_for(parts: &[Part]) -> u64 {
    parts
        .iter()
        .map(|part| part.rule.version())
        .fold(2, u64::max)
}

impl Certificate {
    /// A certificate for the instance, not yet checked.
    pub fn new(instance: &Instance, claim: Claim, parts: Vec<Part>) -> Self {
        let rules = !instance.rules().is_empty();
        let mut version = version_for(&parts);
        if rules {
            version = version.max(3);
        }
        if instance.rules().class_size.has_least() || instance.has_negative_penalties() {
            version = version.max(SIGNED_VERSION);
        }

        Self {
            version,
            vertices: instance.vertex_count(),
            colors: instance.colors(),
            unit_exponent: instance.unit().exponent(),
            cap_exponent: None,
            rules,
            claim,
            parts,
            too_few: None,
            unsuitable: Vec::new(),
        }
    }

    /// Whether its version has claims below 0. In earlier ones, such a claim is read as 0.
    pub(crate) fn is_signed(&self) -> bool {
        self.version >= SIGNED_VERSION
    }

    /// Whether its header has the instance's size, k and unit. A cap has a unit of its own.
    pub fn is_for(&self, instance: &Instance) -> bool {
        (self.vertices, self.colors) == (instance.vertex_count(), instance.colors())
            && (self.cap_exponent.is_some() || self.unit_exponent == instance.unit().exponent())
    }

    /// The lower bound that it claims, in the user's units.
    pub fn exact_lower_bound(&self) -> Option<Decimal> {
        let Claim::LowerBound(bound) = self.claim else {
            return None;
        };

        let size = Decimal::new(bound.unsigned_abs(), self.unit_exponent);
        Some(match bound {
            0.. => size,
            _ if self.is_signed() => size.negated(),
            _ => Decimal::default(),
        })
    }

    /// Reads a certificate from JSON, of this format version or an earlier one.
    pub fn from_json(text: &str) -> Result<Self, CheckError> {
        Self::from_json_within(
            text,
            &Limits {
                memory: usize::MAX,
                ..Limits::default()
            },
        )
    }

    /// [`Certificate::from_json`], unless the result would take more than the limit on memory.
    pub fn from_json_within(text: &str, limits: &Limits) -> Result<Self, CheckError> {
        #[derive(Deserialize)]
        struct Header {
            version: u64,
        }

        // The version comes first, since a newer file may have any other shape.
        let malformed = |error: serde_json::Error| CheckError::Malformed(error.to_string());
        let version = serde_json::from_str::<Header>(text)
            .map_err(malformed)?
            .version;
        if version == 0 {
            return Err(CheckError::Malformed("there is no version 0".into()));
        }
        if version > VERSION {
            return Err(CheckError::NewerVersion(version));
        }

        if shape::parsed_bytes(text).map_err(malformed)? > limits.memory {
            return Err(CheckError::OutOfMemory);
        }
        let certificate: Self = serde_json::from_str(text).map_err(malformed)?;

        // A file may have only what its own version has.
        let is_newer = |part: &Part| part.rule.version() > version;
        let has_second_key = certificate.too_few.is_some() || certificate.cap_exponent.is_some();
        let has_newer_key = has_second_key && version < 2
            || certificate.rules && version < 3
            || !certificate.unsuitable.is_empty() && version < SIGNED_VERSION;
        let is_of_too_few_newer =
            |too_few: &TooFew| version_for(&too_few.parts) > version.max(LENIENT_VERSION);
        let has_newer_rule = certificate.parts.iter().any(is_newer)
            || certificate
                .too_few
                .as_ref()
                .is_some_and(is_of_too_few_newer);
        if has_newer_rule || has_newer_key {
            let reason = format!("it has a key, a rule or a step that version {version} does not");
            return Err(CheckError::Malformed(reason));
        }
        Ok(certificate)
    }

    /// Writes the certificate as JSON.
    pub fn write_json(&self, mut out: impl std::io::Write) -> std::io::Result<()> {
        self.write_buffered(&mut out)
    }

    /// It is not generic, so that it is compiled and optimized here, and not in each caller.
    fn write_buffered(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        let mut buffered = std::io::BufWriter::new(out);
        serde_json::to_writer(&mut buffered, self)?;
        std::io::Write::flush(&mut buffered)
    }
}
