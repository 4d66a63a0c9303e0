//! What a heading, a sheet's name or a rule's first cell says. Only the telling word counts, so
//! `Exam date` and `Date of sitting` are both dates.

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Heading {
    Note,
    /// Which rule a row states.
    Kind,
    /// What one kind of rule says of the row's exam, as in `Fixed slot`.
    Rule(Kind),
    Speaker,
    Seats,
    Length,
    End,
    Date,
    Start,
    Day,
    Room,
    Student,
    Title,
    Slot,
    /// A slot to some, and a talk to others.
    Session,
    Exam,
    Name,
    /// A label that the exams of one rule share.
    Group,
    /// Whatever a rule needs next.
    Value,
    Unknown,
}

/// A kind of rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Slots,
    Seats,
    Size,
    Fixed,
    Allowed,
    Barred,
    Preferred,
    Cost,
    Together,
    Apart,
    Speaker,
    PerSlot,
}

/// The first that fits counts, so `not together` is apart, and `not allowed` is barred.
const RULES: [(Kind, &[&str]); 12] = [
    (
        Kind::Apart,
        &[
            "apart",
            "separate",
            "different",
            "not together",
            "not with",
            "not same",
        ],
    ),
    (
        Kind::Barred,
        &["not", "unavailable", "forbidden", "barred", "excluded"],
    ),
    (Kind::Together, &["together", "same", "simultaneous"]),
    (Kind::Fixed, &["fixed", "fix", "pinned"]),
    (Kind::Allowed, &["allowed", "allow", "permitted", "only"]),
    (Kind::Preferred, &["preferred", "prefer", "preference"]),
    (Kind::Speaker, &["speaker", "presenter"]),
    (Kind::PerSlot, &["per slot", "class size"]),
    (Kind::Cost, &["cost", "penalty"]),
    (Kind::Seats, &["seat", "capacity"]),
    (Kind::Size, &["size"]),
    (Kind::Slots, &["slot", "color", "colour"]),
];

/// Again the first that fits counts.
const HEADINGS: [(Heading, &[&str]); 16] = [
    (Heading::Kind, &["rule", "constraint", "type", "kind"]),
    (Heading::Seats, &["seat", "capacity", "place", "desk"]),
    (
        Heading::Length,
        &["duration", "length", "minute", "min", "hours"],
    ),
    (Heading::End, &["end", "finish", "until", "to"]),
    (Heading::Date, &["date", "datetime", "when"]),
    (Heading::Slot, &["time slot"]),
    (Heading::Start, &["start", "begin", "from", "time"]),
    (Heading::Day, &["day", "weekday"]),
    (Heading::Room, &["room", "hall", "venue", "location"]),
    (
        Heading::Student,
        &["student", "candidate", "attendee", "participant", "surname"],
    ),
    (Heading::Title, &["title", "description"]),
    (
        Heading::Slot,
        &["slot", "timeslot", "period", "sitting", "color", "colour"],
    ),
    (Heading::Session, &["session"]),
    (Heading::Group, &["group", "set"]),
    (
        Heading::Exam,
        &[
            "exam", "course", "module", "paper", "subject", "unit", "talk", "code",
        ],
    ),
    (Heading::Name, &["name", "id", "label", "vertex"]),
];

const NOTES: &[&str] = &["note", "comment", "reason", "remark", "why"];
const VALUES: &[&str] = &[
    "value", "with", "other", "argument", "a", "b", "first", "second",
];

/// The text's words in lower case, each between spaces. `StartTime` and `exam_2` are two each.
struct Words(String);

impl Words {
    fn of(text: &str) -> Self {
        let mut spaced = String::from(" ");
        let mut last = ' ';
        for character in text.chars() {
            if last.is_lowercase() && character.is_uppercase() {
                spaced.push(' ');
            }
            if character.is_alphabetic() {
                spaced.extend(character.to_lowercase());
            } else if !spaced.ends_with(' ') {
                spaced.push(' ');
            }
            last = character;
        }
        Self(format!("{} ", spaced.trim_end()))
    }

    /// Whether one of the phrases is among them, or its plural.
    fn have(&self, phrases: &[&str]) -> bool {
        let has = |phrase: &&str| {
            self.0.contains(&format!(" {phrase} ")) || self.0.contains(&format!(" {phrase}s "))
        };
        phrases.iter().any(has)
    }

    fn count(&self) -> usize {
        self.0.split_whitespace().count()
    }

    fn first_in<T: Copy>(&self, list: &[(T, &[&str])]) -> Option<T> {
        list.iter()
            .find(|(_, phrases)| self.have(phrases))
            .map(|&(meaning, _)| meaning)
    }
}

impl Heading {
    pub(super) fn of(text: &str) -> Self {
        let words = Words::of(text);
        if words.have(NOTES) {
            return Self::Note;
        }
        match words.first_in(&RULES) {
            Some(Kind::Speaker) => return Self::Speaker,
            Some(Kind::Cost) => return Self::Value,
            Some(kind) if kind.is_about_exams() => return Self::Rule(kind),
            _ => {}
        }

        match words.first_in(&HEADINGS) {
            Some(Self::Exam) if words.have(&["name"]) => Self::Title,
            Some(Self::Student) if words.have(&["max", "maximum", "limit"]) => Self::Seats,
            // `Assigned to` and `Copied from` are no times.
            Some(Self::End | Self::Start)
                if words.count() > 1 && words.have(&["to", "from"]) && !words.have(&["time"]) =>
            {
                Self::Unknown
            }
            Some(heading) => heading,
            None if words.have(VALUES) && words.count() == 1 => Self::Value,
            None => Self::Unknown,
        }
    }
}

impl Kind {
    /// A rule's cell has at most this many words, as `must be together` does.
    const MOST_WORDS: usize = 3;

    /// The rule that a cell or a sheet's name speaks of.
    pub(super) fn of(text: &str) -> Option<Self> {
        let words = Words::of(text);
        let kind = words.first_in(&RULES)?;

        // `Slot 1` and `Morning slot` are names.
        let is_bare =
            words.count() == 1 && !text.contains(|character: char| character.is_ascii_digit());
        let fits = if kind == Self::Slots {
            is_bare
        } else {
            words.count() <= Self::MOST_WORDS
        };
        fits.then_some(kind)
    }

    /// Whether it can head a column of a list of exams.
    pub(super) fn is_about_exams(self) -> bool {
        matches!(
            self,
            Self::Fixed
                | Self::Allowed
                | Self::Barred
                | Self::Preferred
                | Self::Together
                | Self::Apart
        )
    }
}

/// Whether a sheet's name says that it has the slots.
pub(super) fn names_slots(name: &str) -> bool {
    Words::of(name).have(&["slot", "timeslot", "period"])
}

/// Whether it says that the sheet has rules.
pub(super) fn names_rules(name: &str) -> bool {
    Words::of(name).have(&["rule", "constraint"])
}

/// Whether it says that the sheet has the enrolments.
pub(super) fn names_enrolments(name: &str) -> bool {
    Words::of(name).have(&[
        "enrolment",
        "enrollment",
        "registration",
        "entries",
        "tick",
        "choice",
        "response",
    ])
}

/// Whether it says that the sheet is for people to read.
pub(super) fn names_notes(name: &str) -> bool {
    let words = Words::of(name);
    words.have(NOTES) || words.have(&["read me", "readme", "instruction", "help", "about"])
}

/// Whether a heading is that of a person's name, or of a part of one.
pub(super) fn names_a_person(heading: &str) -> bool {
    let is_of_person = matches!(
        Heading::of(heading),
        Heading::Student | Heading::Name | Heading::Unknown
    );
    let words = Words::of(heading);
    let is_whole = words.count() == 1
        || words.have(&[
            "student",
            "candidate",
            "attendee",
            "first",
            "last",
            "full",
            "given",
            "family",
        ]);
    is_of_person && is_whole && words.have(&["name", "surname", "forename"])
}

/// Whether a heading is one that only a school would use.
pub(super) fn is_of_a_school(heading: &str) -> bool {
    Words::of(heading).have(&["student", "candidate", "exam", "course", "module"])
}
