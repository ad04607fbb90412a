//! Tells a request for an effect from a final result.

use super::arguments::{Value, restore};
use crate::engine::runtime::{Handle, Session, Stop, Top};
use crate::net::Number;
use crate::net::{Book, Encoding, Node, NormalForm, Shape, ShapeId, hvm2};

/// The first field of every IO value.
const MAGIC: (u64, u64) = (0xD0CA11, 0xFF1FF1);
const CALL_TAG: u64 = 1;
const CALL_FIELDS: usize = 4;

pub(super) struct Call {
    pub(super) name: Handle,
    pub(super) argument: Handle,
    pub(super) continuation: Handle,
}

pub(super) enum Step {
    Call(Call),
    Done(NormalForm),
}

/// Looking into a result may unfold references that HVM2 would print, so the result of a pure book is left alone.
pub(super) fn has_magic(book: &Book) -> bool {
    book.reachable_ids().any(|id| book[id].net.nodes.contains(&Node::Number(Number::unsigned(MAGIC.0))))
}

pub(super) fn next_step(session: &mut Session, book: &Book, value: Handle) -> Result<Step, Stop> {
    let (value, constructor) = session.constructor(value)?;
    let may_be_call = constructor.is_some_and(|id| {
        book.types[id.data_type as usize].encoding == Encoding::NumScott
            && (u64::from(id.index), book[id].fields.len()) == (CALL_TAG, CALL_FIELDS)
    });
    if may_be_call {
        return take_apart(session, value);
    }
    // A call that no constructor built is a function, which shows its nodes only in a normal form.
    let result = session.read(value)?;
    let unfolded = match result[NormalForm::ROOT] {
        Shape::Reference(id) => {
            let reference = session.reference(id);
            Some(Value::read(session, reference)?)
        }
        _ => None,
    };
    let form = unfolded.as_ref().map_or(&result, Value::form);
    if argument_count(form) != Some(1 + CALL_FIELDS) {
        return Ok(Step::Done(result));
    }
    let value = session.instantiate(&hvm2::to_net(form));
    take_apart(session, value)
}

/// How many arguments a function gives to its parameter.
fn argument_count(form: &NormalForm) -> Option<usize> {
    let Shape::Combinator { left: parameter, .. } = form[NormalForm::ROOT] else { return None };
    let rest = |&id: &ShapeId| if let Shape::Combinator { right, .. } = form[id] { Some(right) } else { None };
    Some(std::iter::successors(Some(parameter), rest).count() - 1)
}

/// A call is `((tag (magic (name (argument (continuation result))))) result)`. Anything else is put back together.
fn take_apart(session: &mut Session, value: Handle) -> Result<Step, Stop> {
    let (mut spine, body) = match session.inspect(value)? {
        Top::Combinator(spine, body) => (spine, body),
        other => {
            let result = restore(session, other);
            return session.read(result).map(Step::Done);
        }
    };
    let mut items = Vec::new();
    let end = loop {
        match session.inspect(spine)? {
            Top::Combinator(item, rest) if items.len() <= CALL_FIELDS => {
                items.push(item);
                spine = rest;
            }
            other => break other,
        }
    };
    let items = match <[Handle; 1 + CALL_FIELDS]>::try_from(items) {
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
    let result = session.combine(spine, body);
    session.read(result).map(Step::Done)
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
