//! The direct back end: factorizes the system that [`formulation`] chooses.

use super::formulation::{self, Candidate, DENSE_ENTRY_TIME, ENTRY_TIME, Formulation, assembly_time};
use super::gram::Gram;
use super::ldl::{self, Ldl, Ordering, PivotRule, Precision};
use super::reduced::Reduced;
use super::{Backend, Budget, Cost, Factorization, Tolerance};
use crate::problem::Model;
use crate::support::control::Control;
use crate::support::error::Result;
use crate::support::memory;

/// The normal equations' diagonal grows by this share, so that dependent rows keep a pivot. It is nine
/// times the unit roundoff.
const BOOST: f64 = 1e-15;
/// A pivot that has cancelled to about the unit roundoff of single precision is replaced by about the root of that.
const SINGLE_RULE: PivotRule = PivotRule { tolerance: 1e-7, replacement: 1e-4 };
/// The same in double precision.
const DOUBLE_RULE: PivotRule = PivotRule { tolerance: 1e-16, replacement: 1e-8 };

/// With pivots of both signs, single precision serves for fewer steps and sometimes for none. So it is
/// tried only with this many flops for each entry of the factor. From tuning on large LPs.
const LONG_COLUMNS: f64 = 1500.0;

/// Bytes that the presolved problem, its record, and the standard form with its packed copies hold for
/// each entry of A and Q. Counted from their arrays.
const HELD_PER_ENTRY: usize = 50;
/// The same for each row and column.
const HELD_PER_LINE: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DirectSettings {
    pub formulation: Formulation,
    pub ordering: Ordering,
    pub allow_single: bool,
    pub threads: usize,
    /// In bytes.
    pub memory_limit: f64,
}

pub(crate) struct Direct {
    formulation: Formulation,
    reduced: Reduced,
    factor: Ldl,
    values: Vec<f64>,
    cost: Cost,
    first_precision: Precision,
    precision: Precision,
    control: Control,
}

impl Direct {
    pub fn new(model: &Model, settings: &DirectSettings, control: &Control) -> Result<Self> {
        let held = HELD_PER_ENTRY * (model.matrix.nnz() + model.hessian.nnz())
            + HELD_PER_LINE * (model.cols() + model.rows());
        let budget = Budget::new(control, settings.memory_limit).holding(held);
        let Candidate { formulation, mut reduced, plan } = formulation::choose(model, settings, budget)?;
        let budget = budget.holding(reduced.bytes());
        let entries = reduced.pattern().index.len();
        let factor_bytes = plan.bytes().saturating_add(size_of::<f64>() * entries);
        budget.require(factor_bytes, "the factorization")?;
        let bytes = held + reduced.bytes() + factor_bytes;
        let mut factor = Ldl::new(plan, reduced.pattern(), reduced.num_kept(), settings.threads)?;
        factor.spread(|index| reduced.place(index));
        let mut own = factor.cost();
        let factor_time = own.factor_time + assembly_time(&reduced);
        if let Some(flops) = reduced.gram().map(Gram::flops) {
            (own.flops, own.factor_time) = (own.flops + flops, own.factor_time + ldl::product_time(flops));
        }
        // A solve multiplies by A twice, and about every other one is checked by a product with Q.
        let [dense, dense_hessian] = model.dense_entries();
        let sparse = model.matrix.nnz().saturating_sub(dense);
        let cost = Cost {
            factor_time,
            solve_time: own.solve_time
                + 2.0 * ENTRY_TIME * sparse as f64
                + DENSE_ENTRY_TIME * (2 * dense + dense_hessian / 2) as f64,
            nonzeros: own.nonzeros,
            flops: own.flops,
            bytes,
        };
        let is_worth_trying = reduced.num_kept() == 0 || own.flops >= LONG_COLUMNS * own.nonzeros as f64;
        let single = settings.allow_single && own.single_pays() && is_worth_trying;
        let precision = if single { Precision::Single } else { Precision::Double };
        reduced.forget_pattern();
        let values = memory::repeated(0.0, entries);
        Ok(Self {
            formulation,
            reduced,
            factor,
            values,
            cost,
            control: control.clone(),
            first_precision: precision,
            precision,
        })
    }
}

impl Backend for Direct {
    fn factorize(&mut self, model: &Model, diagonal: &[f64], delta: f64) -> Result<Factorization> {
        let rule = if self.is_single_precision() { SINGLE_RULE } else { DOUBLE_RULE };
        self.reduced.assemble(
            model,
            diagonal,
            delta,
            (BOOST, self.precision),
            &mut self.values,
            &self.control,
        )?;
        let replaced = self.factor.factorize(&self.values, rule, self.precision, &self.control)?;
        if model.is_huge() {
            memory::give_back(&mut self.values);
            self.factor.give_back_scratch();
        }
        Ok(if replaced.is_some() { Factorization::Done } else { Factorization::Singular })
    }

    fn solve(&mut self, model: &Model, rhs: &mut [f64], _: Tolerance) -> Result<()> {
        self.reduced.reduce(model, rhs)?;
        self.factor.solve(rhs);
        self.reduced.expand(model, rhs)
    }

    fn cost(&self) -> Cost {
        self.cost
    }

    fn describe(&self) -> String {
        let system = self.formulation.describe(&self.reduced);
        format!("{system}, {} entries in the factor, {:.1e} flops", self.cost.nonzeros, self.cost.flops)
    }

    fn formulation(&self) -> Option<Formulation> {
        Some(self.formulation)
    }

    fn pivots_on_delta(&self) -> bool {
        self.reduced.num_kept() > 0
    }

    fn is_single_precision(&self) -> bool {
        self.precision == Precision::Single
    }

    fn use_double_precision(&mut self) {
        self.precision = Precision::Double;
    }

    fn begin_solve(&mut self, control: &Control) {
        self.control = control.clone();
    }

    fn end_solve(&mut self) {
        self.factor.release_threads();
        self.precision = self.first_precision;
    }
}
