//! Every reader of instances and colorings. What is accepted must survive being written and read.

#![no_main]

use robcol_formats::{Content, Format, InstanceFormat, PenaltyRule, ReadOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut options = ReadOptions::default();
    options.colors = Some(3);
    // The length chooses the format, so that plain sample files can be seeds.
    options.format = Format::ALL.get(bytes.len() % (2 * Format::ALL.len())).copied();
    options.penalty = (options.format == Some(Format::Enrolments)).then_some(PenaltyRule::Product);
    let small = robcol_core::InstanceBuilder::new(6).unwrap().build(4).unwrap().0;
    let _ = robcol_formats::read_result(bytes, &small);
    let instance =
        match robcol_formats::read(bytes, "fuzz".as_ref(), &options).map(|loaded| loaded.content) {
            Ok(Content::Instance(instance)) if instance.vertex_count() < 100 => instance,
            Ok(Content::Distances(distances)) => distances.instance(1.into(), 3).unwrap(),
            _ => return,
        };
    let mut written = Vec::new();
    robcol_formats::write_instance(&mut written, &instance, false, InstanceFormat::Json).unwrap();
    let copy = robcol_formats::read(&written[..], "fuzz.json".as_ref(), &ReadOptions::default());
    assert!(
        matches!(copy.unwrap().content, Content::Instance(copy) if copy.edges().eq(instance.edges()))
    );
});
