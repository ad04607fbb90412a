//! What a caller asks of readback, and why it may not get it.

/// How to read, and when to give up: sharing lets a small net stand for a huge term.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    /// Keeps each duplicator as a `let`, where the default writes a shared term out at each use.
    pub(crate) show_duplications: bool,
    pub(crate) memory_limit: usize,
    /// Polled during long work.
    pub(crate) interrupted: &'a dyn Fn() -> bool,
}

/// Why reading stopped short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    OutOfMemory,
    Interrupted,
}
