//! Every text format, in the order in which they are tried, after those of `format::unread`.
//! A new one is a module under `format` and a row here.

use crate::{
    answer::{File, Stated},
    format::{basis, cbc, cplex, glpk, gurobi, highs, list, lp, lp_solve, mof, mps, nl, protobuf, unread, xpress},
    model::{Model, Setting},
    text::{Opening, Problem, Text, after, readable_start},
};

type ReadModel = for<'a> fn(&'a Text<'a>, Setting<'_>) -> Result<(Model, Vec<Problem>), Problem>;
pub(crate) type ReadAnswer = for<'a> fn(&File<'a>) -> Result<Stated<'a>, Problem>;

#[derive(Clone, Copy)]
pub(crate) enum Reading {
    Model(ReadModel),
    Answer(ReadAnswer),
    /// Names and values, which can stand for a point, a ray or multipliers.
    List(ReadAnswer),
    /// As an answer, and it takes `--basis-rows`.
    Basis(ReadAnswer),
    Protobuf,
    /// With the way to a file that is read.
    Refused(&'static str),
}

#[derive(Clone, Copy)]
pub(crate) struct Format {
    /// Follows "the file is".
    pub name: &'static str,
    recognizes: fn(&Opening<'_>) -> bool,
    pub reading: Reading,
}

const fn row(name: &'static str, recognizes: fn(&Opening<'_>) -> bool, reading: Reading) -> Format {
    Format { name, recognizes, reading }
}

pub(crate) const CP_SAT: (&str, &str) =
    ("a message of CP-SAT", "solve through MathOpt or pywraplp, and save their messages");
const MPS: &str = "in MPS format";
const PLAIN: Format = row("a list of names and values", |_| true, Reading::List(list::read));

#[rustfmt::skip]
const FORMATS: &[Format] = {
    use Reading::{Answer, Basis, List, Model, Protobuf, Refused};
    &[
        row("a JSON solution of Gurobi", gurobi::recognizes, Answer(gurobi::read)),
        row("a JSON solution of docplex", |opening| opening.has_key("CPLEXSolution"), Answer(cplex::read_json)),
        row("a result of highs-js", highs::is_javascript, Answer(highs::read_javascript)),
        row("in MathOptFormat", mof::recognizes, Model(mof::read)),
        row("a solution of AMPL", nl::solution::recognizes, Answer(nl::solution::read)),
        row("a model in PuLP's JSON", is_pulp, Refused("write it with writeMPS or writeLP")),
        row("a results file of Pyomo", is_pyomo, Refused("keep the solver's own file with keepfiles=True, or list each variable's name and value")),
        row("a Python dictionary", list::is_python, List(list::read)),
        row("a JSON object of names and values", list::is_object, List(list::read_object)),
        row("protobuf JSON", protobuf::is_json, Protobuf),
        row("in protobuf's text format", protobuf::is_text_format, Protobuf),
        row("an XML solution of CPLEX", cplex::recognizes, Answer(cplex::read)),
        row("XML, but no CPLEX solution", is_xml, Refused("write the model as MPS or LP, and the answer as a list of names and values")),
        row(MPS, mps::recognizes, Model(mps::read)),
        row("in lp_solve's own LP format", lp_solve::recognizes, Model(lp_solve::read)),
        row("in LP format", lp::recognizes, Model(lp::read)),
        row("in AMPL's NL format", nl::recognizes, Model(nl::read)),
        row("in SCIP's CIP format", is_cip, Refused("have SCIP `write problem model.mps`")),
        row("in GLPK's own model format", is_glp, Refused("convert it with `glpsol --glp FILE --check --wlp model.lp`")),
        row("an attribute file of Gurobi", |opening| opening.starts(0, "GRB_ATTR_FILE_VERSION"), Refused("write a .json or .sol file instead")),
        row("a printed report of Xpress", |opening| opening.starts(0, "Problem Statistics"), Refused("write an .slx file with writeslxsol")),
        row("a VIPR certificate in place of an answer", |opening| opening.starts(0, "VER 1.") && opening.starts(1, "VAR"), Refused("give it with --certificate")),
        row("in HiGHS's old raw style", is_old_highs, Refused("write it with write_solution_style=0")),
        row("a solution of HiGHS", highs::is_raw, Answer(highs::read_raw)),
        row("a solution of HiGHS", highs::is_pretty, Answer(highs::read_pretty)),
        row("an MPS basis", basis::recognizes, Basis(basis::read)),
        row("a solution of Xpress", xpress::recognizes, Answer(xpress::read)),
        row("a solution of CBC", cbc::recognizes, Answer(cbc::read)),
        row("a solution of GLPK", glpk::is_positional, Answer(glpk::read_positional)),
        row("a report of GLPK", glpk::is_report, Answer(glpk::read_report)),
        row("the output of lp_solve", lp_solve::output::recognizes, Answer(lp_solve::output::read)),
    ]
};

/// With the opening that it was known by. What is nothing else is taken for a list.
pub(crate) fn recognize<'a>(text: &'a Text<'a>) -> Result<(Format, Opening<'a>), Problem> {
    let mut opening = Opening::new(&text.content);
    protobuf::find_keys(text, &mut opening)?;
    let refused = unread::recognize(&opening).map(|(name, advice)| row(name, |_| true, Reading::Refused(advice)));
    let format = refused.or_else(|| FORMATS.iter().copied().find(|format| (format.recognizes)(&opening)));
    Ok((format.unwrap_or(PLAIN), opening))
}

/// From a file's first lines.
pub(crate) fn is_mps(start: &str) -> bool {
    recognize(&Text { file: "", content: start.into() }).is_ok_and(|(format, _)| format.name == MPS)
}

/// Judged from a file's start: only the formats that are made of lines have a limit on them.
pub(crate) fn may_have_long_lines(bytes: &[u8]) -> bool {
    readable_start(bytes).is_none_or(|start| {
        let opening = Opening::new(&start);
        opening.rest.starts_with(['{', '[', '<'])
            || protobuf::is_text_format(&opening)
            || lp::may_open(&opening)
            || lp_solve::recognizes(&opening)
    })
}

fn is_pulp(opening: &Opening<'_>) -> bool {
    ["parameters", "variables", "constraints"].iter().all(|key| opening.has_key(key))
}

fn is_pyomo(opening: &Opening<'_>) -> bool {
    (opening.has_key("Problem") && opening.has_key("Solver"))
        || (opening.line(0) == "Problem:" && opening.starts(1, "-"))
}

fn is_xml(opening: &Opening<'_>) -> bool {
    opening.rest.starts_with("<?xml") || (opening.rest.starts_with('<') && opening.rest.trim_end().ends_with('>'))
}

fn is_cip(opening: &Opening<'_>) -> bool {
    opening.line(0) == "STATISTICS"
}

fn is_glp(opening: &Opening<'_>) -> bool {
    opening
        .lines
        .iter()
        .any(|line| ["p lp min", "p lp max", "p mip min", "p mip max"].iter().any(|start| after(line, start).is_some()))
}

fn is_old_highs(opening: &Opening<'_>) -> bool {
    opening.line(0).contains("Number of columns and rows")
}
