//! Tells a request for an effect from a final result.

use crate::net::{Book, Node};
use crate::runtime::{Handle, Session, Stop, Top};

/// The first field of every IO value.
const MAGIC: (u64, u64) = (0xD0CA11, 0xFF1FF1);
const CALL_TAG: u64 = 1;

pub(super) struct Call {
    pub(super) name: Handle,
    pub(super) argument: Handle,
    pub(super) continuation: Handle,
}

pub(super) enum Step {
    Call(Call),
    Done(Handle),
}

/// Looking into a result unfolds references that HVM2 would print, so the result of a pure book is left alone.
pub(super) fn has_magic(book: &Book) -> bool {
    book.reachable_ids().any(|id| book[id].net.nodes.contains(&Node::Number(MAGIC.0)))
}

/// A call is `((tag (magic (name (argument (continuation result))))) result)`. Anything else is put back together.
pub(super) fn next_step(session: &mut Session, value: Handle) -> Result<Step, Stop> {
    let (mut spine, body) = match session.inspect(value)? {
        Top::Combinator(spine, body) => (spine, body),
        other => return Ok(Step::Done(restore(session, other))),
    };
    let mut items = Vec::new();
    let end = loop {
        match session.inspect(spine)? {
            Top::Combinator(item, rest) if items.len() < 5 => {
                items.push(item);
                spine = rest;
            }
            other => break other,
        }
    };
    let items = match <[Handle; 5]>::try_from(items) {
        Ok([tag, magic, name, argument, continuation]) if !matches!(end, Top::Combinator(..)) => {
            let (tag, is_call) = is_number(session, tag, CALL_TAG)?;
            let (magic, is_magic) = is_magic(session, magic)?;
            if is_call && is_magic {
                for unused in [tag, magic, restore(session, end), body] {
                    session.erase(unused);
                }
                return Ok(Step::Call(Call { name, argument, continuation }));
            }
            vec![tag, magic, name, argument, continuation]
        }
        Ok(items) => items.into(),
        Err(items) => items,
    };
    let end = restore(session, end);
    let spine = items.into_iter().rfold(end, |rest, item| session.combine(item, rest));
    Ok(Step::Done(session.combine(spine, body)))
}

fn is_number(session: &mut Session, value: Handle, expected: u64) -> Result<(Handle, bool), Stop> {
    let top = session.inspect(value)?;
    let matches = matches!(top, Top::Number(number) if number == expected);
    Ok((restore(session, top), matches))
}

fn is_magic(session: &mut Session, value: Handle) -> Result<(Handle, bool), Stop> {
    match session.inspect(value)? {
        Top::Combinator(first, second) => {
            let (first, first_matches) = is_number(session, first, MAGIC.0)?;
            let (second, second_matches) = is_number(session, second, MAGIC.1)?;
            Ok((session.combine(first, second), first_matches && second_matches))
        }
        other => Ok((restore(session, other), false)),
    }
}

pub(super) fn restore(session: &mut Session, top: Top) -> Handle {
    match top {
        Top::Number(number) => session.number(number),
        Top::Eraser => session.eraser(),
        Top::Combinator(left, right) => session.combine(left, right),
        Top::Other(handle) => handle,
    }
}
