//! The file format. These types change only with `VERSION` and a migration.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub(super) const VERSION: u32 = 1;
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Session {
    pub(super) version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) title: Option<String>,
    /// For the branches that have no `setup`.
    pub(super) model: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) language: Option<String>,
    pub(super) sharing: bool,
    pub(super) keep_going: bool,
    pub(super) enters_prelude: bool,
    pub(super) finds_loops: bool,
    pub(super) breakpoints: Vec<SavedBreakpoint>,
    /// The one in view, from 0.
    pub(super) branch: usize,
    pub(super) branches: Vec<SavedBranch>,
    /// Of states in the branch in view, by step.
    pub(super) digests: BTreeMap<u64, String>,
    /// The sources that were named on the command line.
    pub(super) files: Vec<String>,
    pub(super) loads: Vec<SavedLoad>,
    pub(super) sources: Vec<SavedSource>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedBreakpoint {
    pub(super) number: u32,
    pub(super) spec: String,
    pub(super) enabled: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum SavedCommand {
    /// From 0.
    InFile(usize),
    Typed {
        module: String,
        text: String,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedBranch {
    pub(super) title: String,
    pub(super) command: SavedCommand,
    /// As `MODEL OP=(…)…`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) setup: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) compared: Option<String>,
    pub(super) path_length: Option<u64>,
    pub(super) choices: BTreeMap<u64, u32>,
    pub(super) fork: Option<(usize, u64)>,
    pub(super) notes: BTreeMap<u64, String>,
    /// As the `question` command takes them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) questions: BTreeMap<u64, String>,
    /// Of the states that have a note or a question.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) digests: BTreeMap<u64, String>,
    pub(super) cursor: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedLoad {
    pub(super) from: String,
    pub(super) path: String,
    pub(super) source: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedSource {
    pub(super) name: String,
    pub(super) text: String,
}

impl Session {
    pub fn to_text(&self) -> Result<String, String> {
        let style = ron::ser::PrettyConfig::new().struct_names(false).escape_strings(false).new_line("\n");
        ron::ser::to_string_pretty(self, style).map(|text| text + "\n").map_err(|fault| fault.to_string())
    }

    /// The error starts with `name`, and the place if there is one.
    pub fn parse(name: &str, text: &str) -> Result<Session, String> {
        #[derive(Deserialize)]
        #[serde(rename = "Session")]
        struct Heading {
            version: u32,
        }
        let damaged = |fault: ron::error::SpannedError| {
            format!(
                "{name}:{}:{}: not a session, or a damaged one: {}",
                fault.span.start.line, fault.span.start.col, fault.code
            )
        };
        let session: Session = match ron::from_str::<Heading>(text).map_err(damaged)?.version {
            VERSION => ron::from_str(text).map_err(damaged)?,
            version => {
                return Err(format!(
                    "{name}: the session has format version {version}, and this overline reads version {VERSION}; a newer overline may open it"
                ));
            }
        };
        let is_ordered: bool = session
            .branches
            .iter()
            .enumerate()
            .all(|(index, branch)| branch.fork.is_none_or(|fork| fork.0 < index));
        match () {
            () if session.branch >= session.branches.len() || !is_ordered => {
                Err(format!("{name}: a damaged session: its branches do not form a tree"))
            }
            () if session.digests.is_empty() => Err(format!("{name}: a damaged session: it has no digests")),
            () => Ok(session),
        }
    }
}
