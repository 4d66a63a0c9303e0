//! The library's options, as flags.

use robcol::formats::{Advice, Spelling};

pub const FLAGS: Spelling = Spelling(as_flags);

fn as_flags(all: &[Advice]) -> String {
    let mut words = Vec::new();
    for advice in all {
        words.push(match advice.option {
            "colors" => "-k".into(),
            other => format!("--{}", other.replace('_', "-")),
        });
        words.extend(advice.value.map(shell_word));
    }
    words.join(" ")
}

/// The text as one word of a shell's command.
fn shell_word(text: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "=._-/+:,".contains(character);
    if text.chars().all(is_plain) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', "'\\''"))
    }
}
