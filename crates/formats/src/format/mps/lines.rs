//! From any one line to the section that reads it.

use super::{
    draft::Draft,
    fields::{Fields, Layout, is_comment},
    section::Section,
};
use crate::{model::Doubt, text::quoted};

impl<'a> Draft<'a> {
    pub(super) fn line(&mut self, layout: Layout, line: &'a str) -> Result<(), String> {
        if is_comment(line) {
            self.note_comment(line);
            return Ok(());
        }
        let line = if self.section.has_fixed_fields() { self.before_comment(line) } else { line };
        let section = self.section;
        let free = Fields::free(line);
        match Section::of_header(line, &free, section) {
            None | Some(Section::End) if section == Section::End => {
                self.doubt(Doubt::AfterEnd, line);
                Ok(())
            }
            _ if section == Section::End => Err("a section follows ENDATA, and would be left out of the model".into()),
            Some(opened) => {
                self.end_general()?;
                self.section = opened;
                self.open(opened, layout, line, &free)
            }
            None if layout == Layout::Fixed && section.has_fixed_fields() => {
                let mut fields = Fields::fixed(line)?;
                // A blank name goes on with the column above.
                if section == Section::Columns
                    && Fields::lacks_fixed_name(line)
                    && let Some(above) = self.model.columns.get(self.current_column as usize)
                {
                    fields = fields.after(above.name);
                }
                self.data(section, line, &fields)
            }
            None => self.data(section, line, &free),
        }
    }

    fn open(&mut self, section: Section, layout: Layout, line: &'a str, fields: &Fields<'a>) -> Result<(), String> {
        let argument = line.trim_ascii_start()[fields[0].len()..].trim_ascii_start();
        match section {
            Section::Unsupported(what) => {
                return Err(format!("section {} holds {what}, which optverify does not read", quoted(fields[0])));
            }
            // What follows the name is a remark. Only the fixed layout's name can have a space in it.
            Section::Name => {
                let fixed = line
                    .get(14..line.len().min(22))
                    .filter(|name| layout == Layout::Fixed && argument.starts_with(name));
                let is_whole = |name: &&str| argument[name.len()..].chars().next().is_none_or(char::is_whitespace);
                self.model.name = fixed.filter(is_whole).or(fields.get(1).copied()).unwrap_or("").trim_end();
            }
            Section::Sense | Section::ObjectiveName if !argument.is_empty() => {
                return self.data(section, argument, &Fields::free(argument));
            }
            Section::Quadratic(form) => return self.open_quadratic(form, line, argument),
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn data(&mut self, section: Section, line: &'a str, fields: &Fields<'a>) -> Result<(), String> {
        let is_at_margin = !line.starts_with([' ', '\t']);
        let outcome = match section {
            Section::Sense => self.sense(fields),
            Section::ObjectiveName => self.choose_objective(line.trim_ascii()),
            Section::Rows => self.row(fields),
            Section::Columns => self.column(fields),
            Section::RightHandSides | Section::Ranges => self.row_values(section, line, fields),
            Section::Bounds => self.bound(line, fields),
            Section::Quadratic(_) => self.quadratic_term(line, fields),
            Section::Sets => self.set_line(fields),
            Section::Generals => self.general_line(fields),
            Section::Indicators => self.indicator(fields),
            _ => Err("expected a section such as ROWS".into()),
        };
        // Data may start at the margin too, so only a line that is no data is taken for a header.
        let looks_like_header = || {
            is_at_margin && fields[0].len() > 2 && (fields.len() == 1 || fields.len() == 2 && section != Section::Sets)
        };
        outcome.map_err(|cause| {
            if section != Section::Sense && looks_like_header() {
                format!("{} is not a known section", quoted(fields[0]))
            } else {
                cause
            }
        })
    }
}
