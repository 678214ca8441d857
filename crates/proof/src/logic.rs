//! Indicator constraints and special ordered sets.

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::{
    constraint::{Constraint, Sense},
    fact::{Fact, Grounds},
    fault::Fault,
    kernel::Kernel,
    model::{Nonlinear, Premise},
    transcript::Reason,
};

/// A fact, and the assumptions that it may rest on. Each of those holds where the member at its place is zero.
pub type SetCase<'a> = (&'a Fact, &'a [(usize, Fact)]);

impl Kernel<'_> {
    /// A side of an indicator constraint's row holds wherever `switch` does, if that puts its variable past 1/2.
    pub fn enforce(&mut self, side: Premise, switch: &Fact) -> Result<Fact, Fault> {
        let Some(Nonlinear::Indicator { variable, on_zero, line }) = self.model.nonlinear(side.line) else {
            return Err(Fault::OtherKind);
        };
        let half = RBig::from_parts(IBig::ONE, 2u8.into());
        let is_past = match on_zero {
            true => switch.sense != Sense::AtLeast && switch.side < half,
            false => switch.sense != Sense::AtMost && switch.side > half,
        };
        if !is_past || switch.terms.as_unit() != Some(*variable) {
            return Err(Fault::NotSwitchedOn);
        }
        let row = line.constraint(side.is_upper).ok_or(Fault::OtherKind)?;
        let mut grounds = Grounds::of(side);
        grounds.add(&self.own(switch)?.grounds, self.proven.point.is_none());
        Ok(self.derive(row, grounds.settled(), Some(Reason::Unwritable)))
    }

    /// At any point, the members outside some window of neighbours are zero. If for each window one case assumes nothing
    /// of the members within it, then what both facts imply needs neither's assumptions.
    pub fn unsplit_set(&mut self, line: u32, cases: [SetCase<'_>; 2], claim: Constraint) -> Result<Fact, Fault> {
        let Some(Nonlinear::Set { width, members }) = self.model.nonlinear(line) else { return Err(Fault::OtherKind) };
        self.check_fit(&claim)?;
        let mut grounds = Grounds::of(Premise { line, is_upper: true });
        let mut is_zeroed = vec![[false; 2]; members.len()];
        for (case, (fact, assumptions)) in cases.into_iter().enumerate() {
            fact.implies(&claim)?;
            let mut discharged = Vec::new();
            for (place, assumption) in assumptions {
                let member = members.get(*place).ok_or(Fault::OutOfRange)?;
                Constraint { terms: member.terms.clone(), sense: Sense::Equal, side: -&member.offset }
                    .implies(assumption)?;
                is_zeroed[*place][case] = true;
                discharged.push(self.own(assumption)?.number);
            }
            discharged.sort_unstable();
            let mut left = self.own(fact)?.grounds.clone();
            left.assumptions.retain(|number| discharged.binary_search(number).is_err());
            grounds.add(&left, self.proven.point.is_none());
        }
        let is_left_out = |window: &[[bool; 2]]| (0..2).all(|case| window.iter().any(|member| member[case]));
        if is_zeroed.windows(members.len().min(*width).max(1)).any(is_left_out) {
            return Err(Fault::CaseLeftOut);
        }
        Ok(self.derive(claim, grounds.settled(), Some(Reason::Unwritable)))
    }
}
