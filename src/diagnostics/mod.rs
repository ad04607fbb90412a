//! Sources, places in them, and messages about those places.

mod decode;
mod levels;
mod message;
mod render;
mod source;
mod suggest;
#[cfg(test)]
mod tests;
mod warning;

pub(crate) use decode::{Decoded, decode, is_utf32};
pub(crate) use levels::{Level, Levels};
pub(crate) use message::{Diagnostic, Severity, counted};
pub(crate) use source::{Position, Source, Span};
pub(crate) use suggest::closest;
pub(crate) use warning::Warning;
