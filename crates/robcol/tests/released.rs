//! A program written against the released interface. Add to it, and change nothing in it: if it stops
//! compiling or passing, so do users' programs.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use robcol::formats::{
    self, Content, DecimalMark, Distances, ErrorKind, Format, FormatError, Gnp, InstanceFormat,
    Loaded, PenaltyRule, RandomPenalty, ReadOptions, StatedResult,
};
use robcol::{
    Bound, BoundReport, BoundSettings, BoundsReport, Certificate, CheckError, Claim, Clustering,
    Coloring, ColoringError, Cost, Decimal, DecimalError, Error, Formulation, Heuristic,
    ImportError, Imported, Instance, InstanceBuilder, InstanceError, Method, Model, ModelError,
    ModelFormat, ModelSize, Outcome, Parameters, Progress, Settings, Snapshot, SolverFormat,
    Status, Stop, StopReason, Unit,
};

type Test = Result<(), Box<dyn std::error::Error>>;

fn exams() -> Result<Instance, Box<dyn std::error::Error>> {
    let mut builder = InstanceBuilder::with_names(["a", "b", "c", "d"].map(String::from).into())?;
    builder.name("exams");
    builder.edge(0, 1)?;
    builder.penalty(0, 2, "0.5".parse()?)?;
    builder.penalty(1, 2, Decimal::try_from(0.25)?)?;
    builder.penalty(1, 3, Decimal::new(75, -2))?;
    let (instance, _warnings): (Instance, Vec<String>) = builder.build(2)?;
    Ok(instance)
}

#[test]
fn types_keep_their_traits() {
    fn shared<T: Clone + std::fmt::Debug + Send + Sync + std::panic::UnwindSafe>() {}
    fn error<T: std::error::Error + Clone + Eq + Send + Sync + 'static>() {}
    shared::<(
        Instance,
        InstanceBuilder,
        Outcome,
        Settings,
        BoundSettings,
        Stop,
        Certificate,
    )>();
    shared::<(
        ReadOptions,
        Loaded,
        Distances,
        StatedResult,
        Clustering,
        BoundsReport,
        Parameters,
    )>();
    error::<Error>();
    error::<FormatError>();
    error::<InstanceError>();
    error::<ColoringError>();
    error::<DecimalError>();
    error::<CheckError>();
    error::<ModelError>();
    let refused = InstanceBuilder::new(2).and_then(|mut builder| builder.edge(0, 2));
    assert_eq!(
        refused,
        Err(InstanceError::OutOfRange {
            vertex: 3,
            count: 2
        })
    );
}

#[test]
fn solving_and_checking() -> Test {
    let instance = exams()?;
    let mut settings = Settings::default();
    settings.method = Method::BranchAndPrice;
    settings.time_limit = Some(Duration::from_secs(600));
    settings.gap = 0.0;
    settings.threads = Some(1);
    settings.seed = 3;
    settings.start = Some(Coloring::new([0, 1, 0, 1]));
    settings.warm_start = true;
    settings.memory_limit = 1 << 30;
    settings.stop = Stop::from(Arc::new(AtomicBool::new(false))).after(None);
    let watch = |snapshot: &Snapshot| {
        let Progress {
            seconds: _,
            rigidity: _,
            lower_bound: _,
        } = snapshot.progress;
        let _: Option<Coloring> = snapshot.coloring();
    };
    let (outcome, certificate): (Outcome, Certificate) =
        robcol::certify(&instance, &settings, watch)?;
    let (unit, rigidity): (Unit, Option<Cost>) = (instance.unit(), outcome.rigidity);
    assert_eq!(
        (unit.exponent(), rigidity, outcome.lower_bound),
        (-2, Some(25), 25)
    );
    assert_eq!(
        (outcome.stopped, outcome.gap()),
        (StopReason::Proved, Some(0.0))
    );
    assert_eq!(
        (outcome.method, outcome.seed, outcome.warm_start),
        ("branch-and-price", 3, Some(125))
    );
    match outcome.status {
        Status::Optimal => {}
        Status::Feasible | Status::Infeasible | Status::Unknown => panic!("not optimal"),
    }
    let mut file = Vec::new();
    certificate.write_json(&mut file)?;
    let stored = Certificate::from_json(std::str::from_utf8(&file)?)?;
    match robcol::check(&instance, &stored, &Stop::new())? {
        Claim::LowerBound(bound) => assert_eq!(robcol::relative_gap(25, bound), 0.0),
        Claim::Infeasible => panic!("there is a coloring"),
    }
    settings.method = Method::Heuristic(Heuristic::Tabu);
    settings.parameters.iterations = Some(50);
    assert_eq!(
        robcol::solve_with_progress(&instance, &settings, watch)?.rigidity,
        Some(25)
    );
    settings.gap = 2.0;
    assert!(matches!(
        robcol::solve(&instance, &settings),
        Err(Error::Setting(_))
    ));
    Ok(())
}

#[test]
fn files() -> Test {
    let instance = exams()?;
    let mut file = Vec::new();
    let _lost: Vec<String> =
        formats::write_instance(&mut file, &instance, false, InstanceFormat::Pairs)?;
    let mut options = ReadOptions::default();
    options.format = Some(Format::Pairs);
    options.decimal = Some(DecimalMark::Point);
    options.penalty = None::<PenaltyRule>;
    let error = formats::read(&*file, Path::new("exams.csv"), &options).unwrap_err();
    assert_eq!(error.kind, ErrorKind::Invalid);
    options.colors = Some(2);
    let loaded: Loaded = formats::read(&*file, Path::new("exams.csv"), &options)?;
    assert!(matches!(loaded.content, Content::Instance(copy) if copy == instance));

    let mut outcome = Outcome::new(&instance, Some(Coloring::new([0, 1, 1, 0])), 0)?;
    outcome.lower_bound = 20;
    file.clear();
    formats::write_result(&mut file, &instance, &outcome, &serde_json::Map::new())?;
    let stated: StatedResult = formats::read_result(&*file, &instance)?;
    assert_eq!(
        (stated.rigidity, stated.lower_bound),
        (Some(0.25), Some(0.2))
    );

    let mut family = Gnp::new(9, 3);
    family.penalty = RandomPenalty::Unit;
    assert_eq!(
        formats::renumbered(&family.generate()?, 1).vertex_count(),
        9
    );

    let path = robcol_testing::repository().join("instances/distances.csv");
    let read = formats::read(std::fs::File::open(&path)?, &path, &ReadOptions::default())?;
    let Content::Distances(distances) = read.content else {
        panic!("not distances")
    };
    let found: Clustering = robcol::cluster(&distances, 3, &Settings::default())?;
    assert!(found.proved && found.threshold.to_f64() == 0.03 && found.coloring.class_count() == 3);
    Ok(())
}

#[test]
fn models_and_bounds() -> Test {
    let instance = exams()?;
    let model: Model = Formulation::Assignment.build(&instance, &Stop::new())?;
    let ModelSize {
        variables,
        rows: _,
        nonzeros: _,
    } = model.size();
    let mut file = Vec::new();
    model.write(&mut file, ModelFormat::Lp, false)?;
    assert!(variables > 0 && String::from_utf8_lossy(&file).contains("+ 0.25 y_2_3"));
    file.clear();
    model.write_start(&mut file, &Coloring::new([0, 1, 1, 0]), SolverFormat::Cbc)?;
    let imported: Result<Imported, ImportError> = model.import(std::str::from_utf8(&file)?);
    assert_eq!(instance.rigidity(&imported?.coloring), Ok(25));

    let mut settings = BoundSettings::default();
    settings.bounds = vec![Bound::Relaxation(Formulation::SetPartitioning)];
    settings.root_cuts = false;
    let report: BoundsReport = robcol::bounds(&instance, &settings)?;
    let bound: &BoundReport = &report.bounds[0];
    assert_eq!((report.best_rigidity, bound.value), (Some(25), Some(0.25)));
    assert!(!robcol::highs_version().is_empty());
    Ok(())
}
