//! What the panes show of the debugger, worked out once for each command and not for each frame.

use overline::internal::{Debugger, Engine, Level, Machine, Opening, Span, Step, View, ending};
use std::rc::Rc;

/// A frame costs this many of the stack's frames, however deep the stack is.
pub const NEAR_FRAMES: usize = 128;
const MAX_LEVELS: usize = 12;

pub struct Scene {
    pub engine: Rc<Engine>,
    pub view: View,
    pub depth: usize,
    pub last: Option<Step>,
    pub next: Option<Step>,
    /// It would give an answer away.
    pub is_next_hidden: bool,
    /// What the command came to, once it is done.
    pub ending: Option<String>,
    pub notes: Vec<String>,
    pub conditions: Vec<String>,
}

impl Scene {
    pub fn of(debugger: &Debugger, frames: usize) -> Option<Scene> {
        let mut scene: Scene = Scene::of_machine(debugger.machine()?, debugger.last_step(), frames);
        let word: &str = if debugger.script.is_aplan() { "" } else { "if " };
        scene.conditions =
            debugger.conditions(&scene.view).iter().map(|line| format!("{word}{line}")).collect();
        scene.notes.extend(debugger.plain_note().map(ToString::to_string));
        scene.is_next_hidden = debugger.is_next_step_asked();
        scene.next.take_if(|_| scene.is_next_hidden);
        scene.notes.extend(debugger.remark().filter(|_| debugger.step() == 0).map(str::to_owned));
        Some(scene)
    }

    /// The second run, if there is one.
    pub fn of_rival(debugger: &Debugger) -> Option<Scene> {
        debugger.rival().map(|(_, machine, last)| Scene::of_machine(machine, last, NEAR_FRAMES))
    }

    fn of_machine(machine: &Machine, last: Option<&Step>, frames: usize) -> Scene {
        Scene {
            engine: machine.engine().clone(),
            view: machine.view(MAX_LEVELS, frames),
            depth: machine.depth(),
            last: last.cloned(),
            next: machine.next_step(),
            is_next_hidden: false,
            ending: machine.is_done().then(|| ending(machine)),
            conditions: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub fn level(&self) -> &Level {
        &self.view.levels[0]
    }

    /// Whether the level's root is only the outermost ancestor within reach.
    pub fn is_cut(&self) -> bool {
        matches!(self.level().opening, Opening::Unknown)
    }

    /// The first equation of the innermost operator that has any, on the way to the focus.
    pub fn nearest_equation(&self) -> Option<&Span> {
        let (level, program) = (self.level(), &self.engine.program);
        let first = |depth: usize| {
            program.definitions.get(level.subterm(&level.path[..depth])?.symbol().index())?.candidates.first()
        };
        let own = (0..=level.path.len())
            .rev()
            .filter_map(first)
            .map(|&index| self.engine.statement(index))
            .chain(program.own_statements());
        own.map(|statement| &statement.span).find(|span| !span.source.is_built_in())
    }

    /// The statement that the next step uses, or else the last, or whose condition is open.
    pub fn statement(&self) -> Option<u32> {
        let open: Option<u32> = if let Opening::Condition { statement, .. } = self.level().opening {
            Some(statement)
        } else {
            None
        };
        self.next.iter().chain(&self.last).find_map(|step| step.statement).or(open)
    }
}
