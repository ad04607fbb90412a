//! A program that stays ready for calls.

mod server;

use std::fmt;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use hashbrown::HashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Error, Program, RunOptions, Value, convert};
use crate::diagnostics::closest;
use crate::engine::runtime::Datum;
use crate::net::{DefinitionId, Dialect, Evaluation, Role};
use server::{Call, Reply, receive};

/// A program with its workers, its machine code and its constants, which it keeps from one call to the next.
///
/// ```
/// use netc::{CompileOptions, Program, RunOptions};
///
/// let program = Program::compile_with("Scale factor xs = (List.map λx (* factor x) xs)", &CompileOptions::new().library())?;
/// let mut instance = program.start(&RunOptions::new())?;
/// let scaled: Vec<f64> = instance.call("Scale", (0.5, vec![1, 4]))?;
/// assert_eq!(scaled, [0.5, 2.0]);
/// # Ok::<(), netc::Error>(())
/// ```
pub struct Instance {
    program: Program,
    is_mixed: bool,
    definitions: HashMap<String, DefinitionId>,
    /// The server ends when this is gone.
    calls: Option<Sender<Call>>,
    replies: Receiver<Reply>,
    server: Option<JoinHandle<()>>,
}

impl Instance {
    pub(super) fn start(program: Program, options: RunOptions) -> Result<Instance, Error> {
        let book = &program.book;
        if book.dialect == Dialect::Hvm2 {
            return Err(Error::Unavailable("the definitions of an HVM2 book cannot be called".to_owned()));
        }
        let named = book.ids().filter(|&id| book[id].role == Role::Named && !book[id].name.contains(['$', '\'']));
        let definitions = named.map(|id| (book[id].name.clone(), id)).collect();
        let (calls, incoming) = mpsc::channel();
        let (outgoing, replies) = mpsc::channel();
        let served = program.clone();
        let serve = move || server::serve(&served, &options, incoming, &outgoing);
        let server = thread::Builder::new().name("netc".to_owned()).spawn(serve);
        let server = server.map_err(|error| Error::Unavailable(format!("cannot start a thread: {error}")))?;
        let is_mixed = book.has_mixed_numbers() && book.evaluation != Evaluation::Hvm1;
        Ok(Instance { is_mixed, program, definitions, calls: Some(calls), replies, server: Some(server) })
    }

    /// Applies a definition to the items of a tuple, or to any other value as its one argument. If that gives an
    /// action, performs it and gives its outcome.
    ///
    /// Limits on time and interactions count for each call. After an error the instance is as good as new, but for its
    /// machine code, which it keeps.
    pub fn call<R: DeserializeOwned>(&mut self, name: &str, arguments: impl Serialize) -> Result<R, Error> {
        let book = &self.program.book;
        let definition = *self.definitions.get(name).ok_or_else(|| self.unknown(name))?;
        let mut arguments = convert::serialize(arguments, book, self.is_mixed)?;
        arguments.pop_if(|last| matches!(last, Datum::Tuple(_)));
        // A rule of HVM1's without patterns has a parameter all the same.
        if arguments.is_empty() && book.evaluation == Evaluation::Hvm1 {
            arguments.push(Datum::Tuple(0));
        }
        let sent = self.calls.as_ref().and_then(|calls| calls.send(Call { definition, arguments }).ok());
        let reply = sent.and_then(|()| receive(&self.replies));
        let terms = reply.ok_or_else(|| Error::Unavailable("a thread of this instance has panicked".to_owned()))??;
        Value::new(&terms, book).deserialize()
    }

    fn unknown(&self, name: &str) -> Error {
        let likely = closest(name, self.definitions.keys().map(String::as_str));
        let advice = likely.map(|likely| format!("; did you mean `{likely}`?")).unwrap_or_default();
        Error::Unavailable(format!("the program has no definition `{name}`{advice}"))
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.calls = None;
        _ = self.server.take().map(JoinHandle::join);
    }
}

impl fmt::Debug for Instance {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Instance").field("program", &self.program).finish_non_exhaustive()
    }
}
