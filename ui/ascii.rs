//! Stand-ins for the characters that `--ascii` avoids. Names in the user's program stay as they are.

use std::io::{self, Write};

pub fn stand_in(character: char) -> Option<char> {
    Some(match character {
        '─' | '━' | '·' | '—' => '-',
        '│' | '┃' => '|',
        '┌' | '┐' | '└' | '┘' | '├' | '┤' | '┏' | '┓' | '┗' | '┛' | '▸' => '+',
        '▾' | '↓' => 'v',
        '➤' | '→' | '⟩' | '›' => '>',
        '←' | '⟨' | '‹' => '<',
        '‾' | '↑' => '^',
        '●' => '*',
        '○' => 'o',
        '∅' => '0',
        '◆' => '#',
        '✎' => 'n',
        '⁰' => '0',
        '¹' => '1',
        '…' | '⋯' => '~',
        '↦' => '=',
        'Λ' => '/',
        _ => return None,
    })
}

/// For running text, which has room for longer stand-ins.
pub fn spelled(text: &str) -> String {
    let text: String = text.replace('Λ', "root").replace('…', "...").replace('↦', "-->").replace('→', "->");
    text.chars().map(|character| stand_in(character).unwrap_or(character)).collect()
}

/// Takes whole characters in each write, as `write!` gives them.
pub struct Spelling<W>(pub W, pub bool);

impl<W: Write> Write for Spelling<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.1 && !bytes.is_ascii() {
            true => self.0.write_all(spelled(&String::from_utf8_lossy(bytes)).as_bytes())?,
            false => self.0.write_all(bytes)?,
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
