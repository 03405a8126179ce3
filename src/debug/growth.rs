//! What a paused run is busy with, and whether it grows, from a short look ahead.

use crate::machine::{Machine, Step};
use crate::matching::Meter;
use crate::term::{Position, Term};
use std::cmp::Reverse;
use std::collections::BTreeMap;

const STEPS_AHEAD: u64 = 20_000;
const MAX_LISTED: usize = 3;
/// Sizes are counted up to this many nodes.
const MAX_NODES: usize = 5_000_000;

/// `None` if the run ends soon.
pub fn report(machine: &Machine) -> Option<String> {
    let (mut ahead, meter) = (machine.clone(), Meter::new(&|work| work > 64 * STEPS_AHEAD));
    let (mut uses, mut shallowest): (BTreeMap<u32, u64>, usize) = (BTreeMap::new(), machine.depth());
    // The first and the latest redex of each statement, with their depths.
    let mut redexes: BTreeMap<u32, [(usize, Term); 2]> = BTreeMap::new();
    for _ in 0..STEPS_AHEAD {
        let step: Step = ahead.step_in_detail(&meter).ok()??;
        shallowest = shallowest.min(ahead.depth());
        if let Some((index, detail)) = step.statement.zip(step.detail).filter(|_| step.case.is_rewrite()) {
            *uses.entry(index).or_default() += 1;
            let redex: (usize, Term) = (detail.depth, detail.subject);
            redexes.entry(index).or_insert_with(|| [redex.clone(), redex.clone()])[1] = redex.clone();
        }
    }
    let mut busiest: Vec<(u32, u64)> = uses.into_iter().collect();
    busiest.sort_by_key(|&(_, count)| Reverse(count));
    let titles: Vec<String> = busiest
        .iter()
        .take(MAX_LISTED)
        .map(|&(index, _)| machine.engine().statement(index).title())
        .collect();
    let [(_, first), (_, latest)] = &redexes[&busiest.first()?.0];
    let size = |term: &Term| term.subterms().take(MAX_NODES / first.width().clamp(1, 100)).count();
    let gain = |index: usize| size(latest.operand(index)).saturating_sub(size(first.operand(index)));
    let is_comparable: bool =
        first.symbol() == latest.symbol() && first.width() == latest.width() && first.width() <= 100;
    let grown: Option<(usize, usize)> = (0..first.width())
        .filter(|_| is_comparable)
        .map(|index| (gain(index), index))
        .max()
        .filter(|grown| grown.0 >= 100);
    let (name, levels) =
        (machine.signature().brief_root(latest), ahead.depth().saturating_sub(machine.depth()));
    let growth: String = match grown {
        _ if levels >= 100 && shallowest + 100 > machine.depth() => {
            format!(", and the calls of {name} nest {levels} levels deeper")
        }
        Some((nodes, index)) => {
            format!(", and argument {} of {name} grows by {nodes} symbols", Position(vec![index as u32 + 1]))
        }
        None => String::new(),
    };
    Some(format!(" The next {} steps mostly use {}{growth}.", super::grouped(STEPS_AHEAD), titles.join(", ")))
}
