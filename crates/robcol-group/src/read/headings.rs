//! What the words of a heading say about its column.

use robcol::formats::sheets::letters;

/// What a heading suggests.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hint {
    FullName,
    FirstName,
    LastName,
    /// Such as `Pupil` or `Sample`: the rows' names, if they differ.
    Subject,
    /// Such as `ID` or `Email`: an identifier, if the values differ.
    Identifier,
    /// Such as `Code` or `Roll No`: an identifier, if they are whole numbers or text that all differ.
    Number,
    Remark,
    Wishes,
    Apart,
    Grouping,
    /// Such as `Week`: which of several groupings a row is about.
    Round,
}

/// A form asks for a value in these words, as in `What is your name?`.
const OF_QUESTIONS: [&str; 5] = ["what", "is", "your", "please", "enter"];
const FULL_NAMES: [&str; 7] = ["name", "names", "fullname", "nombre", "nom", "naam", "nome"];
const FIRST_NAMES: [&str; 7] = [
    "firstname",
    "first",
    "forename",
    "givenname",
    "vorname",
    "prénom",
    "prenom",
];
const LAST_NAMES: [&str; 6] = [
    "lastname",
    "last",
    "surname",
    "familyname",
    "nachname",
    "apellido",
];
const SUBJECTS: [&str; 20] = [
    "student",
    "pupil",
    "child",
    "learner",
    "person",
    "people",
    "participant",
    "member",
    "employee",
    "player",
    "guest",
    "attendee",
    "patient",
    "subject",
    "sample",
    "specimen",
    "item",
    "stimulus",
    "schüler",
    "élève",
];
const IDENTIFIERS: [&str; 16] = [
    "zip",
    "postcode",
    "id",
    "identifier",
    "uuid",
    "email",
    "mail",
    "phone",
    "mobile",
    "username",
    "login",
    "barcode",
    "accession",
    "name",
    "matriculation",
    "address",
];
const COUNTERS: [&str; 6] = ["", "index", "row", "unnamed0", "rowname", "rownames"];
const NUMBERS: [&str; 6] = ["no", "nr", "num", "number", "code", "ref"];
const REMARKS: [&str; 7] = [
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "timestamp",
];
const WISHES: [&str; 12] = [
    "wish",
    "wishes",
    "friend",
    "friends",
    "buddy",
    "partner",
    "wants",
    "prefers",
    "preferred",
    "request",
    "choice",
    "with",
];
const APART: [&str; 4] = ["apart", "not", "avoid", "separate"];
const GROUPINGS: [&str; 10] = [
    "group", "team", "batch", "cluster", "table", "plate", "gruppe", "groupe", "label", "labels",
];
const ROUNDS: [&str; 7] = ["round", "week", "date", "session", "term", "project", "day"];

pub(super) fn hint(heading: &str) -> Option<Hint> {
    let mut words = words(heading);
    words.retain(|word| !OF_QUESTIONS.contains(&word.as_str()));
    let whole = words.concat();
    let whole = whole.as_str();
    let has = |known: &[&str]| words.iter().any(|word| known.contains(&word.as_str()));
    let singular = whole.strip_suffix('s').unwrap_or(whole);
    let is_subject = |text: &str| SUBJECTS.contains(&text);

    Some(
        if FULL_NAMES.contains(&whole) || whole.strip_suffix("name").is_some_and(is_subject) {
            Hint::FullName
        } else if FIRST_NAMES.contains(&whole) {
            Hint::FirstName
        } else if LAST_NAMES.contains(&whole) {
            Hint::LastName
        } else if is_subject(singular) || is_subject(whole) {
            Hint::Subject
        } else if has(&APART) {
            Hint::Apart
        } else if has(&WISHES) {
            Hint::Wishes
        } else if has(&GROUPINGS) {
            Hint::Grouping
        } else if has(&IDENTIFIERS) || whole.strip_suffix("id").is_some_and(is_subject) {
            Hint::Identifier
        } else if COUNTERS.contains(&whole)
            || words
                .last()
                .is_some_and(|last| NUMBERS.contains(&last.as_str()))
        {
            Hint::Number
        } else if REMARKS.contains(&whole) {
            Hint::Remark
        } else if has(&ROUNDS) {
            Hint::Round
        } else {
            return None;
        },
    )
}

/// Whether it is the name of a sheet of rules.
pub(super) fn names_rules(name: &str) -> bool {
    ["rules", "wishes", "apart", "together", "fixed"].contains(&letters(name).as_str())
}

/// Its words in lower case. A capital after a small letter starts one, and so does a digit.
fn words(heading: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut previous = ' ';
    for character in heading.chars() {
        let starts_word = previous.is_lowercase() && character.is_uppercase()
            || previous.is_numeric() != character.is_numeric()
            || !character.is_alphanumeric();
        if starts_word {
            words.push(String::new());
        }
        if character.is_alphanumeric()
            && let Some(word) = words.last_mut()
        {
            word.extend(character.to_lowercase());
        }
        previous = character;
    }
    words.retain(|word| !word.is_empty());
    words
}
