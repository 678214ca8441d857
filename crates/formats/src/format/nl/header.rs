//! The ten lines of counts that open an NL file.

use std::ops::Range;

use super::lines::Lines;
use crate::text::Problem;

pub(super) struct Header {
    pub variables: usize,
    pub constraints: usize,
    pub objectives: usize,
    pub logicals: usize,
    /// AMPL's defined variables, whose names may follow those of the others.
    pub defined: usize,
    /// The linear terms of all constraints, and of the objectives.
    pub nonzeros: [usize; 2],
    pub binaries: Range<usize>,
    pub integers: [Range<usize>; 4],
}

impl Header {
    pub fn read(lines: &mut Lines<'_>) -> Result<Self, Problem> {
        let text = lines.text;
        lines.need()?;
        let mut rows = [(&text.content[..0], [0usize; 6]); 9];
        for (place, counts) in &mut rows {
            *place = lines.next().ok_or_else(|| lines.truncated("the end of its header"))?;
            for (count, word) in counts.iter_mut().zip(place.split_ascii_whitespace()) {
                *count = lines.count::<u32>(word)? as usize;
            }
        }
        let [
            (sizes, [variables, constraints, objectives, _, _, logicals]),
            _,
            _,
            (_, nonlinear),
            _,
            discrete,
            (_, nonzeros),
            _,
            (_, defined),
        ] = rows;
        if variables + constraints + logicals > text.content.len() {
            return Err(text.problem(sizes, "the file is truncated: it is too short for these counts"));
        }
        if objectives > 1 {
            return Err(text.problem(sizes, "several objectives are not supported"));
        }
        // Variables come in groups: nonlinear in both, in constraints alone, and in objectives alone, each with its
        // integers last; and then the linear ones, which end with the binaries and the other integers.
        let [in_constraints, in_objectives, in_both, ..] = nonlinear;
        let [binaries, integers, of_both, of_constraints, of_objectives, _] = discrete.1;
        let ending = |end: usize, count: usize| {
            let start = end.checked_sub(count).filter(|_| end <= variables);
            start
                .map(|start| start..end)
                .ok_or_else(|| text.problem(discrete.0, "the header's counts of variables do not fit together"))
        };
        let linear = ending(variables, integers)?;
        Ok(Self {
            variables,
            constraints,
            objectives,
            logicals,
            defined: defined.iter().sum(),
            nonzeros: [nonzeros[0], nonzeros[1]],
            binaries: ending(linear.start, binaries)?,
            integers: [
                ending(in_both, of_both)?,
                ending(in_constraints, of_constraints)?,
                ending(in_objectives, of_objectives)?,
                linear,
            ],
        })
    }
}
