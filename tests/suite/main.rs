//! The integration tests, as one binary, since each binary costs a link.

mod cli;
mod examples;
mod files;
mod foreign;
mod interop;
mod lambda_terms;
mod library;
mod limits;
#[cfg(unix)]
mod manual;
mod programs;
mod support;
