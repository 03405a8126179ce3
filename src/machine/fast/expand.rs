//! From a fused frame back to the frames that single steps would have pushed.

use super::code::{Ancestor, Code, Entry, Site, Value};
use crate::machine::condition::Trial;
use crate::machine::context::Context;
use crate::machine::equations::Attempt;
use crate::machine::matches::Bindings;
use crate::machine::stack::{Frame, Top};
use crate::machine::template::Template;
use crate::machine::{Clause, Engine, Machine, Node, Solution};
use crate::matching::{Meter, Problem};
use crate::term::{Label, Signature, Term};
use std::rc::Rc;

impl Engine {
    /// Adds a fused frame's part of the position, innermost first. False if the state starts there.
    #[inline]
    pub(in crate::machine) fn extend_position(&self, code: u32, site: u16, path: &mut Vec<u32>) -> bool {
        let site: &Site = self.code_of_frame(code).site(site.into());
        for ancestor in site.ancestors.iter().rev() {
            if let Ancestor::Parent { index, .. } = ancestor {
                path.push(*index as u32 + 1);
            }
        }
        site.fragment.is_none()
    }
}

impl Machine {
    /// Makes sure that the frame under a finished focus is a plain one.
    #[inline]
    pub(in crate::machine) fn unfuse(&mut self) {
        if let Top::Fused { .. } = self.stack.top() {
            self.expand();
            self.close_frames();
        }
    }

    pub(in crate::machine) fn expand(&mut self) {
        let Top::Fused { code, site } = self.stack.top() else { return };
        let engine: Rc<Engine> = self.engine.clone();
        let code: &Code = engine.code_of_frame(code);
        let site: &Site = code.site(site.into());
        let mut registers: Vec<Term> = vec![Term::HOLE; site.at.into()];
        self.stack.pop_fused(site.depth, &mut registers);
        engine.with_clause(code.entry, |clause| self.push_frames(&engine, clause, code, site, &registers));
    }

    fn push_frames(
        &mut self,
        engine: &Engine,
        clause: &Clause,
        code: &Code,
        site: &Site,
        registers: &[Term],
    ) {
        let (signature, slots): (&Signature, usize) = (engine.signature(), clause.slots.variables.len());
        let mut named: Vec<Term> = vec![Term::HOLE; slots + clause.shares + code.kept.len()];
        site.homes.iter().for_each(|&(name, home)| named[name] = registers[usize::from(home)].clone());
        let scope: Term = Term::tuple(clause.shares, |share| named[slots + share].take());
        let mut bindings: Bindings = named[..slots].iter().cloned().collect();
        let kept =
            code.kept.iter().zip(&named[slots + clause.shares..]).filter(|(_, instance)| !instance.is_hole());
        kept.for_each(|(kept, instance)| kept.bind(clause, instance, &mut bindings));
        let template: &Template = clause.templates().nth(site.template).unwrap_or(&clause.right);
        let term_of = |value: &Value, bindings: &[Term]| match value {
            Value::Register(register) => registers[usize::from(*register)].clone(),
            Value::Constant(value) => value.clone(),
            Value::Part(part) => template.build_part(signature, *part, bindings, true),
        };
        if let (Some((fragment, left)), Entry::Arguments(statement)) = (&site.fragment, code.entry) {
            let (symbol, resume) = code.next_candidate;
            let mut arguments: Vec<Term> = registers[..signature[symbol].arity].to_vec();
            // The code keeps the arguments and not the variables, and a free match has one solution.
            _ = Problem { signature, pattern: &clause.left, meter: &Meter::unlimited() }
                .first_on_arguments(&arguments, &mut bindings);
            let subject: Node = Node::of_arguments(signature, symbol, &mut arguments);
            let solution = Solution { bindings: bindings.clone(), ..Solution::default() };
            let outer_scope: Term = std::mem::replace(&mut self.scope, scope);
            let mut trial: Trial = Trial::new(
                statement,
                solution,
                subject,
                Attempt { resume, ..Attempt::default() },
                outer_scope,
            );
            (trial.fragment, trial.left) =
                (*fragment, left.as_ref().map(|left| term_of(left, &bindings)).unwrap_or_default());
            self.open(Context::Trial(trial));
        } else {
            self.begin_scope(clause, scope);
        }
        for ancestor in &site.ancestors {
            self.stack.push(match ancestor {
                Ancestor::Share(share) => Frame::Share(*share),
                Ancestor::Parent { part, pending, index, operands } => {
                    let operand = |(at, value): (usize, &Value)| {
                        if at == *index { Term::HOLE } else { term_of(value, &bindings) }
                    };
                    let mut operands: Vec<Term> = operands.iter().enumerate().map(operand).collect();
                    let term: Term = template.parts[*part].node(signature, Label::FRESH, &mut operands, true);
                    Frame::Parent(Node { term, pending: *pending, marked: false }, *index)
                }
            });
        }
    }
}
