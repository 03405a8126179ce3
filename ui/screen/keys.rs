//! What each key does. An action is a debugger command, unless the screen knows it by name.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use overline::internal::Item;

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
    (&["M"], "matches", "every match of this step's statement"),
    (&["a"], "choices", "every rule application that is possible; pick one"),
    (&["B"], "branches", "the tree of branches; pick one"),
    (&["L"], "solutions", "the solutions of a search; pick one to open its path"),
    (&["e"], "ask-term", "evaluate another term"),
    (&["E"], "commands", "pick one of the files' commands"),
    (&["m"], "model", "the evaluation model"),
    (&["P"], "toggle-prelude", "enter the prelude's equations, or pass over them"),
    (&["t"], "ask note", "attach a note to this step"),
    (&["T"], "notes", "list the notes; pick one to go there"),
    (&["Ctrl-s"], "ask save", "save the session"),
    (&["!"], "diagnostics", "the errors and warnings of the files"),
    (&[":"], "ask", "type a command; Tab completes"),
    (&["/"], "find", "search the term or the source"),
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

pub fn action(key: &KeyEvent) -> Option<&'static str> {
    let name: String = name(key);
    BINDINGS.iter().find(|binding| binding.0.contains(&name.as_str())).map(|binding| binding.1)
}

pub fn help() -> Vec<Item> {
    let keys = BINDINGS
        .iter()
        .filter(|binding| !binding.2.is_empty())
        .map(|(keys, _, meaning)| Item::plain(format!("{:<13}{meaning}", keys.join(" "))));
    let legend = [
        "",
        "In the tree, ➤ is the machine's position, ‾ an overlined symbol, and the right column is memory | pending.",
        "The mouse selects and scrolls. A click left of a line number sets a breakpoint, and one on the timeline goes there.",
        "`:help` lists the commands.",
    ];
    keys.chain(legend.map(|line| Item::plain(line.to_owned()))).collect()
}
