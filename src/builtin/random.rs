//! `random(n)`: the nth output of the Mersenne Twister with seed 0, as in Maude.

use dashu_int::IBig;
use rand_mt::Mt;
use std::cell::RefCell;

/// One saved generator serves this many outputs.
const STRIDE: usize = 1 << 12;
/// Later outputs stay unevaluated; reaching this one takes about a second.
const MAX_INDEX: usize = 1 << 28;

struct Outputs {
    /// The generator at each multiple of the stride.
    marks: Vec<Mt>,
    /// The outputs from the mark that was used last.
    run: (usize, Vec<u32>),
}

thread_local! {
    static OUTPUTS: RefCell<Outputs> = RefCell::new(Outputs { marks: vec![Mt::new(0)], run: (usize::MAX, Vec::new()) });
}

pub fn nth(index: IBig) -> Option<u32> {
    let index: usize = usize::try_from(index).ok().filter(|&index| index < MAX_INDEX)?;
    OUTPUTS.with_borrow_mut(|outputs| {
        while outputs.run.0 != index / STRIDE {
            let mark: usize = (index / STRIDE).min(outputs.marks.len() - 1);
            let mut generator: Mt = outputs.marks[mark].clone();
            outputs.run = (mark, (0..STRIDE).map(|_| generator.next_u32()).collect());
            outputs.marks.extend((mark + 1 == outputs.marks.len()).then_some(generator));
        }
        Some(outputs.run.1[index % STRIDE])
    })
}
