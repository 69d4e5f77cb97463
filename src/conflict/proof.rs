//! A Farkas vector that has passed the check, and the part of the model that it rests on.

use super::Bound;
use crate::check::certificate::{self, ALLOWED_MISS};
use crate::check::{Certificate, Checker};
use crate::linalg::sparse::Csc;
use crate::problem::{Model, Problem};
use crate::support::error::Result;

/// Multipliers y of the rows and z of the columns, as in [`Certificate::Farkas`].
pub(super) struct Proof {
    pub y: Vec<f64>,
    pub z: Vec<f64>,
}

impl Proof {
    /// The proof near the row multipliers `y`, if the check finds one.
    pub fn checked(model: &Model, y: &[f64]) -> Result<Option<Self>> {
        Ok(certificate::farkas(&Checker::new(model), y, ALLOWED_MISS)?
            .map(|proof| proof.certificate)
            .as_ref()
            .and_then(Self::of))
    }

    pub fn of(certificate: &Certificate) -> Option<Self> {
        let Certificate::Farkas { y, z } = certificate else { return None };
        Some(Self { y: y.clone(), z: z.clone() })
    }

    /// The bounds that have a multiplier, with the rows first.
    pub fn members(&self) -> Vec<Bound> {
        let pointed = |multipliers: &[f64], lower: fn(usize) -> Bound, upper: fn(usize) -> Bound| {
            let used = multipliers.iter().enumerate().filter(|(_, multiplier)| **multiplier != 0.0);
            used.map(|(k, &multiplier)| if multiplier > 0.0 { lower(k) } else { upper(k) })
                .collect::<Vec<_>>()
        };
        let rows = pointed(&self.y, Bound::RowLower, Bound::RowUpper);
        [rows, pointed(&self.z, Bound::ColLower, Bound::ColUpper)].concat()
    }

    pub fn size(&self) -> usize {
        self.y.iter().chain(&self.z).filter(|multiplier| **multiplier != 0.0).count()
    }
}

/// Some rows of a model, with the columns that they use and no objective.
pub(super) struct Part {
    pub model: Model,
    /// The position in the whole model of each row and column.
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
    whole: (usize, usize),
}

impl Part {
    /// The rows and columns that `members` touch, with all their bounds.
    pub fn around(whole: &Model, members: &[Bound]) -> Self {
        let (mut has_row, mut has_col) = (vec![false; whole.rows()], vec![false; whole.cols()]);
        for member in members {
            (if member.is_row() { &mut has_row } else { &mut has_col })[member.index()] = true;
        }
        let entries = whole.matrix.entries().filter(|&(i, _, value)| has_row[i] && value != 0.0);
        entries.clone().for_each(|(_, j, _)| has_col[j] = true);
        let ((rows, row_places), (cols, col_places)) = (numbered(&has_row), numbered(&has_col));
        let gather = |values: &[f64], kept: &[usize]| kept.iter().map(|&k| values[k]).collect();
        let entries = entries.map(|(i, j, value)| (row_places[i], col_places[j], value));
        let model = Model {
            matrix: Csc::from_entries(rows.len(), cols.len(), entries),
            row_lower: gather(&whole.row_lower, &rows),
            row_upper: gather(&whole.row_upper, &rows),
            col_lower: gather(&whole.col_lower, &cols),
            col_upper: gather(&whole.col_upper, &cols),
            ..Model::empty(cols.len(), rows.len())
        };
        Self { model, rows, cols, whole: (whole.rows(), whole.cols()) }
    }

    /// The same with no bounds but `members`.
    pub fn of(whole: &Model, members: &[Bound]) -> Self {
        let mut part = Self::around(whole, members);
        Bound::all(&part.model).for_each(|bound| bound.remove(&mut part.model));
        members.iter().for_each(|&member| part.own(member).set(&mut part.model, member.value(whole)));
        part
    }

    /// A bound of the whole model as this part numbers it.
    pub fn own(&self, bound: Bound) -> Bound {
        let place = |kept: &[usize]| kept.partition_point(|&k| k < bound.index());
        match bound {
            Bound::RowLower(_) => Bound::RowLower(place(&self.rows)),
            Bound::RowUpper(_) => Bound::RowUpper(place(&self.rows)),
            Bound::ColLower(_) => Bound::ColLower(place(&self.cols)),
            Bound::ColUpper(_) => Bound::ColUpper(place(&self.cols)),
        }
    }

    /// A proof for this part is one for the whole model, since the part has every entry of its rows.
    pub fn lift(&self, proof: &Proof) -> Proof {
        let scatter = |values: &[f64], kept: &[usize], len: usize| {
            let mut all = vec![0.0; len];
            kept.iter().zip(values).for_each(|(&k, &value)| all[k] = value);
            all
        };
        Proof {
            y: scatter(&proof.y, &self.rows, self.whole.0),
            z: scatter(&proof.z, &self.cols, self.whole.1),
        }
    }

    /// With the names of `whole`, or else with names that give the positions there.
    pub fn into_named(self, whole: &Problem) -> Problem {
        let mut problem = Problem::from_model(self.model);
        problem.name.clone_from(&whole.name);
        problem.row_names = self.rows.iter().map(|&i| super::words::row_name(whole, i)).collect();
        problem.col_names = self.cols.iter().map(|&j| super::words::col_name(whole, j)).collect();
        problem
    }
}

/// The positions that are kept, and for each of those its place among them.
fn numbered(is_kept: &[bool]) -> (Vec<usize>, Vec<usize>) {
    let (kept, mut places): (Vec<usize>, _) =
        ((0..is_kept.len()).filter(|&k| is_kept[k]).collect(), vec![0; is_kept.len()]);
    kept.iter().enumerate().for_each(|(place, &k)| places[k] = place);
    (kept, places)
}
