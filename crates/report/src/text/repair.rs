//! The bounds to change so that a model becomes feasible.

use optverify_core::text::{Brief, Count, Figure, Named};
use optverify_proto::v1::{Change, Outcome, Repair};

use super::style::{BOLD, aligned, styled};

fn cells(change: &Change) -> [String; 6] {
    [
        format!("  {}", Named(&change.entity.clone().unwrap_or_default())),
        if change.upper { "<=" } else { ">=" }.into(),
        Figure(change.bound).to_string(),
        "becomes".into(),
        Figure(change.relaxed).to_string(),
        format!("  by {}", Brief((change.relaxed - change.bound).abs())),
    ]
}

/// How the total stands to the proven bound, as a clause.
fn against_bound(repair: &Repair, is_cut_short: bool) -> String {
    // The bound is rounded down, so the next double is the same number.
    let shortfall = repair.lower_bound.filter(|bound| bound.next_up() < repair.total).map(|bound| repair.total - bound);
    match (repair.least, shortfall) {
        (true, None) => "and that no change to the bounds that may move is smaller".into(),
        (true, Some(shortfall)) => {
            format!("and that no change to the bounds that may move is smaller by more than {}", Brief(shortfall))
        }
        (false, shortfall) => {
            let room = shortfall.map_or(String::new(), |less| format!(", which may be smaller by {}", Brief(less)));
            let why = match is_cut_short {
                true => "a longer --time-limit may find less",
                false => "the new bounds are rounded outwards to doubles",
            };
            format!("but not that it is the least{room}; {why}")
        }
    }
}

/// `is_cut_short` is whether a limit ended the search.
pub(super) fn render(repair: &Repair, is_cut_short: bool) -> String {
    match repair.outcome() {
        Outcome::Holds => {
            let bounds = Count(repair.changes.len() as u64, "bound");
            let total = Brief(repair.total);
            let heading = styled(BOLD, format!("To make it feasible, loosen {bounds}, by {total} in all:"));
            let lines = aligned(&repair.changes.iter().map(cells).collect::<Vec<_>>(), &[]).join("\n");
            let least = against_bound(repair, is_cut_short);
            format!("{heading}\n{lines}\nIt is proven that this is enough, {least}.\n")
        }
        Outcome::Fails => "It is proven that no change to the bounds that may move is enough. Let more move: --relax \
                           takes the names of variables too, and --relax '*' names everything.\n"
            .into(),
        _ => "No repair was found within the limits. A longer --time-limit, or fewer names in --relax, may find one.\n"
            .into(),
    }
}
