//! The readers of other solvers' solutions. What they accept must be a valid coloring.

#![no_main]

use std::sync::LazyLock;

use robcol_core::{Instance, Stop};
use robcol_model::{Formulation, Model};

static INSTANCE: LazyLock<Instance> = LazyLock::new(|| {
    robcol_core::InstanceBuilder::new(3)
        .unwrap()
        .build(2)
        .unwrap()
        .0
});
static MODEL: LazyLock<Model> = LazyLock::new(|| {
    Formulation::Assignment
        .build(&INSTANCE, &Stop::new())
        .unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(imported) = MODEL.import(text) {
        assert!(INSTANCE.rigidity(&imported.coloring).is_ok());
    }
});
