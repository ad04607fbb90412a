//! What hvm-core's and HVM2's text formats share: both are books of `@name = tree & tree ~ tree`.

mod reader;
mod scanner;
mod writer;

pub(super) use reader::{Grammar, ReadBook, Token, read_book};
pub(crate) use scanner::Fault;
pub(super) use scanner::{SITES_PREFIX, Scanner};
pub(super) use writer::{Children, write_net, write_tree, write_wire, written_order};
