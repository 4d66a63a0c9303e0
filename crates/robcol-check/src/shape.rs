//! A look at a certificate's JSON before it is parsed. Serde would take `null` for a rule without
//! fields and an array for an object, which the format does not have. The same pass estimates the
//! memory that parsing takes.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

/// A number takes 8 bytes, in a vector that may be half empty.
const NUMBER_BYTES: usize = 12;
/// An array or an object takes a slot in its parent, and an allocation.
const CONTAINER_BYTES: usize = 48;

/// What may stand at one place.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Object,
    Objects,
    NotNull,
}

/// About the bytes that the parsed certificate takes, if the text has the right shape.
pub(crate) fn parsed_bytes(text: &str) -> serde_json::Result<usize> {
    Shape::Object.deserialize(&mut serde_json::Deserializer::from_str(text))
}

impl Shape {
    fn under(key: &str) -> Self {
        match key {
            "balance" | "semidefinite" | "semidefinite_cuts" | "enumeration" | "tree"
            | "branching" | "table" | "list" | "too_few" | "elimination" | "clauses"
            | "reduced" | "at_least" | "factored" | "by_cases" | "counts" | "assemble"
            | "equal_classes" => Self::Object,
            "parts" | "leaf" | "cuts" | "cores" | "bounded" | "empty" | "matrix" | "unsuitable" => {
                Self::Objects
            }
            _ => Self::NotNull,
        }
    }
}

impl<'de> DeserializeSeed<'de> for Shape {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        match self {
            Self::Object => deserializer.deserialize_map(self),
            Self::Objects | Self::NotNull => deserializer.deserialize_any(self),
        }
    }
}

impl<'de> Visitor<'de> for Shape {
    type Value = usize;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Object => "an object",
            Self::Objects | Self::NotNull => "a whole number, a string, an array or an object",
        })
    }

    fn visit_bool<E: Error>(self, _: bool) -> Result<usize, E> {
        Ok(NUMBER_BYTES)
    }

    fn visit_i64<E: Error>(self, _: i64) -> Result<usize, E> {
        Ok(NUMBER_BYTES)
    }

    fn visit_u64<E: Error>(self, _: u64) -> Result<usize, E> {
        Ok(NUMBER_BYTES)
    }

    fn visit_str<E: Error>(self, _: &str) -> Result<usize, E> {
        Ok(CONTAINER_BYTES)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<usize, A::Error> {
        let shape = if self == Self::Objects {
            Self::Object
        } else {
            Self::NotNull
        };
        let mut total = CONTAINER_BYTES;
        while let Some(bytes) = items.next_element_seed(shape)? {
            total = total.saturating_add(bytes);
        }
        Ok(total)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<usize, A::Error> {
        let mut total = CONTAINER_BYTES;
        while let Some(key) = fields.next_key::<String>()? {
            total = total.saturating_add(fields.next_value_seed(Self::under(&key))?);
        }
        Ok(total)
    }
}
