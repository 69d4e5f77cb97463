//! Our ordering and factorization beside faer's, and the terms of the cost model beside measured times.
//!
//! It is built as a test only to reach private items. `benchmarks/factorization/run` starts it, and
//! makes the tables from its lines of JSON.

use super::graph::{Graph, inverse_permutation};
use super::minimum_degree::{self, Greed};
use super::partition::cache_penalty;
use super::{Ldl, Pattern, PivotRule, Plan, Precision};
use crate::kkt::formulation::chosen_system;
use crate::problem::Problem;
use crate::support::control::Control;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::{SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};
use serde_json::{Value, json};
use std::time::Instant;

/// Each piece of work is repeated for this many seconds...
const LEAST_SECONDS: f64 = 0.05;
/// ...and at least this often, since the first run touches new pages.
const LEAST_RUNS: usize = 3;
/// The two factorizations must give solutions this close, or they have not done the same work.
const AGREEMENT: f64 = 1e-4;

/// The least time of several runs.
fn seconds(mut work: impl FnMut()) -> f64 {
    let (started, mut least, mut runs) = (Instant::now(), f64::INFINITY, 0);
    while runs < LEAST_RUNS || started.elapsed().as_secs_f64() < LEAST_SECONDS {
        let begun = Instant::now();
        work();
        (least, runs) = (least.min(begun.elapsed().as_secs_f64()), runs + 1);
    }
    least
}

struct Matrix<'a> {
    pattern: Pattern<'a>,
    /// The pattern's starts, in faer's one index type.
    starts: Vec<u32>,
    values: Vec<f64>,
    num_negative: usize,
}

impl Matrix<'_> {
    fn symbolic(&self) -> SymbolicSparseColMatRef<'_, u32> {
        let n = self.pattern.order();
        SymbolicSparseColMatRef::new_unsorted_checked(n, n, &self.starts, None, self.pattern.index)
    }

    fn faer_order(&self) -> Vec<u32> {
        let n = self.pattern.order();
        let (mut order, mut position) = (vec![0; n], vec![0; n]);
        let mut scratch = MemBuffer::new(amd::order_maybe_unsorted_scratch::<u32>(n, self.values.len()));
        let stack = MemStack::new(&mut scratch);
        amd::order_maybe_unsorted(&mut order, &mut position, self.symbolic(), Default::default(), stack)
            .unwrap();
        order
    }

    /// The seconds for a factorization and a solve, and the solution for a right-hand side of ones.
    fn ours(&self, plan: Plan, threads: usize) -> (Value, Vec<f64>) {
        let (rule, control) = (PivotRule { tolerance: 0.0, replacement: 1.0 }, Control::unlimited());
        let mut ldl = Ldl::new(plan, self.pattern, self.num_negative, threads).unwrap();
        let factor = seconds(|| _ = ldl.factorize(&self.values, rule, Precision::Double, &control).unwrap());
        let mut x = vec![0.0; self.pattern.order()];
        let solve = seconds(|| {
            x.fill(1.0);
            ldl.solve(&mut x);
        });
        (json!({"factor": factor, "solve": solve}), x)
    }

    /// The same for faer's LDLᵀ on one thread. It chooses between its simplicial and supernodal forms.
    fn faers(&self, order: &[u32]) -> (Value, Vec<f64>) {
        let (n, position) = (order.len(), inverse_permutation(order));
        let ordering = SymmetricOrdering::Custom(PermRef::new_checked(order, &position, n));
        let symbolic =
            factorize_symbolic_cholesky(self.symbolic(), Side::Lower, ordering, Default::default()).unwrap();
        let room = symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::new(room.or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq)));
        let (stack, matrix) =
            (MemStack::new(&mut scratch), SparseColMatRef::new(self.symbolic(), &self.values));
        let (mut entries, mut x) = (vec![0.0; symbolic.len_val()], vec![0.0; n]);
        let factor = seconds(|| {
            let (unregularized, usual) = Default::default();
            symbolic
                .factorize_numeric_ldlt(
                    &mut entries,
                    matrix,
                    Side::Lower,
                    unregularized,
                    Par::Seq,
                    stack,
                    usual,
                )
                .unwrap();
        });
        let ldl = faer::sparse::linalg::cholesky::LdltRef::new(&symbolic, &entries);
        let solve = seconds(|| {
            x.fill(1.0);
            ldl.solve_in_place_with_conj(
                Conj::No,
                MatMut::from_column_major_slice_mut(&mut x, n, 1),
                Par::Seq,
                stack,
            );
        });
        (json!({"factor": factor, "solve": solve}), x)
    }
}

/// What each constant of `partition::Time` multiplies, summed over the factor.
fn model_terms(Plan { tree, partition, .. }: &Plan) -> Value {
    let mut is_sparse = vec![true; tree.len()];
    partition.panels.iter().for_each(|panel| is_sparse[panel.clone()].fill(false));
    let columns = |term: fn(f64) -> f64| -> f64 {
        (0..tree.len()).filter(|&j| is_sparse[j]).map(|j| term(tree.below[j].into())).sum()
    };
    let panels = |term: fn(f64, f64) -> f64| -> f64 {
        partition.panels.iter().map(|panel| term(panel.len() as f64, tree.below[panel.end - 1].into())).sum()
    };
    let (entries, penalty) =
        (panels(|w, b| w * (b + w / 2.0)), cache_penalty(partition.panel_entries + partition.sparse_entries));
    json!({
        "factor": {
            "COLUMN.factor": columns(|_| 1.0),
            "COLUMN_ENTRY.factor": columns(|b| b),
            "COLUMN_UPDATE": columns(|b| b * b),
            "PANEL.factor": panels(|_, _| 1.0),
            "PANEL_ROW": panels(|_, b| b),
            "PANEL_ENTRY.factor": entries,
            "PANEL_SCATTER": panels(|_, b| b * b),
            "PANEL_FLOP": panels(|w, b| w * (b * b + b * w + w * w / 3.0)),
        },
        "solve": {
            "COLUMN.solve": penalty * columns(|_| 1.0),
            "COLUMN_ENTRY.solve": penalty * columns(|b| b),
            "PANEL.solve": penalty * panels(|_, _| 1.0),
            "PANEL_ENTRY.solve": penalty * entries,
        },
    })
}

/// Measures the system that the solver would choose for this file without presolve, at D = I and δ = 1.
fn measure(file: &str) -> Value {
    let (mut model, control) = (Problem::read(file).unwrap().model, Control::unlimited());
    model.pack();
    let mut system = chosen_system(&model).unwrap();
    let mut values = vec![0.0; system.pattern().entries()];
    system
        .assemble(&model, &vec![1.0; model.cols()], 1.0, (0.0, Precision::Double), &mut values, &control)
        .unwrap();
    let (pattern, num_negative) = (system.pattern(), system.num_kept());
    let matrix =
        Matrix { pattern, starts: pattern.start.iter().map(|&k| k as u32).collect(), values, num_negative };
    let (graph, mut by_fill, mut by_degree) = (Graph::new(pattern).unwrap(), Vec::new(), Vec::new());
    let fill_seconds = seconds(|| {
        by_fill = minimum_degree::order(&Graph::new(pattern).unwrap(), Greed::Fill, &control).unwrap()
    });
    let degree_seconds = seconds(|| by_degree = matrix.faer_order());
    let ordering = |order: &[u32], seconds: f64| {
        let plan = Plan::of(&graph, order.to_vec());
        let cost = plan.cost();
        let (times, x) = matrix.ours(plan, 1);
        (json!({"ordering": seconds, "entries": cost.nonzeros, "flops": cost.flops, "ours": times}), x)
    };
    let ((minimum_fill, x), (amd, _)) =
        (ordering(&by_fill, fill_seconds), ordering(&by_degree, degree_seconds));
    let plan = Plan::of(&graph, by_fill);
    let (faers, other) = matrix.faers(&plan.tree.order);
    let size = x.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    assert!(
        x.iter().zip(other).all(|(a, b)| (a - b).abs() <= AGREEMENT * size),
        "{file}: the solutions differ"
    );
    let (modelled, terms) = (plan.partition.time, model_terms(&plan));
    json!({
        "file": file, "minimum_fill": minimum_fill, "amd": amd, "faer": faers, "terms": terms,
        "modelled": {"factor": modelled.factor, "solve": modelled.solve},
    })
}

#[test]
fn measure_files() {
    let files = std::env::var("QNIPM_BENCHMARK_FILES").expect("benchmarks/factorization/run sets it");
    files.lines().for_each(|file| println!("\n{}", measure(file)));
}
