//! Positions: paths of argument numbers from the root, Λ.

use std::fmt;
use std::str::FromStr;

/// Argument numbers from 1, outermost first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, serde::Serialize)]
pub struct Position(pub Vec<u32>);

impl fmt::Display for Position {
    /// The alternate form, `{:#}`, leaves out the middle of a long position.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 6;
        let joined = |path: &[u32]| path.iter().map(u32::to_string).collect::<Vec<String>>().join(".");
        match self.0.len() {
            0 => out.write_str("Λ"),
            depth if out.alternate() && depth > 3 * SHOWN => {
                write!(
                    out,
                    "{}…{} (depth {depth})",
                    joined(&self.0[..SHOWN]),
                    joined(&self.0[depth - SHOWN..])
                )
            }
            _ => out.write_str(&joined(&self.0)),
        }
    }
}

impl FromStr for Position {
    type Err = String;

    fn from_str(text: &str) -> Result<Position, String> {
        if matches!(text, "Λ" | "root") {
            return Ok(Position::default());
        }
        let number = |part: &str| part.parse::<u32>().ok().filter(|&number| number > 0);
        let path: Option<Vec<u32>> = text.split('.').map(number).collect();
        path.map(Position).ok_or_else(|| format!("`{text}` is not a position; write one like 1.2.1, or root"))
    }
}
