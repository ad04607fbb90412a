//! Performs the action that a program gives.
//!
//! The driver takes the action apart until it is a single effect, and keeps what is to follow on a stack of its own.
//! It performs the effect, applies the next function to the outcome, and has the workers reduce that to an action again.

mod effects;
mod errands;
mod input;

pub(crate) use errands::Errands;

use super::World;
use super::runtime::{Handle, Session, Spot, Stop};
use crate::net::{Book, Effect, NormalForm};
use effects::{Effects, Interruption};

pub(crate) enum Ending {
    Value(NormalForm),
    Status(u8),
}

/// What is to follow the action at hand.
enum Frame {
    Bind(Handle, Spot),
    Step(Handle, Spot),
    Try { on_success: Handle, on_error: Handle },
}

struct Driver<'a, 'run, 'world> {
    session: &'a mut Session<'run>,
    effects: Effects<'world>,
    frames: Vec<Frame>,
    /// Of the latest action that had a place.
    spot: Spot,
}

/// What the driver has in hand.
enum State {
    Action(Handle),
    Outcome(Handle),
    Error(String),
    /// The outcome of the last action.
    Done(Handle),
    Exit(u8),
}

/// Runs a book of netc's or of hvm-core's.
pub(crate) fn run(session: &mut Session, book: &Book, world: World<'_>) -> Result<Ending, Stop> {
    let main = session.reference(book.entry);
    perform(session, book, world, main, Wanted::Status)
}

/// What actions give if none of them exits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Status,
    Outcome,
}

/// Reads a term, or performs it if it is an action.
pub(crate) fn perform(
    session: &mut Session,
    book: &Book,
    world: World<'_>,
    main: Handle,
    wanted: Wanted,
) -> Result<Ending, Stop> {
    let Some(data_type) = book.action_type() else { return session.read(main).map(Ending::Value) };
    let (index, fields) = match session.open(main, data_type)? {
        Ok(action) => action,
        Err(value) => return session.read(value).map(Ending::Value),
    };
    let mut driver = Driver { session, effects: Effects::new(world), frames: Vec::new(), spot: Spot::UNKNOWN };
    let mut state = driver.begin(Effect::numbered(index), fields)?;
    loop {
        state = match state {
            State::Action(action) => match driver.session.open(action, data_type)? {
                Ok((index, fields)) => driver.begin(Effect::numbered(index), fields)?,
                Err(other) => return Err(driver.not_an_action(other)),
            },
            State::Outcome(outcome) => driver.go_on(outcome)?,
            State::Error(message) => driver.recover(message)?,
            State::Done(outcome) if wanted == Wanted::Outcome => {
                let form = driver.session.read(outcome)?;
                return driver.finish(0).map(|_| Ending::Value(form));
            }
            State::Done(outcome) => {
                driver.session.erase(outcome);
                State::Exit(0)
            }
            State::Exit(status) => return driver.finish(status).map(Ending::Status),
        };
    }
}

impl Driver<'_, '_, '_> {
    fn begin(&mut self, effect: Effect, fields: impl IntoIterator<Item = Handle>) -> Result<State, Stop> {
        let mut fields = fields.into_iter();
        let mut field = || fields.next().expect("the type of actions has been checked");
        let (action, frame) = match effect {
            Effect::Pure => return Ok(State::Outcome(field())),
            Effect::At => {
                self.spot = self.session.read_spot(field())?;
                return Ok(State::Action(field()));
            }
            Effect::Bind => (field(), Frame::Bind(field(), self.spot)),
            Effect::Step => (field(), Frame::Step(field(), self.spot)),
            Effect::Try => (field(), Frame::Try { on_success: field(), on_error: field() }),
            _ => {
                return match self.effects.perform(self.session, effect, field, self.spot) {
                    Ok(outcome) => Ok(State::Outcome(outcome)),
                    Err(Interruption::Error(message)) => Ok(State::Error(message)),
                    Err(Interruption::Exit(status)) => Ok(State::Exit(status)),
                    Err(Interruption::Stop(stop)) => Err(stop),
                };
            }
        };
        self.frames.push(frame);
        self.session.account_for(size_of_val(&self.frames[..]))?;
        Ok(State::Action(action))
    }

    fn go_on(&mut self, outcome: Handle) -> Result<State, Stop> {
        Ok(match self.frames.pop() {
            Some(Frame::Bind(next, spot)) => {
                self.spot = spot;
                State::Action(self.session.call(next, outcome))
            }
            Some(Frame::Step(next, spot)) => {
                self.spot = spot;
                State::Action(self.session.call_delayed(next, outcome)?)
            }
            Some(Frame::Try { on_success, on_error }) => {
                self.session.erase(on_error);
                State::Outcome(self.session.call(on_success, outcome))
            }
            None => State::Done(outcome),
        })
    }

    fn recover(&mut self, message: String) -> Result<State, Stop> {
        let Some(handler) = self.frames.iter().rposition(|frame| matches!(frame, Frame::Try { .. })) else {
            return Err(self.session.fail(message, self.spot));
        };
        self.drop_frames(handler + 1);
        let Some(Frame::Try { on_success, on_error }) = self.frames.pop() else { unreachable!("it was just found") };
        self.session.erase(on_success);
        let message = self.session.string(&message);
        Ok(State::Outcome(self.session.call(on_error, message)))
    }

    fn drop_frames(&mut self, first: usize) {
        for frame in self.frames.drain(first..) {
            match frame {
                Frame::Bind(next, _) | Frame::Step(next, _) => self.session.erase(next),
                Frame::Try { on_success, on_error } => {
                    [on_success, on_error].into_iter().for_each(|it| self.session.erase(it))
                }
            }
        }
    }

    fn finish(mut self, status: u8) -> Result<u8, Stop> {
        self.drop_frames(0);
        self.session.finish_work()?;
        self.effects.flush().map_err(|(message, spot)| self.session.fail(message, spot))?;
        Ok(status)
    }

    fn not_an_action(&mut self, other: Handle) -> Stop {
        let found = self.session.describe(other);
        self.session.fail(format!("an action was expected at or after this one, but there was {found}"), self.spot)
    }
}
