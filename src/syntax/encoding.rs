//! From a file's bytes to its text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// How some documents start.
const DOCUMENTS: [(&str, &str); 3] =
    [("%PDF-", "a PDF"), ("{\\rtf", "rich text"), ("PK\x03\x04", "a Word file or an archive")];

/// The error says why the bytes are no program.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    if let Some((_, kind)) = DOCUMENTS.iter().find(|document| bytes.starts_with(document.0.as_bytes())) {
        return Err(format!("it is {kind}; save the program as plain text"));
    }
    let text: Cow<'_, str> = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        _ => match Encoding::for_bom(bytes).map(|bom| bom.0).or_else(|| unmarked_utf16(bytes)) {
            Some(encoding) => encoding.decode(bytes).0,
            None => str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode(bytes).0, Cow::from),
        },
    };
    let start = || text.chars().take(2048);
    let controls: usize =
        start().filter(|character| matches!(character, '\u{1}'..='\u{6}' | '\u{e}'..='\u{19}')).count();
    if text.contains('\0') || controls > 4 && 25 * controls > start().count() {
        Err("it is a binary file, not a program's text".to_owned())
    } else {
        Ok(text)
    }
}

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Cow<'static, str> {
    bytes
        .as_chunks::<4>()
        .0
        .iter()
        .map(|&unit| char::from_u32(number(unit)).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Programs are mostly ASCII, so UTF-16 has a zero in most code units.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(512);
    let zeros = |side: usize| units().filter(|unit| unit[side] == 0 && unit[1 - side] != 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(side, _)| 2 * zeros(*side) > units().count())
        .map(|found| found.1)
}
