//! Compiling statements. One that is unknown fails only when it is reached, as in APS.

use super::expressions::{MAX_NESTING, Mode};
use super::{Compiler, Op, Primitive, Slot};
use crate::syntax::aplan::{Mark, NodeId, cell};
use crate::syntax::nearest;
use crate::term::Term;

impl Compiler {
    fn value(&mut self, node: NodeId) {
        self.expression(node, Mode::Names);
    }

    /// Returns the jump that is taken if the condition fails.
    fn test(&mut self, condition: NodeId) -> usize {
        self.begin(&self.span(condition));
        self.value(condition);
        self.emit(Op::Test(0))
    }

    pub(super) fn sequence(&mut self, node: NodeId) {
        self.nesting += 1;
        for member in self.text.members(node, &[Mark::Comma, Mark::Semicolon]) {
            let first: usize = self.statements.len();
            if let Err(message) = self.statement(member) {
                self.current = first as u32;
                if self.statements.len() == first {
                    self.begin(&self.span(member));
                }
                self.fail(member, message);
            }
        }
        self.nesting -= 1;
    }

    fn statement(&mut self, node: NodeId) -> Result<(), String> {
        match (Mark::of(self.text.symbol(node)), &self.text.arguments(node)[..]) {
            _ if self.nesting > MAX_NESTING => return Err("this is nested too deeply".to_owned()),
            (Some(Mark::Comma | Mark::Semicolon), _) => self.sequence(node),
            (Some(Mark::If), &[condition, branches]) => {
                let (then, otherwise) = self
                    .text
                    .pair(branches, Mark::Else)
                    .map_or((branches, None), |pair| (pair.0, Some(pair.1)));
                let skip: usize = self.test(condition);
                self.sequence(then);
                let end: usize = self.emit(Op::Jump(0));
                self.land(skip);
                otherwise.into_iter().for_each(|otherwise| self.sequence(otherwise));
                self.land(end);
            }
            (Some(Mark::While), &[condition, body]) => self.repeat(Some(condition), &[body]),
            (Some(Mark::Loop), &[body]) => self.repeat(None, &[body]),
            (Some(Mark::For), &[first, condition, step, body]) => {
                self.sequence(first);
                self.repeat(Some(condition), &[body, step]);
            }
            (Some(Mark::DoWhile), &[body, condition]) => {
                let start: u32 = self.here();
                self.sequence(body);
                let exit: usize = self.test(condition);
                self.emit(Op::Jump(start));
                self.land(exit);
            }
            (Some(Mark::Forall), &[range, body]) => self.forall(range, None, body)?,
            (Some(Mark::ForallWhile), &[range, condition, body]) => {
                self.forall(range, Some(condition), body)?
            }
            (Some(Mark::Case), &[question, arms]) => self.select(Some(question), arms)?,
            _ if let Some(arms) = self.text.after_word(node, "branch") => self.select(None, arms)?,
            _ => {
                self.begin(&self.span(node));
                self.basic(node)?;
            }
        }
        Ok(())
    }

    fn basic(&mut self, node: NodeId) -> Result<(), String> {
        let op: Op = match (Mark::of(self.text.symbol(node)), &self.text.arguments(node)[..]) {
            (Some(Mark::Point), &[target, value]) => {
                self.value(value);
                match self.text.pair(target, Mark::Argument).or(self.text.pair(target, Mark::Apply)) {
                    Some((parent, path)) => {
                        [parent, path].into_iter().for_each(|part| self.value(part));
                        Op::Redirect
                    }
                    None => Op::Point(self.name(target)?),
                }
            }
            (Some(Mark::Assign), &[target, value]) => {
                self.value(value);
                match self.text.pair(target, Mark::Argument) {
                    Some(_) => self.value(target),
                    None => _ = self.emit(Op::Load(self.name(target)?)),
                }
                let canonized: Option<NodeId> = self
                    .text
                    .pair(value, Mark::Apply)
                    .filter(|call| self.primitive(call.0) == Some(Primitive::Can))
                    .map(|call| call.1);
                Op::Overwrite(
                    canonized
                        .is_none_or(|own| self.text.cells[own as usize] != self.text.cells[target as usize]),
                )
            }
            (Some(Mark::Do), &[body]) => {
                self.value(body);
                self.emit(Op::Do);
                Op::Drop
            }
            _ if self.text.identifier(node) == Some("return") => {
                self.emit(Op::Leaf(cell(Mark::Empty.id(), &[])));
                Op::Return
            }
            _ if let Some(value) = self.text.after_word(node, "return") => {
                self.value(value);
                Op::Return
            }
            (Some(Mark::Apply), &[head, operand]) if self.may_be_function(head) => {
                let (arguments, op): (Vec<NodeId>, Op) = self.call(head, operand, Mode::Names, true);
                let is_silent: bool = matches!(op, Op::Primitive(primitive, _) if !primitive.is_stepped());
                arguments.into_iter().for_each(|argument| self.value(argument));
                self.emit(op);
                if is_silent { Op::Discard } else { Op::Drop }
            }
            (Some(Mark::Apply), &[head, _]) => return Err(self.unknown(head, "procedure")),
            (Some(mark), _) if mark == Mark::Empty || Primitive::of_mark(mark).is_some() => {
                self.value(node);
                Op::Discard
            }
            _ => return Err("this is no statement".to_owned()),
        };
        self.emit(op);
        Ok(())
    }

    fn unknown(&self, node: NodeId, what: &str) -> String {
        let (signature, span) = (&self.text.marks.signature, self.span(node));
        let mut known: Vec<&str> = self
            .text
            .names
            .keys()
            .map(|name| &*signature[name.1].name)
            .chain(super::PRIMITIVES.iter().map(|entry| entry.1))
            .collect();
        known.sort_unstable();
        let near: Option<&str> = nearest(span.text(), known).filter(|_| span.text().len() > 2);
        format!(
            "`{}` is no declared {what}{}",
            span.text(),
            near.map(|near| format!(" (`{near}` is)")).unwrap_or_default()
        )
    }

    fn name(&self, node: NodeId) -> Result<Slot, String> {
        self.slot(node).ok_or_else(|| self.unknown(node, "name"))
    }

    fn repeat(&mut self, condition: Option<NodeId>, bodies: &[NodeId]) {
        let (start, exit): (u32, Option<usize>) =
            (self.here(), condition.map(|condition| self.test(condition)));
        bodies.iter().for_each(|&body| self.sequence(body));
        self.emit(Op::Jump(start));
        exit.into_iter().for_each(|exit| self.land(exit));
    }

    /// `range` is `s = arg(t, i)`, `x in list l` or `x in set l`.
    fn forall(&mut self, range: NodeId, condition: Option<NodeId>, body: NodeId) -> Result<(), String> {
        self.begin(&self.span(range));
        let heading: u32 = self.current;
        let by_index = self
            .text
            .pair(range, Mark::Equals)
            .and_then(|(member, place)| Some((member, self.text.pair(place, Mark::Argument)?)));
        let by_list = self.text.pair(range, Mark::Apply).and_then(|(member, rest)| {
            let rest: NodeId = self.text.after_word(rest, "in")?;
            ["list", "set"]
                .into_iter()
                .find_map(|word| Some((member, self.text.after_word(rest, word)?, word == "list")))
        });
        let (parent, counter, next): (Option<NodeId>, Slot, Op) = match (by_index, by_list) {
            (Some((member, (parent, index))), _) => {
                let parts = (Some(parent), self.name(index)?, Op::NextArgument(self.name(member)?, 0));
                self.emit(Op::Leaf(Term::count(1)));
                parts
            }
            (_, Some((member, list, has_last))) => {
                let (rest, member): (u32, Slot) = (self.locals.len() as u32, self.name(member)?);
                self.locals.push("".into());
                self.value(list);
                (None, Slot::Local(rest), Op::NextMember { rest, member, has_last, exit: 0 })
            }
            _ => return Err("a `forall` runs over `s = arg(t, i)`, `x in list l` or `x in set l`".to_owned()),
        };
        self.emit(Op::Store(counter));
        let (start, refusal): (u32, Option<usize>) =
            (self.here(), condition.map(|condition| self.test(condition)));
        self.current = heading;
        if let Some(parent) = parent {
            self.value(parent);
            self.emit(Op::Load(counter));
        }
        let exit: usize = self.emit(next);
        self.sequence(body);
        if parent.is_some() {
            self.current = heading;
            self.emit(Op::Load(counter));
            self.emit(Op::Increment);
        }
        self.emit(Op::Jump(start));
        refusal.into_iter().chain([exit]).for_each(|jump| self.land(jump));
        Ok(())
    }

    /// `branch`, or `case`, whose question gets each arm's head as its second argument.
    fn select(&mut self, question: Option<NodeId>, arms: NodeId) -> Result<(), String> {
        if question.is_some_and(|question| self.text.arguments(question).len() < 2) {
            return Err("a `case` starts with a question of two arguments, such as `n == ()`".to_owned());
        }
        let mut ends: Vec<usize> = Vec::new();
        for arm in self.text.members(arms, &[Mark::Semicolon]) {
            let Some((mut condition, body)) = self.text.pair(arm, Mark::If) else {
                self.sequence(arm);
                continue;
            };
            if let Some(question) = question {
                let mut arguments: Vec<NodeId> = self.text.arguments(question);
                arguments[1] = condition;
                condition = self.text.add(cell(self.text.symbol(question), &arguments), self.span(condition));
            }
            let skip: usize = self.test(condition);
            self.sequence(body);
            ends.push(self.emit(Op::Jump(0)));
            self.land(skip);
        }
        ends.into_iter().for_each(|end| self.land(end));
        Ok(())
    }
}
