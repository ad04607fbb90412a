//! Races on the heap's atomic cells: wires, counts, futures and constants.

use crate::production_cells::{ConstantCell, FutureCell, FutureState, Header, ImprovementCell, Mark, WireCell};
use crate::{Memory, race};

const WAITER: u64 = 0x105;
const JOB: u64 = 0x100;

#[test]
fn exactly_one_end_of_a_wire_continues_and_sees_the_other_node() {
    fn arrive((wire, nodes): &(WireCell, [Memory; 2]), side: usize) -> Option<u32> {
        nodes[side].add(10 + side as u32);
        wire.arrive((side as u64) << 4, false).map(|other| nodes[other as usize >> 4].read())
    }
    race(
        || (WireCell::new(), Default::default()),
        [|shared| arrive(shared, 0), |shared| arrive(shared, 1)],
        |_, seen| assert!(seen == [Some(11), None] || seen == [None, Some(10)]),
    );
}

#[test]
fn exactly_one_owner_frees_a_shared_node_after_all_reads() {
    fn use_and_release((header, fields): &(Header, Memory)) -> bool {
        header.share(false);
        fields.read();
        assert!(!header.release(false));
        let is_last = header.release(false);
        if is_last {
            fields.add(1);
        }
        is_last
    }
    let setup = || {
        let header = Header::new(3);
        header.share(true);
        (header, Memory::default())
    };
    race(setup, [use_and_release; 2], |_, [first, second]| assert_ne!(first, second));
}

#[test]
fn a_sole_owner_may_overwrite_what_the_last_other_owner_read() {
    let setup = || {
        let header = Header::new(3);
        header.share(true);
        (header, Memory::default())
    };
    let read = |(header, fields): &(Header, Memory)| {
        fields.read();
        header.set(Mark::Finished);
        assert!(!header.release(false));
    };
    let reuse = |(header, fields): &(Header, Memory)| {
        if header.is_unique() {
            fields.add(1);
        }
    };
    race(setup, [read, reuse], |(header, _), _| {
        assert!(header.is_unique() && header.has(Mark::Finished) && !header.has(Mark::Unfinished));
        assert_eq!(header.size(), 3);
    });
}

#[test]
fn a_waiter_is_woken_or_finds_the_value() {
    let produce = |(cell, node, waiter): &(FutureCell, Memory, Memory)| {
        node.add(7);
        cell.fill(0x15).0.map(|word| u64::from(waiter.read()) + word)
    };
    let consume = |(cell, node, waiter): &(FutureCell, Memory, Memory)| {
        waiter.add(1);
        (!cell.enlist(None, WAITER)).then(|| {
            assert_eq!((cell.state(), cell.value()), (FutureState::Filled, Some(0x15)));
            assert!(cell.has_one_reader());
            u64::from(node.read())
        })
    };
    race(
        || (FutureCell::new(FutureState::Pending(None), 1), Memory::default(), Memory::default()),
        [produce, consume],
        |_, seen| assert!(seen == [Some(WAITER + 1), None] || seen == [None, Some(7)]),
    );
}

#[test]
fn a_future_that_loses_its_reader_is_freed_once() {
    let setup = || {
        let cell = FutureCell::new(FutureState::Pending(None), 1);
        assert!(cell.is_unobserved());
        cell
    };
    race(setup, [|cell| cell.fill(0).1, |cell| cell.header.release(false)], |_, [first, second]| {
        assert_ne!(first, second)
    });
}

#[test]
fn one_reader_claims_a_postponed_job() {
    fn claim(cell: &FutureCell) -> bool {
        let is_claimed = cell.claim(FutureState::Postponed(JOB));
        if is_claimed {
            assert!(!cell.fill(0).1);
        }
        is_claimed
    }
    let setup = || {
        let cell = FutureCell::new(FutureState::Postponed(JOB), 1);
        cell.header.share(true);
        cell
    };
    race(setup, [claim; 2], |cell, [first, second]| {
        assert_ne!(first, second);
        assert_eq!([cell.header.release(true), cell.header.release(true)], [false, true]);
    });
}

#[test]
fn a_suspension_runs_once_and_its_other_reader_sees_the_value_whole() {
    fn force((cell, node): &(FutureCell, Memory)) -> bool {
        let is_claimed = cell.claim(FutureState::Suspended(7));
        if is_claimed {
            node.add(1);
            assert!(!cell.fill(0).1);
        } else if cell.state() == FutureState::Filled {
            assert_eq!(node.read(), 1);
        }
        is_claimed
    }
    let setup = || {
        let cell = FutureCell::suspended(7, 0, 2);
        cell.header.share(true);
        (cell, Memory::default())
    };
    race(setup, [force; 2], |(_, node), [first, second]| assert!(first != second && node.read() == 1));
}

#[test]
fn readers_copy_a_node_one_at_a_time() {
    fn copy((cell, node): &(FutureCell, Memory)) -> u64 {
        cell.copy_with(|word| {
            node.add(1);
            (word + 0x100, word)
        })
    }
    race(
        || (FutureCell::new(FutureState::Filled, 5), Memory::default()),
        [copy; 2],
        |(_, node), [first, second]| assert_eq!((first + second, node.read()), (0x10A, 2)),
    );
}

#[test]
fn one_value_of_a_constant_is_remembered_whole() {
    fn force((cell, nodes): &(ConstantCell, [Memory; 2]), side: usize) -> bool {
        cell.see();
        nodes[side].add(1);
        let is_kept = cell.remember((side as u64) << 4);
        cell.value().inspect(|&word| assert_eq!(nodes[word as usize >> 4].read(), 1));
        is_kept
    }
    race(
        || (ConstantCell::new(), Default::default()),
        [|shared| force(shared, 0), |shared| force(shared, 1)],
        |(cell, _), [first, second]| assert!(first != second && cell.forget() == Some(u64::from(second) << 4)),
    );
}

#[test]
fn one_improvement_of_a_closure_is_kept_whole_and_no_count_overwrites_it() {
    const DUE: u64 = 0;
    fn improve((cell, nodes): &(ImprovementCell, [Memory; 2]), side: usize) -> bool {
        nodes[side].add(1);
        let is_kept = cell.replace(DUE, (side as u64) << 4 | 8);
        assert!(!cell.replace(DUE, 0x400));
        assert_eq!(nodes[cell.word() as usize >> 4].read(), 1);
        is_kept
    }
    race(
        || (ImprovementCell(loom::sync::atomic::AtomicU64::new(DUE)), Default::default()),
        [|shared| improve(shared, 0), |shared| improve(shared, 1)],
        |(cell, _), [first, second]| assert!(first != second && cell.word() == u64::from(second) << 4 | 8),
    );
}
