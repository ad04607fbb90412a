//! Interaction nets as data: the IR, its checks, its passes and its text formats.

mod book;
mod builder;
mod data_type;
pub(crate) mod hvm2;
mod normal_form;
mod operator;
pub(crate) mod scott;
mod tree;

pub(crate) use book::{Book, Builtin, Definition, DefinitionId, Dialect, Place, Role, Tag, TagKind};
pub(crate) use builder::NetBuilder;
pub(crate) use data_type::{Constructor, ConstructorId, DataType, Encoding, Field};
pub(crate) use normal_form::{NormalForm, Shape, ShapeId};
pub(crate) use operator::{NUMBER_MASK, Operator};
pub(crate) use tree::{Label, Net, Node, NodeId, WireId};
