//! The declarations that end a file in lp_solve's LP format: kinds of variable, and special ordered sets.

use super::{
    statements::Statements,
    tokens::{Kind, Relation},
};
use crate::{
    model::{FREE, OrderedSet},
    text::{Problem, quoted},
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    Integer,
    Binary,
    SemiContinuous,
    SemiInteger,
    Free,
    /// With their type, unless each set states its own.
    Sets(Option<u32>),
}

impl Keyword {
    fn of(word: &str) -> Option<Self> {
        Some(match word.to_ascii_lowercase().as_str() {
            "int" | "integer" => Self::Integer,
            "bin" | "binary" => Self::Binary,
            "sec" => Self::SemiContinuous,
            "sin" => Self::SemiInteger,
            "free" => Self::Free,
            "sos" => Self::Sets(None),
            "sos1" => Self::Sets(Some(1)),
            "sos2" => Self::Sets(Some(2)),
            _ => return None,
        })
    }
}

impl<'a> Statements<'a> {
    /// The keyword that stands next. A name follows one, where a colon or an operator follows a row or a variable so named.
    fn keyword(&self) -> Result<Option<Keyword>, Problem> {
        let mut ahead = self.tokens;
        let keyword = ahead.take(Kind::Name)?.and_then(Keyword::of);
        Ok(if keyword.is_some() && ahead.take(Kind::Name)?.is_some() { keyword } else { None })
    }

    /// False if no declaration stands next.
    pub fn declaration(&mut self) -> Result<bool, Problem> {
        let Some(keyword) = self.keyword()? else { return Ok(false) };
        self.tokens.next()?;
        if let Keyword::Sets(kind) = keyword {
            while self.tokens.peek()?.is_some() && self.keyword()?.is_none() {
                self.set(kind)?;
            }
            return Ok(true);
        }
        while self.tokens.take(Kind::Semicolon)?.is_none() {
            let name = self.tokens.need(Kind::Name, "a variable or `;`")?;
            self.declare(keyword, name);
            self.tokens.take(Kind::Comma)?;
        }
        Ok(true)
    }

    fn declare(&mut self, keyword: Keyword, name: &'a str) {
        let Some(&column) = self.columns.get(name) else {
            let cause =
                format!("{} is in no statement before this one, so it is ignored, as in lp_solve", quoted(name));
            return self.warnings.push(self.problem(name, cause));
        };
        let variable = &mut self.model.variables[column as usize];
        variable.is_integer |= matches!(keyword, Keyword::Integer | Keyword::Binary | Keyword::SemiInteger);
        variable.is_semi |= matches!(keyword, Keyword::SemiContinuous | Keyword::SemiInteger);
        let bounds = match keyword {
            Keyword::Binary => (0.0, 1.0),
            Keyword::Free => FREE,
            _ => return,
        };
        let earlier = std::mem::replace(&mut variable.bounds, bounds);
        if earlier != bounds && earlier != (0.0, FREE.1) {
            let cause = format!("this replaces the earlier bounds of {}, as in lp_solve", quoted(name));
            self.warnings.push(self.problem(name, cause));
        }
    }

    fn signed_number(&mut self) -> Result<f64, Problem> {
        let sign = self.signs()?.unwrap_or(1.0);
        let word = self.tokens.need(Kind::Number, "a number")?;
        Ok(sign * self.number(word)?)
    }

    /// `name: x:1, y:2 <= type:priority;`. A member with no weight has its position for one.
    fn set(&mut self, kind: Option<u32>) -> Result<(), Problem> {
        let name = self.tokens.label()?.ok_or_else(|| self.tokens.expected("the name of a set"))?;
        let mut members = Vec::new();
        while let Some(member) = self.tokens.take(Kind::Name)? {
            let has_weight = self.tokens.take(Kind::Colon)?.is_some();
            let weight = if has_weight { self.signed_number()? } else { members.len() as f64 + 1.0 };
            members.push((self.column(member), Some(weight)));
            self.tokens.take(Kind::Comma)?;
        }
        let mut count = kind.map(f64::from);
        if self.tokens.take(Kind::Relation(Relation::AtMost))?.is_some() {
            let stated = self.signed_number()?;
            if count.replace(stated).is_some_and(|kind| kind != stated) {
                return Err(self.problem(name, "this set's count is not the type of its section"));
            }
            // The priority only guides the branching.
            if self.tokens.take(Kind::Colon)?.is_some() {
                self.signed_number()?;
            }
        }
        self.tokens.need(Kind::Semicolon, "`;`")?;
        let is_type_two = match count {
            Some(1.0) => false,
            Some(2.0) => true,
            Some(other) => return Err(self.problem(name, format!("a set of type {other} cannot be expressed"))),
            None => return Err(self.problem(name, "this set has no type: end it with `<= 1` or `<= 2`")),
        };
        self.model.sets.push(OrderedSet { name: name.into(), is_type_two, members });
        Ok(())
    }
}
