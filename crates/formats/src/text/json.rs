//! JSON values that stay slices of their file, so that each has its line and no repeated key is lost.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{
    decode::Text,
    number,
    problem::{Problem, quoted},
};

/// A value is parsed one level at a time, on request, so no depth of nesting takes any stack.
#[derive(Clone, Copy)]
pub(crate) struct Json<'a> {
    text: &'a Text<'a>,
    pub raw: &'a str,
}

struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        struct InOrder;
        impl<'a> Visitor<'a> for InOrder {
            type Value = Members<'a>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Members<'a>, M::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Members)
            }
        }
        deserializer.deserialize_map(InOrder)
    }
}

/// An object with few members, none of them repeated.
pub(crate) struct Record<'a>(Vec<(String, Json<'a>)>, Json<'a>);

impl<'a> Record<'a> {
    pub fn need(&self, key: &str) -> Result<Json<'a>, Problem> {
        self.get(&[key]).ok_or_else(|| self.1.problem(format!("this object has no {}", quoted(key))))
    }

    pub fn members(&self) -> impl Iterator<Item = (&str, Json<'a>)> {
        self.0.iter().map(|(key, value)| (key.as_str(), *value))
    }

    /// The member with the first of these keys that it has, unless that is null.
    pub fn get(&self, keys: &[&str]) -> Option<Json<'a>> {
        let member = |key: &&str| self.0.iter().find(|(name, _)| name.eq_ignore_ascii_case(key));
        keys.iter().find_map(member).map(|&(_, value)| value).filter(|value| value.raw != "null")
    }
}

impl<'a> Json<'a> {
    pub fn of(text: &'a Text<'a>) -> Self {
        Self { text, raw: text.content.trim() }
    }

    fn parse<T: Deserialize<'a>>(self) -> Result<T, Problem> {
        serde_json::from_str(self.raw).map_err(|error| {
            let cause = error.to_string();
            let line = self.text.line_number(self.raw) + error.line().saturating_sub(1);
            self.text.problem_on_line(line, cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause))
        })
    }

    pub fn problem(self, cause: impl Into<String>) -> Problem {
        self.text.problem(self.raw, cause)
    }

    pub fn members(self) -> Result<Vec<(String, Self)>, Problem> {
        let Members(members) = self.parse()?;
        Ok(members.into_iter().map(|(key, value)| (key, Self { raw: value.get(), ..self })).collect())
    }

    pub fn record(self) -> Result<Record<'a>, Problem> {
        let members = self.members()?;
        let mut seen = foldhash::HashSet::default();
        if let Some((key, value)) = members.iter().find(|(key, _)| !seen.insert(key.as_str())) {
            return Err(value.problem(format!("{} is given twice", quoted(key))));
        }
        Ok(Record(members, self))
    }

    pub fn elements(self) -> Result<Vec<Self>, Problem> {
        Ok(self.parse::<Vec<&RawValue>>()?.into_iter().map(|value| Self { raw: value.get(), ..self }).collect())
    }

    pub fn string(self) -> Result<String, Problem> {
        self.parse()
    }

    /// It may be written as a string, and may be infinite.
    pub fn any_number(self) -> Result<f64, Problem> {
        number::parse_value(self.raw.trim_matches('"'))
            .ok_or_else(|| self.problem(format!("{} is not a number", quoted(self.raw))))
    }

    pub fn number(self) -> Result<f64, Problem> {
        let value = self.any_number().ok().filter(|value| value.is_finite());
        value.ok_or_else(|| self.problem(format!("{} is not a finite number", quoted(self.raw))))
    }
}
