//! Chooses an ordering by its predicted time.

use super::graph::Graph;
use super::minimum_degree::{self, Greed};
use super::partition::{PANEL_WIDTH, Partition};
use super::remainder::{self, Remainder};
use super::tree::Tree;
use super::{Cost, Ordering, Pattern, dissection, whole};
use crate::kkt::Budget;
use crate::support::error::{ErrorKind, Result};
use crate::support::parallel;

/// The factorizations over which a second ordering must repay its own time: those of a typical solve.
const FACTORIZATIONS: f64 = 15.0;
/// Above this order they grow with its fourth root, to about 50 at a million. From the counts on large LPs.
const SMALL_ORDER: f64 = 1e4;
/// The seconds that a further ordering spends on a column that it leaves in its place.
const GONE_COLUMN_TIME: f64 = 3e-7;
/// The backsolves that go with each factorization in a typical solve.
const SOLVES_PER_FACTORIZATION: f64 = 6.0;
/// A factor that fills this much of its triangle has no small separator to find. From tuning.
const NEARLY_DENSE: f64 = 1.0 / 3.0;
/// A matrix that fills this much of its triangle leaves an ordering next to nothing to save.
const NEARLY_FULL: f64 = 0.9;

/// The share of the time that another ordering saves on average, and the seconds that it takes.
struct Trial {
    gain: f64,
    per_entry: f64,
    per_column: f64,
}

/// A second greedy ordering. From tuning, in the cost model's seconds.
const SECOND_GREEDY: Trial = Trial { gain: 0.05, per_entry: 3e-7, per_column: 5e-7 };
/// Nested dissection after minimum fill. From tuning, in the cost model's seconds.
const DISSECTION: Trial = Trial { gain: 0.2, per_entry: 8e-7, per_column: 6e-6 };
/// The same for a graph whose breadth is less than the length of a typical column of the factor. A greedy ordering
/// has then gone along the graph and not across, as it does along the stores of a dispatch model.
const NARROW_DISSECTION: Trial = Trial { gain: 0.7, ..DISSECTION };

/// An ordering with its elimination tree and column counts: enough to compare candidate systems.
pub(crate) struct Plan {
    pub(super) tree: Tree,
    pub(super) partition: Partition,
    entries: usize,
    improved: bool,
    /// The matrix is factorized as a dense one, in its given order.
    pub(super) is_dense: bool,
}

impl Plan {
    /// `MinimumFill` is one greedy ordering; `Auto` follows it with [`Self::improve`].
    pub fn new(pattern: Pattern, ordering: Ordering, budget: Budget) -> Result<Plan> {
        let is_full = pattern.entries() as f64 >= NEARLY_FULL * (pattern.order() as f64).powi(2) / 2.0;
        if ordering != Ordering::NestedDissection && (is_full || whole::suits(pattern)) {
            let tree = Tree::chain(pattern.order());
            let (partition, entries) = (Partition::new(&tree), pattern.entries());
            return Ok(Self { partition, tree, entries, improved: true, is_dense: true });
        }
        let graph = graph_of(pattern, budget)?;
        if ordering == Ordering::NestedDissection {
            return Ok(Self::of(&graph, dissection::order(&graph, budget)?));
        }
        let mut plan = Self::greedy(&graph, Greed::Fill, budget)?;
        if ordering == Ordering::Auto {
            plan.try_others(&graph, budget)?;
        }
        Ok(plan)
    }

    /// Tries the other orderings where they are likely to repay their own time, and keeps the best.
    pub fn improve(&mut self, pattern: Pattern, budget: Budget) -> Result<()> {
        if !self.improved && self.returns(NARROW_DISSECTION).iter().any(|&times| times > 1.0) {
            self.try_others(&graph_of(pattern, budget)?, budget)?;
        }
        Ok(())
    }

    /// Whether the factor is one panel, which needs no analysis.
    pub(super) fn is_whole(&self) -> bool {
        self.is_dense && self.tree.len() <= PANEL_WIDTH.end
    }

    pub fn cost(&self) -> Cost {
        self.partition.cost
    }

    /// The original index of each column of the factor.
    pub fn order(&self) -> &[u32] {
        &self.tree.order
    }

    /// An estimate of the factor's memory in double precision, with its indices and workspace.
    pub fn bytes(&self) -> usize {
        let Partition { sparse_entries, sparse_products, panel_entries, panel_rows, .. } = self.partition;
        let indices = 16 * sparse_entries
            + 8 * sparse_products
            + 6 * panel_rows
            + 12 * self.entries
            + 96 * self.tree.len();
        panel_entries.saturating_mul(size_of::<f64>()).saturating_add(indices)
    }

    pub(super) fn of(graph: &Graph, order: Vec<u32>) -> Self {
        let tree = Tree::new(graph, order);
        Self {
            partition: Partition::new(&tree),
            tree,
            entries: graph.adjacent.len() / 2,
            improved: false,
            is_dense: false,
        }
    }

    pub(super) fn greedy(graph: &Graph, greed: Greed, budget: Budget) -> Result<Self> {
        Ok(Self::of(graph, minimum_degree::order(graph, greed, budget.control)?))
    }

    fn try_others(&mut self, graph: &Graph, budget: Budget) -> Result<()> {
        let [dissection_return, greedy_return] = self.returns(DISSECTION);
        let is_narrow = || graph.breadth() < self.cost().flops / self.cost().nonzeros as f64;
        let dissects = dissection_return > 1.0 || self.returns(NARROW_DISSECTION)[0] > 1.0 && is_narrow();
        if !dissects && greedy_return <= 1.0 {
            return Ok(());
        }
        let (rest, tries) = (
            Remainder::new(graph, &self.tree),
            (1 + dissection_return.sqrt() as usize).min(dissection::MOST_TRIES),
        );
        let greedy = |last: &[u32], greed: Greed| -> Result<Self> {
            let order = minimum_degree::order_before(&rest.graph, last, greed, budget.control)?;
            Ok(Self::of(graph, rest.complete(&order)))
        };
        let (begun, second) = parallel::both(
            || dissects.then(|| dissection::begin(&rest.graph, tries, budget)),
            || (greedy_return > 1.0).then(|| greedy(&[], Greed::Tempered)),
        );
        let (deep, shallow) = match begun.map(|begun| begun?.finish(budget.control)).transpose() {
            Ok(Some(separators)) => parallel::both(
                || Some(greedy(&separators.all, Greed::Fill)),
                || (tries > 1).then(|| greedy(&separators.top, Greed::Fill)),
            ),
            failed => (failed.err().map(Err), None),
        };
        for other in [deep, shallow, second].into_iter().flatten() {
            match other {
                Ok(other) => self.keep_better(other),
                // Without room for a second ordering, the first still serves.
                Err(error) if matches!(error.kind(), ErrorKind::OutOfMemory | ErrorKind::TooLarge) => {}
                Err(error) => return Err(error),
            }
        }
        self.improved = true;
        Ok(())
    }

    fn keep_better(&mut self, other: Self) {
        if other.step_time() < self.step_time() {
            *self = other;
        }
    }

    /// The modelled seconds of a factorization with its backsolves.
    fn step_time(&self) -> f64 {
        self.cost().factor_time + SOLVES_PER_FACTORIZATION * self.cost().solve_time
    }

    /// How many times over nested dissection, and a second greedy ordering, are likely to repay their time.
    fn returns(&self, dissection: Trial) -> [f64; 2] {
        let (order, entries) = (self.tree.len() as f64, self.entries as f64);
        let total_time = FACTORIZATIONS * (order / SMALL_ORDER).max(1.0).sqrt().sqrt() * self.step_time();
        // The eliminated columns take their entries with them, and leave about as many as they had but one.
        let gone = remainder::eliminated(&self.tree).into_iter().filter(|&is_gone| is_gone).count() as f64;
        let (columns, left) = (order - gone, (entries - 2.0 * gone).max(0.0));
        let times = |trial: Trial| {
            let time = trial.per_entry * left + trial.per_column * columns + GONE_COLUMN_TIME * gone;
            if columns > 0.0 { trial.gain * total_time / time } else { 0.0 }
        };
        let has_separators = (self.cost().nonzeros as f64) < NEARLY_DENSE * order * order / 2.0;
        [if has_separators { times(dissection) } else { 0.0 }, times(SECOND_GREEDY)]
    }
}

fn graph_of(pattern: Pattern, budget: Budget) -> Result<Graph> {
    budget.require(24 * pattern.entries() + 96 * pattern.order(), "the ordering")?;
    Graph::new(pattern)
}
