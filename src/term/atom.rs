//! Leaves that carry a value: numbers, strings, quoted identifiers and variables.

use super::{Label, Name, SortId, SymbolId, Term};
use dashu_base::BitTest;
use dashu_int::IBig;
use std::cmp::Ordering;
use std::fmt::{self, Write};

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum Atom {
    Integer(IBig),
    /// Never NaN.
    Float(f64),
    /// Maude's strings are bytes.
    String(Box<[u8]>),
    /// The text after the quote.
    Qid(Name),
    Variable(Name),
}

impl Atom {
    pub(super) fn symbol(&self) -> SymbolId {
        match self {
            Atom::Integer(_) => SymbolId::INTEGER,
            Atom::Float(_) => SymbolId::FLOAT,
            Atom::String(_) => SymbolId::STRING,
            Atom::Qid(_) => SymbolId::QID,
            Atom::Variable(_) => SymbolId::VARIABLE,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Atom>()
            + match self {
                Atom::Integer(value) => value.bit_len() / 8,
                Atom::Float(_) => 0,
                Atom::String(bytes) => bytes.len(),
                Atom::Qid(name) | Atom::Variable(name) => name.len(),
            }
    }

    /// Reads a string literal, quotes included.
    pub fn parse_string(token: &str) -> Option<Atom> {
        let mut rest: &[u8] = token.strip_prefix('"')?.strip_suffix('"')?.as_bytes();
        let mut bytes: Vec<u8> = Vec::with_capacity(rest.len());
        while let Some((&byte, after)) = rest.split_first() {
            rest = after;
            if byte != b'\\' {
                bytes.push((byte != b'"').then_some(byte)?);
                continue;
            }
            let octal: usize = rest.iter().take(3).take_while(|b| (b'0'..=b'7').contains(b)).count();
            let (escape, after) = rest.split_at_checked(octal.max(1))?;
            rest = after;
            match escape[0] {
                b'0'..=b'7' => bytes.push(escape.iter().fold(0, |n, b| (n << 3) | (b - b'0'))),
                b'\n' => {}
                other => bytes.push(ESCAPES.iter().find(|e| e.0 == other).map_or(other, |e| e.1)),
            }
        }
        Some(Atom::String(bytes.into()))
    }
}

const ESCAPES: [(u8, u8); 9] = [
    (b'a', 7),
    (b'b', 8),
    (b't', 9),
    (b'n', 10),
    (b'v', 11),
    (b'f', 12),
    (b'r', 13),
    (b'"', b'"'),
    (b'\\', b'\\'),
];

impl fmt::Display for Atom {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Atom::Integer(value) => write!(out, "{value}"),
            Atom::Float(value) => out.write_str(&float_text(*value)),
            Atom::Qid(name) => write!(out, "'{name}"),
            Atom::Variable(name) => out.write_str(name),
            Atom::String(bytes) => {
                out.write_char('"')?;
                for &byte in bytes {
                    match ESCAPES.iter().find(|escape| escape.1 == byte) {
                        Some(escape) => write!(out, "\\{}", escape.0 as char)?,
                        None if (32..127).contains(&byte) => out.write_char(byte as char)?,
                        None => write!(out, "\\{byte:03o}")?,
                    }
                }
                out.write_char('"')
            }
        }
    }
}

/// Seventeen significant digits, less trailing zeros, as Maude prints them.
pub fn float_text(value: f64) -> String {
    if value.is_infinite() {
        return if value < 0.0 { "-Infinity" } else { "Infinity" }.to_owned();
    }
    let scientific: String = format!("{:.16e}", value.abs());
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let kept: usize = mantissa.trim_end_matches('0').len().max(3);
    let sign: &str = if value < 0.0 { "-" } else { "" };
    match exponent.parse::<i32>().unwrap_or(0) {
        0 => format!("{sign}{}", &mantissa[..kept]),
        exponent => format!("{sign}{}e{exponent:+}", &mantissa[..kept]),
    }
}

/// A float needs a point or an exponent, so that it is no integer.
pub fn parse_float(text: &str) -> Option<f64> {
    let unsigned: &str = text.strip_prefix(['-', '+']).unwrap_or(text);
    let is_numeric: bool = unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.');
    let is_float: bool = unsigned == "Infinity" || is_numeric && unsigned.contains(['.', 'e', 'E']);
    text.parse().ok().filter(|_| is_float)
}

impl Term {
    pub fn integer(value: IBig) -> Term {
        i64::try_from(&value).ok().and_then(Term::small).unwrap_or_else(|| {
            let sort: SortId = SortId::of_integer(value.cmp(&IBig::ZERO));
            Term::from_atom(Atom::Integer(value), sort, Label::FINISHED)
        })
    }

    pub fn count(value: usize) -> Term {
        i64::try_from(value).ok().and_then(Term::small).unwrap_or_else(|| Term::integer(value.into()))
    }

    pub fn variable(name: Name, sort: SortId) -> Term {
        Term::from_atom(Atom::Variable(name), sort, Label::FINISHED)
    }

    pub fn as_integer(&self) -> Option<IBig> {
        match self.atom() {
            Some(Atom::Integer(value)) => Some(value.clone()),
            _ => self.as_small().map(IBig::from),
        }
    }

    /// How a numeral compares with zero.
    pub fn sign(&self) -> Option<Ordering> {
        match self.atom() {
            Some(Atom::Integer(value)) => Some(value.cmp(&IBig::ZERO)),
            _ => self.as_small().map(|value| value.cmp(&0)),
        }
    }

    pub fn variable_name(&self) -> Option<&Name> {
        match self.atom() {
            Some(Atom::Variable(name)) => Some(name),
            _ => None,
        }
    }
}
