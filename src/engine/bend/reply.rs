//! What an effect gives back: Bend's `Result(value, IOError(code))`, in the num-scott encoding.

use crate::engine::runtime::Stop;
use crate::net::Number;
use crate::net::hvm2::number;
use crate::net::{Label, Net, NetBuilder, Node, NodeId};

const NIL_TAG: u64 = 0;
pub(super) const CONS_TAG: u64 = 1;
const OK_TAG: u64 = 0;
const ERROR_TAG: u64 = 1;
const TYPE_ERROR_TAG: u64 = 0;
const NAME_ERROR_TAG: u64 = 1;
const INNER_ERROR_TAG: u64 = 2;

pub(super) enum Reply {
    Nothing,
    Number(u64),
    Pair(u64, u64),
    Bytes(Vec<u8>),
}

/// Bend's `IOError`.
pub(super) enum IoError {
    /// The argument has the wrong shape.
    Type,
    /// No effect has that name.
    Name,
    Inner(i32),
}

pub(super) enum CallError {
    /// The program is told, and goes on.
    Error(IoError),
    Stop(Stop),
}

impl From<IoError> for CallError {
    fn from(error: IoError) -> CallError {
        CallError::Error(error)
    }
}

impl From<Stop> for CallError {
    fn from(stop: Stop) -> CallError {
        CallError::Stop(stop)
    }
}

pub(super) fn encode(outcome: Result<Reply, IoError>) -> Net {
    let mut builder = NetBuilder::default();
    let (tag, field) = match outcome {
        Ok(reply) => (OK_TAG, encode_reply(&mut builder, reply)),
        Err(IoError::Type) => (ERROR_TAG, construct(&mut builder, TYPE_ERROR_TAG, &[])),
        Err(IoError::Name) => (ERROR_TAG, construct(&mut builder, NAME_ERROR_TAG, &[])),
        Err(IoError::Inner(code)) => {
            let code = builder.add(Node::Number(Number::unsigned(number::from_signed(code.into()))));
            (ERROR_TAG, construct(&mut builder, INNER_ERROR_TAG, &[code]))
        }
    };
    let root = construct(&mut builder, tag, &[field]);
    builder.finish(root)
}

fn encode_reply(builder: &mut NetBuilder, reply: Reply) -> NodeId {
    match reply {
        Reply::Nothing => builder.add(Node::Eraser),
        Reply::Number(number) => builder.add(Node::Number(Number::unsigned(number))),
        Reply::Pair(first, second) => {
            let first = builder.add(Node::Number(Number::unsigned(first)));
            let second = builder.add(Node::Number(Number::unsigned(second)));
            builder.combinator(Label::FUNCTION, first, second)
        }
        Reply::Bytes(bytes) => {
            let nil = construct(builder, NIL_TAG, &[]);
            bytes.into_iter().rfold(nil, |tail, byte| {
                let head = builder.add(Node::Number(u64::from(byte).into()));
                construct(builder, CONS_TAG, &[head, tail])
            })
        }
    }
}

fn construct(builder: &mut NetBuilder, tag: u64, fields: &[NodeId]) -> NodeId {
    let (result, body) = builder.wire();
    let tag = builder.add(Node::Number(Number::unsigned(tag)));
    let fields = builder.spine(Label::FUNCTION, fields, result);
    let application = builder.combinator(Label::FUNCTION, tag, fields);
    builder.combinator(Label::FUNCTION, application, body)
}
