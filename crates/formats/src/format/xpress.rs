//! Xpress's `.slx`: a line of `C name value` for each column, and perhaps slacks, multipliers and reduced costs.

use optverify_proto::mathopt::SolutionStatusProto;

use crate::{
    answer::{File, Named, Stated},
    text::{Opening, Problem, split_first, split_last},
};

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    let (kind, rest) = split_first(opening.line(1));
    opening.starts(0, "NAME")
        && ["C", "S", "D", "R"].iter().any(|known| kind.eq_ignore_ascii_case(known))
        && !split_last(rest).0.is_empty()
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let variables = file.model.variables();
    let rows = file.model.rows();
    let [mut point, mut costs, mut multipliers] =
        [variables, variables, rows].map(|names| Named::new(file.text, names));
    for line in file.until_endata()? {
        let (kind, rest) = split_first(line);
        let (name, value) = split_last(rest);
        match kind.to_ascii_uppercase().as_str() {
            "C" => point.set(name, file.number(value)?)?,
            "R" => costs.set(name, file.number(value)?)?,
            // Other kinds of constraint are listed with the rows.
            "D" if multipliers.find(name).is_none() && file.model.has_other_constraint(name) => {}
            "D" => multipliers.set(name, file.number(value)?)?,
            // Slacks are worked out anew.
            "S" => {}
            _ => return Err(file.text.problem(line, "expected C, S, D or R, a name and a value")),
        }
    }
    let mut stated = Stated::default();
    stated.point.values = (!point.is_empty()).then(|| point.into_vector(false));
    stated.set_dual(file, (multipliers, costs), SolutionStatusProto::Unspecified);
    Ok(stated)
}
