//! Bend's input and output, as HVM2's C driver defines them.
//!
//! A program asks for an effect by reducing to `IO/Call(magic, name, argument, continuation)`. The driver performs
//! it, applies the continuation to the outcome, and reduces again, until the result is anything else.

mod arguments;
mod call;
mod files;
mod reply;
mod spelling;

use std::time::{Duration, Instant};

use crate::engine::World;
use crate::engine::runtime::{Incident, Session, Stop};
use crate::net::hvm2::number::{self, PAYLOAD_MASK};
use crate::net::{Book, NormalForm};
use arguments::{Decoder, Value};
use call::{Call, Step};
use files::Files;
use reply::{CallError, Reply};

/// How long a sleeping program may take to notice that the run was stopped.
const SLEEP_SLICE: Duration = Duration::from_millis(20);

/// Runs an HVM2 book with its effects, and gives the final result.
pub(crate) fn run(session: &mut Session, book: &Book, world: World) -> Result<NormalForm, Stop> {
    let mut value = session.reference(book.entry);
    if !call::has_magic(book) {
        return session.read(value).map(|result| spelling::as_hvm2_leaves_it(result, book));
    }
    let mut driver = Driver { decoder: Decoder::new(book), files: Files::new(world), start: Instant::now() };
    loop {
        let Call { name, argument, continuation } = match call::next_step(session, book, value)? {
            Step::Call(call) => call,
            Step::Done(result) => return Ok(result),
        };
        let name = Value::read(session, name)?;
        let argument = Value::read(session, argument)?;
        let name = driver.decoder.bytes(session, name)?;
        let outcome = match driver.perform(session, &name, argument) {
            Err(CallError::Stop(stop)) => return Err(stop),
            Err(CallError::Error(error)) => Err(error),
            Ok(reply) => Ok(reply),
        };
        let outcome = session.instantiate(&reply::encode(outcome));
        value = session.apply(continuation, outcome);
    }
}

struct Driver<'a> {
    decoder: Decoder,
    files: Files<'a>,
    start: Instant,
}

impl Driver<'_> {
    fn perform(&mut self, session: &mut Session, name: &[u8], argument: Value) -> Result<Reply, CallError> {
        let Driver { decoder, files, start } = self;
        match name {
            b"OPEN" => {
                let [path, mode] = decoder.tuple(session, argument)?;
                files.open(&decoder.bytes(session, path)?, &decoder.bytes(session, mode)?)
            }
            b"CLOSE" => files.close(argument.number()),
            b"FLUSH" => files.flush(argument.number()),
            b"READ" => {
                let [file, count] = decoder.tuple(session, argument)?;
                files.read(file.number(), count.operand()?)
            }
            b"WRITE" => {
                let [file, bytes] = decoder.tuple(session, argument)?;
                files.write(file.number(), &decoder.bytes(session, bytes)?)
            }
            b"SEEK" => {
                let [file, offset, origin] = decoder.tuple(session, argument)?;
                files.seek(file.number(), number::to_signed(offset.operand()?), origin.operand()?)
            }
            b"GET_TIME" => {
                let nanoseconds = start.elapsed().as_nanos() as u64;
                Ok(Reply::Pair((nanoseconds >> 24) & PAYLOAD_MASK, nanoseconds & PAYLOAD_MASK))
            }
            b"SLEEP" => {
                let [high, low] = decoder.tuple(session, argument)?;
                sleep(session, Duration::from_nanos((high.operand()? << 24) | low.operand()?))?;
                Ok(Reply::Nothing)
            }
            b"DL_OPEN" | b"DL_CALL" | b"DL_CLOSE" => {
                let message = "this program loads a dynamic library, which netc cannot do, since such a library \
                    works on HVM2's own heap; run it with `hvm`";
                Err(Stop::Fault(Incident::new(message)).into())
            }
            _ => Err(reply::IoError::Name.into()),
        }
    }
}

fn sleep(session: &Session, duration: Duration) -> Result<(), Stop> {
    let end = Instant::now() + duration;
    while let Some(left) = end.checked_duration_since(Instant::now()) {
        session.check()?;
        std::thread::sleep(left.min(SLEEP_SLICE));
    }
    Ok(())
}
