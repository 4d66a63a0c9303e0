//! Lists and counts, as messages say them.

/// Such as `A, B and C`, where `last_word` is `and`.
pub fn listed(items: impl IntoIterator<Item: AsRef<str>>, last_word: &str) -> String {
    let mut items: Vec<_> = items
        .into_iter()
        .map(|item| item.as_ref().to_owned())
        .collect();

    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {last_word} {last}", items.join(", ")),
        only => only.unwrap_or_default(),
    }
}

/// Such as `A, B and 7 more`, where `most_named` is 2. One more is named, since that is as short.
pub fn abridged(mut items: Vec<String>, most_named: usize) -> String {
    if items.len() > most_named + 1 {
        let more = items.drain(most_named..).count();
        items.push(format!("{more} more"));
    }
    listed(items, "and")
}

/// Such as `1 seat`, `2 seats` and `2 clashes`.
pub fn counted(count: usize, noun: &str) -> String {
    if count == 1 {
        format!("1 {noun}")
    } else if noun.ends_with("sh") {
        format!("{count} {noun}es")
    } else {
        format!("{count} {noun}s")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_ends_in_a_count() {
        let first = |count| abridged(('A'..).take(count).map(String::from).collect(), 2);
        assert_eq!(first(0), "");
        assert_eq!(first(1), "A");
        assert_eq!(first(3), "A, B and C");
        assert_eq!(first(4), "A, B and 2 more");
    }
}
