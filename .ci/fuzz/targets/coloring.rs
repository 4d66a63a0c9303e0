//! The readers of colorings, for vertices with numbers and with names. What they accept colors
//! every vertex.

#![no_main]

use std::sync::LazyLock;

use robcol_core::{Instance, InstanceBuilder, Rules};
use robcol_formats::{Column, Filter, ResultOptions, Role};

static INSTANCES: LazyLock<[Instance; 3]> = LazyLock::new(|| {
    let names = ["Optics", "Poetry", "Logic", "Botany", "Ethics", "Rhetoric"].map(String::from);
    let mut builder = InstanceBuilder::with_names(names.into()).unwrap();
    for v in 1..6 {
        builder.edge(v - 1, v).unwrap();
    }
    let named = builder.build(4).unwrap().0;

    let mut rules = Rules::default();
    rules.color_names = ["Mon", "Tue", "Wed", "Mon am"].map(String::from).into();
    let with_palette = named.clone().with_rules(rules).unwrap();
    [
        InstanceBuilder::new(6).unwrap().build(4).unwrap().0,
        named,
        with_palette,
    ]
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The length chooses the options, so that plain sample files can be seeds.
    let mut options = ResultOptions::default();
    let stated = [
        (Role::Color, "2+3"),
        (Role::Color, "headings"),
        (Role::Vertex, "1+2"),
        (Role::Color, "2.."),
    ];
    options.columns.extend(
        stated
            .get(bytes.len() % 17)
            .map(|&(role, text)| Column::new(role, text)),
    );
    if bytes.len().is_multiple_of(13) {
        options.filters.extend("Slot!=1".parse::<Filter>());
    }

    for instance in INSTANCES.iter() {
        if let Ok(stated) = robcol_formats::read_result_with(bytes, instance, &options) {
            assert!(
                stated
                    .coloring
                    .is_none_or(|coloring| coloring.colors().len() == 6)
            );
        }
    }
});
