//! Pictures and pages. None relies on color alone, and users' text stays text in each.

mod classes;
mod dot;
mod page;
mod plot;
mod sharing;

pub(crate) use classes::classes;
pub(crate) use dot::write_dot;
pub(crate) use page::page;
pub use plot::{Plot, Series};
pub use sharing::sharing;

use crate::printable;

/// Text for HTML or SVG, in content or in a quoted attribute.
#[doc(hidden)]
pub fn escaped(text: &str) -> String {
    let replacements = [
        ('&', "&amp;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('"', "&quot;"),
    ];
    replacements
        .iter()
        .fold(printable(text), |text, (from, to)| text.replace(*from, to))
}

/// The text, cut to at most `most` characters.
fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        text.into()
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}

/// A light fill for a class. Successive classes are far apart in hue.
fn fill(class: usize) -> String {
    /// The golden angle, as a share of the circle, and a first hue that is blue.
    const HUE_STEP: f64 = 0.381_966;
    const FIRST_HUE: f64 = 0.58;
    /// Each channel swings this far around this value, which keeps black text legible.
    const SWING: f64 = 30.0;
    const LIGHTNESS: f64 = 222.0;

    let hue = class as f64 * HUE_STEP + FIRST_HUE;
    let channel =
        |offset: f64| (LIGHTNESS + SWING * ((hue - offset) * std::f64::consts::TAU).cos()) as u8;
    format!(
        "#{:02x}{:02x}{:02x}",
        channel(0.0),
        channel(1.0 / 3.0),
        channel(2.0 / 3.0)
    )
}
