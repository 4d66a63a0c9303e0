//! One random instance, written in every layout, comes back from each. And where a file is refused,
//! the flags that the refusal names read it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use rand::RngExt;
use robcol_core::Instance;
use robcol_formats::*;
use robcol_testing::rng;

const SEEDS: u64 = 40;

/// The vertices, and what each pair is that is not free: `edge`, or its penalty.
type Described = (BTreeSet<String>, BTreeMap<[String; 2], String>);

fn described(instance: &Instance) -> Described {
    let label = |v| instance.label(v).into_owned();
    let mut pairs = BTreeMap::new();
    for (u, v) in (0..instance.vertex_count()).flat_map(|v| (0..v).map(move |u| (u, v))) {
        let penalty = instance.unit().decimal(instance.penalty(u, v));
        if instance.is_edge(u, v) || !penalty.is_zero() {
            let what = if instance.is_edge(u, v) {
                "edge".into()
            } else {
                penalty.to_string()
            };
            pairs.insert(sorted(label(u), label(v)), what);
        }
    }
    ((0..instance.vertex_count()).map(label).collect(), pairs)
}

fn sorted(a: impl Display, b: impl Display) -> [String; 2] {
    let mut pair = [a.to_string(), b.to_string()];
    pair.sort();
    pair
}

fn options(flags: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.colors = Some(3);
    options.spelling = Spelling(|all| {
        let flag = |own: &Advice| format!("--{} {}", own.option, own.value.unwrap_or_default());
        joined(all.iter().map(flag), " ")
    });
    let words: Vec<_> = flags.split_whitespace().collect();
    for flag in words.chunks(2) {
        let value = flag[1];
        match flag[0] {
            "--from" => {
                options.format = Format::ALL.iter().copied().find(|own| own.name() == value)
            }
            "--penalty" => {
                options.penalty = PenaltyRule::ALL
                    .iter()
                    .copied()
                    .find(|own| own.name() == value)
            }
            "--list" => {
                options.list = ListSeparator::ALL
                    .iter()
                    .copied()
                    .find(|own| own.name() == value)
            }
            "--combine" => {
                options.combine = Combine::ALL.iter().copied().find(|own| own.name() == value)
            }
            "--column" => options.columns.push(value.parse().unwrap()),
            "--header" => options.header = value.parse().ok(),
            other => panic!("{other}"),
        }
    }
    options
}

fn load(name: &str, text: impl AsRef<[u8]>, flags: &str) -> Result<Loaded, FormatError> {
    read(text.as_ref(), name.as_ref(), &options(flags))
}

/// Distances are described by their thresholds and the edges at each.
#[track_caller]
fn content(name: &str, text: impl AsRef<[u8]>, flags: &str) -> Described {
    let shown = String::from_utf8_lossy(text.as_ref()).into_owned();
    match load(name, text, flags)
        .unwrap_or_else(|error| panic!("{error}\n{shown}"))
        .content
    {
        Content::Instance(instance) => described(&instance),
        Content::Distances(distances) => {
            let mut all = Described::default();
            for threshold in distances.thresholds().into_iter().rev() {
                let (names, pairs) = described(
                    &distances
                        .instance(threshold, 1)
                        .unwrap()
                        .without_penalties(),
                );
                let everyone = names.iter().flat_map(|b| {
                    names
                        .iter()
                        .filter(move |a| *a < b)
                        .map(move |a| sorted(a, b))
                });
                all.1.extend(
                    everyone
                        .filter(|pair| !pairs.contains_key(pair))
                        .map(|pair| (pair, threshold.to_string())),
                );
                all.0 = names;
            }
            all
        }
        _ => unreachable!(),
    }
}

fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}

fn lines<T>(head: &str, items: impl IntoIterator<Item = T>, line: impl Fn(T) -> String) -> String {
    format!("{head}{}\n", joined(items.into_iter().map(line), "\n"))
}

#[test]
fn enrolments_come_back_from_every_layout() {
    for seed in 0..SEEDS {
        let mut rng = rng(seed);
        let n = rng.random_range(5..9);
        let count = rng.random_range(12..30);
        let mut taken = |student: usize| -> BTreeSet<usize> {
            let more = if student < 2 {
                1
            } else {
                rng.random_range(0..3)
            };
            (0..more)
                .map(|at| {
                    if student < 2 {
                        student + 1 + at
                    } else {
                        rng.random_range(0..n)
                    }
                })
                .chain([student % n])
                .collect()
        };
        let students: Vec<_> = (0..count).map(&mut taken).collect();
        let sitters = |exam: usize| {
            (0..count)
                .filter(|&s| students[s].contains(&exam))
                .collect::<Vec<_>>()
        };
        let expected = |name: &dyn Fn(usize) -> String| -> Described {
            let pair = |(u, v): (usize, usize)| {
                let clash = students
                    .iter()
                    .any(|own| own.contains(&u) && own.contains(&v));
                let what = if clash {
                    "edge".into()
                } else {
                    (sitters(u).len() * sitters(v).len()).to_string()
                };
                (sorted(name(u), name(v)), what)
            };
            (
                (0..n).map(name).collect(),
                (0..n)
                    .flat_map(|v| (0..v).map(move |u| (u, v)))
                    .map(pair)
                    .collect(),
            )
        };
        let exam = |e: usize| match seed % 3 {
            0 => format!("CS{}", 101 + e),
            1 => [
                "Art", "Biology", "Drama", "Ethics", "French", "Greek", "History", "Latin",
            ][e]
                .into(),
            _ => format!("Module of kind {e}"),
        };
        let student = |s: usize| {
            if seed % 2 == 0 {
                format!("s{s}")
            } else {
                (20_260 + s).to_string()
            }
        };
        let long = || (0..count).flat_map(|s| students[s].iter().map(move |&e| (s, e)));
        let exams_of =
            |s: usize, separator: &str| joined(students[s].iter().map(|&e| exam(e)), separator);
        let students_of =
            |e: usize, separator: &str| joined(sitters(e).into_iter().map(student), separator);
        let tick = |s: usize, e: usize, [no, yes]: [&'static str; 2]| {
            if students[s].contains(&e) { yes } else { no }
        };
        let all_exams = joined((0..n).map(exam), ",");
        let layouts = [
            (
                lines("Student ID,Course Code\n", long(), |(s, e)| {
                    format!("{},{}", student(s), exam(e))
                }),
                "",
            ),
            (
                lines(
                    "Enrolments, autumn\n\nMODULE;ROLL_NO\n",
                    long(),
                    |(s, e)| format!("{};{}", exam(e), student(s)),
                ),
                "",
            ),
            (
                lines(
                    "Student Name\tStudent No\tCourse\tModule Code\tExam Date\n",
                    long(),
                    |(s, e)| {
                        format!(
                            "Pupil {}\t{}\tB{}\t{}\t3 June",
                            s % 3,
                            student(s),
                            s % 2,
                            exam(e)
                        )
                    },
                ),
                "",
            ),
            (
                lines(
                    "ID,Student,Subject\n",
                    long().enumerate(),
                    |(at, (s, e))| format!("{at},{},{}", student(s), exam(e)),
                ),
                "",
            ),
            (
                lines("Prüfung;Note;Matrikel\n", long(), |(s, e)| {
                    format!("{};1,3;{}", exam(e), student(s))
                }),
                "--column student=Matrikel --column exam=prüfung",
            ),
            (
                lines("学生,科目\n", long(), |(s, e)| {
                    format!("{},{}", student(s), exam(e))
                }),
                "--column student=1 --column exam=2",
            ),
            (
                lines("", long(), |(s, e)| format!("{},{}", student(s), exam(e))),
                "--column student=1 --column exam=2",
            ),
            (
                lines("Student,Exam 1,Exam 2,Exam 3\n", 0..count, |s| {
                    format!("{},{}", student(s), exams_of(s, ","))
                }),
                "",
            ),
            (
                lines("Paper1,Paper2,Paper3\n", 0..count, |s| exams_of(s, ",")),
                "",
            ),
            (
                lines("candidate,subjects\n", 0..count, |s| {
                    format!("{},{}", student(s), exams_of(s, ","))
                }),
                "",
            ),
            (
                lines("student_id,courses\n", 0..count, |s| {
                    format!("{},\"{}\"", student(s), exams_of(s, ", "))
                }),
                "",
            ),
            (
                lines("Student,Module\n", 0..count, |s| {
                    format!("{},{}", student(s), exams_of(s, "; "))
                }),
                "",
            ),
            (
                lines("Student,Exams\n", 0..count, |s| {
                    format!("{},\"{}\"", student(s), exams_of(s, "\n"))
                }),
                "",
            ),
            (
                lines(",student,exams\n", 0..count, |s| {
                    format!("{s},{},\"['{}']\"", student(s), exams_of(s, "', '"))
                }),
                "",
            ),
            (
                lines("Student,Exams\n", 0..count, |s| {
                    format!("{},{}", student(s), exams_of(s, " / "))
                }),
                "--list slash",
            ),
            (
                lines("Course,Students\n", 0..n, |e| {
                    format!("{},\"{}\"", exam(e), students_of(e, ","))
                }),
                "",
            ),
            (
                lines("Exam\tStudent IDs\n", 0..n, |e| {
                    format!("{}\t{}", exam(e), students_of(e, "|"))
                }),
                "",
            ),
            (
                lines("", 0..n, |e| format!("{},{}", exam(e), students_of(e, ","))),
                "--column exam=1 --column student=2.. --header none",
            ),
            (
                lines(&format!("{all_exams}\n"), 0..count, |at| {
                    joined(
                        (0..n).map(|e| sitters(e).get(at).map_or(String::new(), |&s| student(s))),
                        ",",
                    )
                }),
                "--column student=1.. --header 1",
            ),
            (
                lines(
                    &format!("Roll No,Name,{all_exams},Total\n"),
                    0..count,
                    |s| {
                        format!(
                            "{},Pupil,{},{}",
                            student(s),
                            joined((0..n).map(|e| tick(s, e, ["", "x"])), ","),
                            students[s].len()
                        )
                    },
                ),
                "",
            ),
            (
                lines(&format!("student,{all_exams}\n"), 0..count, |s| {
                    format!(
                        "{},{}",
                        student(s),
                        joined((0..n).map(|e| tick(s, e, ["False", "True"])), ",")
                    )
                }),
                "",
            ),
            (
                lines(
                    &format!("Exam,{}\n", joined((0..count).map(student), ",")),
                    0..n,
                    |e| {
                        format!(
                            "{},{}",
                            exam(e),
                            joined((0..count).map(|s| tick(s, e, ["0", "1"])), ",")
                        )
                    },
                ),
                "",
            ),
        ];
        for (text, flags) in layouts {
            assert_eq!(
                content("t.csv", &text, &format!("--penalty product {flags}")),
                expected(&exam),
                "{text}"
            );
        }
        let number = |e: usize| e.to_string();
        let competition = lines(&format!("[Exams:{n}]\n"), 0..n, |e| {
            format!("90, {}", joined(sitters(e), ", "))
        }) + "[Periods:0]\n";
        for (name, text) in [
            ("t.stu", lines("", 0..count, |s| joined(&students[s], " "))),
            ("t.stu", lines("", long(), |(s, e)| format!("s{s} {e}"))),
            ("t.exam", competition),
        ] {
            assert_eq!(
                content(name, &text, "--penalty product"),
                expected(&number),
                "{text}"
            );
        }
    }
}

/// The edges of a connected graph on the vertices from 1, each with its lower end first.
fn random_graph(seed: u64) -> (usize, Vec<(usize, usize)>) {
    let mut rng = rng(seed);
    let n = rng.random_range(6..20);
    let pairs = (1..=n).flat_map(|u| (u + 1..=n).map(move |v| (u, v)));
    (
        n,
        pairs
            .filter(|&(u, v)| u + 1 == v || u == 1 && v < 5 || rng.random_bool(0.3))
            .collect(),
    )
}

#[test]
fn graphs_come_back_from_every_layout() {
    for seed in 0..SEEDS {
        let (n, edges) = random_graph(seed);
        let m = edges.len();
        let all = || edges.iter().copied();
        let expected = (
            (1..=n).map(|v| v.to_string()).collect(),
            all().map(|(u, v)| (sorted(u, v), "edge".into())).collect(),
        );
        let bit = |u: usize, v: usize| u8::from(edges.contains(&(u.min(v), u.max(v))));
        let names = joined(1..=n, ",");
        let mut binary = format!("p edge {n} {m}\n").into_bytes();
        binary.splice(..0, format!("{}\n", binary.len()).into_bytes());
        for v in 0..n {
            binary.extend((0..=v / 8).map(|byte| {
                (0..8)
                    .filter(|at| 8 * byte + at < v)
                    .map(|at| bit(8 * byte + at + 1, v + 1) << (7 - at))
                    .sum::<u8>()
            }));
        }
        assert_eq!(content("t.col.b", binary, "--penalty zero"), expected);
        let nodes = joined(
            (1..=n).map(|v| format!(r#"<node id="n{v}"><data key="k">{v}</data></node>"#)),
            "",
        );
        let links = joined(
            all().map(|(u, v)| format!(r#"<edge source="n{u}" target="n{v}"/>"#)),
            "",
        );
        let layouts = [
            (
                lines(&format!("p edge {n} {m}\n"), all(), |(u, v)| {
                    format!("e {u} {v}")
                }),
                "",
            ),
            (
                lines(&format!("p col {n} {}\n", 2 * m), all(), |(u, v)| {
                    format!("e {u} {v} 7\ne {v} {u} 7")
                }),
                "",
            ),
            (lines("", all(), |(u, v)| format!("{u} {v}")), ""),
            (
                lines("", all(), |(u, v)| format!("{u}{}{v}", [" ", "\t"][v % 2])),
                "",
            ),
            (lines("", all(), |(u, v)| format!("{u} -- {v}")), ""),
            (
                lines(&format!("{n} {m}\n"), all(), |(u, v)| format!("{u} {v}")),
                "",
            ),
            (
                lines(&format!("{n}\n"), all(), |(u, v)| format!("{v} {u}")),
                "--from edges",
            ),
            (
                lines(
                    "# Nodes: some, edges: more\n# FromNodeId\tToNodeId\n",
                    all(),
                    |(u, v)| format!("{u}\t{v}"),
                ),
                "",
            ),
            (
                lines(
                    "Source,Target,Type,Id\n",
                    all().enumerate(),
                    |(at, (u, v))| format!("{u},{v}.0,Undirected,{at}"),
                ),
                "",
            ),
            (
                lines("von;nach\n", all(), |(u, v)| format!("{u};{v}")),
                "--from edges",
            ),
            (
                lines("node_a,node_b,km\n", all(), |(u, v)| format!("{u},{v},2.5")),
                "--from edges",
            ),
            (
                lines("Exam A,Exam B,Students\n", all(), |(u, v)| {
                    format!("{u},{v},{}", u + v)
                }),
                "",
            ),
            (
                lines("", all(), |(u, v)| {
                    format!("{u} {v} {{'color': 'red', 'weight': 2}}")
                }),
                "",
            ),
            (
                lines("", 1..=n, |u| joined((1..=n).map(|v| bit(u, v)), " ")),
                "--from adjacency",
            ),
            (
                lines("", 1..=n, |u| joined((1..=u).map(|v| bit(u, v)), " ")),
                "--from adjacency",
            ),
            (
                lines("", 1..n, |u| joined((u + 1..=n).map(|v| bit(u, v)), ",")),
                "--from adjacency",
            ),
            (
                lines(&format!(",{names}\n"), 1..=n, |u| {
                    format!(
                        "{u},{}",
                        joined((1..=n).map(|v| ["", "x"][usize::from(bit(u, v))]), ",")
                    )
                }),
                "--from adjacency",
            ),
            (
                lines(
                    &format!("%%MatrixMarket matrix coordinate pattern symmetric\n{n} {n} {m}\n"),
                    all(),
                    |(u, v)| format!("{v} {u}"),
                ),
                "",
            ),
            (
                lines(
                    &format!("%%MatrixMarket matrix array real general\n{n} {n}\n"),
                    0..n * n,
                    |at| format!("{}.0", bit(at % n + 1, at / n + 1)),
                ),
                "",
            ),
            (
                format!(
                    r#"<graphml><key id="k" for="node" attr.name="label"/><graph>{nodes}{links}</graph></graphml>"#
                ),
                "",
            ),
            (
                format!(
                    r#"{{"nodes": [{}], "links": [{}]}}"#,
                    joined((1..=n).map(|v| format!(r#"{{"id": {v}}}"#)), ","),
                    joined(
                        all().map(|(u, v)| format!(
                            r#"{{"source": {}, "target": {}}}"#,
                            u - 1,
                            v - 1
                        )),
                        ","
                    )
                ),
                "",
            ),
        ];
        for (text, flags) in layouts {
            assert_eq!(
                content("t.txt", &text, &format!("--penalty zero {flags}")),
                expected,
                "{text}"
            );
        }
    }
}

#[test]
fn penalties_come_back_from_every_layout() {
    for seed in 0..SEEDS {
        let (n, pairs) = random_graph(seed);
        let all = || {
            pairs
                .iter()
                .map(|&(u, v)| (u, v, (u * v % 7 + 1) as f64 / 4.0))
        };
        let expected = (
            (1..=n).map(|v| v.to_string()).collect(),
            all()
                .map(|(u, v, w)| (sorted(u, v), w.to_string()))
                .collect(),
        );
        let m = pairs.len();
        let weights = "--from weights";
        for (text, flags) in [
            (
                lines("a,b,penalty\n", all(), |(u, v, w)| format!("{u},{v},{w}")),
                "",
            ),
            (
                lines("Item 1;Item 2;Penalty (%)\n", all(), |(u, v, w)| {
                    format!("{u};{v};{}", 100.0 * w)
                }),
                "",
            ),
            (
                lines("from,to,penalty\n", all(), |(u, v, w)| {
                    format!("{u},{v},{}\n{v},{u},{}", w - 0.25, w + 0.25)
                }),
                "--combine mean",
            ),
            (
                lines("coût,x,y\n", all(), |(u, v, w)| format!("{w},{u},{v}")),
                "--column penalty=coût --column a=x --column b=y",
            ),
            (
                lines(&format!("{n} {m}\n"), all(), |(u, v, w)| {
                    format!("{u} {v} {w}")
                }),
                weights,
            ),
            (
                lines("", all(), |(u, v, w)| format!("{u}\t{v}\t{w}")),
                weights,
            ),
            (
                lines(
                    ",source,target,weight\n",
                    all().enumerate(),
                    |(at, (u, v, w))| format!("{at},{u},{v},{w}"),
                ),
                weights,
            ),
            (
                lines("", all(), |(u, v, w)| format!("{u} {v} {{'weight': {w}}}")),
                weights,
            ),
            (
                lines(&format!("p edge {n} {m}\n"), all(), |(u, v, w)| {
                    format!("e {u} {v} {w}")
                }),
                weights,
            ),
            (
                lines(
                    &format!("%%MatrixMarket matrix coordinate real symmetric\n{n} {n} {m}\n"),
                    all(),
                    |(u, v, w)| format!("{v} {u} {w:e}"),
                ),
                weights,
            ),
        ] {
            assert_eq!(content("t.txt", &text, flags), expected, "{text}");
        }
    }
}

#[test]
fn distances_come_back_from_every_layout() {
    for seed in 0..SEEDS {
        let mut rng = rng(seed);
        let n = rng.random_range(4..9);
        let table: Vec<_> = (0..n * n)
            .map(|_| f64::from(rng.random_range(5..90)) / 2.0)
            .collect();
        let d = |u: usize, v: usize| {
            if u == v {
                0.0
            } else {
                table[u.min(v) * n + u.max(v)]
            }
        };
        let pairs = || (0..n).flat_map(|u| (u + 1..n).map(move |v| (u, v)));
        let expected = |name: &dyn Fn(usize) -> String| -> Described {
            (
                (0..n).map(name).collect(),
                pairs()
                    .map(|(u, v)| (sorted(name(u), name(v)), d(u, v).to_string()))
                    .collect(),
            )
        };
        let row = |u: usize, columns: std::ops::Range<usize>, separator: &str| {
            joined(columns.map(|v| d(u, v)), separator)
        };
        let name = |v: usize| format!("Site{}", char::from(b'A' + v as u8));
        let names =
            |range: std::ops::Range<usize>, separator: &str| joined(range.map(name), separator);
        let half = |keeps: fn(usize, usize) -> bool, other: &str| {
            let cell = |u, v| {
                if keeps(u, v) {
                    d(u, v).to_string()
                } else {
                    other.into()
                }
            };
            lines(&format!(",{}\n", names(0..n, ",")), 0..n, |u| {
                format!("{},{}", name(u), joined((0..n).map(|v| cell(u, v)), ","))
            })
        };
        let noisy = |u: usize, v: usize| {
            if u == v {
                [3e-8, -2e-16][u % 2]
            } else {
                d(u, v) * (1.0 + if u < v { 4e-16 } else { 0.0 })
            }
        };
        for text in [
            half(|_, _| true, ""),
            half(|u, v| u > v, "NA"),
            half(|u, v| u < v, "NA"),
            half(|u, v| u >= v, ""),
            half(|u, v| u < v, ""),
            half(|u, v| u != v, ""),
            half(|u, v| u >= v, "0"),
            lines(&format!("{}\n", names(0..n, ",")), 0..n, |u| {
                joined((0..n).map(|v| format!("{:e}", noisy(u, v))), ",")
            }),
            lines(&format!("\"{}\"\n", names(0..n, "\" \"")), 0..n, |u| {
                format!("\"{}\" {}", name(u), row(u, 0..n, " "))
            }),
            lines(&format!("   {}\n", names(0..n - 1, " ")), 1..n, |u| {
                format!("{} {}", name(u), row(u, 0..u, " "))
            }),
            lines(&format!("   {n}\n"), 0..n, |u| {
                format!("{:10}{}", name(u), row(u, 0..n, "  "))
            }),
            lines(&format!("{n}\n"), 0..n, |u| {
                format!(
                    "{:10}{}\n  {}",
                    name(u),
                    row(u, 0..3, " "),
                    row(u, 3..n, " ")
                )
            }),
            lines(&format!("{n}\n"), 0..n, |u| {
                format!("{}\t{}", name(u), row(u, 0..u, "\t"))
            }),
            lines("from,to,distance\n", pairs(), |(u, v)| {
                format!("{},{},{}", name(v), name(u), d(u, v))
            }),
            lines("\"\",\"Var1\",\"Var2\",\"dist\"\n", 0..n * n, |at| {
                format!(
                    "{at},{},{},{}",
                    name(at % n),
                    name(at / n),
                    noisy(at % n, at / n)
                )
            }),
        ] {
            assert_eq!(content("t.txt", &text, ""), expected(&name), "{text}");
        }
        let from = |first: usize| move |v: usize| (v + first).to_string();
        for (text, flags, first) in [
            (lines("", 0..n, |u| row(u, 0..n, " ")), "", 1),
            (lines(&format!("{n}\n"), 0..n, |u| row(u, 0..n, " ")), "", 1),
            (
                lines(&format!("{}\n", joined(0..n, ",")), 0..n, |u| {
                    row(u, 0..n, ",")
                }),
                "",
                0,
            ),
            (
                lines(&format!(",{}\n", joined(0..n, ",")), 0..n, |u| {
                    format!("{u},{}", row(u, 0..n, ","))
                }),
                "",
                0,
            ),
            (
                lines(&format!(",X{}\n", joined(1..=n, ",X")), 0..n, |u| {
                    format!("{},{}", u + 1, row(u, 0..n, ","))
                }),
                "",
                1,
            ),
            (
                lines(&format!("  {}\n", joined(1..n, " ")), 1..n, |u| {
                    format!("{} {}", u + 1, row(u, 0..u, " "))
                }),
                "",
                1,
            ),
            (
                lines("", 0..n, |u| format!("{} {}", u + 101, row(u, 0..n, " "))),
                "",
                101,
            ),
            (
                lines("", 0..n, |u| format!("{} {}", u + 101, row(u, 0..u, " "))),
                "",
                101,
            ),
            (
                lines("", pairs(), |(u, v)| d(u, v).to_string()),
                "--from distances",
                1,
            ),
            (
                lines("", pairs(), |(u, v)| format!("{u} {v} {}", d(u, v))),
                "--from distances",
                0,
            ),
        ] {
            assert_eq!(
                content("t.txt", &text, flags),
                expected(&from(first)),
                "{text}"
            );
        }
    }
}

#[test]
fn a_table_that_fits_two_readings_is_refused_and_each_piece_of_advice_reads_it() {
    for (text, seen, readings) in [
        (
            "source,target,weight\na,b,1\nb,c,2\na,c,3\n",
            "\"source\", \"target\", \"weight\"",
            3,
        ),
        ("1 2 5\n2 3 5\n3 4 1\n4 5 1\n", "4 rows of 3 columns", 2),
        (
            "s1 ALG\ns1 BIO\ns2 BIO\ns3 ART\n",
            "starts with \"s1\", \"ALG\"",
            3,
        ),
        (
            "Matrikel;Prüfung\n11;ALG\n11;BIO\n12;BIO\n",
            "\"Matrikel\", \"Prüfung\"",
            3,
        ),
        (
            "Student;Fach\n11;ALG\n11;BIO\n12;BIO\n",
            "\"Student\", \"Fach\"",
            1,
        ),
        (",ALG,BIO,ART\nAnn,1,0,1\nBob,0,1,1\n", "\"ALG\"", 2),
        ("1 1\n1 2\n2 2\n2 3\n3 1\n4 2\n", "6 rows of 2 columns", 3),
    ] {
        let error = load("t.txt", text, "").unwrap_err();
        assert!(
            error.kind == ErrorKind::Ambiguous && error.cause.contains(seen),
            "{error}"
        );
        let advice: Vec<_> = error
            .cause
            .split(", give ")
            .skip(1)
            .map(|rest| rest.split(';').next().unwrap())
            .collect();
        assert!(advice.len() >= readings, "{error}");
        for flags in advice {
            assert!(load("t.txt", text, flags).is_ok(), "{flags}: {text}");
        }
    }
}

#[test]
fn a_table_of_points_is_sent_to_group() {
    let refusal = |text| load("t.csv", text, "").unwrap_err().to_string();
    assert!(refusal("x,y\n0.5,1.25\n2.5,0.75\n3.5,1.5\n").contains("group divides the rows"));
    assert!(!refusal("x,y\nA,P\nB,Q\nC,P\n").contains("group"));
}

#[test]
fn what_is_legal_but_unlikely_gets_a_warning() {
    for (text, expected) in [
        ("student,exam\ns1,Art\ns2,Law\n", "nothing clashes"),
        ("student,exam\ns1,\"Law, Ethics\"\ns2,Art\n", "--list comma"),
        (
            "a,b,penalty\nx,y,1\ny,z,2\nChecked by the office\n",
            "looks like a footer",
        ),
        (
            "student,exam\ns1,Art\ns1,Law\nTotal,2\n",
            "taken for a footer",
        ),
        ("a,b,penalty\n1,2,1\n001,3,2\n", "\"001\" and \"1\""),
        ("a;b;penalty\nx;y;1;2\n", "column 4 has no heading"),
        ("9 12\n1 2\n2 3\n", "is it cut off?"),
        (
            "source,target\n1,2\n2,3\nNaN,3\n",
            "all the others are numbers",
        ),
        ("student,exam\naB1,Art\nAb1,Law\n", "read as one student"),
        (
            "Student,Course,Also\ns1,Art,Law\ns2,Law,Art\n",
            "--column exam=Also",
        ),
        ("0,1,0\n0,0,1\n1,0,0\n", "--from adjacency"),
    ] {
        let warnings = load("t.txt", text, "")
            .unwrap_or_else(|error| panic!("{error}\n{text}"))
            .warnings
            .concat();
        assert!(warnings.contains(expected), "{text}: {warnings}");
    }
}

#[test]
fn data_that_looks_like_headings_or_pairs_is_not_taken_for_them() {
    assert_eq!(
        content("t.txt", "v1 v2\nv2 v3\nv3 v4\n", "--penalty zero")
            .1
            .len(),
        3
    );
    assert_eq!(
        content(
            "t.stu",
            "test unit\nexam1 student1\nunit\n",
            "--penalty zero"
        )
        .1
        .len(),
        2
    );
    assert_eq!(
        content("t.csv", "0\n4.1,0\n4.4,8.1,0\n3.1,3.2,2,0\n", "")
            .1
            .len(),
        6
    );
    for points in [
        "x1,x2\n1,2\n2,3\n3,1\n4,4\n",
        "1.5,2.5\n2.5,4.2\n0.3,1.5\n4.2,6\n",
    ] {
        assert_eq!(
            load("t.csv", points, "").unwrap_err().kind,
            ErrorKind::Ambiguous
        );
    }
}

#[test]
fn a_name_with_a_comma_or_a_space_is_no_list() {
    for text in [
        "student,exams\n\"Lee, Ann\",\"Law, Ethics\"\n\"Lee, Ann\",CS 101\n\"Lee, Bo\",CS 102\n",
        "Student Name  Course Code\nAnn Lee       Law, Ethics\nAnn Lee       CS 101\nBo Lee        CS 102\n",
    ] {
        let (names, pairs) = content("t.txt", text, "--penalty zero");
        assert_eq!(Vec::from_iter(names), ["CS 101", "CS 102", "Law, Ethics"]);
        assert_eq!(
            Vec::from_iter(pairs.into_keys()),
            [sorted("CS 101", "Law, Ethics")]
        );
    }
}

#[test]
fn a_list_in_every_row_is_told_from_a_comma_in_every_name() {
    for (text, flags) in [
        ("s1,Art;Law\ns2,Law;Music\n", "--list semicolon"),
        ("s1,Art;Law,\ns2,Law;Music,\n", "--list semicolon"),
        ("s1,Art|Law\ns2,Law|Music\n", "--list bar"),
        ("s1,Art;Law\ns2,Law;Music\ns3,Art\n", "--list semicolon"),
        ("sep=,\ns1,Art;Law\ns2,Music;Law\n", "--list semicolon"),
    ] {
        let flags = format!("--from enrolments --penalty zero {flags}");
        let (names, pairs) = content("t.csv", text, &flags);
        assert_eq!(Vec::from_iter(names), ["Art", "Law", "Music"], "{text}");
        assert_eq!(
            Vec::from_iter(pairs.into_keys()),
            [sorted("Art", "Law"), sorted("Law", "Music")],
            "{text}"
        );
    }

    for (text, expected) in [
        (
            "Kilns,clay;Law\nKnots,rope;Law\n",
            ["Kilns,clay", "Knots,rope", "Law"],
        ),
        (
            "Ethics, Law;Art\nEthics, Law;Law\n",
            ["Art", "Ethics, Law", "Law"],
        ),
    ] {
        let (names, _) = content("t.csv", text, "--from enrolments --penalty zero");
        assert_eq!(Vec::from_iter(names), expected);
    }
}

#[test]
fn colorings_come_back_from_every_layout() {
    for seed in 0..SEEDS {
        let mut rng = rng(seed);
        let n = rng.random_range(4..12);
        let colors: Vec<usize> = (0..n).map(|_| rng.random_range(0..4)).collect();
        let instance = robcol_core::InstanceBuilder::new(n)
            .unwrap()
            .build(4)
            .unwrap()
            .0;
        let word = |v: usize| ["Mon am", "Mon pm", "red", "7"][colors[v]];
        let class =
            |color: usize| joined((0..n).filter(|&v| colors[v] == color).map(|v| v + 1), ", ");
        for text in [
            lines("Knoten;Farbe\n", 0..n, |v| format!("{};{}", v + 1, word(v))),
            lines("when,what\n", 0..n, |v| format!("{},00{}", word(v), v + 1)),
            lines(",node,color\n", 0..n, |v| {
                format!("{v},{}.0,{}.0", v + 1, colors[v])
            }),
            lines("0,1\n", 0..n, |v| format!("{},{}", v + 1, colors[v] + 20)),
            lines("Plan\n\nCourse,Room,Timeslot\n", (0..n).rev(), |v| {
                format!("{},R{v},{}", v + 1, word(v))
            }),
            lines("", 0..n, |v| format!("{} {}", v + 1, word(v))),
            lines("", 0..n, |v| colors[v].to_string()),
            format!(
                "{{{}}}",
                joined(
                    (0..n).map(|v| format!("\"{}\": \"{}\"", v + 1, word(v))),
                    ","
                )
            ),
            format!(
                "{{{}}}",
                joined(
                    (0..4).map(|color| format!("\"c{color}\": [{}]", class(color))),
                    ","
                )
            ),
            format!("[{}]", joined(&colors, ",")),
        ] {
            let found = read_result(text.as_bytes(), &instance)
                .unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(
                found.coloring,
                Some(robcol_core::Coloring::new(colors.iter().copied())),
                "{text}"
            );
        }
    }
}
