//! The user's own keys and colours, from `overline/config.ron` in the configuration folder.

use anyhow::{Result, anyhow};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    /// From a key's name to a command, or to an action of the screen.
    pub keys: BTreeMap<String, String>,
    /// From a style's name to a colour.
    pub colours: BTreeMap<String, String>,
    #[serde(skip)]
    pub path: PathBuf,
}

impl Config {
    pub fn load() -> Result<Config> {
        let folder = ["XDG_CONFIG_HOME", "APPDATA"]
            .into_iter()
            .find_map(std::env::var_os)
            .filter(|folder| !folder.is_empty())
            .map(PathBuf::from);
        let path: Option<PathBuf> = folder
            .or_else(|| Some(std::env::home_dir()?.join(".config")))
            .map(|folder| folder.join("overline/config.ron"));
        let Some(path) = path.filter(|path| path.exists()) else { return Ok(Config::default()) };
        let name: String = path.display().to_string();
        let source =
            crate::files::read(&path, &name).map_err(|reason| anyhow!("cannot read {name}: {reason}"))?;
        let located = |fault: ron::error::SpannedError| {
            anyhow!("{name}:{}:{}: error: {}", fault.span.start.line, fault.span.start.col, fault.code)
        };
        Ok(Config { path, ..ron::from_str(source.text()).map_err(located)? })
    }
}
