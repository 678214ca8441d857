//! Models of the kinds that people solve, large enough for cuts, pins, threads and limits to come into play.

use std::{
    cell::Cell,
    rc::Rc,
    time::{Duration, Instant},
};

use dashu_int::UBig;
use dashu_ratio::RBig;
use fastrand::Rng;
use optverify_proof::{Kernel, Line, Model, Proven, Vector, vipr};
use optverify_search::{Count, Hint, Host, Limit, Standing, Statistics, Watch, search};

fn vector(terms: impl IntoIterator<Item = (usize, i64)>) -> Rc<Vector> {
    Rc::new(Vector::new(terms.into_iter().map(|(j, value)| (j as u32, value.into())).collect(), UBig::ONE).unwrap())
}

fn line(terms: impl IntoIterator<Item = (usize, i64)>, lower: Option<i64>, upper: Option<i64>) -> Line {
    Line { terms: vector(terms), lower: lower.map(RBig::from), upper: upper.map(RBig::from) }
}

/// Each period has a setup, a lot and a stock. With the optimum, by Wagner and Whitin's recursion.
fn lot_sizing(random: &mut Rng, periods: usize) -> (Model, i64) {
    let [demands, setups] = [1..30, 40..200].map(|range| (0..periods).map(|_| random.i64(range.clone())).collect());
    let (demands, setups): (Vec<_>, Vec<_>) = (demands, setups);
    let mut lines: Vec<_> = (0..3 * periods).map(|j| line([(j, 1)], Some(0), (j % 3 == 0).then_some(1))).collect();
    let mut best = vec![0];
    for (period, &demand) in demands.iter().enumerate() {
        let (setup, lot, stock) = (3 * period, 3 * period + 1, 3 * period + 2);
        let earlier = stock.checked_sub(3).map(|earlier| (earlier, 1));
        lines.push(line([(lot, 1), (stock, -1)].into_iter().chain(earlier), Some(demand), Some(demand)));
        lines.push(line([(setup, -1000), (lot, 1)], None, Some(0)));
        let holding = |first: usize| (0..).zip(&demands[first..=period]).map(|(wait, each)| wait * each).sum::<i64>();
        best.extend((0..=period).map(|first| best[first] + setups[first] + holding(first)).min());
    }
    let cost = vector((0..periods).flat_map(|period| [(3 * period, setups[period]), (3 * period + 2, 1)]));
    let is_integer = (0..3 * periods).map(|j| j % 3 == 0).collect();
    (Model { cost, is_integer, lines, ..Model::default() }, best[periods])
}

/// Three knapsacks, each of which can be overfilled at a price, by an amount that has no upper bound.
fn knapsacks(random: &mut Rng, items: usize) -> Model {
    let mut lines: Vec<_> = (0..items + 3).map(|j| line([(j, 1)], Some(0), (j < items).then_some(1))).collect();
    let mut costs = [vec![0; items], vec![2; 3]].concat();
    for excess in items..items + 3 {
        let weights: Vec<_> = (0..items).map(|_| random.i64(100..1000)).collect();
        weights.iter().zip(&mut costs).for_each(|(weight, cost)| *cost -= weight + random.i64(0..100));
        let room = weights.iter().sum::<i64>() / 2;
        lines.push(line(weights.into_iter().enumerate().chain([(excess, -1)]), None, Some(room)));
    }
    let is_integer = (0..items + 3).map(|j| j < items).collect();
    Model { cost: vector(costs.into_iter().enumerate()), is_integer, lines, ..Model::default() }
}

/// It interrupts the search once that has seen so many nodes.
struct Runner {
    threads: usize,
    nodes_left: Cell<Option<u64>>,
}

impl Host for Runner {
    fn allow(&self, _: u64) -> Result<(), Limit> {
        Ok(())
    }

    fn observe(&self, standing: Standing) {
        self.nodes_left.set(self.nodes_left.get().filter(|&most| standing.nodes < most));
    }

    fn interruption(&self) -> Option<Limit> {
        self.nodes_left.get().is_none().then_some(Limit::Interrupted("the test"))
    }

    fn threads(&self) -> usize {
        self.threads
    }
}

/// Its certificate must prove the same bound.
fn prove(model: &Model, hint: &Hint, threads: usize, nodes: u64) -> (Proven, Statistics) {
    let runner = Runner { threads, nodes_left: Some(nodes).into() };
    let watch = Watch::new(Instant::now() + Duration::from_secs(600), &runner);
    let finished = Kernel::run(model, &|_| true, Some(usize::MAX), |kernel| search(kernel, hint, 0.0, &watch));
    let text = finished.transcript.unwrap().into_certificate(model, &finished.proven, &[], None);
    let lookups = vipr::Lookups { names: &|_| "", stored: &RBig::clone };
    let read = Kernel::run(model, &|_| true, None, |kernel| vipr::check(kernel, &mut &text[..], lookups));
    assert!(read.outcome.error.is_none(), "{:?}", read.outcome.error);
    assert_eq!((read.proven.bound(), watch.statistics().count(Count::Refusals)), (finished.proven.bound(), 0));
    (finished.proven, watch.statistics())
}

fn optimum(proven: &Proven) -> &RBig {
    assert_eq!(proven.bound(), proven.point().map(|point| &point.cost));
    proven.bound().unwrap()
}

#[test]
fn cuts_settle_lot_sizing_in_a_few_nodes() {
    let mut random = Rng::with_seed(1);
    for _ in 0..5 {
        let (model, best) = lot_sizing(&mut random, 30);
        let (proven, statistics) = prove(&model, &Hint::default(), 1, u64::MAX);
        assert_eq!(*optimum(&proven), best.into());
        assert!(statistics.count(Count::Cuts) > 20 && statistics.count(Count::Nodes) < 300, "{statistics:?}");
    }
}

#[test]
fn any_number_of_threads_proves_the_same_optimum() {
    let mut random = Rng::with_seed(2);
    for _ in 0..3 {
        let model = knapsacks(&mut random, 22);
        let [(alone, statistics), (together, _)] = [1, 3].map(|count| prove(&model, &Hint::default(), count, u64::MAX));
        assert_eq!(optimum(&alone), optimum(&together));
        assert!(statistics.count(Count::Nodes) > 100 && statistics.count(Count::Fixings) > 0, "{statistics:?}");
    }
}

#[test]
fn a_limit_keeps_the_trees_bound_though_variables_are_unbounded() {
    let model = knapsacks(&mut Rng::with_seed(3), 40);
    let [root, later] = [1, 600].map(|nodes| prove(&model, &Hint::default(), 1, nodes).0);
    assert!(root.bound().is_some() && root.bound() < later.bound(), "{root:?} {later:?}");
    assert!(later.bound() < later.point().map(|point| &point.cost));
}

#[test]
fn multipliers_give_a_bound_before_any_pivot() {
    // Nothing bounds the stock or the lots but the rows, and the multipliers are a little off.
    let (mut model, _) = lot_sizing(&mut Rng::with_seed(4), 1);
    model.is_integer.fill(false);
    let price = model.cost.entries()[0].1.to_f64().value() / 1000.0;
    let hint = Hint { multipliers: Some(vec![price + 1e-9, -price]), ..Hint::default() };
    let best = optimum(&prove(&model, &Hint::default(), 1, u64::MAX).0).to_f64().value();

    struct First(Cell<Option<f64>>);
    impl Host for First {
        fn allow(&self, _: u64) -> Result<(), Limit> {
            Ok(())
        }

        fn observe(&self, standing: Standing) {
            self.0.set(self.0.get().or(standing.bound.filter(|_| standing.value.is_none())));
        }
    }
    let first = First(None.into());
    let watch = Watch::new(Instant::now() + Duration::from_secs(600), &first);
    Kernel::run(&model, &|_| true, None, |kernel| search(kernel, &hint, 0.0, &watch));
    assert!(first.0.get().is_some_and(|bound| bound <= best && bound > best - 1e-5), "{:?} {best}", first.0);
}
