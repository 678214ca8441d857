//! A pass over JSON or text format before prost-reflect parses it.
//!
//! prost-reflect refuses every unknown field, or in JSON drops them all along with misspelled enum values. So this
//! pass refuses those of a model, removes those of an answer, and tidies what people type: comments and trailing commas
//! in JSON, a bare `Infinity`, lower-case enum values. Every line keeps its number.

use std::ops::Range;

use prost_reflect::{FieldDescriptor, Kind, MessageDescriptor};

use super::{
    MessageType,
    tokens::{Tokens, is_punctuation},
    types::{field, is_skipped, is_solver_extra, is_strict},
};
use crate::{
    Problem,
    text::{Text, nearest, quoted},
};

const MAX_DEPTH: usize = 64;
const MAX_WARNINGS: usize = 10;

/// What is known of the message being walked.
#[derive(Clone, Default)]
struct Scope {
    /// None inside an unknown field.
    message: Option<MessageDescriptor>,
    strict: bool,
    depth: usize,
}

pub(super) struct Outline<'a> {
    text: &'a Text<'a>,
    is_json: bool,
    tokens: Tokens<'a>,
    top_level_keys: Vec<&'a str>,
    is_flat: bool,
    /// Spans to replace. An empty replacement blanks its span.
    edits: Vec<(Range<usize>, String)>,
    warnings: Vec<Problem>,
}

impl<'a> Outline<'a> {
    pub fn new(text: &'a Text<'a>, is_json: bool) -> Self {
        Self {
            text,
            is_json,
            tokens: Tokens::new(text),
            top_level_keys: Vec::new(),
            is_flat: true,
            edits: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Less the solvers' extras, and with whether all their values are scalars.
    pub fn top_level_keys(mut self) -> Result<(Vec<&'a str>, bool), Problem> {
        self.document(Scope::default())?;
        Ok((self.top_level_keys.into_iter().filter(|key| !is_solver_extra(key)).collect(), self.is_flat))
    }

    /// With no type, only the syntax is tidied.
    pub fn cleaned(
        mut self,
        message_type: Option<MessageType>,
        warnings: &mut Vec<Problem>,
    ) -> Result<String, Problem> {
        self.document(Scope { message: message_type.map(MessageType::descriptor), ..Scope::default() })?;
        warnings.append(&mut self.warnings);
        for comment in std::mem::take(&mut self.tokens.comments) {
            self.replace(comment, String::new());
        }
        self.edits.sort_by_key(|(span, _)| (span.start, std::cmp::Reverse(span.end)));
        let content = &*self.text.content;
        let mut cleaned = String::new();
        let mut copied = 0;
        for (span, replacement) in self.edits {
            // An edit inside a removed field is gone with it.
            if span.start >= copied {
                cleaned.extend([&content[copied..span.start], if replacement.is_empty() { " " } else { &replacement }]);
                cleaned.extend(content[span.clone()].matches('\n'));
                copied = span.end;
            }
        }
        Ok(cleaned + &content[copied..])
    }

    fn replace(&mut self, token: &str, replacement: String) {
        let start = self.text.offset(token);
        self.edits.push((start..start + token.len(), replacement));
    }

    fn document(&mut self, scope: Scope) -> Result<(), Problem> {
        let closer = if self.is_json { self.tokens.next().map(|_| Some(b'}'))? } else { None };
        self.members(scope, closer)?;
        match self.tokens.peek() {
            Some(_) => Err(self.text.problem(self.tokens.here(), "more follows the end of the message")),
            None => Ok(()),
        }
    }

    /// The fields of a message, up to its closing mark or else the end of the file.
    fn members(&mut self, scope: Scope, closer: Option<u8>) -> Result<(), Problem> {
        let scope = Scope { strict: scope.strict || scope.message.as_ref().is_some_and(is_strict), ..scope };
        // In JSON a map is an object whose keys are its own.
        let map_value = scope.message.as_ref().filter(|message| self.is_json && message.is_map_entry());
        let map_value = map_value.map(MessageDescriptor::map_entry_value_field);
        let mut seen = foldhash::HashSet::default();
        let mut last_separator = None;
        while self.tokens.peek() != closer {
            let token = self.tokens.next()?;
            if is_punctuation(token) {
                return Err(self.text.problem(token, format!("expected a field's name, found {}", quoted(token))));
            }
            let key = token.trim_matches('"');
            if scope.depth == 0 {
                self.top_level_keys.push(key);
            }
            let known = map_value.clone().or_else(|| field(scope.message.as_ref()?, key));
            let identity = known.as_ref().map(|known| (known.number(), if map_value.is_some() { key } else { "" }));
            if self.is_json && identity.is_some_and(|identity| !seen.insert(identity)) {
                return Err(self.text.problem(token, format!("{} is given twice", quoted(key))));
            }
            self.tokens.accept(b":");
            self.value(known.as_ref(), &scope)?;
            let separator = self.tokens.accept(b",;");
            match &scope.message {
                Some(message) if known.is_none() => self.remove_unknown(message, token, scope.strict)?,
                _ => last_separator = separator,
            }
        }
        self.tokens.accept(closer.as_slice());
        last_separator.into_iter().for_each(|trailing| self.replace(trailing, String::new()));
        Ok(())
    }

    fn remove_unknown(&mut self, message: &MessageDescriptor, token: &'a str, strict: bool) -> Result<(), Problem> {
        let key = token.trim_matches('"');
        let unknown = |consequence: &str| {
            let fields: Vec<_> = message.fields().collect();
            let nearest = nearest(key, fields.iter().map(FieldDescriptor::name));
            self.text.problem(token, format!("{} has no field {}{consequence}{nearest}", message.name(), quoted(key)))
        };
        // A request's own unknown field is most likely a misspelled `options`.
        let is_skipped = is_skipped(message, key);
        if !is_skipped && (strict || message.name() == "VerifyRequest") {
            return Err(unknown(" (UNKNOWN_FIELD)"));
        }
        if !is_skipped && !is_solver_extra(key) && self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(unknown(", so it is ignored"));
        }
        self.edits.push((self.text.offset(token)..self.text.offset(self.tokens.here()), String::new()));
        Ok(())
    }

    fn value(&mut self, field: Option<&FieldDescriptor>, scope: &Scope) -> Result<(), Problem> {
        let token = self.tokens.next()?;
        if scope.depth > MAX_DEPTH {
            return Err(self.text.problem(token, "the file is nested too deeply"));
        }
        self.is_flat &= !is_punctuation(token);
        let inner = |message| Scope { message, strict: scope.strict, depth: scope.depth + 1 };
        let message = || field.and_then(|field| field.kind().as_message().cloned());
        match token {
            "{" => self.members(inner(message()), Some(b'}')),
            "<" => self.members(inner(message()), Some(b'>')),
            "[" => {
                let scope = inner(None);
                let mut last_separator = None;
                while self.tokens.accept(b"]").is_none() {
                    self.value(field, &scope)?;
                    last_separator = self.tokens.accept(b",");
                }
                last_separator.into_iter().for_each(|trailing| self.replace(trailing, String::new()));
                Ok(())
            }
            _ if is_punctuation(token) => {
                Err(self.text.problem(token, format!("expected a value, found {}", quoted(token))))
            }
            _ => {
                field.inspect(|field| self.tidy_scalar(field, token));
                // In text format, adjacent strings are one, and a sign may stand apart.
                while !self.is_json && token.ends_with(['"', '\'']) && matches!(self.tokens.peek(), Some(b'"' | b'\''))
                {
                    self.tokens.next()?;
                }
                if token == "-" { self.tokens.next().map(drop) } else { Ok(()) }
            }
        }
    }

    fn tidy_scalar(&mut self, field: &FieldDescriptor, token: &str) {
        let word = token.trim_matches('"');
        if !word.ends_with(|letter: char| letter.is_ascii_alphabetic()) || token == "null" {
            return;
        }
        let tidy = match (field.kind(), word.parse::<f64>()) {
            (Kind::Enum(_), _) => token.to_ascii_uppercase(),
            (Kind::Bool, _) => token.to_ascii_lowercase(),
            (Kind::Double, Ok(value)) if !self.is_json => value.to_string().to_ascii_lowercase(),
            (Kind::Double, Ok(value)) => format!("\"{value}\"").replace("inf", "Infinity"),
            _ => return,
        };
        if tidy != token {
            self.replace(token, tidy);
        }
    }
}
