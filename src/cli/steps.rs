//! `netc run -d`: the net before each step of its reduction.

use crate::net::Book;
use std::io::{self, Write};

use super::failure::Failure;
use crate::api::{Execution, Limit};
use crate::net::{Node, Reducer, show_net};

/// Steps to the normal form by the plain rules, which print nothing and raise no error: the run itself follows.
pub(super) fn print(execution: &Execution<'_>) -> Result<(), Failure> {
    let book = execution.book;
    let settings = execution.settings;
    let mut reducer = Reducer::new(book, &book[book.entry].net);
    let mut heading = "start".to_owned();
    for step in 1.. {
        let net = reducer.net();
        let text = format!("// {heading}\n{}\n", show_net(book, &net).trim_end());
        let written = io::stderr().write_all(text.as_bytes());
        written.map_err(|error| Failure::file("cannot write to standard error".to_owned(), &error))?;
        let Some(rule) = reducer.step() else { break };
        heading = format!("step {step}: {rule}");
        let is_too_large = net.nodes.len() * size_of::<Node>() + text.len() > settings.memory_limit;
        let limit = execution
            .interruption()
            .or(settings.interaction_limit.filter(|&most| step > most).map(Limit::Interactions))
            .or(is_too_large.then_some(Limit::Memory(settings.memory_limit)));
        if let Some(limit) = limit {
            return Err(execution.stopped_at(limit).into());
        }
    }
    Ok(())
}

pub(super) fn require_eager(book: &Book) -> Result<(), Failure> {
    if book.evaluation.is_lazy() {
        return Err(Failure::usage("a lazy run cannot be shown step by step: the plain rules reduce everything"));
    }
    Ok(())
}
