//! What a column's heading says that it holds. A heading counts only if all its words do: `Course
//! Code` holds exams, and `Course Credits` does not.

use crate::read::Role;
use crate::text::letters;

/// From the surest to the least sure. A student's course is often the whole programme.
const EXAM_WORDS: [&[&str]; 4] = [
    &["exam", "examination"],
    &[
        "paper",
        "module",
        "unit",
        "subject",
        "assessment",
        "crn",
        "subj",
        "mod",
    ],
    &["course", "crs"],
    &["class", "test", "section", "choice", "option", "elective"],
];
/// The doubt of the last of those groups, whose words as often head a part of a course.
pub(super) const DOUBT_OF_SECTIONS: usize = EXAM_WORDS.len() - 1;
const STUDENT_WORDS: [&[&str]; 2] = [
    &[
        "student",
        "pupil",
        "candidate",
        "learner",
        "roll",
        "matric",
        "matriculation",
        "sid",
        "stu",
        "stud",
        "examinee",
        "participant",
        "attendee",
        "person",
        "emplid",
        "netid",
        "usn",
        "prn",
    ],
    // These can also number the rows.
    &[
        "registration",
        "reg",
        "enrolment",
        "enrollment",
        "admission",
        "user",
        "username",
        "email",
        "uid",
        "indexnumber",
        "indexno",
        "seatno",
        "seatnumber",
    ],
];
const IDENTIFIER_WORDS: [&str; 11] = [
    "id",
    "no",
    "nr",
    "num",
    "number",
    "code",
    "ref",
    "key",
    "identifier",
    "numero",
    "#",
];
const NAME_WORDS: [&str; 4] = ["name", "title", "full", "description"];
/// These may follow the word for a student or an exam, and change nothing.
const FILLER_WORDS: [&str; 14] = [
    "enrolled",
    "registered",
    "taken",
    "chosen",
    "selected",
    "address",
    "email",
    "roll",
    "paper",
    "unit",
    "registration",
    "reg",
    "matric",
    "enrolment",
];
const PLURAL_WORDS: [&str; 3] = ["s", "es", "list"];
/// These may come before it.
const LEADING_WORDS: [&str; 9] = [
    "enrolled",
    "registered",
    "selected",
    "chosen",
    "listof",
    "university",
    "univ",
    "college",
    "school",
];
const ORDINALS: [&str; 10] = [
    "first", "second", "third", "fourth", "fifth", "1st", "2nd", "3rd", "4th", "5th",
];
const NAME_PARTS: [&str; 6] = [
    "firstname",
    "lastname",
    "surname",
    "forename",
    "givenname",
    "familyname",
];

/// A longer text is a sentence.
const MAX_HEADING_BYTES: usize = 60;
/// Whole headings, without their spaces and punctuation. Of two for one role, the earlier counts.
const WHOLE: [(Role, &[&str]); 8] = [
    (
        Role::A,
        &[
            "a",
            "source",
            "from",
            "u",
            "vertex1",
            "src",
            "tail",
            "first",
            "i",
            "fromnodeid",
            "sourceid",
            "fromid",
        ],
    ),
    (
        Role::B,
        &[
            "b",
            "target",
            "to",
            "v",
            "vertex2",
            "dst",
            "dest",
            "destination",
            "head",
            "second",
            "j",
            "tonodeid",
            "targetid",
            "toid",
        ],
    ),
    (Role::Penalty, &["penalty", "penalties"]),
    (Role::Probability, &["probability", "probabilities"]),
    (Role::Weight, &["weight", "weights", "w", "cost", "value"]),
    (
        Role::Distance,
        &["distance", "distances", "dist", "dissimilarity"],
    ),
    (Role::Conflict, &["conflict"]),
    (
        Role::Shared,
        &[
            "clash",
            "clashes",
            "clashcount",
            "conflicts",
            "conflictcount",
            "count",
            "shared",
            "common",
            "overlap",
            "sharedstudents",
            "commonstudents",
            "studentsincommon",
            "studentcount",
            "numberofstudents",
            "noofstudents",
            "numstudents",
            "enrolled",
            "headcount",
        ],
    ),
];

/// How well a column tells its students or exams apart. The best is first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    Identifier,
    Plain,
    Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Heading {
    pub(super) role: Role,
    /// 0 for the surest words of its role.
    pub(super) doubt: usize,
    pub(super) form: Form,
    pub(super) is_plural: bool,
    /// It is one of a series, as in `Exam 1`.
    pub(super) is_numbered: bool,
}

/// Whether the letters only say that a column has identifiers, as at the end of `slot_id`.
pub(crate) fn is_identifier_word(letters: &str) -> bool {
    IDENTIFIER_WORDS.contains(&letters)
}

/// Whether it heads a part of a person's name.
pub(super) fn is_name_part(heading: &str) -> bool {
    NAME_PARTS
        .iter()
        .any(|part| letters(heading).trim_start_matches("student") == *part)
}

/// The words of `StudentID`, `student_id` or `Exam1`, in lower case.
fn words(heading: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut previous = ' ';
    for character in heading.chars() {
        let is_boundary = !previous.is_alphanumeric()
            || previous.is_lowercase() && character.is_uppercase()
            || previous.is_numeric() != character.is_numeric();
        if is_boundary {
            words.push(String::new());
        }
        if (character.is_alphanumeric() || character == '#')
            && let Some(word) = words.last_mut()
        {
            word.extend(character.to_lowercase());
        }
        previous = character;
    }
    words.retain(|word| !word.is_empty());
    words
}

/// The heading without a final number or single letter, and that: `Course 1` or `node_a`.
pub(super) fn series(heading: &str) -> Option<(String, String)> {
    let mut words = words(heading);
    let is_mark = |word: &mut String| {
        word.len() == 1 && word != "s" && word != "#" || word.parse::<u16>().is_ok()
    };
    let mark = words.pop_if(is_mark)?;
    let stem = words.concat();
    stem.contains(char::is_alphabetic).then_some((stem, mark))
}

impl Heading {
    pub(super) fn stated(role: Role) -> Self {
        Self {
            role,
            doubt: 0,
            form: Form::Plain,
            is_plural: false,
            is_numbered: false,
        }
    }

    pub(super) fn of(heading: &str) -> Option<Self> {
        if heading.len() > MAX_HEADING_BYTES {
            return None;
        }
        let whole = letters(heading);
        for (role, titles) in WHOLE {
            if let Some(doubt) = titles.iter().position(|title| *title == whole) {
                return Some(Self {
                    doubt,
                    ..Self::stated(role)
                });
            }
        }

        if is_name_part(heading) {
            let doubt = STUDENT_WORDS.len() + 1;
            return Some(Self {
                doubt,
                form: Form::Name,
                is_numbered: true,
                ..Self::stated(Role::Student)
            });
        }

        let after_ordinal = ORDINALS.iter().find_map(|word| whole.strip_prefix(word));
        if let Some(found) = after_ordinal.and_then(Self::of_enrolments) {
            return Some(Self {
                is_numbered: true,
                ..found
            });
        }
        let (stem, is_numbered) = match series(heading) {
            Some((stem, _)) => (stem, true),
            None => (words(heading).concat(), false),
        };
        let found = Self::of_enrolments(&stem).or_else(|| Self::of_enrolments(&whole))?;
        Some(Self {
            is_numbered,
            ..found
        })
    }

    /// `text` has no spaces, since registrars' systems often write none: `STUDENTID`.
    fn of_enrolments(text: &str) -> Option<Self> {
        let text = LEADING_WORDS
            .iter()
            .find_map(|word| text.strip_prefix(word))
            .unwrap_or(text);
        for (role, groups) in [
            (Role::Exam, &EXAM_WORDS[..]),
            (Role::Student, &STUDENT_WORDS[..]),
        ] {
            for (doubt, group) in groups.iter().enumerate() {
                let rests = group.iter().filter_map(|word| text.strip_prefix(word));
                if let Some((form, is_plural)) = rests.filter_map(qualities).next() {
                    return Some(Self {
                        role,
                        doubt,
                        form,
                        is_plural,
                        is_numbered: false,
                    });
                }
            }
        }

        // Beside a column of exams, `ID` or `Name` alone is the student's.
        let form = match text {
            "id" | "idno" | "idnumber" => Form::Identifier,
            "name" | "fullname" => Form::Name,
            _ => return None,
        };
        Some(Self {
            doubt: STUDENT_WORDS.len(),
            form,
            ..Self::stated(Role::Student)
        })
    }
}

/// What the words after `student` or `exam` say, if they are all known: the form, and if it is
/// plural.
fn qualities(mut rest: &str) -> Option<(Form, bool)> {
    let mut form = Form::Plain;
    let mut is_plural = false;
    while !rest.is_empty() {
        let lists = [
            &IDENTIFIER_WORDS[..],
            &NAME_WORDS,
            &FILLER_WORDS,
            &PLURAL_WORDS,
        ];
        let known = lists
            .into_iter()
            .flatten()
            .filter(|word| rest.starts_with(**word));
        let word = known.max_by_key(|word| word.len())?;
        rest = &rest[word.len()..];
        is_plural |= PLURAL_WORDS.contains(word);
        if IDENTIFIER_WORDS.contains(word) {
            form = Form::Identifier;
        } else if NAME_WORDS.contains(word) {
            form = Form::Name;
        }
    }
    Some((form, is_plural))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn registrars_headings_are_known_however_they_are_spelled() {
        for (text, role, form) in [
            ("Student ID", Role::Student, Form::Identifier),
            ("STUDENTNUMBER", Role::Student, Form::Identifier),
            ("Roll No.", Role::Student, Form::Identifier),
            ("Student #", Role::Student, Form::Identifier),
            ("student_full_name", Role::Student, Form::Name),
            ("Enrolled courses", Role::Exam, Form::Plain),
            ("ModuleCode", Role::Exam, Form::Identifier),
            ("Course Code 2", Role::Exam, Form::Identifier),
            ("Exam(s)", Role::Exam, Form::Plain),
        ] {
            let heading = Heading::of(text).unwrap();
            assert_eq!((heading.role, heading.form), (role, form), "{text}");
        }
        for text in [
            "Exam Date",
            "Course Credits",
            "Student Year",
            "Testing",
            "Classroom",
            "Study",
        ] {
            assert_eq!(Heading::of(text), None, "{text}");
        }
    }
}
