//! Completing the word before the cursor, at the screen's prompts and in line mode.

use crate::examples;
use overline::internal::{COMMANDS, Debugger, Model, Piece, Question, is_special};
use std::collections::BTreeSet;

/// The names that the program in view has.
#[derive(Default)]
pub struct Vocabulary {
    operators: BTreeSet<String>,
    /// What operators are written with in terms.
    tokens: BTreeSet<String>,
    labels: BTreeSet<String>,
    modules: Vec<String>,
}

impl Vocabulary {
    pub fn of(debugger: &mut Debugger) -> Vocabulary {
        let mut vocabulary = Vocabulary { modules: debugger.script.module_names(), ..Vocabulary::default() };
        if let Ok(engine) = debugger.engine() {
            vocabulary.labels.extend(
                engine
                    .program
                    .statements
                    .iter()
                    .filter_map(|statement| statement.label.as_deref())
                    .map(str::to_owned),
            );
            vocabulary
                .operators
                .extend(engine.signature().operators().map(|(_, symbol)| symbol.name.to_string()));
        }
        for (_, symbol) in debugger.script.selected().iter().flat_map(|module| module.signature().operators())
        {
            let words = symbol.syntax.iter().filter_map(|piece| {
                if let Piece::Token(token) = piece { Some(token.to_string()) } else { None }
            });
            vocabulary.tokens.extend(
                words.chain(
                    symbol
                        .syntax
                        .is_empty()
                        .then(|| format!("{}{}", symbol.name, if symbol.arity > 0 { "(" } else { "" })),
                ),
            );
        }
        vocabulary
    }

    /// Where the last word of a command starts, and what it could become.
    pub fn complete(&self, before: &str) -> (usize, Vec<String>) {
        let words: Vec<&str> = before
            .split(' ')
            .filter(|word| !word.is_empty())
            .chain(before.ends_with(' ').then_some(""))
            .collect();
        let fixed = |words: &[&str]| -> Vec<String> { words.iter().map(|word| format!("{word} ")).collect() };
        let candidates: Vec<String> = match words[..] {
            [] | [_] => fixed(
                &COMMANDS
                    .iter()
                    .map(|command| command.0)
                    .chain(["norm", "eval", "rewrite", "frewrite", "search", "match", "xmatch"])
                    .collect::<Vec<&str>>(),
            ),
            ["break" | "b", _] => {
                fixed(&["rule", "op", "enter", "case", "at", "match", "fail", "proc", "mark", "line"])
            }
            ["break" | "b", "rule" | "fail", _] => self.labels.iter().cloned().collect(),
            ["break" | "b", "op" | "enter" | "proc" | "mark", _] => self.operators.iter().cloned().collect(),
            ["model" | "compare", _] => Model::all().map(|model| model.name().to_owned()).collect(),
            ["strat" | "compare", ..] => self.operators.iter().map(|name| format!("{name}=(")).collect(),
            ["select", _] => self.modules.clone(),
            ["example", _] => examples::names().map(str::to_owned).collect(),
            ["question", _] => fixed(&Question::NAMES.map(|entry| entry.0)),
            ["predict", _] => fixed(&["case", "position", "redex", "off"]),
            ["prelude" | "loops", _] => fixed(&["on", "off"]),
            _ => return self.complete_term(before),
        };
        let word: &str = words.last().unwrap_or(&"");
        (
            before.len() - word.len(),
            candidates.into_iter().filter(|candidate| candidate.starts_with(word)).collect(),
        )
    }

    pub fn complete_term(&self, before: &str) -> (usize, Vec<String>) {
        let word: &str = before
            .rsplit(|character: char| character == ' ' || is_special(character))
            .next()
            .unwrap_or_default();
        (
            before.len() - word.len(),
            self.tokens.iter().filter(|token| token.starts_with(word)).cloned().collect(),
        )
    }
}
