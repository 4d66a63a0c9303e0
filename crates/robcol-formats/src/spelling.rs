//! How messages name the options that would mend a problem.
//!
//! The library cannot know what its caller's users type: a flag, a keyword or a field. So a message
//! is written with each option marked, as in `give ⟦from edges⟧ ⟦header none⟧`, and is spelled out
//! just before it leaves the crate.

use crate::FormatError;

const OPEN: char = '⟦';
const CLOSE: char = '⟧';

/// An option that a message names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Advice<'a> {
    /// `from`, `colors`, `column`, `exact_names` and so on.
    pub option: &'a str,
    /// The value to give it, if the message has one. For `column` it is `role=heading`.
    pub value: Option<&'a str>,
}

/// Writes options, which are to be given together, as the caller's users would give them. The default
/// names the fields of [`crate::ReadOptions`].
#[derive(Clone, Copy, Debug)]
pub struct Spelling(pub fn(&[Advice]) -> String);

impl Default for Spelling {
    fn default() -> Self {
        Self(as_fields)
    }
}

fn as_fields(all: &[Advice]) -> String {
    let field = |advice: &Advice| {
        let name = match advice.option {
            "from" => "format",
            "column" => "columns",
            "where" => "filters",
            "coloring_sheet" => "sheet",
            other => other,
        };
        advice.value.map_or_else(|| name.into(), |value| format!("{name}: {value}"))
    };
    format!("`{}`", all.iter().map(field).collect::<Vec<_>>().join(", "))
}

impl Spelling {
    /// One option, with or without a value.
    pub fn of(self, option: &str, value: Option<&str>) -> String {
        (self.0)(&[Advice { option, value }])
    }

    /// The message with its marked options spelled out.
    pub(crate) fn message(self, marked: &str) -> String {
        let mut message = String::new();
        let mut rest = marked;
        while let Some((before, _)) = rest.split_once(OPEN) {
            message += before;
            rest = &rest[before.len()..];
            let mut together = Vec::new();
            while let Some((advice, after)) = leading_advice(rest, !together.is_empty()) {
                together.push(advice);
                rest = after;
            }
            if together.is_empty() {
                message.push(OPEN);
                rest = &rest[OPEN.len_utf8()..];
            } else {
                message += &(self.0)(&together);
            }
        }
        message + rest
    }

    pub(crate) fn error(self, mut error: FormatError) -> FormatError {
        error.cause = self.message(&error.cause);
        error
    }
}

/// The marked option that the text starts with, and what follows it. A user's own brackets are none.
fn leading_advice(text: &str, after_space: bool) -> Option<(Advice<'_>, &str)> {
    const OPTIONS: [&str; 13] = [
        "from",
        "colors",
        "penalty",
        "column",
        "header",
        "list",
        "combine",
        "exact_names",
        "sheet",
        "decimal",
        "where",
        "rules",
        "coloring_sheet",
    ];
    let text = if after_space { text.strip_prefix(' ')? } else { text };
    let (inside, after) = text.strip_prefix(OPEN)?.split_once(CLOSE)?;
    let advice = match inside.split_once(' ') {
        Some((option, value)) => Advice { option, value: Some(value) },
        None => Advice { option: inside, value: None },
    };
    OPTIONS.contains(&advice.option).then_some((advice, after))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_side_by_side_are_spelled_together_and_other_brackets_stay() {
        let marked = "⟦x⟧ or ⟦: give ⟦from edges⟧ ⟦column a=Roll No⟧ or ⟦sheet⟧ ⟦";
        let spelled = "⟦x⟧ or ⟦: give `format: edges, columns: a=Roll No` or `sheet` ⟦";
        assert_eq!(Spelling::default().message(marked), spelled);
    }
}
