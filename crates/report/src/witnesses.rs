//! Points from files, which a report knows only by their positions.

use optverify_core::text::Escaped;
use optverify_proto::{
    mathopt::PrimalSolutionProto,
    v1::{Code, Report},
};

/// The codes whose messages can speak of a witness. They hold no name from the model.
const CODES: [Code; 3] = [Code::ClaimRefuted, Code::BetterPoint, Code::NeedsTolerance];

#[derive(Clone, Debug, Default)]
pub struct Witnesses {
    pub points: Vec<PrimalSolutionProto>,
    /// That of each point's file.
    pub names: Vec<String>,
}

impl Witnesses {
    pub fn add(&mut self, name: &str, points: impl IntoIterator<Item = PrimalSolutionProto>) {
        self.points.extend(points);
        self.names.resize(self.points.len(), name.into());
    }

    /// The name of each witness of a report. These come after any that the request itself had.
    pub fn names_in(&self, report: &Report) -> Vec<Option<&str>> {
        let unnamed = std::iter::repeat_n(None, report.witnesses.len().saturating_sub(self.names.len()));
        unnamed.chain(self.names.iter().map(|name| Some(name.as_str()))).collect()
    }

    /// Has the messages speak of the files.
    pub fn name(&self, report: &mut Report) {
        let names = self.names_in(report);
        for diagnostic in report.diagnostics.iter_mut().filter(|diagnostic| CODES.contains(&diagnostic.code())) {
            let named = diagnostic.message.split_once("witnesses[").and_then(|(before, rest)| {
                let (position, after) = rest.split_once(']')?;
                let name = (*names.get(position.parse::<usize>().ok()?)?)?;
                Some(format!("{before}the point of `{}`{after}", Escaped(name)))
            });
            named.into_iter().for_each(|message| diagnostic.message = message);
        }
    }
}
