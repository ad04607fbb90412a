//! What each single action does.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

use super::input;
use crate::engine::World;
use crate::engine::runtime::{Handle, Session, Spot, Stop};
use crate::files::{append, describe, replace};
use crate::net::{Effect, Number};

/// Why an action has no outcome.
pub(super) enum Interruption {
    /// `IO.try` can catch this.
    Error(String),
    Exit(u8),
    Stop(Stop),
}

impl From<Stop> for Interruption {
    fn from(stop: Stop) -> Interruption {
        Interruption::Stop(stop)
    }
}

pub(super) fn cannot(attempt: &str, error: &io::Error) -> String {
    format!("cannot {attempt}: {}", describe(error))
}

fn failed(attempt: &str) -> impl Fn(io::Error) -> Interruption {
    move |error| Interruption::Error(cannot(attempt, &error))
}

const WRITE_OUTPUT: &str = "write to standard output";
pub(super) const READ_INPUT: &str = "read standard input";

pub(super) struct Effects<'a> {
    input: BufReader<&'a mut (dyn Read + Send)>,
    output: &'a mut (dyn Write + Send),
    errors: &'a mut (dyn Write + Send),
    arguments: &'a [String],
    allows_files: bool,
    /// The time of day at an instant, so that the clock never goes back.
    start: (Instant, Duration),
    /// The latest action that wrote output, which may still be in a buffer.
    last_write: Spot,
}

impl<'a> Effects<'a> {
    pub(super) fn new(World { input, output, errors, arguments, allows_files }: World<'a>) -> Effects<'a> {
        let start = (Instant::now(), SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default());
        Effects {
            input: BufReader::new(input),
            output,
            errors,
            arguments,
            allows_files,
            start,
            last_write: Spot::UNKNOWN,
        }
    }

    pub(super) fn flush(&mut self) -> Result<(), (String, Spot)> {
        self.output.flush().map_err(|error| (cannot(WRITE_OUTPUT, &error), self.last_write))
    }

    /// `field` gives the action's fields in turn.
    pub(super) fn perform(
        &mut self,
        session: &mut Session,
        effect: Effect,
        mut field: impl FnMut() -> Handle,
        spot: Spot,
    ) -> Result<Handle, Interruption> {
        let may_wait_or_show = match effect {
            Effect::ReadLine | Effect::NextLine => self.input.buffer().is_empty(),
            Effect::PrintError | Effect::ReadInput | Effect::ReadFile | Effect::WriteFile | Effect::AppendFile => true,
            _ => false,
        };
        if may_wait_or_show {
            self.flush().map_err(|(message, spot)| session.fail(message, spot))?;
        }
        let text = match effect {
            Effect::Print | Effect::Write => {
                self.last_write = spot;
                let ending = if effect == Effect::Print { "\n" } else { "" };
                return write(session, field(), ending, self.output, WRITE_OUTPUT, spot);
            }
            Effect::PrintError => return write(session, field(), "\n", self.errors, "write to standard error", spot),
            Effect::ReadInput => input::read_all(&mut self.input, session.room()).map_err(failed(READ_INPUT))?,
            Effect::ReadLine => {
                let line = input::read_line(&mut self.input, session.room()).map_err(failed(READ_INPUT))?;
                line.ok_or_else(|| Interruption::Error(format!("cannot {READ_INPUT}: the input has ended")))?
            }
            Effect::NextLine => {
                let line = input::read_line(&mut self.input, session.room()).map_err(failed(READ_INPUT))?;
                let lines = line.iter().map(|line| session.string(line)).collect();
                return Ok(session.list(lines));
            }
            Effect::ReadFile => {
                let path = whole_text(session, field(), spot)?;
                let text = World::may_touch_files(self.allows_files)
                    .and_then(|()| input::read_all(&mut File::open(&path)?, session.room()));
                text.map_err(failed(&format!("read {path}")))?
            }
            Effect::WriteFile | Effect::AppendFile => {
                let store = if effect == Effect::WriteFile { replace } else { append };
                let path = whole_text(session, field(), spot)?;
                let text = whole_text(session, field(), spot)?;
                let written =
                    World::may_touch_files(self.allows_files).and_then(|()| store(Path::new(&path), text.as_bytes()));
                return written.map(|()| session.number(0)).map_err(failed(&format!("write {path}")));
            }
            Effect::Arguments => {
                let arguments = self.arguments.iter().map(|argument| session.string(argument)).collect();
                return Ok(session.list(arguments));
            }
            Effect::Now => return Ok(session.number((self.start.1 + self.start.0.elapsed()).as_micros() as u64)),
            Effect::Exit => return Err(Interruption::Exit(status(session, field(), spot)?)),
            Effect::Fail => return Err(Interruption::Error(whole_text(session, field(), spot)?)),
            Effect::Pure | Effect::Bind | Effect::Step | Effect::Try | Effect::At => {
                unreachable!("the driver does these")
            }
        };
        Ok(session.string(&text))
    }
}

/// A short text goes out in one piece with its ending.
fn write(
    session: &mut Session,
    text: Handle,
    ending: &str,
    stream: &mut dyn Write,
    attempt: &str,
    spot: Spot,
) -> Result<Handle, Interruption> {
    let mut last_piece = String::new();
    session.read_text(text, spot, |_, piece| {
        let earlier = std::mem::replace(&mut last_piece, piece.to_owned());
        stream.write_all(earlier.as_bytes()).map_err(failed(attempt))
    })?;
    stream.write_all((last_piece + ending).as_bytes()).map_err(failed(attempt))?;
    Ok(session.number(0))
}

fn whole_text(session: &mut Session, handle: Handle, spot: Spot) -> Result<String, Stop> {
    let mut text = String::new();
    session.read_text(handle, spot, |session, piece| {
        text.push_str(piece);
        session.account_for(text.len())
    })?;
    Ok(text)
}

fn status(session: &mut Session, handle: Handle, spot: Spot) -> Result<u8, Stop> {
    let found = match session.read_number(handle)? {
        Ok(number) if let Some(status) = Number::count(number).and_then(|count| count.try_into().ok()) => {
            return Ok(status);
        }
        Ok(number) => number.to_string(),
        Err(found) => found,
    };
    Err(session.fail(format!("an exit status goes from 0 to 255, but this is {found}"), spot))
}
