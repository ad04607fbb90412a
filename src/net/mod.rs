//! Interaction nets as data: the IR, its checks, its passes and its text formats.

mod arithmetic;
mod book;
mod builder;
mod builtin;
mod data_type;
mod definition_id;
mod duplication;
mod format;
pub(crate) mod hvm2;
pub(crate) mod hvm_core;
mod infer;
mod normal_form;
mod operator;
mod passes;
mod recognise;
mod reducer;
mod references;
mod remark;
mod replay;
pub(crate) mod scott;
mod site;
#[cfg(test)]
mod tests;
mod text;
mod tree;
mod verify;
mod version;

pub(crate) use book::{Book, Definition, Dialect, Role, Tag, TagKind};
pub(crate) use builder::NetBuilder;
pub(crate) use builtin::Builtin;
pub(crate) use data_type::{Constructor, ConstructorId, DataType, Encoding, Field};
pub(crate) use definition_id::DefinitionId;
pub(crate) use format::{Format, show_net};
pub(crate) use normal_form::{NormalForm, Shape, ShapeId};
pub(crate) use operator::{NUMBER_MASK, Operator};
pub(crate) use passes::{Passes, optimize};
pub(crate) use reducer::{Reducer, Rule};
pub(crate) use remark::{Locator, Remark, Topic};
pub(crate) use replay::replay;
pub(crate) use site::{FileId, Place, Site};
pub(crate) use text::Fault;
pub(crate) use tree::{Label, Net, Node, NodeId, Sites, WireId};
pub(crate) use verify::{Culprit, verify};
pub(crate) use version::Version;
