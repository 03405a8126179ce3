//! Opening the user's editor at a line.

use super::terminal;
use std::process::Command;

pub fn edit(file: &str, line: usize) -> Result<(), String> {
    let setting: Option<String> = ["VISUAL", "EDITOR"]
        .into_iter()
        .filter_map(|name| std::env::var(name).ok())
        .find(|value| !value.trim().is_empty());
    let setting: String = setting.ok_or("set EDITOR to say which editor to open")?;
    let words: Vec<&str> = setting.split_whitespace().collect();
    // A name that starts with a dash must not be taken for an option.
    let path = std::path::absolute(file).map_err(|fault| fault.to_string())?;
    match terminal::lend(|| {
        Command::new(words[0]).args(&words[1..]).arg(format!("+{line}")).arg(path).status()
    }) {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("{} ended with {status}", words[0])),
        Err(fault) => Err(format!("cannot start {}: {fault}", words[0])),
    }
}
