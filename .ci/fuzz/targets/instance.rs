//! Every reader of instances. What is accepted must survive being written and read.

#![no_main]

use robcol_formats::{
    Column, Combine, Content, Filter, Format, Header, InstanceFormat, ListSeparator, PenaltyRule,
    ReadOptions, Role,
};

/// The length chooses the options, so that plain sample files can be seeds.
fn options(length: usize) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.colors = Some(3);
    options.format = Format::ALL.get(length % 29).copied();
    options.penalty = length.is_multiple_of(2).then_some(PenaltyRule::Zero);
    options.list = ListSeparator::ALL.get(length % 41).copied();
    options.combine = Combine::ALL.get(length % 11).copied();
    options.header = [Header::Absent, Header::Line(1), Header::Line(2)]
        .get(length % 17)
        .copied();
    if length.is_multiple_of(7) {
        let heading = ["1", "2..", "none", "3", "2+3"][length / 7 % 5];
        options.columns.push(Column::new(
            Role::ALL[length / 7 % Role::ALL.len()],
            heading,
        ));
    }
    let filter = ["3!=0", "Status=Enrolled"].get(length % 19);
    options
        .filters
        .extend(filter.and_then(|text| text.parse::<Filter>().ok()));
    options
}

/// A line such as `p edge 50000 0` makes a huge instance from a few bytes. That takes a thousand
/// times as long as any other input, and reaches no more code.
fn has_large_count(bytes: &[u8]) -> bool {
    bytes
        .split(|byte| !byte.is_ascii_digit())
        .any(|digits| (4..=5).contains(&digits.len()))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if has_large_count(bytes) {
        return;
    }
    let name = if bytes.len().is_multiple_of(13) {
        "fuzz.stu"
    } else {
        "fuzz"
    };
    let loaded = robcol_formats::read(bytes, name.as_ref(), &options(bytes.len()));
    let instance = match loaded.map(|loaded| loaded.content) {
        Ok(Content::Instance(instance)) if instance.vertex_count() < 20 => instance,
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
