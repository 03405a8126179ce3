//! Double-precision numbers. An operation whose result is not a number stays as it is.

use super::compared;
use crate::term::{Atom, Builtin, Signature, Term};

pub fn value(term: &Term) -> Option<f64> {
    match term.atom() {
        Some(Atom::Float(value)) => Some(*value),
        _ => None,
    }
}

pub fn apply(signature: &Signature, builtin: Builtin, args: &[Term]) -> Option<Term> {
    let result: f64 = match args {
        [only] => unary(builtin, value(only)?)?,
        [left, right] => {
            let (left, right): (f64, f64) = (value(left)?, value(right)?);
            if let Some(answer) = compared(builtin, left.partial_cmp(&right)?) {
                return signature.truth(answer);
            }
            binary(builtin, left, right)?
        }
        _ => return None,
    };
    // There is one zero: adding it turns -0.0 into 0.0.
    signature.literal(Atom::Float(result + 0.0))
}

fn unary(builtin: Builtin, value: f64) -> Option<f64> {
    Some(match builtin {
        Builtin::Subtract => -value,
        Builtin::Abs => value.abs(),
        Builtin::Floor => value.floor(),
        Builtin::Ceiling => value.ceil(),
        Builtin::Sqrt => value.sqrt(),
        Builtin::Exp => value.exp(),
        Builtin::Log => value.ln(),
        Builtin::Sin => value.sin(),
        Builtin::Cos => value.cos(),
        Builtin::Tan => value.tan(),
        Builtin::Asin => value.asin(),
        Builtin::Acos => value.acos(),
        Builtin::Atan => value.atan(),
        _ => return None,
    })
}

fn binary(builtin: Builtin, left: f64, right: f64) -> Option<f64> {
    Some(match builtin {
        Builtin::Add => left + right,
        Builtin::Subtract => left - right,
        Builtin::Multiply => left * right,
        Builtin::Divide if right != 0.0 => left / right,
        Builtin::Remainder => left % right,
        Builtin::Power if left != 0.0 || right >= 0.0 => left.powf(right),
        Builtin::Min => left.min(right),
        Builtin::Max => left.max(right),
        Builtin::Atan => left.atan2(right),
        _ => return None,
    })
}
