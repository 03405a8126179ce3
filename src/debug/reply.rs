//! What a command gives back.

use super::debugger::Debugger;
use super::travel::{Landing, Stop};

/// What the caller has to do, since the library touches no file.
#[derive(Clone)]
pub enum Effect {
    Write {
        path: String,
        contents: String,
    },
    /// The same, for a session.
    Save {
        path: String,
        contents: String,
    },
    /// Open the built-in example of this name, or list them.
    Examples(String),
    /// Open the lesson of this name or number, or list them.
    Learn(String),
    /// Repeat `advance`, so many times a second.
    Play(f64),
    /// Open the session again, with the sources that it was saved with.
    Revert,
    /// The last note has been read: offer what comes next.
    Finish,
    Reload,
    Quit,
}

/// A row of a list, with the command that picking it stands for.
#[derive(Clone)]
pub struct Item {
    pub text: String,
    pub command: Option<String>,
}

impl Item {
    pub fn plain(text: String) -> Item {
        Item { text, command: None }
    }

    /// The last row of a page.
    pub fn more(command: &str) -> Item {
        Item::leading_to(format!("More: `{command}`"), command.to_owned())
    }

    pub fn leading_to(text: String, command: String) -> Item {
        Item { text, command: Some(command) }
    }
}

#[derive(Clone, Default)]
pub struct Reply {
    /// `Some` if the cursor moved; the state is then part of the answer.
    pub stop: Option<Stop>,
    pub message: String,
    /// A titled list.
    pub list: Option<(&'static str, Vec<Item>)>,
    pub effect: Option<Effect>,
}

impl Reply {
    pub fn text(message: String) -> Reply {
        Reply { message, ..Reply::default() }
    }

    pub fn list(title: &'static str, items: Vec<Item>) -> Reply {
        Reply { list: Some((title, items)), ..Reply::default() }
    }

    /// A list, or else a word on why it is empty.
    pub fn list_or(title: &'static str, items: Vec<Item>, nothing: &str) -> Reply {
        Reply::list(title, if items.is_empty() { vec![Item::plain(nothing.to_owned())] } else { items })
    }

    pub fn effect(effect: Effect) -> Reply {
        Reply { effect: Some(effect), ..Reply::default() }
    }

    /// What line mode prints.
    pub fn full_text(&self, debugger: &Debugger) -> String {
        let items = self.list.iter().flat_map(|list| &list.1).map(|item| item.text.clone());
        let parts =
            [self.message.clone()].into_iter().chain(items).chain(self.stop.map(|_| debugger.summary()));
        parts.filter(|part| !part.is_empty()).collect::<Vec<String>>().join("\n")
    }
}

impl From<Landing> for Reply {
    fn from(Landing(stop, message): Landing) -> Reply {
        Reply { stop: Some(stop), ..Reply::text(message) }
    }
}
