//! Files as people save them, and files that are wrong.

use std::io::Write;
use std::path::Path;

use rand::RngExt;
use robcol_core::{Coloring, Instance, InstanceBuilder};
use robcol_formats::*;
use robcol_testing::{damaged, repository, small_instances};

fn load(name: &str, bytes: impl AsRef<[u8]>) -> Result<Loaded, FormatError> {
    let mut options = ReadOptions::default();
    options.colors = (!name.ends_with(".json")).then_some(3);
    read(bytes.as_ref(), Path::new(name), &options)
}

fn instance(name: &str, bytes: impl AsRef<[u8]>) -> Instance {
    match load(name, bytes).unwrap().content {
        Content::Instance(instance) => instance,
        Content::Distances(distances) => distances.instance(distances.thresholds()[2], 3).unwrap(),
        _ => unreachable!(),
    }
}

/// Everything that defines a problem, in the user's terms.
fn described(instance: &Instance) -> Vec<String> {
    let n = instance.vertex_count();
    let pair = |(u, v)| {
        format!(
            "{} {} {} {}",
            instance.label(u),
            instance.label(v),
            instance.is_edge(u, v),
            instance.unit().decimal(instance.penalty(u, v))
        )
    };
    (0..n)
        .flat_map(|v| (0..=v).map(move |u| (u, v)))
        .map(pair)
        .collect()
}

const PAIRS: &str = "a,b,penalty\nZoë,Bob,conflict\nBob,Cy,0.25\nZoë,Cy,1.5\nDee,,\n";

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let expected = described(&instance("t.csv", PAIRS));
    let utf16 = |order: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{PAIRS}")
            .encode_utf16()
            .flat_map(order)
            .collect::<Vec<_>>()
    };
    let mut gzipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzipped.write_all(PAIRS.as_bytes()).unwrap();
    let semicolons = PAIRS.replace(',', ";").replace('.', ",");
    let variants: [Vec<u8>; 15] = [
        PAIRS.replace("Zoë,Cy", "Zoe\u{308},CY").into(),
        format!("\u{feff}{PAIRS}").into(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, ""),
        PAIRS.chars().map(|character| character as u8).collect(),
        gzipped.finish().unwrap(),
        PAIRS.replace('\n', "\r").into(),
        PAIRS.replace('\n', "\r\n\r\n,,\r\n").into(),
        PAIRS.replace(',', "\t").into(),
        format!("sep=;\n{semicolons}").into(),
        format!("Our pairs, 2026\n\n{semicolons}").into(),
        PAIRS
            .replace(',', " , ")
            .replace("a , b , penalty", "A,B,PENALTY")
            .replace("conflict", "Conflict")
            .into(),
        PAIRS
            .lines()
            .map(|line| format!(",{line},note\n"))
            .collect::<String>()
            .into(),
        PAIRS.replace("0.25", "25%").replace("1.5", "150 %").into(),
        std::fs::read(repository().join("crates/robcol-formats/tests/files/one-sheet.xlsx"))
            .unwrap(),
    ];
    for variant in variants {
        assert_eq!(
            described(&instance("t.csv", &variant)),
            expected,
            "{}",
            String::from_utf8_lossy(&variant)
        );
    }
}

#[test]
fn a_workbook_with_several_sheets_needs_a_choice() {
    let path = repository().join("crates/robcol-formats/tests/files/two-sheets.xlsx");
    let mut options = ReadOptions::default();
    options.colors = Some(3);
    assert!(
        read_instance(&path, &options)
            .unwrap_err()
            .cause
            .contains("`sheet`")
    );
    for sheet in ["pairs", "2"] {
        options.sheet = Some(sheet.into());
        assert_eq!(
            described(&read_instance(&path, &options).unwrap()),
            described(&instance("t.csv", PAIRS))
        );
    }
}

const GRAPHML: &str = r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="d0" for="edge" attr.name="penalty"/>
<graph><node id="Zoë"/><node id="Bob"/><node id="Cy"/><node id="Dee"/><edge source="Zoë" target="Bob"/>
<edge source="Bob" target="Cy"><data key="d0">0.25</data></edge><edge source="Zoë" target="Cy"><data key="d0">1.5</data></edge></graph></graphml>"#;
const NODE_LINK: &str = r#"{"graph": {"colors": 3}, "nodes": [{"id": "Zo\u00eb"}, {"id": "Bob"}, {"id": "Cy"}, {"id": "Dee"}], "links": [
{"source": "Zoë", "target": "Bob"}, {"source": "Bob", "target": "Cy", "penalty": 0.25}, {"source": "Zoë", "target": "Cy", "penalty": 1.5}]}"#;
const MATRIX: &str = ",Zoë,Bob,Cy,Dee\nZoë,0,0,1.5,0\nBob,1,0,0.25,0\nCy,0,0,0,0\nDee,0,0,0,0\n";

#[test]
fn every_format_gives_the_same_problem() {
    for (name, text) in [
        ("t.graphml", GRAPHML),
        ("t.json", NODE_LINK),
        ("t.csv", MATRIX),
    ] {
        assert_eq!(
            described(&instance(name, text)),
            described(&instance("t.csv", PAIRS)),
            "{name}"
        );
    }
    let once = instance("t.col", "c a path\np edge 3 2\ne 1 2\ne 2 3\n");
    assert_eq!(
        once,
        instance("t.col", "p col 3 4\r\ne 1 2\r\ne 2 1\r\ne 2 3\r\ne 3 2")
    );
    assert_eq!((once.penalty(0, 2), once.edge_count()), (1, 2));
    let by_line = instance("t.stu", "1 2\n2 3 \n4\n4 4\n");
    assert_eq!(
        described(&by_line),
        described(&instance(
            "t.csv",
            "Exam;Student\n1;a\n2;a\n3;b\n2;b\n4;c\n4;d\n"
        ))
    );
}

#[test]
fn weights_are_penalties_under_counts_or_a_header_or_neither() {
    let weights = |text: &str| {
        let mut options = ReadOptions::default();
        options.format = Some(Format::Weights);
        options.colors = Some(2);
        read(text.as_bytes(), Path::new("t.txt"), &options).map(|loaded| match loaded.content {
            Content::Instance(instance) => described(&instance),
            _ => unreachable!(),
        })
    };
    let expected = described(&instance("t.csv", "a,b,penalty\n1,2,3\n2,3,0.5\n"));
    for text in [
        "3 2\n1 2 3\n2 3 0.5\n",
        "# a path\n1 2 3\n3 2 0.5\n",
        "source,target,weight\n1,2,3\n2,3,0.5\n",
        "weight;from;to\n3;1;2\n0,5;2;3\n",
    ] {
        assert_eq!(weights(text).unwrap(), expected, "{text}");
    }
    for (text, cause) in [
        ("3 1\n1 4 1\n", "out of range"),
        ("3 1\n1 2 -1\n", "negative"),
    ] {
        assert!(
            weights(text).unwrap_err().to_string().contains(cause),
            "{text}"
        );
    }
}

#[test]
fn distances_read_the_same_in_every_shape() {
    let expected = described(&instance("t.csv", "0,2,3,4\n2,0,5,6\n3,5,0,7\n4,6,7,0\n"));
    for text in [
        "0\n2,0\n3,5,0\n4,6,7,0\n",
        "2\n3 5\n4 6 7\n",
        "*,2,3,4\n,*,5,6\n,,*,7\n,,,*\n",
        "2;3;4\n5;6\n7\n",
        "-,2,3,4\n2,-,5,6\n3,5,-,7\n4,6,7,-\n",
        "Distances\n,1,2,3,4\n1,0,2,3,4\n2,2,0,5,6\n3,3,5,0,7\n4,4,6,7,0\n",
    ] {
        assert_eq!(described(&instance("t.csv", text)), expected, "{text}");
    }
    let named = described(&instance("t.csv", "a,b,c\n0,2,3\n2,0,5\n3,5,0\n"));
    for text in [
        "x,a,b,c,note\na,0,2,3,ok\nb,2,0,5,ok\nc,3,5,0,ok\n",
        "x,a,b,c\na,0,2,3\nb,2,0,5\nc,3,5,0\n",
        ",a,b,c\na\nb,2\nc,3,5\n",
        ",a,b,c\na,,2,3\nb,,,5\nc,,,\n",
        "a,0\nb,2,0\nc,3,5,0\n",
    ] {
        assert_eq!(described(&instance("t.csv", text)), named, "{text}");
    }
}

#[test]
fn head_counts_give_the_papers_table_1() {
    let exams = instance(
        "t.csv",
        std::fs::read(repository().join("instances/enrolments.csv")).unwrap(),
    );
    for (u, v, expected) in [
        (1, 5, 506.0),
        (1, 6, 127.0),
        (2, 4, 4557.0),
        (2, 5, 3038.0),
        (3, 4, 1519.0),
        (3, 6, 253.0),
    ] {
        let probability = 1.0 - (-exams.unit().to_f64(exams.penalty(u - 1, v - 1))).exp();
        assert_eq!((probability * 1e4).round(), expected);
    }
}

#[test]
fn bad_input_names_the_place_and_the_cause() {
    let json = |body: &str| format!("{{\"vertices\": 3, \"colors\": 2,\n{body}}}");
    for (name, text, expected) in [
        (
            "t.json",
            json("\"edges\": [[1, 2]"),
            "line 2, column 17: malformed JSON",
        ),
        (
            "t.json",
            json("\"edges\": [[1, 4]]"),
            "line 2, column 11: vertex 4 is out of range",
        ),
        (
            "t.json",
            json("\"edges\": [[0, 1]]"),
            "line 2, column 12: vertex \"0\" is out of range",
        ),
        (
            "t.json",
            json("\"edges\": [[2, 2]]"),
            "line 2, column 11: vertex 2 is paired with itself",
        ),
        (
            "t.json",
            json("\"penalties\": [[1, 2, -0.2]]"),
            "the penalty of 1 and 2 is -0.2, but penalties cannot be negative",
        ),
        (
            "t.json",
            json("\"penalties\": [[1, 2, 1e999]]"),
            "must be finite",
        ),
        (
            "t.json",
            json("\"penalties\": [[1, 2, NaN]]"),
            "must be finite",
        ),
        (
            "t.json",
            json("\"penalties\": [[1, 2, 1],\n[2, 1, 2]]"),
            "line 3, column 1: the pair 1 and 2 has two different penalties",
        ),
        (
            "t.json",
            json("\"edgs\": []"),
            "line 2, column 9: unknown key \"edgs\"",
        ),
        (
            "t.json",
            json("\"colors\": 3"),
            "the key \"colors\" is given twice",
        ),
        (
            "t.json",
            json("\"version\": 4, \"novel\": 1"),
            "use a newer robcol",
        ),
        ("t.json", "{\"vertices\": 3}".into(), "add `colors: N`"),
        (
            "t.json",
            "{\"vertices\": [\"a\", \"a\"]}".into(),
            "two vertices are called \"a\"",
        ),
        (
            "t.json",
            format!(
                "{{\"vertices\": {}{}}}",
                "[".repeat(100_000),
                "]".repeat(100_000)
            ),
            "expected a vertex's name",
        ),
        (
            "t.col",
            "p edge 4000000000 1\n".into(),
            "line 1: there are 4000000000 vertices, but the limit",
        ),
        (
            "t.col",
            "p edge 3 1\n\ne 1 x\n".into(),
            "line 3: vertex \"x\" is out of range",
        ),
        (
            "t.csv",
            "a,b,penalty\n\nx,y,-1\n".into(),
            "line 3: the penalty of x and y is -1",
        ),
        (
            "t.csv",
            "a,b,penalty\nx,y,0,5\n".into(),
            "line 2: \"5\" is under no heading",
        ),
        (
            "t.csv",
            "a,b,penalty\nx,y,\n".into(),
            "line 2: the pair \"x\" and \"y\" has no value",
        ),
        (
            "t.csv",
            "a,b,penalty\n\"x,y,1\nz,w,2\n".into(),
            "line 2: a quote opens here",
        ),
        (
            "t.csv",
            "a;b;penalty\nx;y;1,234\n".into(),
            "`decimal: comma`",
        ),
        (
            "t.csv",
            "a,b,probability\nx,y,30\n".into(),
            "write percentages with %",
        ),
        (
            "t.csv",
            "0,1\n1,0\n".into(),
            "`format: matrix` or `format: distances`",
        ),
        (
            "t.csv",
            "0,2,3\n2,0,5\n3,6,0\n".into(),
            "line 3: the distance of",
        ),
        (
            "t.csv",
            "0,2,3\n2,0\n3,5,0\n".into(),
            "line 3: this row has 3 numbers",
        ),
        (
            "t.csv",
            "0,2,3\n2,0,x\n3,5,0\n".into(),
            "line 2: an entry is \"x\"",
        ),
        (
            "t.csv",
            "0,?,3\n2,0,5\n3,5,0\n".into(),
            "line 1: an entry is \"?\"",
        ),
    ] {
        let message = load(name, &text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message:?} lacks {expected:?}");
    }
}

#[test]
fn what_has_no_effect_gets_a_warning() {
    let warning = |name, text| load(name, text).unwrap().warnings.concat();
    assert!(
        warning("t.csv", "a,b,penalty\nx,y,conflict\nx,y,2\n")
            .contains("its penalty has no effect")
    );
    assert!(warning("t.csv", "a,b,penalty\nx,y,1\nX,z,2\n").contains("differ only in case"));
    assert!(warning("t.col", "p edge 9 5\ne 1 2\n").contains("cut off"));
}

#[test]
fn spellings_that_are_declared_or_paired_stay_apart() {
    assert_eq!(
        instance("t.csv", "a,b,penalty\nx,,\nX,,\nX,y,1\n").vertex_count(),
        3
    );
    assert_eq!(
        instance("t.csv", "a,b,penalty\nx,X,conflict\n").edge_count(),
        1
    );
}

#[test]
fn unpacking_stops_at_the_limit() {
    let mut bomb = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    bomb.write_all(&vec![b' '; 3 << 20]).unwrap();
    assert!(
        read_bytes(&bomb.finish().unwrap()[..], 1 << 20)
            .unwrap_err()
            .cause
            .contains("unpacks to more than 1 MiB")
    );
}

fn odd_names() -> Instance {
    let names = [
        "=1+1",
        "<script>",
        "a\"b",
        "x: y",
        "-3",
        "'quoted",
        "semi;colon,comma",
        "two\nlines",
        "Zoë",
        " led",
        "007",
    ];
    let mut builder = InstanceBuilder::with_names(names.map(String::from).into()).unwrap();
    builder.edge(1, 0).unwrap();
    builder.penalty(2, 7, "0.125".parse().unwrap()).unwrap();
    builder.build(3).unwrap().0
}

#[test]
fn written_instances_read_back_the_same() {
    for original in small_instances(110, 9).chain([odd_names()]) {
        for (format, from) in [
            (InstanceFormat::Json, Format::Json),
            (InstanceFormat::Pairs, Format::Pairs),
            (InstanceFormat::Matrix, Format::Matrix),
        ] {
            let mut bytes = Vec::new();
            let mut options = ReadOptions::default();
            write_instance(&mut bytes, &original, false, format).unwrap();
            (options.format, options.colors) = (Some(from), Some(original.colors()));
            let Content::Instance(copy) =
                read(&bytes[..], Path::new("t"), &options).unwrap().content
            else {
                unreachable!()
            };
            assert_eq!(
                described(&copy),
                described(&original),
                "{format:?} {}",
                original.name()
            );
        }
    }
    let lost = write_instance(Vec::new(), &odd_names(), false, InstanceFormat::Dimacs)
        .unwrap()
        .concat();
    assert!(lost.contains("no penalties") && lost.contains("no names") && lost.contains("k = 3"));
}

#[test]
fn a_coloring_table_holds_no_formula_and_reads_back() {
    let instance = odd_names();
    let coloring = Coloring::new((0..11).map(|v| v % 3));
    let mut bytes = Vec::new();
    write_coloring_csv(&mut bytes, &instance, Some(&coloring)).unwrap();
    assert!(bytes.starts_with("\u{feff}name,color\r\n'=1+1,1\r\n".as_bytes()));
    assert_eq!(
        read_result(&bytes[..], &instance).unwrap().coloring,
        Some(coloring)
    );
}

#[test]
fn a_seed_fixes_a_generated_instance() {
    let mut family = Gnp::new(20, 7);
    family.seed = 1;
    let stored = read_instance(
        repository().join("instances/gnp-20-k7.json"),
        &ReadOptions::default(),
    )
    .unwrap();
    assert_eq!(family.generate().unwrap(), stored);
    family.vertices = 200;
    assert!((9_600..10_300).contains(&family.generate().unwrap().edge_count()));
}

#[test]
fn damaged_files_give_an_instance_or_a_message() {
    let exams = std::fs::read_to_string(repository().join("instances/exams.json")).unwrap();
    let samples = [
        ("t.json", &*exams),
        ("t.json", NODE_LINK),
        ("t.graphml", GRAPHML),
        ("t.csv", PAIRS),
        ("t.csv", MATRIX),
        ("t.csv", "2\n3,5\n4,6,7\n"),
        ("t.stu", "1 2\n2 3\n4\n"),
        ("t.col", "p edge 3 2\ne 1 2\ne 2 3\n"),
    ];
    let mut accepted = 0;
    for (name, text) in samples {
        for seed in 0..3_000 {
            match load(name, damaged(text.as_bytes(), seed)) {
                Ok(_) => accepted += 1,
                Err(error) => assert!(!error.cause.is_empty()),
            }
        }
    }
    assert!(accepted > 500, "the damage should often be slight");
}

#[test]
fn our_own_tables_read_back_whatever_the_names() {
    const PIECES: [&str; 24] = [
        "a", "A", "b", "1", "2", "0", ".", " ", " ", ";", ",", "|", "\t", "\n", "\"", "'", "=",
        "-", "#N/A", "é", "\u{a0}", "name", "total", "conflict",
    ];
    for seed in 0..1500 {
        let mut rng = robcol_testing::rng(seed);
        let mut names = Vec::<String>::new();
        while names.len() < 4 {
            let length = rng.random_range(0..4);
            let name = (0..length)
                .map(|_| PIECES[rng.random_range(0..PIECES.len())])
                .collect();
            if !names.contains(&name) {
                names.push(name);
            }
        }
        let mut builder = InstanceBuilder::with_names(names.clone()).unwrap();
        builder.edge(0, 1).unwrap();
        builder.penalty(0, 2, "0.5".parse().unwrap()).unwrap();
        let (original, _) = builder.build(3).unwrap();
        let coloring = Coloring::new([0, 1, 2, 1]);
        let mut file = Vec::new();
        write_coloring_csv(&mut file, &original, Some(&coloring)).unwrap();
        let stated = read_result(&*file, &original).map(|stated| stated.coloring);
        assert_eq!(stated, Ok(Some(coloring)), "{names:?}");
        for format in [InstanceFormat::Pairs, InstanceFormat::Matrix] {
            file.clear();
            let lost = write_instance(&mut file, &original, false, format).unwrap();
            if lost.iter().any(|what| what.contains("a name")) {
                assert!(names.contains(&String::new()));
                continue;
            }
            let copy = load("copy.csv", &file).map(|_| described(&instance("copy.csv", &file)));
            assert_eq!(copy, Ok(described(&original)), "{format:?} {names:?}");
        }
    }
}
