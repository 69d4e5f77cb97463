//! Left-looking dense elimination with row exchanges, a panel of columns at a time. Columns that
//! depend on earlier ones are passed over.

use super::NEGLIGIBLE;
use super::elimination::{Elimination, Triplet};
use crate::crossover::lists::{Entry, Lists, pairs};
use crate::crossover::require_entries;
use crate::kkt::Budget;
use crate::kkt::ldl::provide_for_products;
use crate::linalg::vector::axpy;
use crate::support::error::Result;
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::{Accum, MatMut, MatRef, Par};

/// Columns in a panel: enough for the matrix product to run near its peak.
const PANEL: usize = 48;
/// Dense multiplications that take the time of one sparse one. Measured roughly, with AVX2.
const DENSE_SPEED: usize = 16;

/// Eliminates the columns that have entries, all of which lie in `rows`.
pub(super) fn eliminate(
    columns: &Lists<Entry>,
    mut rows: Vec<usize>,
    least_pivots: &[f64],
    out: &mut Elimination,
    budget: Budget,
) -> Result<()> {
    let mut cols: Vec<usize> = (0..columns.count()).filter(|&j| !columns[j].is_empty()).collect();
    cols.sort_by_key(|&j| columns[j].len());
    let (height, width) = (rows.len(), rows.len().min(cols.len()));
    require_entries(budget, out.lower.len() + out.upper.len() + height * width)?;
    provide_for_products()?;
    let mut places = vec![0; rows.last().map_or(0, |last| last + 1)];
    let (mut lower, mut panel, mut rank) = (Vec::with_capacity(height * width), Vec::new(), 0);
    for names in cols.chunks(PANEL) {
        if rank == height {
            break;
        }
        budget.control.check()?;
        rows.iter().enumerate().for_each(|(place, &i)| places[i] = place);
        panel.clear();
        panel.resize(height * names.len(), 0.0);
        for (column, &j) in panel.chunks_exact_mut(height).zip(names) {
            pairs(&columns[j]).for_each(|(i, value)| column[places[i]] = value);
        }
        let (triangle, below) = MatRef::from_column_major_slice(&lower, height, rank).split_at_row(rank);
        let (mut top, bottom) =
            MatMut::from_column_major_slice_mut(&mut panel, height, names.len()).split_at_row_mut(rank);
        solve_unit_lower_triangular_in_place(triangle, top.as_mut(), Par::Seq);
        matmul(bottom, Accum::Add, below, top.as_ref(), -1.0, Par::Seq);
        out.work += names.len() * (height - rank / 2) * (rank + PANEL) / DENSE_SPEED;

        for (t, &j) in names.iter().enumerate() {
            let column = &panel[t * height..][..height];
            let largest = (rank..height).max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs()));
            let Some(place) = largest.filter(|&place| column[place].abs() > least_pivots[j]) else {
                continue;
            };
            rows.swap(rank, place);
            let all = lower.chunks_exact_mut(height).chain(panel[t * height..].chunks_exact_mut(height));
            all.for_each(|column| column.swap(rank, place));
            let (column, later) = panel[t * height..].split_at_mut(height);
            let pivot = column[rank];
            column[rank + 1..].iter_mut().for_each(|value| *value /= pivot);
            for other in later.chunks_exact_mut(height).filter(|other| other[rank] != 0.0) {
                axpy(-other[rank], &column[rank + 1..], &mut other[rank + 1..]);
            }
            let entries = |range: std::ops::Range<usize>| {
                range.filter(|&k| column[k].abs() > NEGLIGIBLE).map(|k| Triplet::new(rows[k], j, column[k]))
            };
            out.upper.extend(entries(0..rank));
            out.lower.extend(entries(rank + 1..height));
            out.pivots.push(Triplet::new(rows[rank], j, pivot));
            lower.extend_from_slice(column);
            rank += 1;
        }
    }
    Ok(())
}
