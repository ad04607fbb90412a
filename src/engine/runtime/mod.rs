//! Reduces a book on many threads. It knows nets and their directed form, and nothing of the source language.
//!
//! - [`memory`] holds ports, nodes and the allocator. Constructors and closures are single nodes with a reference
//!   count, so an implicit duplicator copies them in constant time. Everything else is a node of the plain calculus,
//!   joined by wires.
//! - [`general`] is the general engine. It executes procedures step by step, and applies the interaction rules to
//!   whatever is not a plain value. Machine code hands over to it at any step that it does not cover.
//! - [`schedule`] runs the workers. Calls nest on the thread's stack, and each worker has a stack limit that others
//!   may raise. A call past the limit becomes a job and returns a *promise*, and so, in turn, does every step that
//!   needs that promise. That one mechanism bounds the stack, feeds idle threads, and stops a run.
//! - [`streams`] keeps a producer from getting far ahead of its consumer.
//! - [`output`] evaluates a result fully and copies it out.
//!
//! A promise is always kept, so steps simply wait for it. A *shared wire* may never get a value, as when it is the
//! parameter of a function in the result, so steps never wait for one: they leave their node on it and go on.

mod acting;
mod allocator;
mod calls;
mod data;
mod fusions;
mod general;
mod memory;
mod output;
mod registers;
mod run;
mod schedule;
mod session;
mod settings;
mod shared;
mod streams;
mod tally;
mod trace;
mod worker;

pub(crate) use acting::Spot;
pub use allocator::Allocator;
pub(crate) use allocator::exit_at_once;
pub(crate) use data::Datum;
pub(crate) use general::{Exit, Handover, Hole, Next};
pub(crate) use memory::{Tag, Value, layout, spare_address_space};
pub(crate) use registers::Registers;
pub(crate) use run::run;
pub(crate) use session::{Handle, Session, Top};
pub(crate) use settings::{
    Engine, Errand, Host, Incident, Limit, MOST_WORKERS, Output, Progress, Settings, Statistics, Stop, Unknowns,
};
pub(crate) use shared::{Compiler, Gates};
pub(crate) use streams::Allowance;
pub(crate) use tally::{Activity, ExitReason};
pub(crate) use worker::Worker;

/// The primitives that the protocols in `memory::cells` and `schedule::crew` are built on. The model checker
/// compiles those two files against its own.
mod sync {
    pub(super) use std::hint::spin_loop;
    pub(super) use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering, fence};
    pub(super) use std::sync::{Mutex, MutexGuard};

    pub(super) use crossbeam_deque::{Steal, Stealer};
    pub(super) use crossbeam_utils::CachePadded;
}
