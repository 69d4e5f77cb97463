//! Factorizes seeded matrices of many shapes and checks the solutions against the matrices.

use super::*;
use crate::kkt::Budget;
use crate::linalg::sparse::Csc;
use crate::support::control::Stop;

const KEEP: PivotRule = PivotRule { tolerance: 0.0, replacement: 1e-8 };

/// A diagonally dominant matrix with the given edges, its rows shuffled within each column.
fn matrix(n: usize, negative: usize, edges: &[(usize, usize)], rng: &mut fastrand::Rng) -> Lower {
    let mut entries: Vec<_> =
        (edges.iter().filter(|(i, j)| i != j)).map(|&(i, j)| (i.max(j), i.min(j), rng.f64() - 0.5)).collect();
    let mut weight = vec![0.1; n];
    for &(i, j, v) in &entries {
        weight[i] += v.abs();
        weight[j] += v.abs();
    }
    entries.extend((0..n).map(|j| (j, j, if j < negative { -weight[j] } else { weight[j] })));
    let sorted = Csc::from_entries(n, n, entries.iter().copied());
    let mut shuffled = Lower { rows: n, start: vec![0], index: Vec::new(), value: Vec::new() };
    for j in 0..n {
        let mut column: Vec<_> = sorted.column(j).collect();
        rng.shuffle(&mut column[1..]);
        shuffled.index.extend(column.iter().map(|&(i, _)| i as u32));
        shuffled.value.extend(column.iter().map(|&(_, v)| v));
        shuffled.start.push(shuffled.index.len());
    }
    shuffled
}

/// A lower triangle by columns, each with its diagonal first and its other rows in any order.
struct Lower {
    rows: usize,
    start: Vec<usize>,
    index: Vec<u32>,
    value: Vec<f64>,
}

impl Lower {
    fn of(sorted: &Csc) -> Self {
        let start = (0..sorted.cols()).map(|j| sorted.range(j).start).chain([sorted.nnz()]).collect();
        Self { rows: sorted.rows(), start, index: sorted.indices().to_vec(), value: sorted.values().to_vec() }
    }

    fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let column = move |j: usize| {
            (self.start[j]..self.start[j + 1]).map(move |k| (self.index[k] as usize, j, self.value[k]))
        };
        (0..self.rows).flat_map(column)
    }
}

fn random_edges(n: usize, count: usize, rng: &mut fastrand::Rng) -> Vec<(usize, usize)> {
    (0..count).map(|_| (rng.usize(..n), rng.usize(..n))).collect()
}

fn pattern(a: &Lower) -> Pattern<'_> {
    Pattern { start: &a.start, index: &a.index }
}

fn planned(a: &Lower, ordering: Ordering) -> Plan {
    Plan::new(pattern(a), ordering, Budget::new(&Control::unlimited(), f64::INFINITY)).unwrap()
}

fn sparse(ldl: &mut Ldl) -> &mut Sparse {
    let Storage::Sparse(sparse) = &mut ldl.storage else { panic!("the matrix was taken for a dense one") };
    sparse
}

fn analysed(a: &Lower, ordering: Ordering, negative: usize, threads: usize) -> Ldl {
    Ldl::new(planned(a, ordering), pattern(a), negative, threads).unwrap()
}

/// Solves for a known solution; returns the answer and its largest error, both scaled by the diagonal.
fn solved(a: &Lower, ldl: &mut Ldl) -> (Vec<f64>, f64) {
    let scale = |j: usize| a.value[a.start[j]].abs().sqrt();
    let expected = |j: usize| (j as f64).cos() / scale(j);
    let mut x = vec![0.0; a.rows];
    for (i, j, v) in a.entries() {
        x[i] += v * expected(j);
        if i != j {
            x[j] += v * expected(i);
        }
    }
    ldl.solve(&mut x);
    assert!(x.iter().all(|x| x.is_finite()));
    let error = (0..a.rows).map(|j| (x[j] - expected(j)).abs() * scale(j)).fold(0.0, f64::max);
    (x, error)
}

#[test]
fn solves_random_quasi_definite_systems() {
    let mut rng = fastrand::Rng::with_seed(1);
    for n in (0..60).chain([100, 150, 230, 400, 700]) {
        for ordering in [Ordering::Auto, Ordering::MinimumFill, Ordering::NestedDissection] {
            let negative = rng.usize(..=n);
            let edges = random_edges(n, n * rng.usize(..8), &mut rng);
            let a = matrix(n, negative, &edges, &mut rng);
            let mut ldl = analysed(&a, ordering, negative, 1);
            for (precision, accuracy) in [(Precision::Single, 1e-4), (Precision::Double, 1e-12)] {
                assert_eq!(ldl.factorize(&a.value, KEEP, precision, &Control::unlimited()).unwrap(), Some(0));
                assert!(solved(&a, &mut ldl).1 < accuracy, "order {n}, {ordering:?}, {precision:?}");
            }
        }
    }
}

#[test]
fn column_counts_match_explicit_elimination() {
    let mut rng = fastrand::Rng::with_seed(2);
    for n in 1..70 {
        let a = matrix(n, 0, &random_edges(n, n * rng.usize(..4), &mut rng), &mut rng);
        let tree = {
            let graph = graph::Graph::new(pattern(&a)).unwrap();
            let control = Control::unlimited();
            Plan::greedy(&graph, minimum_degree::Greed::Fill, Budget::new(&control, f64::INFINITY))
                .unwrap()
                .tree
        };
        let position = graph::inverse_permutation(&tree.order);
        let mut columns = vec![0u128; n];
        for (i, j, _) in a.entries().filter(|(i, j, _)| i != j) {
            columns[position[i].min(position[j]) as usize] |= 1 << position[i].max(position[j]);
        }
        for j in 0..n {
            assert_eq!(tree.below[j], columns[j].count_ones());
            if columns[j] != 0 {
                let parent = columns[j].trailing_zeros();
                assert_eq!(tree.parent[j], parent);
                columns[parent as usize] |= columns[j] & !(1 << parent);
            }
        }
    }
}

fn grid_edges(side: usize) -> Vec<(usize, usize)> {
    let across = (0..side * side).filter(|v| v % side > 0).map(|v| (v, v - 1));
    across.chain((side..side * side).map(|v| (v, v - side))).collect()
}

/// A planning model: 30 capacities, and periods of 12 balances that each meet the last period's. Each balance has
/// a column, which is tied to its capacity through a limit.
fn planning_edges(periods: usize) -> Vec<(usize, usize)> {
    let balance = |k: usize| 30 + 3 * k;
    let own = (0..12 * periods).flat_map(|k| {
        [(balance(k), balance(k) + 1), (balance(k) + 1, balance(k) + 2), (balance(k) + 2, k % 30)]
    });
    let earlier = (12..12 * periods)
        .flat_map(|k| (k - 12..k).step_by(1 + k % 2).map(move |other| (balance(k), balance(other))));
    own.chain(earlier).collect()
}

#[test]
fn a_narrow_graph_is_dissected_where_minimum_fill_goes_along_it() {
    // In each period a balance joins the stores, and each store's chain through time has two vertices.
    let (periods, stores, rng) = (1500, 30, &mut fastrand::Rng::with_seed(1));
    let at = |period: usize, k: usize| period * 2 * stores + k;
    let mut edges = Vec::new();
    for (t, k) in (0..periods).flat_map(|t| (0..stores).map(move |k| (t, k))) {
        edges.extend((0..k).map(|other| (at(t, k), at(t, other))));
        edges.push((at(t, k), at(t, stores + k)));
        edges.extend((t > 0).then(|| (at(t - 1, stores + k), at(t, stores + k))));
    }
    let a = matrix(at(periods, 0), 0, &edges, rng);
    let breadth = graph::Graph::new(pattern(&a)).unwrap().breadth();
    assert!((breadth / (2 * stores) as f64 - 1.0).abs() < 0.01, "{breadth}");
    let [greedy, chosen] =
        [Ordering::MinimumFill, Ordering::Auto].map(|ordering| planned(&a, ordering).cost().flops);
    assert!(2.0 * chosen < greedy, "{chosen:e} {greedy:e}");
}

#[test]
fn vertices_that_must_come_last_do_so_and_steer_the_others() {
    let a = matrix(50, 0, &(1..50).map(|v| (v - 1, v)).collect::<Vec<_>>(), &mut fastrand::Rng::with_seed(1));
    let (graph, control) = (graph::Graph::new(pattern(&a)).unwrap(), Control::unlimited());
    let order =
        minimum_degree::order_before(&graph, &[49, 48], minimum_degree::Greed::Fill, &control).unwrap();
    // Only a start at the other end of the path makes no fill.
    assert_eq!(order, (0..48).chain([49, 48]).collect::<Vec<_>>());
}

#[test]
fn a_long_chain_of_panels_runs_beside_the_groups() {
    let a = matrix(54_030, 0, &planning_edges(1500), &mut fastrand::Rng::with_seed(10));
    let mut ldl = analysed(&a, Ordering::MinimumFill, 0, 1);
    let Structure { schedule, program, .. } = &sparse(&mut ldl).structure;
    let first_above = schedule.turns.iter().position(|&t| t >= schedule.groups).unwrap();
    assert!(first_above < schedule.groups / 2 && schedule.lanes > 2, "{first_above} of {}", schedule.groups);
    assert!(schedule.tasks[schedule.groups..].iter().any(|task| task.panels.len() > 1));
    // The last panel holds the capacities, and takes far fewer numbers than there are limits.
    let last = schedule.tasks[schedule.tasks.len() - 1].panels.end - 1;
    assert!((1..9000).contains(&program.transfers.of(last).len()));
}

#[test]
fn the_remainder_has_the_edges_that_elimination_leaves() {
    let mut rng = fastrand::Rng::with_seed(11);
    for n in 13..100 {
        let a = matrix(n, 0, &random_edges(n, n * rng.usize(1..4), &mut rng), &mut rng);
        let (graph, tree) =
            (graph::Graph::new(pattern(&a)).unwrap(), planned(&a, Ordering::NestedDissection).tree);
        let rest = remainder::Remainder::new(&graph, &tree);
        let order = rest.complete(&(0..rest.graph.order() as u32).collect::<Vec<_>>());
        let (gone, kept) = order.split_at(n - rest.graph.order());
        let set = |list: &mut dyn Iterator<Item = u32>| list.fold(0u128, |set, v| set ^ 1 << v);
        let mut edges: Vec<u128> = (0..n).map(|v| set(&mut graph.neighbours(v).iter().copied())).collect();
        for &v in gone {
            let clique = std::mem::take(&mut edges[v as usize]);
            assert!(clique.count_ones() <= 3);
            (0..n)
                .filter(|u| clique >> u & 1 == 1)
                .for_each(|u| edges[u] = (edges[u] | clique) & !(1 << u | 1 << v));
        }
        for (k, &v) in kept.iter().enumerate() {
            assert_eq!(
                set(&mut rest.graph.neighbours(k).iter().map(|&u| kept[u as usize])),
                edges[v as usize]
            );
        }
    }
}

/// A mesh, a matrix that ends in a dense block, a forest of blocks, a band, an arrow, a planning model, and a
/// matrix that lacks only a few entries.
fn large_shapes(rng: &mut fastrand::Rng) -> Vec<(usize, Vec<(usize, usize)>)> {
    let blocks =
        (0..30_000).map(|k| (k % 20 * 150 + rng.usize(..150), k % 20 * 150 + rng.usize(..150))).collect();
    let band = (2..30_000).flat_map(|v| [(v, v - 1), (v, v - 2)]).collect();
    let arrow = (30..9000).flat_map(|v| (0..30).step_by(1 + v % 3).map(move |hub| (v, hub))).collect();
    vec![
        (14_400, grid_edges(120)),
        (2500, random_edges(2500, 11_000, rng)),
        (3000, blocks),
        (30_000, band),
        (9000, arrow),
        (54_030, planning_edges(1500)),
        (
            1100,
            (0..1100).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|(i, j)| (i * j) % 997 != 1).collect(),
        ),
    ]
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (n, edges) in large_shapes(&mut rng) {
        let a = matrix(n, n / 3, &edges, &mut rng);
        for (ordering, precision, accuracy) in [
            (Ordering::MinimumFill, Precision::Double, 1e-10),
            (Ordering::NestedDissection, Precision::Single, 1e-2),
        ] {
            let answers = [1, 2, 5].map(|threads| {
                let mut ldl = analysed(&a, ordering, n / 3, 1);
                sparse(&mut ldl).pool.size = threads;
                assert_eq!(ldl.factorize(&a.value, KEEP, precision, &Control::unlimited()).unwrap(), Some(0));
                let (x, error) = solved(&a, &mut ldl);
                assert!(error < accuracy, "order {n}, {precision:?}: {error}");
                ldl.release_threads();
                ldl.factorize(&a.value, KEEP, precision, &Control::unlimited()).unwrap();
                assert!(solved(&a, &mut ldl).0 == x);
                x
            });
            assert!(answers[0] == answers[1] && answers[0] == answers[2]);
        }
    }
}

#[test]
fn columns_with_the_same_rows_share_panels() {
    let mut rng = fastrand::Rng::with_seed(7);
    for (hubs, twins, tails) in [(16, 300, 0), (40, 500, 60), (300, 700, 200)] {
        // Some of the twins have columns of their own beneath them.
        let mut edges: Vec<_> = (0..hubs * twins).map(|k| (k % hubs, hubs + k / hubs)).collect();
        edges.extend((0..tails).map(|k| (hubs + twins + k, hubs + rng.usize(..twins))));
        let a = matrix(hubs + twins + tails, hubs, &edges, &mut rng);
        let mut ldl = analysed(&a, Ordering::MinimumFill, hubs, 0);
        let panels = sparse(&mut ldl).structure.panels.len();
        assert!((2..twins / 2).contains(&panels), "{panels}");
        assert_eq!(ldl.factorize(&a.value, KEEP, Precision::Double, &Control::unlimited()).unwrap(), Some(0));
        assert!(solved(&a, &mut ldl).1 < 1e-12);
    }
}

#[test]
fn single_precision_takes_any_range_of_diagonals() {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut a = matrix(400, 150, &random_edges(400, 3000, &mut rng), &mut rng);
    let scale: Vec<f64> = (0..400).map(|_| 10f64.powi(rng.i32(-40..40))).collect();
    a.value = a.entries().map(|(i, j, v)| v * scale[i] * scale[j]).collect();
    let mut ldl = analysed(&a, Ordering::MinimumFill, 150, 1);
    assert_eq!(ldl.factorize(&a.value, KEEP, Precision::Single, &Control::unlimited()).unwrap(), Some(0));
    assert!((1e-10..1e-4).contains(&solved(&a, &mut ldl).1));
}

#[test]
fn a_huge_replacement_drops_dependent_rows() {
    for n in [3, 90] {
        // All ones: every row after the first depends on it.
        let a = Lower::of(&Csc::from_entries(n, n, (0..n).flat_map(|j| (j..n).map(move |i| (i, j, 4.0)))));
        let mut ldl = analysed(&a, Ordering::MinimumFill, 0, 1);
        for (precision, replacement) in
            [(Precision::Single, 1e30), (Precision::Single, 1e128), (Precision::Double, 1e308)]
        {
            let rule = PivotRule { tolerance: 1e-6, replacement };
            assert_eq!(ldl.factorize(&a.value, rule, precision, &Control::unlimited()).unwrap(), Some(n - 1));
            let mut x = vec![8.0; n];
            ldl.solve(&mut x);
            x.sort_by(f64::total_cmp);
            assert!((x[n - 1] - 2.0).abs() < 1e-6 && x[..n - 1].iter().all(|x| x.abs() < 1e-20));
        }
    }
}

#[test]
fn replaced_pivots_take_the_expected_sign() {
    let a = Lower::of(&Csc::from_entries(3, 3, [(0, 0, 2.0), (1, 1, -4.0), (2, 2, 0.0)].into_iter()));
    let mut ldl = analysed(&a, Ordering::Auto, 1, 0);
    let rule = PivotRule { tolerance: 0.0, replacement: 0.5 };
    assert_eq!(ldl.factorize(&a.value, rule, Precision::Double, &Control::unlimited()).unwrap(), Some(3));
    let mut x = [1.0; 3];
    ldl.solve(&mut x);
    assert_eq!(x, [-0.5, 0.25, 2.0]);
}

#[test]
fn entries_that_are_not_finite_are_reported_and_leave_no_trace() {
    let mut rng = fastrand::Rng::with_seed(5);
    let a = matrix(300, 100, &random_edges(300, 1200, &mut rng), &mut rng);
    let mut ldl = analysed(&a, Ordering::MinimumFill, 100, 1);
    for precision in [Precision::Single, Precision::Double] {
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY].repeat(20) {
            let mut values = a.value.clone();
            values[rng.usize(..a.value.len())] = bad;
            assert_eq!(ldl.factorize(&values, KEEP, precision, &Control::unlimited()).unwrap(), None);
        }
        assert_eq!(ldl.factorize(&a.value, KEEP, precision, &Control::unlimited()).unwrap(), Some(0));
        assert!(solved(&a, &mut ldl).1 < 1e-4);
    }
}

#[test]
fn dissection_numbers_a_dense_vertex_last_and_the_rest_as_without_it() {
    let (grid, leaves, mut rng) = (60 * 60, 200_000, fastrand::Rng::with_seed(8));
    let mut edges = grid_edges(60);
    let alone = planned(&matrix(grid, 0, &edges, &mut rng), Ordering::NestedDissection).cost().nonzeros;
    edges.extend((1..=leaves).map(|leaf| (grid, grid + leaf)));
    let plan = planned(&matrix(grid + 1 + leaves, 0, &edges, &mut rng), Ordering::NestedDissection);
    assert_eq!(plan.tree.order.last(), Some(&(grid as u32)));
    // The larger graph has larger domains.
    let rest = plan.cost().nonzeros - 1 - 2 * leaves;
    assert!(rest.abs_diff(alone) < alone / 10, "{rest} {alone}");
}

#[test]
fn minimum_fill_numbers_outliers_last_only_when_they_would_take_its_time() {
    let (grid, mut rng) = (100 * 100, fastrand::Rng::with_seed(9));
    for (degree, set_aside) in [(60, false), (500, true)] {
        let mut edges = grid_edges(100);
        edges.extend((0..4).flat_map(|hub| (0..degree).map(move |k| (grid + hub, 2000 * hub + k))));
        let a = matrix(grid + 4, 0, &edges, &mut rng);
        let graph = graph::Graph::new(pattern(&a)).unwrap();
        assert!(graph.dense_degree() > degree as f64);
        assert_eq!(graph.outlier_degree() < degree as f64, set_aside);
        let last = &planned(&a, Ordering::MinimumFill).tree.order[grid..];
        assert_eq!(last.iter().all(|&v| v as usize >= grid), set_aside);
    }
}

#[test]
fn orderings_and_factorizations_stop_when_told_and_leave_no_trace() {
    let a = matrix(14_400, 0, &grid_edges(120), &mut fastrand::Rng::with_seed(9));
    let (graph, stopped) = (graph::Graph::new(pattern(&a)).unwrap(), Control::unlimited());
    stopped.interrupt();
    let stop = |error: crate::support::error::Error| error.stop() == Some(Stop::Interrupted);
    assert!(minimum_degree::order(&graph, minimum_degree::Greed::Fill, &stopped).is_err_and(stop));
    assert!(dissection::order(&graph, Budget::new(&stopped, f64::INFINITY)).is_err_and(stop));
    for threads in [1, 3] {
        let mut ldl = analysed(&a, Ordering::MinimumFill, 0, 1);
        sparse(&mut ldl).pool.size = threads;
        assert!(ldl.factorize(&a.value, KEEP, Precision::Double, &stopped).is_err_and(stop));
        assert_eq!(ldl.factorize(&a.value, KEEP, Precision::Double, &Control::unlimited()).unwrap(), Some(0));
        assert!(solved(&a, &mut ldl).1 < 1e-10);
    }
}

#[test]
fn a_panic_on_one_thread_ends_the_others() {
    let mut pool = Pool::new(1, 1);
    pool.size = 3;
    let threads = pool.muster(3);
    let job = |member: &crate::support::parallel::Member| {
        if member.id == 1 { panic!("planted") } else { member.wait(|| false) }
    };
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| pool.run(threads, &job))).is_err());
}

#[cfg(target_os = "linux")]
#[test]
fn a_forked_child_starts_its_own_threads() {
    let a = matrix(14_400, 0, &grid_edges(120), &mut fastrand::Rng::with_seed(6));
    let mut ldl = analysed(&a, Ordering::MinimumFill, 0, 1);
    sparse(&mut ldl).pool.size = 2;
    ldl.factorize(&a.value, KEEP, Precision::Double, &Control::unlimited()).unwrap();
    let expected = solved(&a, &mut ldl).0;
    let mut status = -1;
    // SAFETY: the child only computes, and leaves without running the test harness's code.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            libc::alarm(60);
            let same = std::panic::catch_unwind(std::panic::AssertUnwindSafe(move || {
                ldl.factorize(&a.value, KEEP, Precision::Double, &Control::unlimited()).unwrap();
                solved(&a, &mut ldl).0 == expected
            }));
            libc::_exit(i32::from(!same.unwrap_or(false)));
        }
        assert!(child > 0 && libc::waitpid(child, &mut status, 0) == child);
    }
    assert_eq!(status, 0);
}
