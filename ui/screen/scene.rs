//! What the panes show of the debugger, worked out once for each command and not for each frame.

use overline::internal::{Debugger, Engine, Level, Opening, Step, View};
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
    pub is_done: bool,
    pub conditions: Vec<String>,
}

impl Scene {
    pub fn of(debugger: &Debugger, frames: usize) -> Option<Scene> {
        let machine = debugger.machine()?;
        let view: View = machine.view(MAX_LEVELS, frames);
        let (last, next, conditions) =
            (debugger.last_step().cloned(), debugger.next_step(), debugger.conditions(&view));
        Some(Scene {
            engine: machine.engine().clone(),
            view,
            depth: machine.depth(),
            last,
            next,
            is_done: machine.is_done(),
            conditions,
        })
    }

    pub fn level(&self) -> &Level {
        &self.view.levels[0]
    }

    /// Whether the level's root is only the outermost ancestor within reach.
    pub fn is_cut(&self) -> bool {
        matches!(self.level().opening, Opening::Unknown)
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
