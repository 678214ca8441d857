//! Gurobi's general constraints: `name: y = MAX ( a , b , 3 )`, and indicator constraints among them.

use super::parser::Parser;
use crate::{
    model::{Function, General},
    text::{Problem, number, quoted},
};

impl<'a> Parser<'a> {
    pub fn general_constraint(&mut self) -> Result<(), Problem> {
        let text = self.scanner.text;
        let start = self.scanner;
        let name = self.scanner.label().unwrap_or("");
        let result = self.scanner.name(false)?;
        if !self.scanner.accept("=") || self.scanner.number_length() > 0 {
            self.scanner = start;
            return self.constraint();
        }
        let rest = self.scanner.rest();
        let word =
            &rest[..rest.find(|letter: char| !letter.is_ascii_alphabetic() && letter != '_').unwrap_or(rest.len())];
        let Some(function) = Function::named(word) else {
            let cause = format!(
                "{} is a general constraint that optverify cannot express: it reads ABS, MIN, MAX, AND and OR",
                quoted(word)
            );
            return Err(text.problem(rest, cause));
        };
        self.scanner.advance(word.len());
        if !self.scanner.accept("(") {
            return Err(self.scanner.expected("`(`"));
        }
        let mut general =
            General { name, function, result: self.column(result), arguments: Vec::new(), constant: None };
        while !self.scanner.accept(")") {
            let word = self.argument()?;
            match number::parse(word).filter(|_| !self.is_column(word)) {
                Some(_) if general.constant.is_some() => return Err(text.problem(word, "this is a second constant")),
                Some(_) => general.constant = Some(self.finite(word)?),
                None => general.arguments.push(self.column(word)),
            }
            self.scanner.accept(",");
        }
        general.fault().map_or(Ok(()), |fault| Err(text.problem(rest, fault)))?;
        self.model.generals.push(general);
        Ok(())
    }

    /// Up to a space, or to a comma or a closing bracket that is no part of the name.
    fn argument(&mut self) -> Result<&'a str, Problem> {
        let word = self.scanner.rest().split_ascii_whitespace().next().unwrap_or("");
        let mut depth = 0;
        let ends = |letter: char| {
            let is_end = depth == 0 && matches!(letter, ',' | ')');
            depth += i32::from(matches!(letter, '(' | '[')) - i32::from(matches!(letter, ')' | ']'));
            is_end
        };
        match if self.is_column(word) { word.len() } else { word.find(ends).unwrap_or(word.len()) } {
            0 => Err(self.scanner.expected("an argument or `)`")),
            length => Ok(self.scanner.advance(length)),
        }
    }
}
