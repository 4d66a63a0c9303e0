//! An SVG of the classes: a card for each, with its load and its vertices, and with an arc for each
//! pair that is paid for. A large class takes several columns, so every name stays legible.

use std::fmt::Write;

use robcol::{Coloring, Decimal, PaidPair, PaidPairs, paid_pairs};

use super::{escaped, fill, shortened};
use crate::Report;
use crate::text::readable;

// All lengths are in pixels.
const WIDTH: usize = 1_000;
/// The legend needs this much.
const LEAST_WIDTH: usize = 620;
const MARGIN: usize = 12;
const LINE: usize = 17;
const CARD_HEAD: usize = 44;
/// What the line and the bar for the load add to a card's head.
const LOAD_HEIGHT: usize = 28;
const TITLE_HEIGHT: usize = 62;
/// The width of a character of a name, which is set in a monospaced font.
const CHARACTER: f64 = 7.3;
/// The same for a card's title, which is bold, and for its other lines.
const TITLE_CHARACTER: usize = 8;
const TEXT_CHARACTER: usize = 7;
/// Between a card's edge and its text, and between two columns of names.
const PADDING: usize = 8;
const COLUMN_GAP: usize = 14;
/// The word "pays", with the padding.
const PAYS_WIDTH: usize = 60;
/// Longer names of vertices or colors, and of the instance, are cut.
const MAX_NAME: usize = 24;
const MAX_TITLE: usize = 30;
/// The thinnest arc, and what the most expensive pair adds to it.
const THINNEST: f64 = 0.7;
const THICKENING: f64 = 3.3;
/// Room for arcs, left of the names.
const ARCS: usize = 52;
/// A card has at most this many arcs, and this many rows unless it would be too wide.
const MAX_ARCS: usize = 12;
const ROWS: usize = 24;

pub fn classes(report: &Report) -> String {
    let instance = report.instance();
    let classes = report.classes();
    let longest = (0..instance.vertex_count())
        .map(|v| instance.label(v).chars().count())
        .max()
        .unwrap_or(1);
    let column = (longest.min(MAX_NAME) as f64 * CHARACTER) as usize + COLUMN_GAP;
    let greatest = report
        .paid_pairs(1)
        .pairs
        .first()
        .map_or(1.0, |pair| pair.penalty.to_f64());

    // Cards go from left to right, on shelves as high as their highest.
    let mut cards = String::new();
    let mut complete = true;
    let mut x = MARGIN;
    let mut y = TITLE_HEIGHT;
    let mut shelf = 0;
    let mut right = LEAST_WIDTH;
    for (number, class) in classes.iter().enumerate() {
        let card = Card::new(report, number, class, column);
        if x + card.width + MARGIN > WIDTH && x > MARGIN {
            x = MARGIN;
            y += shelf + MARGIN;
            shelf = 0;
        }
        let _ = write!(
            cards,
            "<g transform=\"translate({x} {y})\">\n{}</g>\n",
            card.svg(report, number, greatest)
        );
        complete &= card.paid == card.arcs.len();
        x += card.width + MARGIN;
        shelf = shelf.max(card.height());
        right = right.max(x);
    }

    let title = format!(
        "{}: {}",
        shortened(report.name(), MAX_TITLE),
        report.headline()
    );
    let legend = match (classes.is_empty(), complete) {
        (true, _) => "There is no coloring to show.".into(),
        (_, true) => "An arc joins a pair that is paid for; a thicker arc costs more.".into(),
        (_, false) => format!(
            "Arcs join the {MAX_ARCS} most expensive pairs of each color; a thicker arc costs more."
        ),
    };
    let height = y + shelf + MARGIN;
    let title = escaped(&title);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{right}\" height=\"{height}\" \
         viewBox=\"0 0 {right} {height}\" role=\"img\" font-family=\"sans-serif\" \
         font-size=\"12\" fill=\"#1a1a1a\">\n\
         <title>{title}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <text x=\"{MARGIN}\" y=\"26\" font-size=\"16\" font-weight=\"bold\">{title}</text>\n\
         <text x=\"{MARGIN}\" y=\"46\">{legend}</text>\n{cards}</svg>\n"
    )
}

struct Card {
    title: String,
    /// The load in words, and as a share of the capacity.
    load: Option<(String, Option<f64>)>,
    /// The ends of arcs come first, so that all arcs are in the first column.
    vertices: Vec<usize>,
    arcs: Vec<PaidPair>,
    paid: usize,
    cost: Decimal,
    rows: usize,
    column: usize,
    width: usize,
}

impl Card {
    fn new(report: &Report, color: usize, class: &[usize], column: usize) -> Self {
        let rules = report.instance().rules();
        let title = rules
            .color_names
            .get(color)
            .cloned()
            .unwrap_or_else(|| format!("Color {}", color + 1));
        let share = rules
            .capacity_of(color)
            .map(|capacity| rules.load(class) as f64 / capacity.max(1) as f64);
        let load = report
            .load(color, class)
            .map(|load| (format!("load {load}"), share));

        // What the class pays is what it would pay as an instance of its own.
        let alone = report.instance().induced(class).without_rules();
        let together = Coloring::new(vec![0; class.len()]);
        let PaidPairs {
            pairs: mut arcs,
            count: paid,
            ..
        } = paid_pairs(&alone, &together, MAX_ARCS);
        for pair in &mut arcs {
            pair.u = class[pair.u];
            pair.v = class[pair.v];
        }

        let columns = class
            .len()
            .div_ceil(ROWS)
            .clamp(1, (WIDTH - ARCS - 2 * MARGIN) / column);
        let mut vertices = class.to_vec();
        if columns > 1 {
            vertices.sort_by_key(|&v| !arcs.iter().any(|pair| pair.u == v || pair.v == v));
        }
        let cost = readable(alone.exact_rigidity(&together).unwrap_or_default());
        let rows = class.len().div_ceil(columns).max(class.len().min(ROWS));
        let width = (ARCS + columns * column)
            .max(PAYS_WIDTH + TEXT_CHARACTER * cost.to_string().len())
            .max(2 * PADDING + TITLE_CHARACTER * title.chars().count().min(MAX_NAME))
            .max(2 * PADDING + TEXT_CHARACTER * load.as_ref().map_or(0, |(words, _)| words.len()));
        Self {
            title,
            load,
            vertices,
            arcs,
            paid,
            cost,
            rows,
            column,
            width,
        }
    }

    fn height(&self) -> usize {
        self.head() + self.rows * LINE + 6
    }

    fn head(&self) -> usize {
        CARD_HEAD + if self.load.is_some() { LOAD_HEIGHT } else { 0 }
    }

    /// The load in words, and a bar that is full at the capacity.
    fn load_svg(&self) -> String {
        let Some((words, share)) = &self.load else {
            return String::new();
        };
        let mut svg = format!("<text x=\"8\" y=\"49\">{words}</text>\n");
        if let Some(share) = share {
            let whole = self.width - 2 * PADDING;
            let _ = writeln!(
                svg,
                "<rect x=\"8\" y=\"56\" width=\"{whole}\" height=\"7\" fill=\"white\" \
                 stroke=\"#666\"/>\
                 <rect x=\"8\" y=\"56\" width=\"{:.1}\" height=\"7\" fill=\"#444\"/>",
                share * whole as f64
            );
        }
        svg
    }

    fn svg(&self, report: &Report, number: usize, greatest: f64) -> String {
        let width = self.width;
        let height = self.height();
        let mut svg = format!(
            "<rect width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"{}\" stroke=\"#666\"/>\n\
             <text x=\"8\" y=\"17\" font-weight=\"bold\">{}</text><text x=\"8\" y=\"33\">pays \
             {}</text>\n{}",
            fill(number),
            name_svg(&self.title),
            self.cost,
            self.load_svg(),
        );

        let middle = |at: usize| self.head() + at % self.rows * LINE + LINE / 2;
        for pair in &self.arcs {
            let [from, to] = [pair.u, pair.v]
                .map(|end| middle(self.vertices.iter().position(|&v| v == end).unwrap_or(0)));
            // A longer arc bends further out.
            let start = ARCS - 5;
            let bend =
                start.saturating_sub(PADDING + (from.abs_diff(to) as f64).sqrt() as usize * 3);
            let mut thickness = THINNEST;
            if !pair.penalty.is_negative() {
                thickness += THICKENING * pair.penalty.to_f64() / greatest;
            }
            let note = escaped(&format!(
                "{}: {}",
                report.names(&[pair.u, pair.v]),
                readable(pair.penalty)
            ));
            let _ = writeln!(
                svg,
                "<path d=\"M{start} {from}C{bend} {from} {bend} {to} {start} {to}\" \
                 fill=\"none\" stroke=\"#8b1a1a\" stroke-opacity=\"0.75\" \
                 stroke-width=\"{thickness:.1}\"><title>{note}</title></path>"
            );
        }

        for (at, &v) in self.vertices.iter().enumerate() {
            let x = ARCS + at / self.rows * self.column;
            let y = middle(at) + 4;
            let name = report.instance().label(v);
            let _ = writeln!(
                svg,
                "<text x=\"{x}\" y=\"{y}\" font-family=\"monospace\">{}</text>",
                name_svg(&name)
            );
        }
        svg
    }
}

/// A long name is cut, and shows whole under the pointer.
fn name_svg(name: &str) -> String {
    if name.chars().count() <= MAX_NAME {
        return escaped(name);
    }
    format!(
        "{}<title>{}</title>",
        escaped(&shortened(name, MAX_NAME)),
        escaped(name)
    )
}
