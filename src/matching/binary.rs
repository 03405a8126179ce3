//! Matching modulo any mix of `comm`, `id:` and `idem`, without `assoc`.

use super::pattern::Node;
use super::{Flow, GO_ON, Matcher, Then};
use crate::term::{Symbol, Term};
use smallvec::SmallVec;

impl<'a> Matcher<'a> {
    /// Tries each pair of arguments whose normal form under the operator is the subject.
    pub(super) fn binary(&mut self, node: &'a Node, subject: &Term, then: Then<'_, 'a>) -> Flow {
        let Symbol { axioms, identity, .. } = &self.signature[node.term.symbol()];
        let own: Option<[&Term; 2]> =
            (subject.symbol() == node.term.symbol()).then(|| [&subject.args()[0], &subject.args()[1]]);
        let readings = [
            own,
            own.filter(|_| axioms.comm).map(|[left, right]| [right, left]),
            identity.as_ref().filter(|_| axioms.left_id).map(|identity| [identity, subject]),
            identity.as_ref().filter(|_| axioms.right_id).map(|identity| [subject, identity]),
            axioms.idem.then_some([subject, subject]),
        ];
        let [first, second]: [&'a Node; 2] = [0, 1].map(|index| &self.nodes[node.operands[index].node]);
        let mut tried: SmallVec<[[&Term; 2]; 5]> = SmallVec::new();
        for pair @ [left, right] in readings.into_iter().flatten() {
            if !tried.contains(&pair) {
                self.tick(8)?;
                self.matches(first, left, &mut |matcher| matcher.matches(second, right, then))?;
                tried.push(pair);
            }
        }
        GO_ON
    }
}
