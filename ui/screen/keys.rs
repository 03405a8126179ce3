//! What each key does. An action is a debugger command, unless the screen knows it by name.

use super::config::Config;
use anyhow::{Result, ensure};
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use overline::internal::{COMMANDS, Item, is_verb};
use std::collections::BTreeMap;

/// Keys, action and meaning.
const BINDINGS: &[(&[&str], &str, &str)] = &[
    (&["s", "Space"], "step", "take one step"),
    (&["S", "Backspace"], "back", "go back one step"),
    (&["n"], "next", "go to the next rewrite"),
    (&["N"], "prev", "go to the previous rewrite"),
    (&["o"], "over", "finish what the next step enters"),
    (&["O"], "out", "finish the present argument or condition"),
    (&["c"], "continue", "run to a breakpoint or the end; Esc or Ctrl-C pauses"),
    (&["C"], "reverse-continue", "run back to a breakpoint or the start"),
    (&["g"], "ask goto", "go to a step by its number"),
    (&["b"], "toggle-break", "set or delete a breakpoint on the selected operator or line"),
    (&["K"], "breaks", "list the breakpoints: Enter disables or enables, d deletes"),
    (&["w"], "why", "explain the last and the next step"),
    (&["W"], "why-not-here", "what keeps each statement from the selected term"),
    (&["u"], "origin-here", "the step that created the selected symbol; Enter goes there"),
    (&["H"], "toggle-history", "show or hide the call tree of rewrites"),
    (&["f"], "ask filter", "keep that tree to a name, a text or `depth N`"),
    (&["p"], "profile", "how often each statement was used; marks the unused ones"),
    (&["r"], "reload", "read the files again"),
    (&["v"], "edit", "open $EDITOR at the selected line, then reload"),
    (&["M"], "matches", "every match of this step's statement"),
    (&["a"], "choices", "every rule application or redex that is possible; pick one"),
    (&["B"], "branches", "the tree of branches; pick one"),
    (&["L"], "solutions", "the solutions of a search; pick one to open its path"),
    (&["e"], "ask-term", "evaluate another term"),
    (&["E"], "commands", "pick one of the files' commands"),
    (&["m"], "model", "pick the evaluation model"),
    (&["="], "ask-strat", "edit the selected operator's annotation, without touching the file"),
    (&["|"], "compare", "pick a model to run beside this one"),
    (&["D"], "differ", "go to where the two runs first differ"),
    (&["i"], "strategy", "the strategy at the machine's position, and why"),
    (&["A"], "advice", "what the annotations guarantee; pick a suggestion to try it"),
    (&["P"], "toggle-prelude", "enter the prelude's equations, or pass over them"),
    (&["t"], "ask note", "attach a note to this step"),
    (&["T"], "notes", "list the notes; pick one to go there"),
    (&["Q"], "question", "attach an exercise to this step"),
    (&["]"], "next-note", "go to the next note; Enter does too, or answers the question"),
    (&["["], "prev-note", "go to the previous note"),
    (&["R"], "resume", "come back to the note that you left"),
    (&[">"], "play", "play the steps and the notes"),
    (&["Y"], "predict", "guess each case before it is taken, or stop that"),
    (&["X"], "reveal", "have the machine answer the question"),
    (&["I"], "learn", "list the lessons"),
    (&["x"], "ask export", "write the steps as .txt or .tex, or the tree as .dot"),
    (&["Ctrl-s"], "ask save", "save the session"),
    (&["!"], "diagnostics", "the errors and warnings of the files"),
    (&[":"], "ask", "type a command; Tab completes"),
    (&["/"], "find", "search the term, the source or the history"),
    (&["Tab"], "next-pane", "move to the next pane"),
    (&["BackTab"], "previous-pane", ""),
    (&["Up", "k"], "up", "move up"),
    (&["Down", "j"], "down", "move down"),
    (&["Left", "h"], "left", "fold, or go to the parent"),
    (&["Right", "l"], "right", "unfold, or go to the first argument"),
    (&["Enter"], "fold", "fold or unfold"),
    (&["PageUp"], "page-up", ""),
    (&["PageDown"], "page-down", ""),
    (&["Home"], "first", ""),
    (&["End"], "last", ""),
    (&["Esc", "Ctrl-c"], "recenter", "return to the machine's position"),
    (&["?", "F1"], "keys", "this list"),
    (&["Ctrl-z"], "suspend", ""),
    (&["q"], "quit", "quit"),
];

fn name(key: &KeyEvent) -> String {
    let plain: String = match key.code {
        KeyCode::Char(' ') => "Space".to_owned(),
        KeyCode::Char(character) => character.to_string(),
        KeyCode::F(number) => format!("F{number}"),
        other => format!("{other:?}"),
    };
    if key.modifiers.contains(KeyModifiers::CONTROL) { format!("Ctrl-{plain}") } else { plain }
}

/// From a key's name to its action.
pub struct Keys(BTreeMap<String, String>);

impl Keys {
    pub fn new(config: &Config) -> Result<Keys> {
        const NAMED: [&str; 16] = [
            "Space",
            "Enter",
            "Esc",
            "Tab",
            "BackTab",
            "Backspace",
            "Delete",
            "Insert",
            "Up",
            "Down",
            "Left",
            "Right",
            "Home",
            "End",
            "PageUp",
            "PageDown",
        ];
        for (key, action) in &config.keys {
            let (plain, word): (&str, &str) =
                (key.strip_prefix("Ctrl-").unwrap_or(key), action.split(' ').next().unwrap_or_default());
            let is_key: bool = plain.chars().count() == 1
                || NAMED.contains(&plain)
                || plain.strip_prefix('F').is_some_and(|number| number.parse::<u8>().is_ok());
            ensure!(
                is_key,
                "{}: `{key}` is no key; write one like x, Ctrl-x, F5 or PageUp",
                config.path.display()
            );
            let is_action: bool = is_verb(word)
                || COMMANDS.iter().any(|command| command.0 == word)
                || BINDINGS.iter().any(|binding| binding.1 == word);
            ensure!(is_action, "{}: `{action}` is no command", config.path.display());
        }
        let built_in = BINDINGS
            .iter()
            .flat_map(|(keys, action, _)| keys.iter().map(|key| (key.to_string(), action.to_string())));
        Ok(Keys(built_in.chain(config.keys.clone()).collect()))
    }

    pub fn action(&self, key: &KeyEvent) -> Option<String> {
        self.0.get(&name(key)).cloned()
    }

    /// The keys that have this action, the built-in ones first.
    pub fn of(&self, action: &str) -> Vec<&str> {
        let mut keys: Vec<&str> =
            self.0.iter().filter(|binding| binding.1 == action).map(|binding| binding.0.as_str()).collect();
        let usual = BINDINGS.iter().find(|binding| binding.1 == action).map_or(&[][..], |binding| binding.0);
        keys.sort_by_key(|key| usual.iter().position(|own| own == key).unwrap_or(usize::MAX));
        keys
    }

    pub fn help(&self) -> Vec<Item> {
        let own = self
            .0
            .values()
            .filter(|action| BINDINGS.iter().all(|binding| binding.1 != *action))
            .map(|action| (action.as_str(), action.as_str()));
        let actions = BINDINGS
            .iter()
            .filter(|binding| !binding.2.is_empty())
            .map(|binding| (binding.1, binding.2))
            .chain(own);
        let keys = actions
            .map(|(action, meaning)| Item::plain(format!("{:<11}  {meaning}", self.of(action).join(" "))));
        let legend = [
            "",
            "In the tree, ➤ is the machine's position, ‾ an overlined symbol, and the right column is memory | pending.",
            "The mouse selects and scrolls. A click left of a line number sets a breakpoint, and one on the timeline goes there.",
            "`:help` lists the commands.",
        ];
        keys.chain(legend.map(|line| Item::plain(line.to_owned()))).collect()
    }
}
