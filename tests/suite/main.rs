//! The integration tests, as one binary, since each binary costs a link.

#[cfg(unix)]
mod actions;
mod bench;
#[cfg(unix)]
mod browser;
mod cli;
mod collections;
mod compile_limits;
mod embedding;
mod examples;
mod files;
mod foreign;
mod hvm1;
mod imports;
mod inside;
mod interop;
mod lambda_terms;
mod lazy;
mod library;
mod limits;
#[cfg(unix)]
mod manual;
mod numbers;
mod packaging;
mod pictures;
mod programs;
mod random_rules;
mod released;
mod run_errors;
mod search;
mod slips;
mod standard_library;
mod stress;
mod support;
