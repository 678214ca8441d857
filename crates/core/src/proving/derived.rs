//! Searches a model that is derived from the caller's, as the shrinking of a contradiction and a repair do.

use std::time::Duration;

use optverify_proof::{Finished, Kernel, Model as ExactModel, Point};
use optverify_search::{Ending, Hint, Watch, search};

/// It gets at most `time` of what the watch has left, and goes on from `start` if the checker admits that.
pub(super) fn search_derived(
    model: &ExactModel,
    (start, hint): (Option<&Point>, &Hint),
    gap: f64,
    (watch, time): (&Watch<'_>, Duration),
) -> Finished<Ending> {
    let own = watch.for_at_most(time);
    let work = |kernel: &mut Kernel<'_>| {
        if let Some(start) = start {
            let _ = kernel.admit_point(start.values.clone());
        }
        search(kernel, hint, gap, &own)
    };
    watch.beside(&own, || Kernel::run(model, &|bytes| own.allows_checker(bytes), None, work))
}
