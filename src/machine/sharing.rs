//! Evaluating the equal subterms of a statement once.
//!
//! They are built as separate trees with a label that names their place in the scope. The first
//! to be evaluated leaves its value there, and each later one takes it in one step.

use super::stack::Frame;
use super::template::{Form, Sharing, Template};
use super::{Case, Clause, Machine, Step};
use crate::syntax::mixfix::Fragment;
use crate::term::{Label, Signature, SymbolId, Term};
use rustc_hash::FxHashMap;

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Variable(u32),
    Value(Term),
    Operator(SymbolId, u64, Vec<usize>),
}

enum Task {
    Evaluate(usize),
    /// What a branch evaluates is not available outside it.
    OpenBranch,
    CloseBranch,
}

pub fn mark(signature: &Signature, clause: &mut Clause) {
    let mut templates: Vec<&mut Template> = Vec::new();
    for fragment in &mut clause.condition {
        match fragment {
            Fragment::Equal(left, right) => templates.extend([left, right]),
            Fragment::Match(_, side) | Fragment::HasSort(side, _) | Fragment::Rewrites(side, _) => {
                templates.push(side)
            }
        }
    }
    templates.push(&mut clause.right);
    let mut classes: FxHashMap<Identity, usize> = FxHashMap::default();
    // By class: the template and part that has been evaluated.
    let mut available: FxHashMap<usize, (usize, usize)> = FxHashMap::default();
    let (mut added, mut branches): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
    for number in 0..templates.len() {
        let class: Vec<(usize, bool)> =
            classify(signature, templates[number], &clause.is_evaluated, &mut classes);
        let mut todo: Vec<Task> = vec![Task::Evaluate(0)];
        while let Some(task) = todo.pop() {
            match task {
                Task::OpenBranch => branches.push(added.len()),
                Task::CloseBranch => {
                    added.drain(branches.pop().unwrap_or(0)..).for_each(|class| _ = available.remove(&class))
                }
                Task::Evaluate(index) if !class[index].1 => {}
                Task::Evaluate(index) => match available.get(&class[index].0) {
                    Some(&(earlier, first)) => {
                        let first: &mut Sharing = &mut templates[earlier].parts[first].sharing;
                        if *first == Sharing::None && Label::shared(clause.shares).is_some() {
                            (*first, clause.shares) = (Sharing::First(clause.shares), clause.shares + 1);
                        }
                        if let Sharing::First(share) = *first {
                            templates[number].parts[index].sharing = Sharing::Again(share);
                        }
                    }
                    None => {
                        available.insert(class[index].0, (number, index));
                        added.push(class[index].0);
                        todo.extend(operand_tasks(signature, templates[number], index).into_iter().rev());
                    }
                },
            }
        }
    }
}

fn operand_tasks(signature: &Signature, template: &Template, index: usize) -> Vec<Task> {
    let (Form::Operator { symbol, width, .. }, true) =
        (&template.parts[index].form, template.parts[index].is_raw)
    else {
        return Vec::new();
    };
    let operands: Vec<usize> = template.operands(index).collect();
    if template.branch == Some(*symbol) {
        let branch = |&part: &usize| [Task::OpenBranch, Task::Evaluate(part), Task::CloseBranch];
        return [Task::Evaluate(operands[0])]
            .into_iter()
            .chain(operands[1..].iter().flat_map(branch))
            .collect();
    }
    let mut is_seen: Vec<bool> = vec![false; *width];
    let eager =
        signature[*symbol].strategy.prefix(*width).filter(|&index| index > 0).map(|index| index as usize - 1);
    eager
        .filter(|&index| !std::mem::replace(&mut is_seen[index], true))
        .map(|index| Task::Evaluate(operands[index]))
        .collect()
}

/// For each part: a number that equal subterms have in common, and whether it may need rewriting.
fn classify(
    signature: &Signature,
    template: &Template,
    is_evaluated: &[bool],
    classes: &mut FxHashMap<Identity, usize>,
) -> Vec<(usize, bool)> {
    let mut class: Vec<(usize, bool)> = vec![(0, false); template.parts.len()];
    for (index, part) in template.parts.iter().enumerate().rev() {
        let (identity, has_work): (Identity, bool) = match part.form {
            Form::Variable(slot) => (Identity::Variable(slot), !is_evaluated[slot as usize]),
            Form::Value(ref value) => (Identity::Value(value.clone()), signature[value.symbol()].defined),
            Form::Operator { symbol, iterations, .. } => {
                let identity = Identity::Operator(
                    symbol,
                    iterations,
                    template.operands(index).map(|operand| class[operand].0).collect(),
                );
                (
                    identity,
                    signature[symbol].defined || template.operands(index).any(|operand| class[operand].1),
                )
            }
        };
        let next: usize = classes.len();
        class[index] = (*classes.entry(identity).or_insert(next), has_work);
    }
    class
}

impl Machine {
    /// If the focus is a shared subterm, either takes its value or arranges to record it.
    #[inline]
    pub(super) fn take_shared(&mut self) -> Option<Step> {
        let (share, symbol): (usize, SymbolId) =
            (self.focus.term.label().share_index()?, self.focus.term.symbol());
        let value: Term = self.scope.args()[share].clone();
        if value.is_hole() {
            self.focus.term = self.focus.term.take().labelled(Label::FRESH);
            self.stack.push(Frame::Share(share));
            return None;
        }
        self.land_on(value);
        Some(Step::new(Case::Share, symbol))
    }

    /// The scope of a right-hand side is over once its root is rewritten.
    #[inline]
    pub(super) fn end_scope(&mut self) {
        if self.stack.has_scope_on_top()
            && let Some(Frame::Scope(outer)) = self.stack.pop()
        {
            self.scope = outer;
        }
    }

    /// Makes `scope` current until the focus is finished. A hole stands for an empty one.
    #[inline]
    pub(super) fn begin_scope(&mut self, clause: &Clause, scope: Term) {
        if clause.shares > 0 {
            let scope: Term = if scope.is_hole() { empty_scope(clause) } else { scope };
            self.stack.push(Frame::Scope(std::mem::replace(&mut self.scope, scope)));
        }
    }
}

pub fn empty_scope(clause: &Clause) -> Term {
    Term::tuple(clause.shares, |_| Term::HOLE)
}
