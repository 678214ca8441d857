//! What is known while an LP file is read, and the line between keywords and names.

use super::{scanner::Scanner, section::Section, terms::Terms};
use crate::{
    model::{Builder, Setting},
    text::{Problem, Text},
};

pub(super) struct Parser<'a> {
    pub scanner: Scanner<'a>,
    pub model: Builder<'a>,
    pub section: Section,
    /// Whether a word that starts like a number may be a name.
    pub allows_numeric_names: bool,
    pub has_numeric_name: bool,
    /// The objective's numbers with no variable after them, and their signs. Each may turn out to be a name.
    pub lone_numbers: Vec<(&'a str, f64)>,
    pub binaries: Vec<(u32, &'a str)>,
    /// The variables under a keyword that CPLEX and Xpress read otherwise than Generals.
    pub plain_integers: Vec<(u32, &'a str)>,
    /// Semi-continuous variables with the least value other than zero that each may take.
    pub thresholds: Vec<(u32, f64, &'a str)>,
    /// The keyword of the current section, as it is spelled.
    pub heading: &'a str,
    pub terms: Terms<'a>,
    /// How the first keyword is written: whether it is indented, and whether it starts with a capital.
    style: (bool, bool),
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a Text<'a>, setting: Setting<'_>, is_spaced: bool, allows_numeric_names: bool) -> Self {
        let scanner = Scanner::new(text, is_spaced);
        Self {
            scanner,
            model: Builder::for_text(text.content.len(), setting),
            section: Section::End,
            allows_numeric_names,
            has_numeric_name: false,
            lone_numbers: Vec::new(),
            binaries: Vec::new(),
            plain_integers: Vec::new(),
            thresholds: Vec::new(),
            heading: "",
            terms: Terms::default(),
            style: (scanner.is_indented(), scanner.rest().starts_with(char::is_uppercase)),
        }
    }

    pub fn column(&mut self, name: &'a str) -> u32 {
        self.settle();
        self.model.declare_column(name)
    }

    pub fn is_column(&mut self, name: &str) -> bool {
        self.settle();
        self.model.find_column(name).is_some()
    }

    #[inline(always)]
    pub fn finite(&mut self, word: &'a str) -> Result<f64, Problem> {
        self.model.doubts.finite(word).map_err(|cause| self.scanner.text.problem(word, cause))
    }

    pub fn settle(&mut self) {
        self.terms.settle(&mut self.model);
    }

    #[inline(always)]
    pub fn ends_section(&mut self) -> bool {
        self.scanner.starts_line() && (self.scanner.peek().is_none() || self.keyword().is_some())
    }

    /// The keyword that starts this line, unless it serves as a name there.
    pub fn keyword(&mut self) -> Option<(Section, &'a str)> {
        let (section, word) = Section::starting(self.scanner.rest())?;
        let mut ahead = self.scanner;
        let is_first = self.section == Section::End;
        ahead.advance(word.len());
        let is_label = ahead.accept(":");
        let is_alone = ahead.starts_line();
        let opens_constraints = section == Section::Constraints && matches!(self.section, Section::Objective { .. });
        let is_used = match ahead.peek() {
            _ if is_first => false,
            _ if is_label => !opens_constraints || self.model.rows.is_empty(),
            Some(b'+' | b'-') => !is_alone && !opens_constraints,
            Some(b'<' | b'>' | b'=' | b'*' | b'^') => true,
            _ => false,
        };
        // A variable's name is told from the keyword by how the file writes its keywords.
        let mut is_variable = || {
            let is_unlike = (self.scanner.is_indented(), word.starts_with(char::is_uppercase)) != self.style;
            let is_early_end = section == Section::End && self.section.lists_names() && ahead.peek().is_some();
            (is_unlike || !is_alone || is_early_end) && self.is_column(word)
        };
        (!is_used && !is_variable()).then_some((section, word))
    }
}
