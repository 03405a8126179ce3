//! What a step was, as data.

use super::{Solution, Walk};
use crate::matching::Disagreement;
use crate::term::{SymbolId, Term};

/// The seven cases of Definition 3, then the steps that go beyond it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Return,
    Descend,
    Defer,
    Rewrite,
    DropZero,
    Demand,
    Unmark,
    /// A left-hand side matches, and its condition is opened.
    Enter,
    /// On to the right side of an equality.
    Side,
    Hold,
    Fail,
    /// Back into a condition that held, for another solution.
    Retry,
    Membership,
    Memo,
    Share,
    Rule,
    /// A search files the state that it has reached.
    State,
    Solution,
    /// No rule applies, or no state is left to explore.
    End,
    /// A derivation that a mark allowed is over, and the equations are tried again.
    Resume,
    /// The same, but its position is demanded still, so the 0 is dropped.
    GiveUp,
    Activate,
    /// A relation, or `norm`, has no step left.
    Normal,
    /// `norm` starts on a subterm that was left alone.
    Layer,
    /// From here on, APLAN's: an assignment, or a call of an internal procedure.
    Statement,
    Test,
    /// A `forall` takes its next member, or ends.
    Iterate,
    Call,
    Leave,
    /// No rule of a system applies.
    NoRule,
    Output,
    /// A run-time error.
    Fault,
}

impl Case {
    pub const NAMES: [(Case, &'static str, &'static str); 32] = [
        (Case::Return, "1", "return"),
        (Case::Descend, "2", "enter"),
        (Case::Defer, "3", "defer"),
        (Case::Rewrite, "4", "rewrite"),
        (Case::DropZero, "5", "drop the 0"),
        (Case::Demand, "6", "demand"),
        (Case::Unmark, "7", "unmark"),
        (Case::Enter, "enter", "open a condition"),
        (Case::Side, "side", "the other side"),
        (Case::Hold, "hold", "condition holds"),
        (Case::Fail, "fail", "condition fails"),
        (Case::Retry, "retry", "another solution"),
        (Case::Membership, "membership", "lower the sort"),
        (Case::Memo, "memo", "remembered value"),
        (Case::Share, "share", "shared value"),
        (Case::Rule, "rule", "apply a rule"),
        (Case::State, "state", "reach a state"),
        (Case::Solution, "solution", "find a solution"),
        (Case::End, "end", "nothing is left"),
        (Case::Resume, "resume", "try again"),
        (Case::GiveUp, "give-up", "still demanded"),
        (Case::Activate, "activate", "activate"),
        (Case::Normal, "normal", "no step is left"),
        (Case::Layer, "layer", "the next layer"),
        (Case::Statement, "statement", "statement"),
        (Case::Test, "test", "test"),
        (Case::Iterate, "forall", "forall"),
        (Case::Call, "call", "call"),
        (Case::Leave, "return", "return"),
        (Case::NoRule, "no-rule", "no rule"),
        (Case::Output, "print", "print"),
        (Case::Fault, "error", "error"),
    ];

    #[inline]
    pub fn is_rewrite(self) -> bool {
        matches!(self, Case::Rewrite | Case::Rule | Case::Membership | Case::Memo)
    }
}

#[derive(Clone)]
pub struct Step {
    pub case: Case,
    /// The root of the term that the step acted on.
    pub symbol: SymbolId,
    /// The index that cases 2 and 3 consume, or the number of a condition's fragment, from 0.
    pub index: i32,
    /// A built-in rewrite has none.
    pub statement: Option<u32>,
    pub detail: Option<Box<Detail>>,
}

impl Step {
    #[inline]
    pub(super) fn new(case: Case, symbol: SymbolId) -> Step {
        Step { case, symbol, index: 0, statement: None, detail: None }
    }

    #[inline]
    pub(super) fn by(case: Case, symbol: SymbolId, statement: u32) -> Step {
        Step { statement: Some(statement), ..Step::new(case, symbol) }
    }
}

/// The particulars of a step. They hold on to terms, so they are recorded only when asked for.
#[derive(Clone, Default)]
pub struct Detail {
    /// The term that the step acted on: for a rewrite, the redex.
    pub subject: Term,
    /// The focus before the step: its pending count, whether that was all of its strategy, and
    /// whether its statements were about to be tried.
    pub pending: u32,
    pub was_untouched: bool,
    pub was_at_zero: bool,
    /// The stack's depth before the step.
    pub depth: usize,
    /// The focus after the step.
    pub result: Term,
    /// What `subject` was compared with in a condition; after a return, the parent as it was
    /// before its axioms were applied.
    pub other: Term,
    pub solution: Solution,
    /// What case 6 went for.
    pub demand: Option<Disagreement>,
    /// If the step opened a side of a condition: the statement, the side's number and the bindings.
    pub opened: Option<(u32, usize, Solution)>,
    /// Where a rule applies, from the focus before the step; after a return, the operand's number.
    pub path: Vec<u32>,
    /// The ancestors of a rule's reduct that are not under evaluation, innermost first, as they were
    /// before their axioms were applied.
    pub ancestors: Vec<Term>,
    /// The states that a search took from its graph: the step that reached each, and its depth.
    pub loaded: Vec<(u64, usize)>,
    /// How control moved through the term before the step acted.
    pub walk: Option<Walk>,
    /// The number of a search's state, or at its end how many there are.
    pub state: usize,
    pub is_new_state: bool,
    /// How many solutions the command has found.
    pub solutions: u64,
    /// In APLAN: a rule's variables or a call's parameters.
    pub locals: Vec<(crate::term::Name, Term)>,
}
