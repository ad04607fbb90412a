//! The Rust functions that rules can call.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Value, convert};
use crate::compiler::Signature;
use crate::engine::runtime::Datum;
use crate::net::Book;

/// A Rust function that rules can call: see [`CompileOptions::function`](super::CompileOptions::function).
///
/// That is any `Fn(A, ...) -> Result<R, E> + Send + Sync + 'static` with up to six parameters, which serde can
/// deserialize, whose `R` it can serialize and whose `E` displays. Nothing else can implement this.
pub trait Function<Parameters>: sealed::Function<Parameters> {}

impl<Parameters, F: sealed::Function<Parameters>> Function<Parameters> for F {}

mod sealed {
    pub trait Function<Parameters>: Send + Sync + 'static {
        const ARITY: usize;

        /// There are as many arguments as parameters.
        fn call(&self, arguments: &[super::Value<'_>]) -> Result<impl super::Serialize, String>;
    }
}

fn argument<T: DeserializeOwned>(arguments: &[Value<'_>], index: usize) -> Result<T, String> {
    convert::deserialize(arguments[index]).map_err(|error| format!("cannot take its argument {}: {error}", index + 1))
}

macro_rules! function_of {
    ($arity:literal: $($parameter:ident $index:literal)*) => {
        impl<Callee, Output, Failure, $($parameter),*> sealed::Function<($($parameter,)*)> for Callee
        where
            Callee: Fn($($parameter),*) -> Result<Output, Failure> + Send + Sync + 'static,
            Output: Serialize,
            Failure: Display,
            $($parameter: DeserializeOwned,)*
        {
            const ARITY: usize = $arity;

            fn call(&self, _arguments: &[Value<'_>]) -> Result<impl Serialize, String> {
                self($(argument(_arguments, $index)?),*).map_err(|error| format!("failed: {error}"))
            }
        }
    };
}

function_of!(0:);
function_of!(1: A 0);
function_of!(2: A 0 B 1);
function_of!(3: A 0 B 1 C 2);
function_of!(4: A 0 B 1 C 2 D 3);
function_of!(5: A 0 B 1 C 2 D 3 E 4);
function_of!(6: A 0 B 1 C 2 D 3 E 4 F 5);

/// The error says what the function did.
type Erased = dyn Fn(&[Value<'_>], &Book) -> Result<Vec<Datum>, String> + Send + Sync;

/// Each with its arity, by name.
#[derive(Clone, Default)]
pub(crate) struct Functions(BTreeMap<String, (usize, Arc<Erased>)>);

impl Functions {
    pub(super) fn insert<Parameters, F: Function<Parameters>>(&mut self, name: String, function: F) {
        let erased = move |arguments: &[Value<'_>], book: &Book| {
            let result = function.call(arguments)?;
            convert::serialize(result, book, true).map_err(|error| format!("cannot give its result: {error}"))
        };
        self.0.insert(name, (F::ARITY, Arc::new(erased)));
    }

    pub(super) fn signatures(&self) -> Vec<Signature> {
        self.0.iter().map(|(name, &(arity, _))| Signature { name: name.clone(), arity }).collect()
    }

    /// `term` is the pair of a name and the list of arguments.
    pub(super) fn call(&self, term: Value<'_>, book: &Book) -> Result<Vec<Datum>, String> {
        let parts = term.as_pair().and_then(|(name, arguments)| name.as_string().zip(arguments.as_list()));
        let (name, arguments) = parts.ok_or("the arguments of a Rust function cannot be read as terms")?;
        let Some((_, function)) = self.0.get(&name).filter(|(arity, _)| *arity == arguments.len()) else {
            return Err(format!("this run has no Rust function `{name}` of {} parameters", arguments.len()));
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| function(&arguments, book))).unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(format!("panicked: {}", message.unwrap_or("it gave no message")))
        });
        outcome.map_err(|what| format!("the Rust function `{name}` {what}"))
    }
}

impl fmt::Debug for Functions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.0.keys()).finish()
    }
}
