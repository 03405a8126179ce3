//! Visiting a labelled term in the order of its text, without recursion.

use crate::machine::{Level, Node};
use crate::term::{Signature, Term};
use std::io;

pub struct Site<'a> {
    pub node: &'a Node,
    /// Its parent, and its number there.
    pub place: Option<(&'a Term, u32)>,
    pub is_focus: bool,
}

pub enum Visit<'a> {
    Open(Site<'a>),
    /// After so many of the node's operands, and before another.
    Between(Site<'a>, usize),
    /// In place of the operands that are left when enough has been visited.
    Cut,
    Close(Site<'a>),
}

struct Open {
    node: Node,
    /// If it is on the path to the focus.
    depth: Option<usize>,
    visited: usize,
}

pub fn walk(
    signature: &Signature,
    level: &Level,
    mut most: usize,
    mut visit: impl FnMut(Visit<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let mut open: Vec<Open> =
        vec![Open { node: level.node(signature, &level.term, Some(0)), depth: Some(0), visited: 0 }];
    while let Some((Open { node, depth, visited }, outer)) = open.split_last() {
        let site = || Site {
            node,
            place: outer.last().map(|parent| (&parent.node.term, parent.visited as u32)),
            is_focus: *depth == Some(level.path.len()),
        };
        match *visited {
            0 => visit(Visit::Open(site()))?,
            count if count < node.term.width() => visit(Visit::Between(site(), count))?,
            _ => {}
        }
        if *visited == node.term.width() || most == 0 {
            if *visited < node.term.width() {
                visit(Visit::Cut)?;
            }
            visit(Visit::Close(site()))?;
            open.pop();
        } else {
            let depth: Option<usize> = depth
                .filter(|&depth| level.path.get(depth) == Some(&(*visited as u32 + 1)))
                .map(|depth| depth + 1);
            let (operand, parent) = (
                Open { node: level.node(signature, node.term.operand(*visited), depth), depth, visited: 0 },
                outer.len(),
            );
            open[parent].visited += 1;
            open.push(operand);
            most -= 1;
        }
    }
    Ok(())
}
