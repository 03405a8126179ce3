//! Unbounded integers and rationals.

use super::compared;
use crate::term::{Atom, Builtin, Label, Signature, Term};
use dashu_base::{Abs, BitTest, Gcd, UnsignedAbs};
use dashu_int::fast_div::ConstDivisor;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use smallvec::SmallVec;

/// As in Maude, a power or a shift by more than this stays as it is.
const MAX_EXPONENT: usize = 1_000_000;
/// So does a power of more bits than this, which would take minutes.
const MAX_POWER_BITS: usize = 1 << 28;

/// The result on machine integers, where it is defined and does not overflow.
#[inline(always)]
pub fn compute_small(builtin: Builtin, left: i64, right: i64) -> Option<i64> {
    match builtin {
        Builtin::Add => left.checked_add(right),
        Builtin::Subtract => left.checked_sub(right),
        Builtin::Multiply => left.checked_mul(right),
        Builtin::Quotient => left.checked_div(right),
        Builtin::Remainder => left.checked_rem(right),
        Builtin::Distance if left >= 0 && right >= 0 => Some((left - right).abs()),
        Builtin::Min => Some(left.min(right)),
        Builtin::Max => Some(left.max(right)),
        Builtin::BitAnd => Some(left & right),
        Builtin::BitOr => Some(left | right),
        Builtin::BitXor => Some(left ^ right),
        Builtin::ShiftRight if right >= 0 => Some(left >> right.min(63)),
        _ => None,
    }
}

#[inline(always)]
pub fn compare_small(builtin: Builtin, left: i64, right: i64) -> Option<bool> {
    match builtin {
        Builtin::Divides => Some(right.checked_rem(left)? == 0),
        _ => compared(builtin, left.cmp(&right)),
    }
}

pub fn value(signature: &Signature, term: &Term) -> Option<RBig> {
    match signature.is_rational(term) {
        true => {
            Some(RBig::from_parts(term.args()[0].as_integer()?, term.args()[1].as_integer()?.unsigned_abs()))
        }
        false => term.as_integer().map(RBig::from),
    }
}

pub fn numeral(signature: &Signature, value: RBig) -> Option<Term> {
    let (top, bottom): (IBig, UBig) = value.into_parts();
    let integer = |value: IBig| signature.literal(Atom::Integer(value));
    match bottom.is_one() {
        true => integer(top),
        false => {
            let mut parts: [Term; 2] = [integer(top)?, integer(bottom.into())?];
            let label: Label = if parts.iter().all(Term::is_finished) { Label::TOP } else { Label::FRESH };
            Some(signature.raw(signature.hooks.fraction?, label, &mut parts))
        }
    }
}

pub fn apply(signature: &Signature, builtin: Builtin, term: &Term) -> Option<Term> {
    if let [left, right] = term.args()
        && let Some((left, right)) = left.as_small().zip(right.as_small())
    {
        if let Some(result) = compute_small(builtin, left, right).and_then(Term::small) {
            return Some(signature.renew(result));
        } else if let Some(answer) = compare_small(builtin, left, right) {
            return signature.truth(answer);
        }
    }
    if signature[term.symbol()].axioms.assoc {
        return fold(signature, builtin, term);
    } else if signature.is_rational(term) {
        return None;
    }
    let values: SmallVec<[RBig; 3]> =
        term.operands().map(|operand| value(signature, operand)).collect::<Option<_>>()?;
    match &values[..] {
        [only] => numeral(signature, unary(builtin, only)?),
        [left, right] if builtin == Builtin::Divides => signature.truth(divide(right, left)?.is_int()),
        [left, right] => match compared(builtin, left.cmp(right)) {
            Some(answer) => signature.truth(answer),
            None => numeral(signature, binary(builtin, left, right)?),
        },
        [base, exponent, modulus] => {
            numeral(signature, modular_power(natural(base)?, natural(exponent)?, natural(modulus)?)?.into())
        }
        _ => None,
    }
}

/// Combines the numbers among the operands, if there are two or more.
fn fold(signature: &Signature, builtin: Builtin, term: &Term) -> Option<Term> {
    let takes_fractions: bool = !matches!(builtin, Builtin::BitAnd | Builtin::BitOr | Builtin::BitXor);
    let (mut total, mut others): (Option<RBig>, Vec<Term>) = (None, Vec::new());
    for operand in term.operands() {
        match (value(signature, operand).filter(|value| takes_fractions || value.is_int()), &total) {
            (Some(next), Some(so_far)) => total = Some(binary(builtin, so_far, &next)?),
            (Some(first), None) => total = Some(first),
            (None, _) => others.push(operand.clone()),
        }
    }
    let result: Term = numeral(signature, total.filter(|_| others.len() + 2 <= term.width())?)?;
    others.push(result);
    Some(if others.len() == 1 {
        others[0].take()
    } else {
        signature.apply(term.symbol(), Label::FRESH, &mut others)
    })
}

fn integer(value: &RBig) -> Option<&IBig> {
    value.is_int().then(|| value.numerator())
}

fn natural(value: &RBig) -> Option<UBig> {
    UBig::try_from(integer(value)?.clone()).ok()
}

fn divide(top: &RBig, bottom: &RBig) -> Option<RBig> {
    (!bottom.is_zero()).then(|| top / bottom)
}

fn unary(builtin: Builtin, value: &RBig) -> Option<RBig> {
    Some(match builtin {
        Builtin::Negate => -value,
        Builtin::Abs => value.clone().abs(),
        Builtin::BitNot => (!integer(value)?).into(),
        Builtin::Trunc => value.trunc().into(),
        Builtin::Floor => value.floor().into(),
        Builtin::Ceiling => value.ceil().into(),
        Builtin::Frac => value.fract(),
        _ => return None,
    })
}

fn binary(builtin: Builtin, left: &RBig, right: &RBig) -> Option<RBig> {
    if let Some(result) =
        integer(left).zip(integer(right)).and_then(|(left, right)| on_integers(builtin, left, right))
    {
        return Some(result.into());
    }
    Some(match builtin {
        Builtin::Add => left + right,
        Builtin::Subtract => left - right,
        Builtin::Multiply => left * right,
        Builtin::Fraction => divide(left, right)?,
        Builtin::Quotient => divide(left, right)?.trunc().into(),
        Builtin::Remainder => divide(left, right)?.fract() * right,
        Builtin::Power => power(left, natural(right)?)?,
        Builtin::Min => left.min(right).clone(),
        Builtin::Max => left.max(right).clone(),
        Builtin::Gcd | Builtin::Lcm => {
            let (first, second) =
                (left.numerator() * right.denominator(), right.numerator() * left.denominator());
            RBig::from_parts(on_integers(builtin, &first, &second)?, left.denominator() * right.denominator())
        }
        _ => return None,
    })
}

fn on_integers(builtin: Builtin, left: &IBig, right: &IBig) -> Option<IBig> {
    let shift =
        || UBig::try_from(right.clone()).ok().map(|count| usize::try_from(count).unwrap_or(usize::MAX));
    Some(match builtin {
        Builtin::Add => left + right,
        Builtin::Subtract => left - right,
        Builtin::Multiply => left * right,
        Builtin::Quotient if !right.is_zero() => left / right,
        Builtin::Remainder if !right.is_zero() => left % right,
        Builtin::Distance if *left.min(right) >= IBig::ZERO => (left - right).abs(),
        Builtin::Gcd if left.is_zero() && right.is_zero() => IBig::ZERO,
        Builtin::Gcd => left.gcd(right).into(),
        Builtin::Lcm if left.is_zero() || right.is_zero() => IBig::ZERO,
        Builtin::Lcm => (left / IBig::from(left.gcd(right)) * right).abs(),
        Builtin::BitAnd => left & right,
        Builtin::BitOr => left | right,
        Builtin::BitXor => left ^ right,
        Builtin::ShiftRight => left >> shift()?.min(left.bit_len() + 1),
        Builtin::ShiftLeft if left.is_zero() => shift().map(|_| IBig::ZERO)?,
        Builtin::ShiftLeft => left << shift().filter(|&count| count <= MAX_EXPONENT)?,
        _ => return None,
    })
}

fn power(base: &RBig, exponent: UBig) -> Option<RBig> {
    let bits: usize = base.numerator().unsigned_abs().bit_len().max(base.denominator().bit_len());
    let exponent: usize = match usize::try_from(&exponent) {
        Ok(small) if small <= MAX_EXPONENT && bits.saturating_mul(small) <= MAX_POWER_BITS => small,
        // 0, 1 and -1 depend only on whether the exponent is odd.
        _ if bits <= 1 => 2 + usize::from(exponent.bit(0)),
        _ => return None,
    };
    Some(RBig::from_parts(base.numerator().pow(exponent), base.denominator().pow(exponent)))
}

fn modular_power(base: UBig, exponent: UBig, modulus: UBig) -> Option<UBig> {
    match u8::try_from(&modulus) {
        Ok(0) => None,
        Ok(1) => Some(UBig::ZERO),
        _ => Some(ConstDivisor::new(modulus).reduce(base).pow(&exponent).residue()),
    }
}
