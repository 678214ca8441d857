//! What becomes of the node at which a dive ends. Where floating point falls short, it is solved exactly.

use std::rc::Rc;

use dashu_ratio::RBig;
use optverify_proof::{Fact, Values};

use super::{
    ledger::Ledger,
    messages::{Cases, Ending, Visit},
    nodes::{Branch, Child, Fork, Split},
};
use crate::{
    completion::{complete_linear, signature},
    curved::{offer, violated_tangents},
    exact::{self, Solved},
    number::{approximate, approximate_fraction},
    relaxation::Sides,
    simplex::Weights,
    statistics::{Count, Phase},
    trail::{Prover, Step},
    watch::{Holder, Limit},
};

/// A node is opened again for tangents at most this often in a row.
const MAX_REOPENINGS: usize = 200;
/// An unbounded node is judged at a point that is this many times as far along its ray as its vertex is large.
const FAR: f64 = 1e3;
const BYTES_PER_TERM: u64 = 150;

/// What an exact solve makes of a node.
#[derive(Default)]
pub(super) struct Exactly {
    /// Its bound or its contradiction. None where that is not enough to close it, unless it was asked for in any case.
    pub fact: Option<Fact>,
    fractional: Option<(usize, RBig)>,
    /// For a model that is not linear: a split on what its point misses, its vertex, and where its ray leads.
    cases: Option<Cases>,
    vertex: Vec<f64>,
    far: Option<Vec<f64>>,
}

impl Ledger<'_, '_> {
    /// Takes in a dive from this node.
    pub fn record(&mut self, mut node: Option<Branch>, visits: Vec<Visit>) -> Result<(), Limit> {
        for Visit { inferences, ending } in visits {
            let steps: Vec<_> = inferences.into_iter().map(|step| Step::inferred(step, &[])).collect();
            let is_done = match ending {
                Ending::Split(branching) => {
                    node = Some(self.record_split(node, steps, *branching)?);
                    continue;
                }
                Ending::Closed(weights) => self.try_close(node, &steps, &weights)?,
                Ending::Crossed(line) => {
                    self.nodes.enter(node, &steps);
                    let prover = &mut Prover { kernel: self.kernel, lp: &self.lp, watch: self.watch };
                    self.nodes.trail.crossing(prover, line)?.map(|fact| self.close(node, fact)).transpose()?.is_some()
                }
                Ending::Integral(point, weights) => {
                    let tangents = self.complete(&point)?;
                    self.try_close(node, &steps, &weights)? || self.reopen(node, tangents, &point)?
                }
                Ending::Undecided => false,
            };
            return if is_done { Ok(()) } else { self.settle(node, steps) };
        }
        self.opened.extend(node);
        Ok(())
    }

    /// Looks for the best point with the same discrete choices, and gives the tangents there.
    fn complete(&mut self, x: &[f64]) -> Result<Vec<Fact>, Limit> {
        let tangents = match &mut self.beyond {
            None => complete_linear(self.kernel, x, self.watch).map(|_| Vec::new())?,
            Some(beyond) => match beyond.seen.insert(signature(self.kernel.model(), x)) {
                true => beyond.completer.complete(self.kernel, x, true)?.tangents,
                false => Vec::new(),
            },
        };
        self.target.follow(self.kernel);
        Ok(tangents)
    }

    /// Adds these tangents and those that cut the point off, and has the node solved again. False if there are none.
    fn reopen(&mut self, node: Option<Branch>, mut tangents: Vec<Fact>, x: &[f64]) -> Result<bool, Limit> {
        let Some(beyond) = &mut self.beyond else { return Ok(false) };
        let count = beyond.reopened.filter(|&(last, _)| last == node).map_or(0, |(_, count)| count + 1);
        if tangents.is_empty() && count < MAX_REOPENINGS {
            tangents = violated_tangents(self.kernel, beyond.completer.shapes, x, self.watch)?;
        }
        if tangents.is_empty() {
            return Ok(false);
        }
        beyond.reopened = Some((node, count));
        beyond.is_root_open_again = node.is_none();
        self.opened.extend(node);
        self.watch.count(Count::Tangents, tangents.len() as u64);
        self.lp.change_rows(|_| true, tangents);
        self.nodes.trail.forget_rows();
        self.watch.hold(Holder::Strengthening, BYTES_PER_TERM * self.lp.program.rows.nonzeros() as u64).map(|()| true)
    }

    /// Closes a node, splits it after all, or opens it again.
    fn settle(&mut self, node: Option<Branch>, steps: Vec<Rc<Step>>) -> Result<(), Limit> {
        self.watch.count(Count::ExactNodes, 1);
        let is_linear = self.beyond.is_none();
        let Exactly { fact, fractional, cases, vertex, far } = self.solve_exactly(node, &steps, !is_linear)?;
        if let Some(fact) = fact.as_ref().filter(|fact| is_linear || self.target.is_met_by(fact)) {
            return self.close(node, fact.clone());
        }
        let fork = match (fractional, cases) {
            (_, Some(cases)) => self.fork(&cases)?,
            (Some((variable, value)), _) => self.fork_at(variable, value.floor(), approximate(&value))?,
            _ if is_linear => return Err(Limit::Stuck),
            _ => {
                // Along a ray, the members of sets that it moves are the ones that are not zero.
                let choices = far.iter().flatten().zip(&vertex).zip(&self.kernel.model().is_integer);
                let along: Vec<f64> =
                    choices.map(|((&far, &own), &is_integer)| if is_integer { own } else { far }).collect();
                let tangents = self.complete(if far.is_some() { &along } else { &vertex })?;
                if self.kernel.proven().ray().is_some()
                    || self.reopen(node, tangents, far.as_ref().unwrap_or(&vertex))?
                {
                    return Ok(());
                }
                // Nothing more can be done here, so the tree's bound is no better than this node's.
                return self.close(node, fact.ok_or(Limit::Stuck)?);
            }
        };
        self.open(node, steps, fork, far.is_some());
        Ok(())
    }

    fn open(&mut self, node: Option<Branch>, mut steps: Vec<Rc<Step>>, fork: Fork, is_unbounded: bool) {
        // The steps that could not be derived must not be relied on below.
        steps.retain(|step| step.fact().is_some());
        let simplex = &self.lp.program.simplex;
        let split = Split {
            parent: node,
            depth: self.depth(node),
            solved: steps.len(),
            steps,
            pins: Vec::new(),
            fork,
            children: [Child::Open, Child::Open],
            objective: if is_unbounded { f64::NEG_INFINITY } else { simplex.objective() },
            multipliers: if is_unbounded { Weights::default() } else { simplex.multipliers() }.into(),
            statuses: simplex.statuses().into(),
            bound: None,
        };
        let split = self.nodes.add(split);
        self.opened.extend([false, true].map(|is_up| Branch { split, is_up }));
    }

    /// The relaxation has the node's bounds only meanwhile.
    pub fn solve_exactly(
        &mut self,
        node: Option<Branch>,
        steps: &[Rc<Step>],
        needs_fact: bool,
    ) -> Result<Exactly, Limit> {
        self.nodes.enter(node, steps);
        let facts =
            self.nodes.trail.facts(&mut Prover { kernel: self.kernel, lp: &self.lp, watch: self.watch }, |_| true)?;
        let replaced: Vec<_> =
            facts.into_iter().map(|(side, fact)| (side, self.lp.set_side(side, Some(fact)))).collect();
        if let Some(branch) = node {
            self.lp.program.simplex.set_statuses(&self.nodes.split(branch.split).statuses);
        }
        let exactly = self.solve_here(needs_fact);
        replaced.into_iter().for_each(|(side, fact)| drop(self.lp.set_side(side, fact)));
        exactly
    }

    fn solve_here(&mut self, needs_fact: bool) -> Result<Exactly, Limit> {
        let watch = self.watch;
        let cost = self.lp.program.cost.clone();
        let (point, weights) = match exact::solve(&mut self.lp.program, watch)? {
            Solved::Optimal { point, weights } => (point, weights),
            Solved::Infeasible(weights) => {
                let fact = self.lp.sum(self.kernel, weights).and_then(|sum| self.kernel.linear(&sum, None));
                return Ok(Exactly { fact: Some(watch.need(fact)?), ..Exactly::default() });
            }
            Solved::Unbounded { point, ray } if self.beyond.is_some() => return self.examine(&point, Some(&ray)),
            Solved::Unbounded { .. } => return Err(Limit::Stuck),
        };
        let _phase = watch.enter(Phase::Checking);
        let exactly = self.examine(&point, None)?;
        let is_whole = exactly.fractional.is_none();
        let is_closed = is_whole || self.target.is_reached(&watch.need(point.value_of(&cost))?);
        match &self.beyond {
            Some(beyond) if is_whole => drop(offer(self.kernel, beyond.completer.shapes, point, watch)?),
            None if is_whole => drop(watch.need(self.kernel.admit_point(point))?),
            _ => {}
        }
        self.target.follow(self.kernel);
        let fact = (is_closed || needs_fact).then(|| self.lp.identity(self.kernel, weights, &cost)).transpose();
        Ok(Exactly { fact: watch.need(fact)?, ..exactly })
    }

    /// What an exact vertex, or the points along its ray, miss.
    fn examine(&self, point: &Values, ray: Option<&Values>) -> Result<Exactly, Limit> {
        let is_integer = &self.kernel.model().is_integer;
        let values =
            point.nonzeros().filter(|(j, _)| is_integer[*j as usize]).map(|(j, value)| (j as usize, value.to_ratio()));
        let size = |value: &RBig| approximate(&(value - value.round())).abs();
        let fractional = values.filter(|(_, value)| !value.is_int()).max_by(|a, b| size(&a.1).total_cmp(&size(&b.1)));
        if self.beyond.is_none() {
            return Ok(Exactly { fractional, ..Exactly::default() });
        }
        let vertex: Vec<f64> = point.0.iter().map(approximate_fraction).collect();
        let largest = |values: &[f64]| values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
        let far = ray.map(|ray| {
            let ray: Vec<f64> = ray.0.iter().map(approximate_fraction).collect();
            let length = FAR * (1.0 + largest(&vertex)) / largest(&ray);
            vertex.iter().zip(ray).map(|(start, step)| start + length * step).collect()
        });
        Ok(Exactly { fact: None, fractional, cases: self.missed_cases(point, ray)?, vertex, far })
    }

    fn missed_cases(&self, point: &Values, ray: Option<&Values>) -> Result<Option<Cases>, Limit> {
        let program = &self.lp.program;
        let logic = &self.lp.program.logic;
        let mut values = Vec::new();
        for line in 0..program.width + logic.rows {
            let of =
                |values: &Values| self.watch.need(values.value_of(program.terms(line))).map(|own| approximate(&own));
            // Far enough along the ray, only its sign counts.
            let slope = ray.map(of).transpose()?.filter(|&slope| slope != 0.0);
            values.push(slope.map_or(of(point)?, |slope| 1e100f64.copysign(slope)));
        }
        let value = |line: usize| values[line];
        let bounds = |line| <[f64; 2]>::from(program.simplex.bounds(line));
        let is_open = |&j: &usize| bounds(j)[0] < 0.5 && bounds(j)[1] > 0.5;
        // A ray must leave each indicator as it is.
        let moving =
            logic.switches.iter().filter(|switch| switch.is_integer).map(|switch| switch.trigger.line as usize);
        let moving = moving.filter(|&j| ray.is_some_and(|ray| !ray.0[j].is_zero()));
        if let Some(variable) = logic.missed_switches(&value, 0.0).chain(moving).find(is_open) {
            return Ok(Some(Cases { variable, value: 0.5, zeros: None }));
        }
        Ok(logic.missed_sets(&value, 0.0).next().map(|place| Cases {
            variable: program.width + place,
            value: 0.5,
            zeros: Some(logic.sets[place].split(&value, &bounds, 0.0)),
        }))
    }
}
