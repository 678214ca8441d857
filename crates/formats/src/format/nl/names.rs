//! The names in the `.col` and `.row` files beside an NL file. With none, they are those that AMPL's solvers use.

use super::header::Header;
use crate::{
    model::Setting,
    text::{Problem, lines_of},
};

pub(super) struct Names {
    pub variables: Vec<String>,
    /// The algebraic ones, and then the logical ones.
    pub constraints: Vec<String>,
}

impl Names {
    pub fn read(header: &Header, setting: Setting<'_>) -> Result<Self, Problem> {
        let list = |ending: &str, count: usize, trailing: usize, prefix: &str| {
            let Some((file, content)) = (setting.companion)(ending)? else {
                return Ok((1..=count).map(|number| format!("{prefix}[{number}]")).collect());
            };
            let names: Vec<String> = lines_of(&content).map(|name| name.trim().into()).collect();
            if !(count..=count + trailing).contains(&names.len()) {
                let cause = format!(
                    "has {} names, but the NL file beside it has {count}, so the two do not belong together",
                    names.len()
                );
                return Err(Problem::new(&file, cause));
            }
            Ok(names[..count].to_vec())
        };
        Ok(Self {
            variables: list("col", header.variables, header.defined, "_svar")?,
            constraints: list("row", header.constraints + header.logicals, header.objectives, "_scon")?,
        })
    }
}
