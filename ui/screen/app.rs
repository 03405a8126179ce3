//! The screen's state, and what events do to it.

use super::editor;
use super::keys::Keys;
use super::list::List;
use super::panes::{HistoryPane, Motion, Pane, SourcePane, StepPane, TermPane, Timeline};
use super::prompt::{Prompt, Purpose};
use super::scene::{NEAR_FRAMES, Scene};
use crate::completion::Vocabulary;
use crate::examples;
use crate::host::Host;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use overline::internal::{Effect, Item, Monitor, Reply, Severity, count, is_verb};
use ratatui::layout::Position;

pub enum Request {
    Command(String),
    Suspend,
    Quit,
}

pub enum Overlay {
    List(List),
    Prompt(Box<Prompt>),
}

pub struct App<'a> {
    pub host: &'a mut Host,
    pub keys: Keys,
    pub scene: Option<Scene>,
    /// The second run of a comparison.
    pub rival: Option<(Scene, TermPane)>,
    pub pane: Pane,
    pub term: TermPane,
    pub step: StepPane,
    pub source: SourcePane,
    pub timeline: Timeline,
    pub history: HistoryPane,
    /// The last one is on top.
    pub overlays: Vec<Overlay>,
    /// The answer to the last command, and whether it is an error.
    pub message: Option<(String, bool)>,
    entered: Vec<(Purpose, String)>,
    frames: usize,
    has_unsaved_notes: bool,
}

impl<'a> App<'a> {
    pub fn new(host: &'a mut Host, keys: Keys) -> App<'a> {
        let (term, step, source, timeline) = Default::default();
        let (overlays, entered) = (Vec::new(), Vec::new());
        let mut app = App {
            host,
            keys,
            scene: None,
            rival: None,
            pane: Pane::Term,
            term,
            step,
            source,
            timeline,
            history: HistoryPane::default(),
            overlays,
            message: None,
            entered,
            frames: NEAR_FRAMES,
            has_unsaved_notes: false,
        };
        app.follow_machine();
        if !app.host.has_program() {
            app.overlays.push(Overlay::List(List::new("Examples", examples::items())));
        } else if app.scene.is_none() {
            app.perform("ask-term");
        }
        match app.host.diagnostics.iter().map(|each| each.severity()).max() {
            Some(Severity::Error) => _ = app.perform("diagnostics"),
            Some(_) => app.say(format!(
                "The files gave {}; ! shows them.",
                count(app.host.diagnostics.len() as u64, "message")
            )),
            None => {}
        }
        app
    }

    fn say(&mut self, text: impl Into<String>) {
        self.message = Some((text.into(), false));
    }

    /// Returns whether a file has changed.
    pub fn notice_change(&mut self) -> bool {
        self.host.take_change().then(|| self.say("A source file has changed; r reloads it.")).is_some()
    }

    fn follow_machine(&mut self) {
        self.frames = NEAR_FRAMES;
        self.scene = Scene::of(&self.host.debugger, self.frames);
        self.term.follow(self.scene.as_ref());
        self.rival = Scene::of_rival(&self.host.debugger).zip(self.host.debugger.rival()).map(
            |(scene, (setup, machine, _))| {
                let mut pane: TermPane = TermPane::default();
                pane.follow(Some(&scene));
                pane.title = Some(format!("{setup} · {}", count(machine.rewrites(), "rewrite")));
                self.term.title = Some(self.host.debugger.setup.to_string());
                (scene, pane)
            },
        );
        self.step = StepPane::default();
        self.source.follow(&self.host.debugger, self.scene.as_ref());
        self.history.show(self.host.debugger.step());
    }

    pub fn fill_history(&mut self, monitor: Monitor<'_>) {
        if let Err(fault) = self.history.fill(&mut self.host.debugger, monitor) {
            self.message = Some((fault, true));
        }
    }

    /// Moves so many panes on, among those in sight.
    fn change_pane(&mut self, distance: usize) {
        let last: Pane = if self.history.is_open { Pane::History } else { Pane::Source };
        let panes: [Pane; 3] = [Pane::Term, last, Pane::Step];
        self.pane =
            panes[(panes.iter().position(|pane| *pane == self.pane).unwrap_or(0) + distance) % panes.len()];
    }

    /// Returns false when it is time to leave.
    pub fn execute(&mut self, line: &str, monitor: Monitor<'_>) -> bool {
        // The scene shares the machine's terms, which would have to be copied to be changed.
        self.scene = None;
        let outcome: Result<Reply, String> = self.host.execute(line, monitor);
        match outcome.as_ref().is_ok_and(|reply| reply.stop.is_some()) {
            true => self.follow_machine(),
            false => self.scene = Scene::of(&self.host.debugger, self.frames),
        }
        if line.starts_with("fold") || line.starts_with("filter") {
            self.history.is_open = true;
            self.pane = Pane::History;
            self.history.show(self.history.selected_step().unwrap_or(self.host.debugger.step()));
        }
        let reply: Reply = match (outcome, self.overlays.last_mut()) {
            (Ok(reply), _) => reply,
            (Err(fault), Some(Overlay::Prompt(prompt))) => {
                prompt.fault = Some(fault);
                return true;
            }
            (Err(fault), _) if fault.contains('\n') => {
                self.overlays = vec![Overlay::List(List::new("Error", vec![Item::plain(fault)]))];
                return true;
            }
            (Err(fault), _) => {
                self.message = Some((fault, true));
                return true;
            }
        };
        self.has_unsaved_notes = line.starts_with("note ")
            || self.has_unsaved_notes
                && !line.starts_with("save ")
                && self.host.debugger.notes().next().is_some();
        match self.overlays.last_mut() {
            Some(Overlay::List(list))
                if list.title == "Breakpoints" && !self.host.debugger.breakpoints.all.is_empty() =>
            {
                list.items = self.host.debugger.breakpoint_items();
                list.selected = list.selected.map(|selected| selected.min(list.items.len() - 1));
            }
            _ => self.overlays.clear(),
        }
        let is_long: bool = reply.message.contains('\n') || reply.message.len() > 400;
        match reply.list {
            Some((title, items)) => self.overlays.push(Overlay::List(List::new(title, items))),
            None if is_long => self
                .overlays
                .push(Overlay::List(List::new("Answer", vec![Item::plain(shortened(&reply.message))]))),
            None => self.message = Some((reply.message, false)).filter(|message| !message.0.is_empty()),
        }
        !matches!(reply.effect, Some(Effect::Quit))
    }

    pub fn handle(&mut self, event: &Event) -> Option<Request> {
        let action: Option<String> = event.as_key_event().and_then(|key| self.keys.action(&key));
        match (event, self.overlays.last_mut()) {
            (Event::Key(key), _) if key.kind == KeyEventKind::Release => None,
            (Event::Mouse(mouse), _) => self.point(mouse),
            (Event::Key(key), Some(Overlay::List(_))) => self.key_in_list(key, action),
            (Event::Key(key), Some(Overlay::Prompt(_))) if key.code == KeyCode::Enter => self.submit(),
            (Event::Key(key), Some(Overlay::Prompt(_)))
                if action.as_deref() == Some("recenter")
                    && (key.code == KeyCode::Esc || !key.modifiers.is_empty()) =>
            {
                self.overlays.pop().and(None)
            }
            (_, Some(Overlay::Prompt(prompt))) => {
                prompt.edit(event);
                None
            }
            (Event::Key(_), None) => {
                let was_warned: bool = self.message.take().is_some_and(|message| message.0 == UNSAVED);
                self.has_unsaved_notes &= !(was_warned && action.as_deref() == Some("quit"));
                self.perform(&action?)
            }
            _ => None,
        }
    }

    fn key_in_list(&mut self, key: &KeyEvent, action: Option<String>) -> Option<Request> {
        let Some(Overlay::List(list)) = self.overlays.last_mut() else { return None };
        match (key.code, action.as_deref()) {
            (KeyCode::Enter, _) if list.selected.is_some() => list.command().map(Request::Command),
            (KeyCode::Char('d') | KeyCode::Delete, _) if list.title == "Breakpoints" => {
                Some(Request::Command(format!("delete {}", list.command()?.split(' ').nth(1)?)))
            }
            (_, Some("quit")) if list.title == "Examples" && !self.host.has_program() => Some(Request::Quit),
            (_, Some("recenter" | "quit" | "fold" | "keys")) => self.overlays.pop().and(None),
            (_, Some(action)) => match Motion::named(action) {
                Some(motion) => {
                    list.go(motion);
                    None
                }
                None => {
                    self.overlays.pop();
                    self.perform(action)
                }
            },
            _ => None,
        }
    }

    fn submit(&mut self) -> Option<Request> {
        let Some(Overlay::Prompt(prompt)) = self.overlays.last() else { return None };
        let (purpose, text): (Purpose, String) = (prompt.purpose, prompt.input.value().trim().to_owned());
        let previous: Option<String> =
            self.entered.iter().rev().find(|entry| entry.0 == purpose).map(|entry| entry.1.clone());
        self.entered
            .extend((!text.is_empty() && previous.as_ref() != Some(&text)).then(|| (purpose, text.clone())));
        match purpose {
            Purpose::Find => {
                self.overlays.pop();
                self.find(&if text.is_empty() { previous? } else { text });
                None
            }
            _ if text.is_empty() => self.overlays.pop().and(None),
            Purpose::Term if !text.split_once(' ').is_some_and(|(word, _)| is_verb(word)) => {
                Some(Request::Command(format!("evaluate {text}")))
            }
            _ => Some(Request::Command(text)),
        }
    }

    fn find(&mut self, text: &str) {
        let is_found: bool = match &self.scene {
            _ if self.pane == Pane::History => {
                self.history.find(text);
                true
            }
            Some(scene) if self.pane == Pane::Term => self.term.find(scene, text),
            _ => self.source.find(text),
        };
        self.say(if is_found {
            "/ and Enter finds the next.".to_owned()
        } else {
            format!("`{text}` is not in this pane.")
        });
    }

    fn ask(&mut self, purpose: Purpose, label: String, text: &str) {
        let history: Vec<String> =
            self.entered.iter().filter(|entry| entry.0 == purpose).map(|entry| entry.1.clone()).collect();
        self.overlays.push(Overlay::Prompt(Box::new(Prompt::new(
            purpose,
            label,
            text,
            Vocabulary::of(&mut self.host.debugger),
            history,
        ))));
    }

    fn perform(&mut self, action: &str) -> Option<Request> {
        match action {
            "ask" => self.ask(Purpose::Command, ":".to_owned(), ""),
            "find" => self.ask(Purpose::Find, "/".to_owned(), ""),
            "ask-term" => {
                let module: String = self
                    .host
                    .debugger
                    .script
                    .selected()
                    .map(|module| format!(" in {}", module.name))
                    .unwrap_or_default();
                self.ask(Purpose::Term, format!("term{module}: "), "");
            }
            "keys" => self.overlays.push(Overlay::List(List::new("Keys", self.keys.help()))),
            "diagnostics" if self.host.diagnostics.is_empty() => {
                self.say("The files gave no errors or warnings.")
            }
            "diagnostics" => self.overlays.push(Overlay::List(List::new(
                "Diagnostics",
                self.host.diagnostics.iter().map(|each| Item::plain(format!("{each}\n"))).collect(),
            ))),
            "next-pane" => self.change_pane(1),
            "previous-pane" => self.change_pane(2),
            "toggle-history" => {
                self.history.is_open ^= true;
                self.pane = if self.history.is_open { Pane::History } else { Pane::Term };
            }
            "recenter" => self.follow_machine(),
            "why-not-here" | "origin-here" => {
                let position: String = self
                    .scene
                    .as_ref()
                    .zip(self.host.debugger.machine())
                    .and_then(|(scene, machine)| self.term.chosen_position(scene, machine))
                    .unwrap_or_default();
                return Some(Request::Command(format!("{} {position}", action.trim_end_matches("-here"))));
            }
            "edit" => {
                let is_file = |(file, _): &(String, usize)| {
                    self.host.has_files()
                        && self.host.debugger.script.sources.iter().any(|source| source.name() == file)
                };
                match self
                    .source
                    .selected_line()
                    .filter(is_file)
                    .ok_or_else(|| "this text is not in a file".to_owned())
                    .and_then(|(file, line)| editor::edit(&file, line))
                {
                    Ok(()) => return self.host.take_change().then(|| Request::Command("reload".to_owned())),
                    Err(fault) => self.message = Some((fault, true)),
                }
            }
            "ask-strat" => {
                let symbol = self
                    .scene
                    .as_ref()
                    .and_then(|scene| self.term.selected_term(scene))
                    .map(|term| term.symbol());
                let command: String = symbol
                    .and_then(|symbol| self.host.debugger.strat_command(symbol))
                    .unwrap_or_else(|| "strat ".to_owned());
                self.ask(Purpose::Command, ":".to_owned(), &command);
            }
            "toggle-break" => return self.toggle_break(),
            "toggle-prelude" => {
                return Some(Request::Command(format!(
                    "prelude {}",
                    if self.host.debugger.options.enters_prelude { "off" } else { "on" }
                )));
            }
            "suspend" => return Some(Request::Suspend),
            "quit" if self.has_unsaved_notes => self.message = Some((UNSAVED.to_owned(), true)),
            "quit" => return Some(Request::Quit),
            _ => match (Motion::named(action), action.strip_prefix("ask ")) {
                (Some(motion), _) => return self.go(self.pane, motion),
                (_, Some(command)) => self.ask(Purpose::Command, ":".to_owned(), &format!("{command} ")),
                _ => return Some(Request::Command(action.to_owned())),
            },
        }
        None
    }

    fn go(&mut self, pane: Pane, motion: Motion) -> Option<Request> {
        match (pane, &self.scene) {
            (Pane::History, _) => return self.history.go(motion).map(Request::Command),
            (Pane::Source, _) => self.source.go(motion),
            (Pane::Step, _) => self.step.go(motion),
            (Pane::Term, Some(scene)) => {
                self.term.go(scene, motion);
                if scene.is_cut() && self.term.is_near_root() {
                    let known: usize = scene.level().path.len();
                    self.frames *= 2;
                    self.scene = Scene::of(&self.host.debugger, self.frames);
                    self.scene.iter().for_each(|wider| {
                        self.term.deepen(&wider.level().path[..wider.level().path.len() - known])
                    });
                }
            }
            (Pane::Term, None) => {}
        }
        None
    }

    fn toggle_break(&mut self) -> Option<Request> {
        let command: Result<String, String> = match &self.scene {
            Some(scene) if self.pane == Pane::Term => self
                .term
                .selected_term(scene)
                .ok_or_else(String::new)
                .and_then(|term| self.host.debugger.toggle_on_operator(term.symbol())),
            _ => {
                let (file, line) = self.source.selected_line()?;
                self.host.debugger.toggle_on_line(&file, line)
            }
        };
        command.map_err(|fault| self.message = Some((fault, true))).ok().map(Request::Command)
    }

    fn point(&mut self, mouse: &MouseEvent) -> Option<Request> {
        let point = Position { x: mouse.column, y: mouse.row };
        let motion: Option<Motion> = match mouse.kind {
            MouseEventKind::ScrollUp => Some(Motion::Up),
            MouseEventKind::ScrollDown => Some(Motion::Down),
            MouseEventKind::Down(MouseButton::Left) => None,
            _ => return None,
        };
        let areas = [
            (Pane::Term, self.term.area),
            (Pane::Step, self.step.area),
            if self.history.is_open {
                (Pane::History, self.history.area)
            } else {
                (Pane::Source, self.source.area)
            },
        ];
        let pane: Option<Pane> =
            areas.into_iter().find(|(_, area)| area.contains(point)).map(|(pane, _)| pane);
        match (self.overlays.last_mut(), motion, pane) {
            (Some(Overlay::List(list)), Some(motion), _) => list.go(motion),
            (Some(Overlay::List(list)), None, _) => {
                return list.click(point).then(|| list.command())?.map(Request::Command);
            }
            (Some(Overlay::Prompt(_)), ..) | (None, Some(_), None) => {}
            (None, Some(motion), Some(pane)) => return self.go(pane, motion),
            (None, None, None) => {
                return self.timeline.step_at(point).map(|step| Request::Command(format!("goto {step}")));
            }
            (None, None, Some(pane)) => {
                (self.pane, self.message) = (pane, None);
                match pane {
                    Pane::Term => self.term.click(point),
                    Pane::History => return self.history.click(point).map(Request::Command),
                    Pane::Source if self.source.click(point) => return self.toggle_break(),
                    _ => {}
                }
            }
        }
        None
    }
}

const UNSAVED: &str = "The notes are not saved. Ctrl-S saves the session; q again quits.";

/// A whole term can be far too long to lay out.
fn shortened(text: &str) -> String {
    const MAX_BYTES: usize = 20_000;
    match text.len() > MAX_BYTES {
        true => format!(
            "{}…\nThis is the start of {}; line mode prints it all.",
            &text[..text.floor_char_boundary(MAX_BYTES)],
            count(text.len() as u64, "byte")
        ),
        false => text.to_owned(),
    }
}
