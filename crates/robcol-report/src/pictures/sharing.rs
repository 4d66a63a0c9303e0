//! A fractional solution, as a square with a cell for each pair. The area of a cell's box is how far
//! the two share a color, so the classes of a whole solution are full blocks along the diagonal.

use std::fmt::Write;

use robcol::Instance;
use robcol::model::Relaxation;

use super::{escaped, shortened};

// All lengths are in pixels.
const LARGEST_CELL: f64 = 22.0;
/// The square is no wider than this. Names are left out if its cells are then under the second.
const WIDEST: f64 = 900.0;
const LEGIBLE_CELL: f64 = 7.0;
const MARGIN: f64 = 14.0;
/// The two lines above the square take this much room.
const HEAD_HEIGHT: f64 = 56.0;
const HEAD_WIDTH: f64 = 640.0;
/// A character's width, as a share of its height.
const CHARACTER: f64 = 0.62;
const MAX_NAME: usize = 18;
/// A smaller share is not drawn.
const LEAST_SHARE: f64 = 1e-3;

/// How far each pair shares a color in the relaxation's solution, as SVG.
pub fn sharing(relaxation: &Relaxation) -> String {
    let instance = relaxation.model.instance();
    let shares = relaxation.model.sharing(&relaxation.values);
    let order = by_likeness(&shares);

    let cell = LARGEST_CELL.min(WIDEST / order.len() as f64);
    let font = (0.9 * cell).min(13.0);
    let mut names = Vec::new();
    if cell >= LEGIBLE_CELL {
        names.extend(
            order
                .iter()
                .map(|&v| shortened(&instance.label(v), MAX_NAME)),
        );
    }
    let longest = names
        .iter()
        .map(|name| name.chars().count())
        .max()
        .unwrap_or(0);
    let room = MARGIN + longest as f64 * CHARACTER * font;
    let side = cell * order.len() as f64;

    let width = (room + side + MARGIN).max(HEAD_WIDTH);
    let height = HEAD_HEIGHT + room + side + MARGIN;
    let title = escaped(&title(relaxation));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width:.0} {height:.0}\" width=\"{width:.0}\" \
         height=\"{height:.0}\" font-family=\"sans-serif\" role=\"img\" aria-label=\"{title}\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <text x=\"{MARGIN}\" y=\"24\" font-size=\"15\" font-weight=\"bold\">{title}</text>\n\
         <text x=\"{MARGIN}\" y=\"44\" font-size=\"13\" fill=\"#555\">A box's area is how far two vertices share a \
         color. A cross is an edge.</text>\n\
         <g transform=\"translate({room:.1} {:.1})\" font-size=\"{font:.1}\">\n{}{}\
         <rect width=\"{side:.1}\" height=\"{side:.1}\" fill=\"none\" stroke=\"#999\"/>\n</g>\n</svg>\n",
        HEAD_HEIGHT + room,
        labels(&names, cell),
        cells(instance, &shares, &order, cell)
    )
}

fn title(relaxation: &Relaxation) -> String {
    let model = &relaxation.model;
    let what = match relaxation.bound {
        Some(bound) if !relaxation.values.is_empty() => format!("bound {bound}"),
        _ => "no solution".into(),
    };
    let cuts = if relaxation.cuts > 0 {
        " with cuts"
    } else {
        ""
    };
    format!(
        "{}{cuts}, k = {}: {what}",
        model.formulation().name(),
        model.instance().colors()
    )
}

/// The vertices, so that those that share most stand together. Each next one shares most with those
/// before it, of which each counts half as much as the one after it.
fn by_likeness(shares: &[Vec<f64>]) -> Vec<usize> {
    let mut left: Vec<_> = (0..shares.len()).rev().collect();
    let mut pull = vec![0.0f64; shares.len()];
    let mut order = Vec::new();
    while let Some(at) = (0..left.len()).max_by(|&a, &b| pull[left[a]].total_cmp(&pull[left[b]])) {
        let v = left.remove(at);
        order.push(v);
        for (own, share) in pull.iter_mut().zip(&shares[v]) {
            *own = *own / 2.0 + share;
        }
    }
    order
}

fn labels(names: &[String], cell: f64) -> String {
    let mut svg = String::new();
    for (at, name) in names.iter().enumerate() {
        let middle = (at as f64 + 0.5) * cell;
        let name = escaped(name);
        let _ = writeln!(
            svg,
            "<text x=\"-4\" y=\"{middle:.1}\" dy=\".35em\" text-anchor=\"end\">{name}</text>\
             <text x=\"4\" y=\"{middle:.1}\" dy=\".35em\" transform=\"rotate(-90)\">{name}</text>"
        );
    }
    svg
}

fn cells(instance: &Instance, shares: &[Vec<f64>], order: &[usize], cell: f64) -> String {
    let arm = cell / 7.0;
    let mut crosses = String::new();
    let mut boxes = String::new();

    for (row, &u) in order.iter().enumerate() {
        for (column, &v) in order.iter().enumerate() {
            let x = (column as f64 + 0.5) * cell;
            let y = (row as f64 + 0.5) * cell;
            let share = shares[u][v].min(1.0);

            if instance.is_edge(u, v) {
                let span = 2.0 * arm;
                let _ = write!(
                    crosses,
                    "M{:.1} {:.1}l{span:.1} {span:.1}m0 -{span:.1}l-{span:.1} {span:.1}",
                    x - arm,
                    y - arm
                );
            } else if share >= LEAST_SHARE {
                let size = cell * share.sqrt();
                let _ = writeln!(
                    boxes,
                    "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{size:.1}\" height=\"{size:.1}\"><title>{}</title></rect>",
                    x - size / 2.0,
                    y - size / 2.0,
                    escaped(&format!(
                        "{}, {}: {share:.3}",
                        instance.label(u),
                        instance.label(v)
                    ))
                );
            }
        }
    }
    format!(
        "<path d=\"{crosses}\" stroke=\"#bbb\" fill=\"none\"/>\n<g fill=\"#0072b2\">\n{boxes}</g>\n"
    )
}
