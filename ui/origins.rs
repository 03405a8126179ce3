//! Which files a session was made from.
//!
//! That is kept in the user's data folder and never taken from the session, so a session from someone
//! else cannot name a file to read.

use crate::{files, folders};
use overline::internal::{Script, fingerprint};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Origins {
    /// Those that were named on the command line.
    files: Vec<PathBuf>,
    /// By the name in the session.
    sources: BTreeMap<String, PathBuf>,
}

fn record(session: &Path) -> Option<PathBuf> {
    Some(
        folders::data()?
            .join("origins")
            .join(fingerprint([session.canonicalize().ok()?.display().to_string()]) + ".ron"),
    )
}

impl Origins {
    /// For a script that was read from the disk.
    pub fn of(script: &Script) -> Origins {
        let whole = |name: &str| std::path::absolute(name).ok();
        Origins {
            files: script.roots.iter().filter_map(|name| whole(name)).collect(),
            sources: script
                .sources
                .iter()
                .filter_map(|source| Some((source.name().to_owned(), whole(source.name())?)))
                .collect(),
        }
    }

    pub fn recall(session: &Path) -> Origins {
        record(session).and_then(|path| files::read_ron(&path).ok()).unwrap_or_default()
    }

    /// The session is whole without this, so a failure is no error.
    pub fn keep(&self, session: &Path) {
        record(session)
            .filter(|path| path.exists() || !self.files.is_empty())
            .into_iter()
            .for_each(|path| _ = files::write_ron(&path, self));
    }

    /// From the current folder, where they lie in it.
    pub fn files(&self) -> Vec<PathBuf> {
        let here: PathBuf = std::env::current_dir().unwrap_or_default();
        self.files.iter().map(|path| path.strip_prefix(&here).unwrap_or(path).to_owned()).collect()
    }

    /// The sources whose files now hold another text.
    pub fn changed<'a>(&self, script: &'a Script) -> Vec<&'a str> {
        let on_disk =
            |name: &str| files::read(self.sources.get(name).filter(|path| path.is_file())?, name).ok();
        script
            .sources
            .iter()
            .filter(|saved| on_disk(saved.name()).is_some_and(|now| now.text() != saved.text()))
            .map(|source| source.name())
            .collect()
    }
}
