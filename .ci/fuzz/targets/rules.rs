//! The readers of rules. What they accept must have a plain form, and survive being written and
//! read.

#![no_main]

use std::sync::LazyLock;

use robcol_core::{Instance, InstanceBuilder, Plain};
use robcol_formats::{Content, InstanceFormat, ReadOptions, StatedRules};

static SMALL: LazyLock<Instance> = LazyLock::new(|| {
    let names = ["ALG", "BIO", "CHE", "1", "2", "a, b"].map(String::from);
    InstanceBuilder::with_names(names.into())
        .unwrap()
        .build(4)
        .unwrap()
        .0
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(rules) = StatedRules::read(bytes) else {
        return;
    };
    let instance = SMALL.clone().with_colors(rules.color_count().unwrap_or(4));
    let Ok((ruled, _)) = rules.add_to(instance, None) else {
        return;
    };
    Plain::new(&ruled).unwrap();

    let mut written = Vec::new();
    robcol_formats::write_instance(&mut written, &ruled, false, InstanceFormat::Json).unwrap();
    let copy = robcol_formats::read(&written[..], "fuzz.json".as_ref(), &ReadOptions::default());
    assert!(
        matches!(copy.unwrap().content, Content::Instance(copy) if copy.rules() == ruled.rules())
    );
});
