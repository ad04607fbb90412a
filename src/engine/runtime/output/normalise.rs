//! Evaluates a result fully: unfolds the references and opens the closures in it, in place.
//!
//! The walk enters a node only through its principal port. Such a node can never interact again, so the places that
//! the walk has yet to visit stay valid while other parts of the net are reduced.

use hashbrown::HashMap;

use crate::engine::directed::LambdaId;
use crate::engine::runtime::layout::ARRAY_ELEMENTS;
use crate::engine::runtime::memory::{Address, Agent, Class, FutureState, Head, Port};
use crate::engine::runtime::{Tag, Value, Worker};
use crate::net::Builtin;
use crate::net::{Dialect, NormalForm, Role};

/// A word of the heap that holds a port.
#[derive(Clone, Copy)]
struct Place {
    word: *mut u64,
    context: Context,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Context {
    /// A stuck term of HVM1's that has just been tried again.
    Revived,
    Plain,
    /// An argument of a stuck application, which may be an untagged match.
    Argument,
    /// In an arm of a stuck match, where unfolding might never end.
    Arm,
}

#[derive(Default)]
struct Walk {
    places: Vec<Place>,
    /// The futures whose producer's end is in the result: their waiters when last seen, and their context.
    producers: HashMap<Address, (Option<u64>, Context)>,
    /// Stuck terms of HVM1's are to be tried again.
    revives: bool,
    has_changed: bool,
    /// The walk has run some of the program, and not only made room for its own copy of what was shared.
    has_evaluated: bool,
    /// Something was seen that later reduction could add to.
    has_loose_ends: bool,
}

impl Worker<'_> {
    /// Evaluates a term, copies it out and erases it. Gives nothing if the run stops.
    pub(in crate::engine::runtime) fn extract(&mut self, term: Port, is_final: bool) -> Option<NormalForm> {
        if let Some(value) = term.as_value().filter(|_| self.program.is_lazy) {
            self.evaluate_ahead(value);
            self.quiesce();
        }
        let mut root = term.word();
        let outer = self.watched.replace(Vec::new());
        let mut had_bound = false;
        let stopped_in_program = loop {
            had_bound |= self.has_bound;
            let had_stopped = self.has_stopped();
            let mut walk = Walk { revives: std::mem::take(&mut self.has_bound), ..Walk::default() };
            walk.places.push(Place { word: &raw mut root, context: Context::Plain });
            self.walk(&mut walk);
            while is_final && self.serve_request() {
                walk.has_changed = true;
                walk.has_evaluated = true;
            }
            if self.has_stopped() {
                break had_stopped || walk.has_evaluated;
            }
            let may_go_on = self.has_bound || (walk.has_changed && walk.has_loose_ends);
            if !may_go_on {
                break false;
            }
        };
        self.watched = outer;
        // SAFETY: the walk left an owned port in the word.
        let term = unsafe { Port::from_word(root) };
        // What was bound for a term that is printed on the way may also free a stuck term elsewhere.
        self.has_bound = had_bound;
        let form = if self.has_stopped() { None } else { self.export(&term) };
        if form.is_none() {
            self.report_stop();
            if !stopped_in_program {
                self.run.signals.note_printing();
            }
        }
        self.link(term, Port::ERASER);
        form
    }

    fn walk(&mut self, walk: &mut Walk) {
        while !self.has_stopped() {
            if let Some(place) = walk.places.pop() {
                // SAFETY: places are in nodes of the result, which stay where they are, and only we write to them.
                unsafe { self.visit(place, walk) };
            } else if let Some(future) = self.watched.as_mut().and_then(Vec::pop) {
                if let Some(&(_, context)) = walk.producers.get(&future) {
                    // SAFETY: the producer's end is in the result, and keeps the future alive.
                    unsafe { self.visit_waiters(future, context, walk) };
                }
            } else {
                return;
            }
        }
    }

    /// # Safety
    /// The place must hold a port of the result.
    unsafe fn visit(&mut self, mut place: Place, walk: &mut Walk) {
        // SAFETY: the caller's promise. Whatever is taken out here is replaced before the place is read again.
        let port = unsafe { Port::from_word(place.word.read()) };
        let address = Address::of(port.word());
        let replacement: Port = match port.into_agent() {
            Agent::Wire(wire) => match wire.follow(&mut self.memory.heap) {
                Ok(port) => port,
                Err(_) => return walk.has_loose_ends = true,
            },
            Agent::Binary(node) => return self.enter_node(address, node.head(), place.context, walk),
            // SAFETY: the port keeps the future alive.
            Agent::Fill(_) => return unsafe { self.visit_waiters(address, place.context, walk) },
            Agent::Job(_) => return,
            Agent::Value(value) if walk.revives && place.context == Context::Plain && self.is_stuck(&value) => {
                place.context = Context::Revived;
                let revived = self.revive(value);
                self.quiesce();
                revived.into()
            }
            Agent::Value(value) => match self.evaluate(value, place.context, walk) {
                Some(value) => value.into(),
                None => return,
            },
        };
        // SAFETY: as above.
        unsafe { place.word.write(replacement.word()) };
        walk.places.push(place);
    }

    fn is_stuck(&self, value: &Value) -> bool {
        value.kind().is_some_and(|kind| self.program.stuck.has(kind))
    }

    fn enter_node(&mut self, address: Address, head: Head, context: Context, walk: &mut Walk) {
        if head.class == Class::Builtin && head.builtin() != Builtin::Equal {
            let message =
                format!("a function that gives its parameter to `{}` cannot be printed", head.builtin().name());
            return self.fault(message, head.origin);
        }
        let left = match head.class {
            Class::Switch => Context::Arm,
            Class::Function if head.is_demand && self.program.kinds.tagged(head.label()).is_some() => Context::Arm,
            Class::Function if head.is_demand => Context::Argument,
            _ => Context::Plain,
        };
        let inherited = if context == Context::Arm { context } else { Context::Plain };
        walk.places.push(Place { word: address.word(2), context: inherited });
        walk.places.push(Place { word: address.word(1), context: left.max(inherited) });
    }

    /// Visits the nodes that wait on a future, as far as the last visit reached.
    ///
    /// # Safety
    /// The future's producer's end must be in the result.
    unsafe fn visit_waiters(&mut self, future: Address, context: Context, walk: &mut Walk) {
        walk.has_loose_ends = true;
        // SAFETY: the caller's promise. The waiters of a future that is never filled stay where they are.
        let waiters = unsafe { future.waiters() };
        let newest = waiters.clone().next();
        let seen = walk.producers.insert(future, (newest, context)).and_then(|(seen, _)| seen);
        for mut waiter in waiters.take_while(|&waiter| Some(waiter) != seen) {
            // SAFETY: as above. Nothing is replaced, since the list is not ours to write to.
            unsafe {
                waiter = Port::look_through_wires(waiter);
                match Port::from_word(waiter).into_agent() {
                    Agent::Binary(node) => self.enter_node(Address::of(waiter), node.head(), context, walk),
                    Agent::Fill(fill) => {
                        walk.producers.entry(fill.address()).or_insert((None, context));
                        self.watched.iter_mut().for_each(|watched| watched.push(fill.address()));
                    }
                    _ => {}
                }
            }
        }
    }

    /// Gives what is to take the value's place, or nothing if it stays.
    fn evaluate(&mut self, value: Value, context: Context, walk: &mut Walk) -> Option<Value> {
        let inherited = if context == Context::Arm { context } else { Context::Plain };
        let was_computed = value.state() == Some(FutureState::Filled);
        let replacement = match (value.tag(), value.state()) {
            (Tag::Data, _) => {
                let is_plain = Value::is_atom;
                if !value.header()?.is_unique() && !value.fields().iter().all(is_plain) {
                    return Some(self.memory.unshare(value));
                }
                let fields = value.fields().iter().enumerate().rev().filter(|(_, field)| !is_plain(field));
                walk.places.extend(
                    fields.map(|(field, _)| Place { word: value.address().word(field + 1), context: inherited }),
                );
                return None;
            }
            (Tag::Array, _) => {
                if !value.header()?.is_unique() && !value.elements().iter().all(Value::is_atom) {
                    return Some(self.unshare_array(value));
                }
                let elements = value.elements().iter().enumerate().rev().filter(|(_, element)| !element.is_atom());
                let word = |index| value.address().word(ARRAY_ELEMENTS + index);
                walk.places.extend(elements.map(|(index, _)| Place { word: word(index), context: inherited }));
                return None;
            }
            (Tag::Text, _) => return Some(self.demand(value)),
            (Tag::Superposition, _) => self.unfold(value),
            (Tag::Reference, _) if self.stays_folded(value.lambda()?, context) => return None,
            (Tag::Reference | Tag::Closure, _) => {
                self.trace.latest = Some(self.program.origin_of(value.lambda()?));
                self.unfold(value)
            }
            (_, Some(FutureState::Filled)) if value.content().is_none() && value.header()?.is_unique() => {
                walk.places.push(Place { word: value.address().word(1), context });
                return None;
            }
            (_, Some(FutureState::Filled)) => self.read(value),
            _ if value.is_unstarted() => {
                self.evaluate_ahead(&value);
                let (fill, reader) = self.memory.promise(0);
                self.wait(value, fill.into());
                reader.into()
            }
            (Tag::Promise, _) => {
                self.await_requests();
                value.into()
            }
            (Tag::Shared, _) => {
                walk.has_loose_ends = true;
                return None;
            }
            _ => return None,
        };
        walk.has_changed = true;
        walk.has_evaluated |= !was_computed;
        let replacement = self.boxed(replacement);
        self.quiesce();
        Some(replacement)
    }

    /// The net is quiet and a promise is not kept, so it waits for a request, or for itself.
    fn await_requests(&mut self) {
        let has_stack = stacker::remaining_stack().is_none_or(|bytes| bytes > 128 << 10);
        if !has_stack {
            self.run.signals.stop_at(crate::engine::runtime::Limit::Memory);
        } else if !self.serve_request() {
            self.fault("a value depends on itself, so it can never be computed".to_owned(), self.trace.latest);
        }
    }

    fn stays_folded(&self, lambda: LambdaId, context: Context) -> bool {
        let Some(definition) = self.program.as_definition(lambda) else { return false };
        let book = self.program.book;
        let may_be_arm = matches!(book[definition].role, Role::Lifted { .. }) || book.dialect == Dialect::Core;
        let is_arm = context == Context::Argument && may_be_arm && self.program.traits(lambda).reaches_recursion;
        book.dialect == Dialect::Hvm2 || context == Context::Arm || is_arm
    }
}
