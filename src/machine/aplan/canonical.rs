//! The basic canonical form of one node: arithmetic, comparisons, and the identities of 0 and 1.

use super::Trouble;
use super::graph::Graph;
use crate::matching::Meter;
use crate::syntax::aplan::{Mark, NodeId, children};
use crate::term::{Label, SortId, Term};
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

/// Arithmetic cannot be interrupted, so the size of its operands has a limit.
const MAX_BITS: usize = 1 << 26;

pub fn number(cell: &Term) -> Option<RBig> {
    match cell.args() {
        [top, bottom] if cell.symbol() == Mark::Fraction.id() => {
            Some(RBig::from_parts(top.as_integer()?, bottom.as_integer()?.unsigned_abs()))
        }
        _ => cell.as_integer().map(RBig::from),
    }
}

pub fn numeral(value: RBig) -> Term {
    match value.into_parts() {
        (top, bottom) if bottom.is_one() => Term::integer(top),
        (top, bottom) => Term::new(
            Mark::Fraction.id(),
            SortId::NONE,
            Label::FINISHED,
            &mut [top, bottom.into()].map(Term::integer),
        ),
    }
}

#[inline]
pub fn truth(holds: bool) -> Term {
    Term::count(holds.into())
}

#[inline]
fn of_small(mark: Mark, a: i64, b: i64) -> Option<Term> {
    Term::small(match mark {
        Mark::Plus => a.checked_add(b)?,
        Mark::Minus => a.checked_sub(b)?,
        Mark::Times => a.checked_mul(b)?,
        Mark::Modulo if b > 0 => a.rem_euclid(b),
        Mark::Quotient if b > 0 => a.div_euclid(b),
        _ => compared(mark, a.cmp(&b))?.into(),
    })
}

#[inline]
fn compared(mark: Mark, order: std::cmp::Ordering) -> Option<bool> {
    Some(match mark {
        Mark::AtMost => order.is_le(),
        Mark::Less => order.is_lt(),
        Mark::AtLeast => order.is_ge(),
        Mark::Greater => order.is_gt(),
        Mark::Same => order.is_eq(),
        _ => return None,
    })
}

fn of_numbers(mark: Mark, a: RBig, b: RBig, meter: &Meter<'_>) -> Result<Option<Term>, Trouble> {
    let bits = |value: &RBig| value.numerator().bit_len() + value.denominator().bit_len();
    let is_unit: bool = a.is_int() && a.numerator().unsigned_abs().bit_len() <= 1;
    let exponent: usize = match usize::try_from(b.numerator().unsigned_abs()) {
        _ if mark != Mark::Power || !b.is_int() => 1,
        _ if is_unit && !b.is_zero() => 2 - usize::from(b.numerator().bit(0)),
        exponent => exponent.unwrap_or(usize::MAX),
    };
    let size: usize = (bits(&a) - 1).saturating_mul(exponent).saturating_add(bits(&b));
    if size > MAX_BITS {
        return Err(Trouble::Fault(format!("a number would have more than {MAX_BITS} bits")));
    }
    meter.spend(16 + size as u64 / 8)?;
    Ok(Some(numeral(match mark {
        Mark::Plus => a + b,
        Mark::Minus => a - b,
        Mark::Times => a * b,
        Mark::Divide if !b.is_zero() => a / b,
        Mark::Quotient if !b.is_zero() => (a / b).floor().into(),
        Mark::Modulo if !b.is_zero() => &a - (&a / &b).floor() * b,
        Mark::Power if b.is_int() && *b.numerator() >= IBig::ZERO => a.pow(exponent as _),
        Mark::Power if b.is_int() && !a.is_zero() => RBig::ONE / a.pow(exponent as _),
        _ => return Ok(compared(mark, a.cmp(&b)).map(truth)),
    })))
}

impl Graph {
    /// The new root, if `can` changes the node.
    #[inline]
    pub fn can(&self, node: NodeId, meter: &Meter<'_>) -> Result<Option<Term>, Trouble> {
        let mut arguments = children(&self[node]);
        let is_interpreted =
            |mark: &Mark| (Mark::Power as u8..=Mark::Component as u8).contains(&(*mark as u8));
        match (Mark::of(self[node].symbol()).filter(is_interpreted), arguments.next()) {
            (Some(mark), Some(first)) => {
                self.interpret(mark, first, arguments.next().unwrap_or(first), meter)
            }
            _ => Ok(None),
        }
    }

    fn interpret(
        &self,
        mark: Mark,
        first: NodeId,
        second: NodeId,
        meter: &Meter<'_>,
    ) -> Result<Option<Term>, Trouble> {
        let (left, right): (&Term, &Term) = (&self[first], &self[second]);
        if let Some(value) = left.as_small().zip(right.as_small()).and_then(|(a, b)| of_small(mark, a, b)) {
            return Ok(Some(value));
        }
        let kept: &Term = match (mark, left.as_small(), right.as_small()) {
            (Mark::Not, Some(value @ (0 | 1)), _) => return Ok(Some(truth(value == 0))),
            (Mark::Power, _, Some(0)) => return Ok(Some(truth(true))),
            (Mark::Times | Mark::And, Some(0), _) | (Mark::Or, Some(1), _) => left,
            (Mark::Times | Mark::And, _, Some(0)) | (Mark::Or, _, Some(1)) => right,
            (Mark::Plus | Mark::Minus | Mark::Or, _, Some(0))
            | (Mark::Times | Mark::Divide | Mark::Power | Mark::And, _, Some(1)) => left,
            (Mark::Plus | Mark::Or, Some(0), _) | (Mark::Times | Mark::And, Some(1), _) => right,
            (Mark::Component, ..) => return Ok(self.component(first, right)),
            _ if left.symbol().max(right.symbol()) > Mark::Fraction.id() => return Ok(None),
            _ => {
                return number(left)
                    .zip(number(right))
                    .map_or(Ok(None), |(a, b)| of_numbers(mark, a, b, meter));
            }
        };
        Ok(Some(kept.clone()))
    }

    /// In a valuation such as `(a: 1; b: 2)`.
    fn component(&self, valuation: NodeId, name: &Term) -> Option<Term> {
        let parts = self.members(valuation, Mark::Semicolon).flat_map(|part| self.members(part, Mark::Comma));
        parts
            .filter_map(|part| self.pair(part, Mark::Colon.id()))
            .find(|pair| self[pair.0] == *name)
            .map(|pair| self[pair.1].clone())
    }

    /// A new node in basic canonical form.
    pub fn interpreted(
        &mut self,
        symbol: crate::term::SymbolId,
        arguments: &[NodeId],
        meter: &Meter<'_>,
    ) -> Result<NodeId, Trouble> {
        let node: NodeId = self.build(symbol, arguments);
        self.canonize(node, meter)
    }

    /// Brings a node to basic canonical form in place.
    pub fn canonize(&mut self, node: NodeId, meter: &Meter<'_>) -> Result<NodeId, Trouble> {
        self.can(node, meter)?.into_iter().for_each(|root| self.set(node, root));
        Ok(node)
    }
}
