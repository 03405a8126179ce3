//! The user's own keys and colours, from `overline/config.ron` in the configuration folder.

use crate::{files, folders};
use anyhow::Result;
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
        let path: Option<PathBuf> = folders::configuration().map(|folder| folder.join("config.ron"));
        path.map_or(Ok(Config::default()), |path| {
            Ok(Config { path: path.clone(), ..files::read_ron(&path)? })
        })
    }
}
