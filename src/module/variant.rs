//! Running a module under other annotations than it was written with.

use crate::term::{Signature, Strategy, Symbol};
use std::fmt;
use std::str::FromStr;

/// What a model makes of the annotations.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Annotations {
    #[default]
    AsWritten,
    NegativesDropped,
    NegativesAsPositive,
    Ignored,
}

/// `OP=(1 -2 0)`: an annotation in place of an operator's own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub operator: String,
    pub indices: Vec<i32>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Variant<'a> {
    pub annotations: Annotations,
    pub edits: &'a [Edit],
    /// The model has no memo table, and looks at arguments before it has entered them.
    pub is_plain: bool,
}

impl FromStr for Edit {
    type Err = String;

    fn from_str(text: &str) -> Result<Edit, String> {
        let usage = || format!("`{}` is no annotation; write one like `f=(1 -2 0)`", text.trim());
        let (operator, list) =
            text.trim().strip_suffix(')').and_then(|text| text.rsplit_once('(')).ok_or_else(usage)?;
        let operator: &str = operator
            .trim_end()
            .strip_suffix('=')
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .ok_or_else(usage)?;
        let indices: Result<Vec<i32>, _> = list.split_whitespace().map(str::parse).collect();
        Ok(Edit {
            operator: operator.to_owned(),
            indices: indices.ok().filter(|indices| !indices.is_empty()).ok_or_else(usage)?,
        })
    }
}

impl fmt::Display for Edit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}={}", self.operator, Strategy::text(self.indices.iter().copied()))
    }
}

impl Edit {
    /// Several in a row, such as `f=(1 0) g=(0)`.
    pub fn list(text: &str) -> Result<Vec<Edit>, String> {
        let (mut edits, mut start): (Vec<Edit>, usize) = (Vec::new(), 0);
        for end in text.match_indices(')').map(|(at, _)| at + 1) {
            if let Ok(edit) = text[start..end].trim_start_matches([' ', ',']).parse() {
                edits.push(edit);
                start = end;
            }
        }
        if start < text.trim_end().len() { text[start..].parse().map(|_: Edit| edits) } else { Ok(edits) }
    }

    fn apply(&self, signature: &mut Signature) -> Result<(), String> {
        let highest: usize =
            self.indices.iter().map(|index| index.unsigned_abs() as usize).max().unwrap_or(0);
        let mut symbols = signature.called(&self.operator);
        if symbols.is_empty() {
            let near = crate::syntax::nearest(
                &self.operator,
                signature.operators().map(|(_, symbol)| &*symbol.name),
            );
            return Err(format!(
                "there is no operator `{}`{}",
                self.operator,
                near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default()
            ));
        }
        symbols.retain(|&symbol| signature[symbol].arity >= highest);
        for id in &symbols {
            let symbol: &mut Symbol = &mut signature.symbols[id.index()];
            symbol.annotation = Some(self.indices[..].into());
            symbol.strategy = Strategy::declared(symbol);
        }
        symbols.first().map(drop).ok_or_else(|| format!("`{}` has no argument {highest}", self.operator))
    }
}

impl Variant<'_> {
    /// The built-in operators keep their strategies, since a conditional that is strict is of no use.
    pub(super) fn apply(&self, signature: &mut Signature) -> Result<(), String> {
        self.edits.iter().try_for_each(|edit| edit.apply(signature))?;
        for symbol in &mut signature.symbols {
            symbol.memo &= !self.is_plain;
            let Some(indices) = symbol.annotation.clone().filter(|_| symbol.builtin.is_none()) else {
                continue;
            };
            symbol.annotation = match self.annotations {
                Annotations::AsWritten => continue,
                Annotations::NegativesDropped => {
                    Some(indices.iter().copied().filter(|&index| index >= 0).collect())
                }
                Annotations::NegativesAsPositive => Some(indices.iter().map(|index| index.abs()).collect()),
                Annotations::Ignored => None,
            };
            symbol.strategy = Strategy::declared(symbol);
        }
        Ok(())
    }
}
