//! Where the user's own files are kept.

use std::path::PathBuf;

fn folder(variables: [&str; 2], under_home: &str) -> Option<PathBuf> {
    let given: Option<PathBuf> = variables
        .into_iter()
        .filter_map(std::env::var_os)
        .find(|folder| !folder.is_empty())
        .map(PathBuf::from);
    Some(given.or_else(|| Some(std::env::home_dir()?.join(under_home)))?.join("overline"))
}

pub fn configuration() -> Option<PathBuf> {
    folder(["XDG_CONFIG_HOME", "APPDATA"], ".config")
}

pub fn data() -> Option<PathBuf> {
    folder(["XDG_DATA_HOME", "LOCALAPPDATA"], ".local/share")
}
