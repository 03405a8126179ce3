//! The screen's state, and what a command's reply does to it.

use super::keys::Keys;
use super::list::List;
use super::panes::{HistoryPane, Pane, SourcePane, StepPane, TermPane, Timeline};
use super::prompt::{Prompt, Purpose};
use super::scene::{NEAR_FRAMES, Scene};
use crate::examples;
use crate::host::Host;
use crate::player::Player;
use overline::internal::{Effect, Item, Monitor, Reply, Severity, Stop, count};

pub enum Request {
    Command(String),
    Suspend,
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
    pub(super) entered: Vec<(Purpose, String)>,
    pub(super) frames: usize,
    pub player: Option<Player>,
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
            player: None,
        };
        app.follow_machine();
        app.host.is_attended = true;
        if let Some(notice) = app.host.notice.take() {
            app.show(notice);
        } else if !app.host.has_program() {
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

    pub(super) fn say(&mut self, text: impl Into<String>) {
        self.message = Some((text.into(), false));
    }

    /// Returns whether a file has changed.
    pub fn notice_change(&mut self) -> bool {
        self.host.take_change().then(|| self.say("A source file has changed; r reloads it.")).is_some()
    }

    pub(super) fn follow_machine(&mut self) {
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

    /// Returns false when it is time to leave.
    pub fn execute(&mut self, line: &str, monitor: Monitor<'_>) -> bool {
        // The scene shares the machine's terms, which would have to be copied to be changed.
        self.scene = None;
        let outcome: Result<Reply, String> = self.host.execute(line, monitor);
        let can_play_on: bool =
            outcome.as_ref().is_ok_and(|reply| !matches!(reply.stop, Some(Stop::Interrupt | Stop::Limit)));
        self.player = self.player.filter(|player| can_play_on && player.pause(&self.host.debugger).is_some());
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
        if let Some(Effect::Play(speed)) = reply.effect {
            self.player = Some(Player { speed });
        }
        match self.overlays.last_mut() {
            Some(Overlay::List(list))
                if list.title == "Breakpoints" && !self.host.debugger.breakpoints.all.is_empty() =>
            {
                list.items = self.host.debugger.breakpoint_items();
                list.selected = list.selected.map(|selected| selected.min(list.items.len() - 1));
            }
            _ => self.overlays.clear(),
        }
        let goes_on: bool = !matches!(reply.effect, Some(Effect::Quit));
        self.show(reply);
        goes_on
    }

    fn show(&mut self, reply: Reply) {
        let is_long: bool = reply.message.contains('\n') || reply.message.len() > 400;
        match reply.list {
            Some((title, items)) => self.overlays.push(Overlay::List(List::new(title, items))),
            None if is_long => self
                .overlays
                .push(Overlay::List(List::new("Answer", vec![Item::plain(shortened(&reply.message))]))),
            None => self.message = Some((reply.message, false)).filter(|message| !message.0.is_empty()),
        }
    }
}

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
