//! The statements of an LP file.

use super::UPPER_SIDE;
use super::tokens::{Kind, Relation, Section, Token, Tokens};
use crate::formats::draft::{Draft, bound};
use crate::formats::notes::Notes;
use crate::formats::text::shown;
use crate::formats::warnings::Doubt;
use crate::formats::{At, Fault};
use crate::problem::Problem;
use crate::support::error::{Error, ErrorKind, Result, fail};

const INF: f64 = f64::INFINITY;

pub(super) fn parse<'a>(
    tokens: Tokens<'a>,
    draft: Draft<'a>,
    notes: Notes<'_>,
) -> std::result::Result<Problem, Fault> {
    let mut parser =
        Parser { tokens, token: Token::BEFORE_FILE, draft, has_numeric_names: false, row_constant: None };
    let parsed = parser.file();
    parsed.at(parser.tokens.line)?;
    if let Some(constant) = parser.row_constant.filter(|_| parser.has_numeric_names) {
        let text = shown(constant.text);
        let message = format!(
            "{text} may be a constant or a column, since this file has columns named by numbers; give a column its coefficient"
        );
        return Err(Error::new(ErrorKind::Format, message)).at(constant.line);
    }
    parser.draft.finish(notes).at(parser.token.line)
}

struct Parser<'a> {
    /// What comes after `token`.
    tokens: Tokens<'a>,
    token: Token<'a>,
    draft: Draft<'a>,
    /// Whether some column's name is a number, as when HiGHS converts an MPS file with such names.
    has_numeric_names: bool,
    /// The first number among a row's terms, other than zero, that no column follows.
    row_constant: Option<Token<'a>>,
}

impl<'a> Parser<'a> {
    /// Moves on, and returns the token that was current.
    fn advance(&mut self) -> Result<Token<'a>> {
        Ok(std::mem::replace(&mut self.token, self.tokens.next()?))
    }

    fn accept(&mut self, kind: Kind) -> Result<bool> {
        Ok(self.token.kind == kind && self.advance().map(|_| true)?)
    }

    fn expected(&self, what: &str) -> Error {
        let found = if self.token.kind == Kind::EndOfFile {
            "the end of the file".into()
        } else {
            shown(self.token.text)
        };
        Error::new(ErrorKind::Format, format!("expected {what}, but found {found}"))
    }

    fn section(&self) -> Option<(Section, usize)> {
        self.tokens.section_at(self.token)
    }

    fn in_section(&self) -> bool {
        self.token.kind != Kind::EndOfFile && self.section().is_none()
    }

    fn file(&mut self) -> Result<()> {
        self.advance()?;
        let Some((Section::Objective(sense), _)) = self.section() else {
            return Err(self.expected("Minimize or Maximize"));
        };
        self.draft.sense = sense;
        self.advance()?;
        self.draft.objective_name = self.label()?;
        self.draft.model.offset = self.terms(None)?;
        loop {
            let Some((section, words)) = self.section() else {
                return Err(self.expected(if self.token.kind == Kind::EndOfFile {
                    "End"
                } else {
                    "+, - or a section's keyword"
                }));
            };
            let statement = match section {
                Section::Objective(_) => fail!(Format, "this is a second objective"),
                Section::End => break,
                Section::Constraints => Self::constraint,
                Section::Bounds => Self::bound,
                // An empty section declares nothing, whatever its kind.
                Section::Integers | Section::Unsupported(_) => Self::integer,
                Section::Binaries => Self::binary,
            };
            (0..words).try_for_each(|_| self.advance().map(drop))?;
            while self.in_section() {
                if let Section::Unsupported(what) = section {
                    fail!(Unsupported, "{what} are not supported");
                }
                statement(self)?;
            }
        }
        self.advance()?;
        if self.token.kind == Kind::EndOfFile { Ok(()) } else { Err(self.expected("nothing after End")) }
    }

    /// `name:`, or else the empty name.
    fn label(&mut self) -> Result<&'a str> {
        if self.token.kind == Kind::Label { self.advance().map(|label| label.text) } else { Ok("") }
    }

    /// The product of any signs, or `None` if there are none.
    fn signs(&mut self) -> Result<Option<f64>> {
        let mut product = None;
        while let Kind::Sign(sign) = self.token.kind {
            product = Some(sign * product.unwrap_or(1.0));
            self.advance()?;
        }
        Ok(product)
    }

    fn coefficient(&mut self) -> Result<Option<f64>> {
        match self.token.kind {
            Kind::Number(value) if value.is_finite() => {
                self.advance()?;
                self.declare_numeric_name().map(|()| Some(value))
            }
            Kind::Number(_) => Err(self.expected("a finite number")),
            _ => Ok(None),
        }
    }

    fn at_infinity(&self) -> bool {
        ["inf", "infinity"].iter().any(|word| self.token.text.eq_ignore_ascii_case(word))
    }

    /// A signed number or infinity.
    fn limit(&mut self) -> Result<f64> {
        let sign = self.signs()?.unwrap_or(1.0);
        match self.token.kind {
            Kind::Number(value) => self.advance().map(|_| sign * value),
            _ if self.at_infinity() => self.advance().map(|_| sign * INF),
            _ => Err(self.expected("a number")),
        }
    }

    fn at_known_col(&self) -> bool {
        self.draft.cols.find(self.token.text).is_some()
    }

    /// A name, or a number that has been a column's name before.
    fn col(&mut self) -> Result<usize> {
        if self.token.kind != Kind::Name
            && !(matches!(self.token.kind, Kind::Number(_)) && self.at_known_col())
        {
            return Err(self.expected("a variable"));
        }
        let name = self.advance()?.text;
        self.draft.col(name)
    }

    /// Right after a coefficient, a number can only be a column's name.
    fn declare_numeric_name(&mut self) -> Result<()> {
        let Token { kind: Kind::Number(_), starts_line: false, text, line, .. } = self.token else {
            return Ok(());
        };
        if !self.at_known_col() {
            self.draft.warnings.add(Doubt::NumberAsName, line, || {
                format!("{} follows a coefficient, so it is read as a name", shown(text))
            });
            self.draft.col(text)?;
        }
        (self.token.kind, self.has_numeric_names) = (Kind::Name, true);
        Ok(())
    }

    fn relation(&mut self) -> Result<Option<Relation>> {
        let Kind::Relation(relation) = self.token.kind else { return Ok(None) };
        self.advance().map(|_| Some(relation))
    }

    /// A sum of terms for a row, or for the objective. Returns its constant.
    fn terms(&mut self, row: Option<usize>) -> Result<f64> {
        let (mut constant, mut first) = (0.0, true);
        loop {
            let sign = match self.signs()? {
                Some(sign) => sign,
                None if first && self.in_section() && !matches!(self.token.kind, Kind::Relation(_)) => 1.0,
                None => return Ok(constant),
            };
            first = false;
            if self.token.kind == Kind::Symbol('[') {
                if row.is_some() {
                    fail!(Unsupported, "quadratic constraints are not supported");
                }
                self.quadratic(sign)?;
                continue;
            }
            let (number, coefficient) = (self.token, self.coefficient()?);
            let value = sign * coefficient.unwrap_or(1.0);
            if coefficient.is_some()
                && !self.accept(Kind::Symbol('*'))?
                && (self.token.kind != Kind::Name || !self.in_section())
            {
                constant += value;
                self.row_constant = self.row_constant.or((row.is_some() && value != 0.0).then_some(number));
                continue;
            }
            match (row, self.col()?) {
                (Some(row), col) => self.draft.add_entry(row, col, value)?,
                (None, col) => self.draft.model.cost[col] += value,
            }
        }
    }

    /// `[ a x ^ 2 + b x * y ] / 2`
    fn quadratic(&mut self, outer_sign: f64) -> Result<()> {
        self.advance()?;
        let mut sign = self.signs()?.or((self.token.kind != Kind::Symbol(']')).then_some(1.0));
        while let Some(inner_sign) = sign {
            let value = outer_sign * inner_sign * self.coefficient()?.unwrap_or(1.0);
            let first = self.col()?;
            let second = if self.accept(Kind::Symbol('*'))? {
                self.col()?
            } else if self.accept(Kind::Symbol('^'))? && self.accept(Kind::Number(2.0))? {
                first
            } else {
                return Err(self.expected("^ 2, or * and a variable"));
            };
            self.draft.add_curvature(first, second, if first == second { value } else { value / 2.0 })?;
            sign = self.signs()?;
        }
        let closed = self.accept(Kind::Symbol(']'))?
            && self.accept(Kind::Symbol('/'))?
            && self.accept(Kind::Number(2.0))?;
        if closed { Ok(()) } else { Err(self.expected("] / 2 to end the quadratic terms")) }
    }

    /// `limit relation` before a row's terms or a bound's variable, if that is what comes.
    fn leading_limit(&mut self) -> Result<Option<(Relation, f64)>> {
        let before = (self.tokens, self.token);
        if let (Ok(limit), Ok(Some(relation))) = (self.limit(), self.relation()) {
            let turned = match relation {
                Relation::AtMost => Relation::AtLeast,
                Relation::AtLeast => Relation::AtMost,
                Relation::Equal => Relation::Equal,
            };
            return Ok(Some((turned, limit)));
        }
        (self.tokens, self.token) = before;
        Ok(None)
    }

    /// Reads `relation limit`, which may be missing after a `leading` one, and gives the lower and
    /// upper limits that the two set.
    fn limits(&mut self, leading: Option<(Relation, f64)>) -> Result<[Option<f64>; 2]> {
        let trailing = match self.relation()? {
            Some(relation) => Some((relation, self.limit()?)),
            None if leading.is_some() => None,
            None => return Err(self.expected("+, -, <=, >= or =")),
        };
        let mut limits = [None; 2];
        for (relation, limit) in leading.into_iter().chain(trailing) {
            for (side, excluded) in limits.iter_mut().zip([Relation::AtMost, Relation::AtLeast]) {
                if relation != excluded && side.replace(limit).is_some() {
                    fail!(Format, "the two comparisons of one statement must both be <= or both be >=");
                }
            }
        }
        Ok(limits)
    }

    fn constraint(&mut self) -> Result<()> {
        let (comment, name) = (self.token.comment, self.label()?);
        let row = self.draft.add_row(name)?;
        let before = (self.tokens, self.token);
        let mut leading = self.leading_limit()?;
        // In `0 >= 1` the first number is the row's only term.
        if leading.is_some()
            && self.limit().is_ok()
            && (self.token.starts_line || self.token.kind == Kind::EndOfFile)
        {
            (self.tokens, self.token, leading) = (before.0, before.1, None);
        } else {
            (self.tokens, self.token) = before;
            self.leading_limit()?;
        }
        let constant = self.terms(Some(row))?;
        let [lower, upper] = self.limits(leading)?;
        if !constant.is_finite() {
            fail!(Format, "the row's constants overflow when added");
        }
        if !self.token.starts_line && self.token.kind != Kind::EndOfFile && self.token.kind != Kind::Label {
            return Err(self.expected("the line to end after the right-hand side, which must be one number"));
        }
        self.draft.set_row_bounds(row, lower.unwrap_or(-INF) - constant, upper.unwrap_or(INF) - constant)?;
        if comment.split_whitespace().eq(UPPER_SIDE.split_whitespace()) {
            self.draft.join_last_rows();
        }
        Ok(())
    }

    /// Whether this bound has its column first, though that looks like a limit, as in `inf <= 4`.
    fn limit_is_col(&mut self) -> bool {
        let before = (self.tokens, self.token);
        let is_col = (self.at_infinity() || self.has_numeric_names)
            && self.at_known_col()
            && matches!(self.leading_limit(), Ok(Some(_)))
            && self.limit().is_ok()
            && !matches!(self.token.kind, Kind::Relation(_));
        (self.tokens, self.token) = before;
        is_col
    }

    fn bound(&mut self) -> Result<()> {
        let leading = if self.limit_is_col() { None } else { self.leading_limit()? };
        if self.at_infinity() && !self.at_known_col() {
            return Err(self.expected("a variable"));
        }
        let col = self.col()?;
        let [lower, upper] = if leading.is_none() && self.token.text.eq_ignore_ascii_case("free") {
            self.advance().map(|_| [Some(-INF), Some(INF)])?
        } else {
            self.limits(leading)?
        };
        let model = &mut self.draft.model;
        model.col_lower[col] = bound(lower.unwrap_or(model.col_lower[col]), true)?;
        model.col_upper[col] = bound(upper.unwrap_or(model.col_upper[col]), false)?;
        Ok(())
    }

    fn integer(&mut self) -> Result<()> {
        self.col().map(|col| self.draft.integer[col] = true)
    }

    fn binary(&mut self) -> Result<()> {
        let col = self.col()?;
        let model = &mut self.draft.model;
        (model.col_lower[col], model.col_upper[col]) =
            (model.col_lower[col].max(0.0), model.col_upper[col].min(1.0));
        self.draft.integer[col] = true;
        Ok(())
    }
}
