//! The integration tests, as one binary, since each binary costs a link.

mod bench;
#[cfg(unix)]
mod browser;
mod cli;
mod compile_limits;
mod examples;
mod files;
mod foreign;
mod inside;
mod interop;
mod lambda_terms;
mod library;
mod limits;
#[cfg(unix)]
mod manual;
mod packaging;
mod pictures;
mod programs;
mod random_rules;
mod released;
mod run_errors;
mod search;
mod slips;
mod stress;
mod support;
