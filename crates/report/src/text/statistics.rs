//! What a proof did, phase by phase.

use std::time::Duration;

use optverify_core::text::Escaped;
use optverify_proto::v1::Statistic;

use super::style::aligned;

pub(super) fn render(statistics: &[Statistic]) -> String {
    let row = |statistic: &Statistic| {
        let time = statistic.time.and_then(|time| Duration::try_from(time).ok());
        let seconds = time.map_or(String::new(), |time| format!("{:.3} s", time.as_secs_f64()));
        [format!("  {}", Escaped(&statistic.name)), statistic.count.to_string(), seconds]
    };
    format!("statistics:\n{}\n", aligned(&statistics.iter().map(row).collect::<Vec<_>>(), &[1, 2]).join("\n"))
}
