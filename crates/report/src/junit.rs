//! A batch's records as a JUnit report, with a test case for each.

use std::{io, time::Duration};

use optverify_core::text::Escaped;
use quick_xml::{
    Writer,
    events::{BytesDecl, BytesText, Event},
};

use crate::{Exit, Record, text};

const SUITE: &str = "optverify";

#[derive(Debug)]
pub struct Case {
    model: String,
    answer: String,
    time: Duration,
    exit: Exit,
    /// The verdict, the summary and the whole report. None for an answer that is accepted.
    trouble: Option<[String; 3]>,
    /// About its files, one on each line.
    warnings: String,
}

/// XML cannot hold these two, even as references. Control characters have been spelled out.
fn legal(words: impl ToString) -> String {
    words.to_string().replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

impl Case {
    pub fn new(record: &Record, time: Duration) -> Self {
        let trouble = (record.exit() != Exit::Success).then(|| {
            let (verdict, summary, details) = match &record.outcome {
                Ok(report) if record.is_cut_short => {
                    ("ERROR", "interrupted before its proof ended".into(), text::report(report, &record.witnesses))
                }
                Ok(report) => {
                    (report.verdict().as_str_name(), report.summary.clone(), text::report(report, &record.witnesses))
                }
                Err(error) => ("ERROR", text::one_line(error), text::error(error)),
            };
            let verdict = verdict.trim_start_matches("VERDICT_");
            [verdict.into(), legal(Escaped(&summary)), legal(anstream::adapter::strip_str(&details))]
        });
        let name = |file: Option<&String>| legal(Escaped(file.map_or(SUITE, String::as_str)));
        let warnings =
            record.warnings.iter().map(|warning| format!("warning: {}\n", legal(Escaped(warning)))).collect();
        let model = record.model.as_ref();
        let answer = record.answer.as_ref();
        Self { model: name(model), answer: name(answer.or(model)), time, exit: record.exit(), trouble, warnings }
    }

    fn write(&self, writer: &mut Writer<Vec<u8>>) -> io::Result<()> {
        let time = seconds(self.time);
        let attributes = [("classname", &*self.model), ("name", &self.answer), ("time", &time)];
        let case = writer.create_element("testcase").with_attributes(attributes);
        if self.trouble.is_none() && self.warnings.is_empty() {
            return case.write_empty().map(drop);
        }
        case.write_inner_content(|writer| {
            if let Some([verdict, summary, details]) = &self.trouble {
                let tag = match self.exit {
                    Exit::Rejected => "failure",
                    Exit::Inconclusive => "skipped",
                    Exit::Invalid | Exit::Success => "error",
                };
                let kind = (tag != "skipped").then_some(("type", verdict.as_str()));
                let element =
                    writer.create_element(tag).with_attribute(("message", summary.as_str())).with_attributes(kind);
                element.write_text_content(BytesText::new(details))?;
            }
            if !self.warnings.is_empty() {
                writer.create_element("system-err").write_text_content(BytesText::new(&self.warnings))?;
            }
            Ok(())
        })
        .map(drop)
    }
}

fn seconds(time: Duration) -> String {
    format!("{:.3}", time.as_secs_f64())
}

pub fn to_xml(cases: &[Case], time: Duration) -> io::Result<Vec<u8>> {
    let count = |exit| cases.iter().filter(|case| case.exit == exit).count();
    let counts = [
        ("tests", cases.len().to_string()),
        ("failures", count(Exit::Rejected).to_string()),
        ("errors", count(Exit::Invalid).to_string()),
        ("skipped", count(Exit::Inconclusive).to_string()),
        ("time", seconds(time)),
    ];
    let attributes = || [("name", SUITE)].into_iter().chain(counts.iter().map(|(name, count)| (*name, count.as_str())));
    let mut writer = Writer::new_with_indent(Vec::new(), b' ', 2);
    writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    writer.create_element("testsuites").with_attributes(attributes()).write_inner_content(|writer| {
        let suite = writer.create_element("testsuite").with_attributes(attributes());
        suite.write_inner_content(|writer| cases.iter().try_for_each(|case| case.write(writer))).map(drop)
    })?;
    Ok([writer.into_inner(), b"\n".into()].concat())
}
