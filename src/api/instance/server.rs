//! The thread that owns an instance's machine. One run serves calls until one of them stops it, and then the next
//! starts with an empty heap.

use std::convert::Infallible;
use std::io::{self, Write};
use std::sync::mpsc::{Receiver, Sender, TryRecvError};
use std::time::{Duration, Instant};

use crate::api::execute::{Execution, Handled};
use crate::api::printer::Printer;
use crate::api::{Error, Program, RunOptions};
use crate::diagnostics::{Level, Warning};
use crate::engine::actions::{self, Ending, Wanted};
use crate::engine::readback::{self, Terms};
use crate::engine::runtime::{Datum, Session, Spot, Stop};
use crate::engine::{self, World};
use crate::net::{DefinitionId, NormalForm};

/// Waking a thread takes longer than a small call, so each side waits awake for this long.
const SPIN: Duration = Duration::from_micros(50);

pub(super) struct Call {
    pub(super) definition: DefinitionId,
    pub(super) arguments: Vec<Datum>,
}

pub(super) type Reply = Result<Terms, Error>;

/// Nothing if the other side is gone.
pub(super) fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < SPIN {
        match channel.try_recv() {
            Err(TryRecvError::Empty) => std::thread::yield_now(),
            received => return received.ok(),
        }
    }
    channel.recv().ok()
}

pub(super) fn serve(program: &Program, options: &RunOptions, mut calls: Receiver<Call>, replies: &Sender<Reply>) {
    // A call has nowhere to put a warning.
    let mut reporter = program.reporter();
    reporter.levels.set(Warning::WrongType, Level::Deny);
    let execution = Execution {
        book: &program.book,
        functions: &program.options.functions,
        reporter,
        settings: &options.settings(),
        show_duplications: false,
        on_progress: &|_| {},
        on_warning: &|_| {},
        started: Instant::now().into(),
    };
    engine::with_machine(execution.book, execution.settings, |machine| {
        while let Some(mut call) = receive(&calls) {
            let (mut input, mut output) = (&options.input[..], Handled(options));
            let host = Printer::new(&execution, &mut input, &mut output, options.allows_files == Some(true));
            let (calls, execution, host) = (&mut calls, &execution, &host);
            let (Err(stop), statistics) = machine.run::<Infallible>(host, move |session| {
                loop {
                    execution.restart_clock();
                    let form = perform(session, &call, program, options, host)?;
                    let terms = execution.with_request(|request| readback::read_part(form, execution.book, request));
                    _ = replies.send(terms.map_err(|halt| execution.halted(halt)));
                    // To end the run as usual would evaluate what its constants have postponed.
                    call = receive(calls).ok_or_else(|| Stop::Unavailable("the instance is gone".to_owned()))?;
                }
            });
            _ = (&*host).flush();
            _ = replies.send(Err(host.error(stop, &statistics)));
        }
    });
}

fn perform(
    session: &mut Session,
    call: &Call,
    program: &Program,
    options: &RunOptions,
    mut host: &Printer<'_>,
) -> Result<NormalForm, Stop> {
    let result = session.begin_call(call.definition, &call.arguments)?;
    let world = World {
        input: &mut &options.input[..],
        output: &mut host,
        errors: &mut io::sink(),
        arguments: &program.arguments,
        allows_files: options.allows_files == Some(true),
    };
    let form = match actions::perform(session, &program.book, world, result, Wanted::Outcome)? {
        Ending::Value(form) => form,
        Ending::Status(status) => {
            return Err(session.fail(format!("the call exited with status {status}"), Spot::UNKNOWN));
        }
    };
    host.flush().map_err(Stop::Output)?;
    session.end_call().map(|()| form)
}
