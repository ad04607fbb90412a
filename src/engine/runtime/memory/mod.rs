//! Ports, nodes and their allocation.
//!
//! [`Port`] and [`Value`] own what they point at and cannot be copied, so the borrow checker keeps nets linear. They
//! are valid until the run's [`Pool`] is dropped, and never leave the run.

mod arrays;
mod cells;
mod classes;
mod closures;
mod counting;
mod deferred;
mod futures;
mod heap;
mod local;
mod nodes;
mod numbers;
mod pool;
mod port;
mod suspensions;
mod text;
mod tidy;

pub(super) use arrays::OwnArray;
pub(super) use cells::{ConstantCell, FutureState};
pub(super) use closures::Improvement;
pub(super) use local::{Local, Memory};
pub(super) use nodes::{Agent, Binary, Class, Fill, Head, Job, Wire};
pub(super) use pool::Pool;
pub(crate) use pool::spare_address_space;
pub(super) use port::{Address, Port};
pub(crate) use port::{Tag, Value};

/// The facts of the layout that machine code depends on.
pub(crate) mod layout {
    pub(crate) use super::arrays::{ARRAY_CAPACITY, ARRAY_ELEMENTS, ARRAY_LENGTH, ARRAY_SIZE};
    pub(crate) use super::cells::{
        FILLED, FUTURE_STATE, FUTURE_VALUE, ONE_REFERENCE, PRODUCING, SUSPENDED, SUSPENSION_ARGUMENTS, header_word,
    };
    pub(crate) use super::classes::{EXACT_SIZES, size_class};
    pub(crate) use super::deferred::{DEFERRED_SHIFT, DEFERRED_SLOTS};
    pub(crate) use super::numbers::{FLOAT_OFFSET, FLOAT_ROTATION, FLOAT_TAG_MASK, HALF_BITS};
    pub(crate) use super::port::{
        ADDRESS_SHIFT, COUNTED_BIT, IMPROVABLE, KIND_SHIFT, LOW_BITS, NUMBER_SHIFT, PLAIN, SUSPENSION, TAG_MASK,
    };
}
