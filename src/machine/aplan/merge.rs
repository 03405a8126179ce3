//! The ac-canonical form: the operands in order, with like ones merged, nested to the right.

use super::Trouble;
use super::canonical::number;
use super::graph::Graph;
use crate::matching::{Interrupted, Meter};
use crate::syntax::aplan::{Mark, NodeId, children};
use crate::term::{Signature, SymbolId, Term};
use std::cmp::Ordering;

/// A row of `ac_list`.
pub struct Operation {
    symbol: SymbolId,
    /// The iteration of an arithmetical operation, or the negation of a boolean one.
    companion: SymbolId,
    is_boolean: bool,
    neutral: Option<NodeId>,
    annihilator: Option<NodeId>,
    /// What an operand and its negation come to.
    outermost: Option<NodeId>,
}

#[derive(Clone, Copy)]
struct Operand {
    base: NodeId,
    /// `None` stands for 1.
    count: Option<NodeId>,
    is_negated: bool,
}

impl Graph {
    pub fn operation(&self, ac_list: NodeId, symbol: SymbolId, signature: &Signature) -> Option<Operation> {
        let row: NodeId = children(&self[ac_list]).find(|&row| {
            self.pair(row, Mark::Comma.id()).is_some_and(|pair| self.pair(pair.0, symbol).is_some())
        })?;
        let row: Vec<NodeId> = self.members(row, Mark::Comma).collect();
        let constant = |index: usize| {
            row.get(index).copied().filter(|&node| &*signature[self[node].symbol()].name != "nil")
        };
        let companion: &Term = &self[row[1]];
        Some(Operation {
            symbol,
            companion: companion.symbol(),
            is_boolean: children(companion).len() == 1,
            neutral: constant(2),
            annihilator: constant(3),
            outermost: constant(4),
        })
    }

    fn operands(
        &self,
        root: NodeId,
        operation: &Operation,
        is_merging: bool,
        meter: &Meter<'_>,
    ) -> Result<Vec<Operand>, Interrupted> {
        let (mut todo, mut operands): (Vec<NodeId>, Vec<Operand>) = (vec![root], Vec::new());
        while let Some(base) = todo.pop() {
            meter.spend(4)?;
            if let Some((left, right)) = self.pair(base, operation.symbol) {
                todo.extend([right, left]);
                continue;
            }
            let mut operand = Operand { base, count: None, is_negated: false };
            while is_merging && self[operand.base].symbol() == operation.companion && operand.count.is_none()
            {
                let mut parts = children(&self[operand.base]);
                let Some(base) = parts.next() else { break };
                operand = Operand {
                    base,
                    count: parts.next(),
                    is_negated: operand.is_negated != operation.is_boolean,
                };
            }
            operands.push(operand);
        }
        // A comparison may be long, but a sort cannot be left halfway.
        let unlimited: Meter<'_> = Meter::unlimited();
        operands.sort_by(|a, b| self.compare(a.base, b.base, &unlimited).unwrap_or(Ordering::Equal));
        meter.spend(unlimited.work() + 4 * operands.len() as u64)?;
        Ok(operands)
    }

    fn count(&mut self, operand: Operand) -> NodeId {
        operand.count.unwrap_or_else(|| self.add(Term::count(1)))
    }

    fn is_constant(
        &self,
        node: NodeId,
        constant: Option<NodeId>,
        meter: &Meter<'_>,
    ) -> Result<bool, Interrupted> {
        constant.map_or(Ok(false), |constant| Ok(self.compare(node, constant, meter)?.is_eq()))
    }

    /// The new root for a node of this operation. Unless `is_merging`, the operands are only sorted.
    pub fn merged(
        &mut self,
        root: NodeId,
        operation: &Operation,
        is_merging: bool,
        meter: &Meter<'_>,
    ) -> Result<Term, Trouble> {
        let (mut distinct, mut numbers): (Vec<Operand>, Option<NodeId>) = (Vec::new(), None);
        let iteration: Option<Mark> = [(Mark::Plus, Mark::Times), (Mark::Times, Mark::Power)]
            .into_iter()
            .find(|pair| is_merging && pair.0.id() == operation.symbol)
            .map(|pair| pair.1);
        for operand in self.operands(root, operation, is_merging, meter)? {
            let is_number = |node: NodeId| number(&self[node]).is_some();
            if let Some(iteration) =
                iteration.filter(|_| is_number(operand.base) && operand.count.is_none_or(is_number))
            {
                let count: NodeId = self.count(operand);
                let value: NodeId = self.interpreted(iteration.id(), &[operand.base, count], meter)?;
                numbers = Some(numbers.map_or(Ok(value), |others| {
                    self.interpreted(operation.symbol, &[others, value], meter)
                })?);
                continue;
            }
            match distinct.last_mut() {
                Some(last) if is_merging && self.compare(last.base, operand.base, meter)?.is_eq() => {
                    match operation.outermost {
                        _ if !operation.is_boolean => {
                            let counts: [NodeId; 2] = [self.count(*last), self.count(operand)];
                            last.count = Some(self.interpreted(Mark::Plus.id(), &counts, meter)?);
                        }
                        _ if last.is_negated == operand.is_negated => {}
                        Some(outermost) => return Ok(self[outermost].clone()),
                        None => distinct.push(operand),
                    }
                }
                _ => distinct.push(operand),
            }
        }
        distinct.extend(numbers.map(|base| Operand { base, count: None, is_negated: false }));
        let mut whole: Option<NodeId> = None;
        for Operand { base, count, is_negated } in distinct.into_iter().rev() {
            let (small, is_plain): (Option<i64>, bool) =
                (count.map_or(Some(1), |count| self[count].as_small()), is_merging && !is_negated);
            if is_plain
                && (small == Some(0) && operation.neutral.is_some()
                    || self.is_constant(base, operation.neutral, meter)?)
            {
                continue;
            } else if is_plain && self.is_constant(base, operation.annihilator, meter)? {
                return Ok(self[base].clone());
            }
            let operand: NodeId = match count.filter(|_| small != Some(1)) {
                Some(count) => self.build(operation.companion, &[base, count]),
                None if is_negated => self.build(operation.companion, &[base]),
                None => base,
            };
            whole = Some(whole.map_or(operand, |rest| self.build(operation.symbol, &[operand, rest])));
        }
        Ok(self[whole.or(operation.neutral).unwrap_or(root)].clone())
    }
}
