//! HiGHS's raw and sparse styles: a status, and then counted blocks of primal values, dual values and a basis.

use std::iter::Peekable;

use optverify_proto::mathopt::{BasisStatusProto as Status, DualSolutionProto, SolutionStatusProto};

use crate::{
    Problem,
    answer::{File, Named, Stated, Status as Ending, Statuses},
    model::Directory,
    text::{Opening, after, quoted, split_last},
};

const HEADINGS: [&str; 5] = ["# Primal solution values", "# Dual solution values", "# Basis", "# Columns", "# Rows"];

struct Lines<'a, 'f, I: Iterator<Item = &'a str>> {
    file: &'f File<'a>,
    rest: Peekable<I>,
}

fn is_basis_header(line: &str) -> bool {
    after(line, "HiGHS_basis_file").is_some()
        || after(line, "HiGHS v").is_some_and(|version| version.parse::<u8>().is_ok())
}

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    is_basis_header(opening.line(0)) || after(opening.line(0), "Model status").is_some_and(str::is_empty)
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let is_heading = |line: &str| HEADINGS.iter().any(|heading| after(line, heading).is_some());
    let rest = file.lines()?.into_iter().filter(|line| !file.is_comment(line) || is_heading(line)).peekable();
    let mut lines = Lines { file, rest };
    let mut stated = Stated::default();
    if lines.accept("Model status").is_some() {
        stated.status = Some(Ending::of(lines.next("the model's status")?));
        lines.expect(HEADINGS[0])?;
        lines.primal(&mut stated)?;
        if lines.accept(HEADINGS[1]).is_some() {
            lines.dual(&mut stated)?;
        }
        lines.accept(HEADINGS[2]);
    }
    if lines.rest.next_if(|line| is_basis_header(line)).is_some() {
        lines.basis(&mut stated)?;
    }
    match lines.rest.next() {
        Some(line) => Err(file.text.problem(line, "this line belongs to no block of a HiGHS solution file")),
        None => Ok(stated),
    }
}

impl<'a, I: Iterator<Item = &'a str>> Lines<'a, '_, I> {
    fn next(&mut self, expected: &str) -> Result<&'a str, Problem> {
        self.rest.next().ok_or_else(|| self.file.truncated(expected))
    }

    fn accept(&mut self, start: &str) -> Option<&'a str> {
        self.rest.next_if(|line| after(line, start).is_some())
    }

    fn expect(&mut self, start: &str) -> Result<&'a str, Problem> {
        match self.accept(start) {
            Some(line) => Ok(line),
            None => Err(self.file.text.problem(self.next(&quoted(start))?, format!("expected {}", quoted(start)))),
        }
    }

    /// None where the file has no such solution.
    fn feasibility(&mut self) -> Result<Option<SolutionStatusProto>, Problem> {
        let line = self.next("a solution's status")?;
        match line.to_ascii_lowercase().as_str() {
            "none" => Ok(None),
            "feasible" => Ok(Some(SolutionStatusProto::Feasible)),
            "infeasible" => Ok(Some(SolutionStatusProto::Infeasible)),
            _ => Err(self.file.text.problem(line, "expected Feasible, Infeasible or None")),
        }
    }

    /// A block's count. A negative one marks the sparse style, which omits zeros.
    fn count(&mut self, heading: &str) -> Result<(usize, bool), Problem> {
        let line = self.expect(heading)?;
        let count = line.split_ascii_whitespace().nth(2).unwrap_or("");
        let magnitude =
            count.trim_start_matches('-').parse().map_err(|_| self.file.text.problem(line, "expected a count"))?;
        Ok((magnitude, count.starts_with('-') || magnitude == 0))
    }

    fn entry(&mut self) -> Result<&'a str, Problem> {
        let line = self.next("the last of a block's entries")?;
        if self.file.is_comment(line) {
            Err(self.file.text.problem(line, "the block above has fewer entries than it states"))
        } else {
            Ok(line)
        }
    }

    fn values(
        &mut self,
        heading: &str,
        directory: &'a Directory,
    ) -> Result<optverify_proto::mathopt::SparseDoubleVectorProto, Problem> {
        let (count, is_sparse) = self.count(heading)?;
        let mut values = Named::new(self.file.text, directory);
        for _ in 0..count {
            let line = self.entry()?;
            let (name, value) = split_last(if is_sparse { split_last(line).0 } else { line });
            values.set(name, self.file.number(value)?)?;
        }
        Ok(values.into_vector(is_sparse))
    }

    fn primal(&mut self, stated: &mut Stated<'a>) -> Result<(), Problem> {
        let Some(status) = self.feasibility()? else {
            // With no point, a bound could be neither refuted nor used.
            while self.accept("Objective_bound").or_else(|| self.accept("MIP_")).is_some() {}
            return Ok(());
        };
        stated.point.objective =
            self.accept("Objective").map(|line| self.file.number(split_last(line).1)).transpose()?;
        stated.bound = self.accept("Objective_bound").map(|line| self.file.bound(split_last(line).1)).transpose()?;
        // The gap follows from those two.
        while self.accept("MIP_").is_some() {}
        (stated.point.values, stated.point.status) =
            (Some(self.values("# Columns", self.file.model.variables())?), Some(status));
        // The rows' activities have no place in MathOpt, and are recomputed anyway. Their names must still fit.
        if self.rest.peek().is_some_and(|line| after(line, "# Rows").is_some()) {
            self.values("# Rows", self.file.model.rows())?;
        }
        Ok(())
    }

    fn dual(&mut self, stated: &mut Stated<'a>) -> Result<(), Problem> {
        let Some(status) = self.feasibility()? else { return Ok(()) };
        stated.dual = Some(DualSolutionProto {
            reduced_costs: Some(self.values("# Columns", self.file.model.variables())?),
            dual_values: Some(self.values("# Rows", self.file.model.rows())?),
            feasibility_status: status.into(),
            ..DualSolutionProto::default()
        });
        Ok(())
    }

    fn basis(&mut self, stated: &mut Stated<'a>) -> Result<(), Problem> {
        if self.accept("None").is_none() {
            self.expect("Valid")?;
            let mut statuses = Statuses::new(self.file.text, self.file.model);
            self.statuses("# Columns", &mut statuses.variables)?;
            self.statuses("# Rows", &mut statuses.rows)?;
            stated.basis = Some(statuses.into_basis(false));
        }
        Ok(())
    }

    /// Version 2 has a name and a status on each line. Version 1 has all the statuses on one, in the model's order.
    fn statuses(&mut self, heading: &str, into: &mut Named<'a, Status>) -> Result<(), Problem> {
        let (count, _) = self.count(heading)?;
        let text = self.file.text;
        let directory = into.directory;
        let status = |word: &str| match word {
            "0" => Ok(Status::AtLowerBound),
            "1" => Ok(Status::Basic),
            "2" => Ok(Status::AtUpperBound),
            "3" => Ok(Status::Free),
            "4" => Ok(Status::Unspecified),
            _ => Err(text.problem(word, format!("{} is not a basis status from 0 to 4", quoted(word)))),
        };
        for position in 0..count {
            let line = self.entry()?;
            let (name, word) = split_last(line);
            if position > 0 || into.find(name).is_some() || line.split_ascii_whitespace().count() != count {
                into.set(name, status(word)?)?;
                continue;
            }
            let indices = directory.in_order(count).map_err(|cause| text.problem(line, cause))?;
            return indices
                .into_iter()
                .zip(line.split_ascii_whitespace())
                .try_for_each(|(index, word)| into.set_at(index, word, status(word)?));
        }
        Ok(())
    }
}
