//! The nodes of the plain calculus, each as a type that owns its memory.

use super::cells::{FutureCell, WireCell};
use super::heap::Heap;
use super::port::{Address, Port, Tag, Value, tag_of};
use crate::engine::directed::{LabelClass, Origin};
use crate::net::Builtin;
use crate::net::{Label, Operator};

/// A port, by what it points at.
pub(in crate::engine::runtime) enum Agent {
    Value(Value),
    Wire(Wire),
    Binary(Binary),
    Job(Job),
    Fill(Fill),
}

impl Port {
    #[inline]
    pub(in crate::engine::runtime) fn into_agent(self) -> Agent {
        let address = Address::of(self.word());
        match self.tag() {
            Tag::Wire => Agent::Wire(Wire(address)),
            Tag::Binary => Agent::Binary(Binary(address)),
            // SAFETY: the port owned this job.
            Tag::Job => Agent::Job(unsafe { Job::at(address) }),
            Tag::Fill | Tag::Keep => Agent::Fill(Fill(self.word())),
            // SAFETY: every other tag of a port is a value's.
            _ => Agent::Value(unsafe { Value::from_word(self.word()) }),
        }
    }

    /// The head of a binary node, and the port at its right.
    pub(in crate::engine::runtime) fn as_binary(&self) -> Option<(Head, &Port)> {
        let address = Address::of(self.word());
        // SAFETY: the port owns the node, whose words are a head and two ports.
        (self.tag() == Tag::Binary).then(|| unsafe { (Head::at(address), &*address.word(2).cast::<Port>()) })
    }
}

impl From<Agent> for Port {
    fn from(agent: Agent) -> Port {
        let word = match agent {
            Agent::Value(value) => value.word(),
            Agent::Wire(wire) => wire.0.tagged(Tag::Wire, 0),
            Agent::Binary(node) => node.0.tagged(Tag::Binary, 0),
            Agent::Job(job) => job.address().tagged(Tag::Job, 0),
            Agent::Fill(fill) => fill.0,
        };
        // SAFETY: the agent owned what the word points at.
        unsafe { Port::from_word(word) }
    }
}

macro_rules! into_port {
    ($($agent:ident),*) => {$(
        impl From<$agent> for Port {
            fn from(agent: $agent) -> Port {
                Agent::$agent(agent).into()
            }
        }
    )*};
}
into_port!(Wire, Binary, Job, Fill);

/// Work that was put off. Its node is laid out by the general engine.
#[must_use]
pub(in crate::engine::runtime) struct Job(Address);

impl Job {
    /// # Safety
    /// The caller must own the job at this address.
    pub(in crate::engine::runtime) unsafe fn at(address: Address) -> Job {
        Job(address)
    }

    pub(in crate::engine::runtime) fn address(&self) -> Address {
        self.0
    }
}

/// One end of a wire.
#[must_use]
pub(in crate::engine::runtime) struct Wire(Address);

impl Wire {
    pub(in crate::engine::runtime) fn pair(heap: &mut Heap) -> (Wire, Wire) {
        let address = heap.allocate(1);
        // SAFETY: the word is ours.
        unsafe { address.word(0).cast::<WireCell>().write(WireCell::new()) };
        (Wire(address), Wire(address))
    }

    fn cell(&self) -> &WireCell {
        // SAFETY: the cell is freed only when both ends have been used.
        unsafe { &*self.0.word(0).cast() }
    }

    /// Leaves `port` for the other end; or, if that came first, gives what it left, and `port` back.
    pub(in crate::engine::runtime) fn arrive(
        self,
        port: Port,
        heap: &mut Heap,
        is_alone: bool,
    ) -> Option<(Port, Port)> {
        let is_loop = port.word() == self.0.tagged(Tag::Wire, 0);
        let other = if is_loop { None } else { Some(self.cell().arrive(port.word(), is_alone)?) };
        // SAFETY: both ends have been used, and the other one gave up its port.
        unsafe {
            heap.free(self.0, 1);
            other.map(|word| (Port::from_word(word), port))
        }
    }

    /// What the other end has left, if it has.
    pub(in crate::engine::runtime) fn follow(self, heap: &mut Heap) -> Result<Port, Wire> {
        let Some(word) = self.cell().peek() else { return Err(self) };
        // SAFETY: as in `arrive`.
        unsafe {
            heap.free(self.0, 1);
            Ok(Port::from_word(word))
        }
    }
}

/// The producer's end of a future. Its tag says whether the readers hold promises.
#[must_use]
pub(in crate::engine::runtime) struct Fill(u64);

impl Fill {
    /// # Safety
    /// The caller must hold the producer's reference to the reader's future.
    pub(super) unsafe fn of(reader: &Value) -> Fill {
        Fill(reader.address().tagged(if reader.is(Tag::Promise) { Tag::Keep } else { Tag::Fill }, 0))
    }

    pub(in crate::engine::runtime) fn address(&self) -> Address {
        Address::of(self.0)
    }

    pub(in crate::engine::runtime) fn is_promise(&self) -> bool {
        tag_of(self.0) == Tag::Keep
    }

    pub(super) fn cell(&self) -> &FutureCell {
        // SAFETY: the producer's reference keeps the cell alive.
        unsafe { &*self.address().word(0).cast() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(in crate::engine::runtime) enum Class {
    Function,
    Pair,
    /// A superposition or an explicit duplicator.
    Fan,
    /// Either half of an implicit duplicator that has entered a function.
    Implicit,
    /// Left: the second operand.
    Operator,
    /// Left: the first operand.
    HeldOperator,
    /// Left: the arms.
    Switch,
    /// A built-in that waits on a wire. Left: for `Data.equal` the other value, and otherwise all its operands.
    Builtin,
}

/// What a binary node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine::runtime) struct Head {
    pub(in crate::engine::runtime) class: Class,
    /// A label, a fresh label, an operator or a built-in.
    pub(in crate::engine::runtime) detail: u64,
    /// The node applies or takes apart what it meets, so a number is an error and is not to be copied.
    pub(in crate::engine::runtime) is_demand: bool,
    /// The code to blame for such an error. An implicit duplicator has none, and needs the room for its label.
    pub(in crate::engine::runtime) origin: Option<Origin>,
}

impl Head {
    pub(in crate::engine::runtime) const FUNCTION: Head = Head::new(Class::Function, 0);

    pub(in crate::engine::runtime) const fn new(class: Class, detail: u64) -> Head {
        Head { class, detail, is_demand: false, origin: None }
    }

    pub(in crate::engine::runtime) fn combinator(class: LabelClass, label: Label) -> Head {
        let class = match class {
            LabelClass::Function => Class::Function,
            LabelClass::Pair => Class::Pair,
            LabelClass::Fan => Class::Fan,
        };
        Head::new(class, label.0.into())
    }

    pub(in crate::engine::runtime) fn demanding(self, is_demand: bool) -> Head {
        Head { is_demand, ..self }
    }

    pub(in crate::engine::runtime) fn coming_from(self, origin: Option<Origin>) -> Head {
        Head { origin, ..self }
    }

    /// ```text
    /// 63                   20 19     4    3     2     0
    /// | origin plus one, or 0 | detail | demand | class |
    /// ```
    fn word(self) -> u64 {
        let origin = self.origin.map_or(0, |origin| u64::from(origin.0) + 1);
        origin << 20 | self.detail << 4 | u64::from(self.is_demand) << 3 | self.class as u64
    }

    /// Of a combinator.
    pub(in crate::engine::runtime) fn label(self) -> Label {
        Label(self.detail as u16)
    }

    /// Of an operator.
    pub(in crate::engine::runtime) fn operator(self) -> Operator {
        Operator::numbered(self.detail as usize)
    }

    /// Of a built-in.
    pub(in crate::engine::runtime) fn builtin(self) -> Builtin {
        Builtin::all().find(|&builtin| builtin as u64 == self.detail).expect("the detail came from one")
    }

    pub(in crate::engine::runtime) fn annihilates(self, other: Head) -> bool {
        (self.class, self.detail) == (other.class, other.detail)
    }

    /// # Safety
    /// `address` must be that of a live binary node.
    pub(in crate::engine::runtime) unsafe fn at(address: Address) -> Head {
        use Class::{Builtin, Fan, Function, HeldOperator, Implicit, Operator, Pair, Switch};
        // SAFETY: the caller's promise.
        let word = unsafe { address.word(0).read() };
        let class = [Function, Pair, Fan, Implicit, Operator, HeldOperator, Switch, Builtin][word as usize & 7];
        if class == Implicit {
            return Head::new(class, word >> 4);
        }
        let origin = (word >> 20).checked_sub(1).map(|origin| Origin(origin as u32));
        Head { class, detail: word >> 4 & 0xFFFF, is_demand: word & 8 != 0, origin }
    }
}

/// A node with two auxiliary ports, by its principal port.
#[must_use]
pub(in crate::engine::runtime) struct Binary(Address);

impl Binary {
    const SIZE: usize = 3;

    pub(in crate::engine::runtime) fn new(
        heap: &mut Heap,
        head: Head,
        left: impl Into<Port>,
        right: impl Into<Port>,
    ) -> Binary {
        let address = heap.allocate(Binary::SIZE);
        // SAFETY: the three words are ours.
        unsafe { address.word(0).cast::<[u64; 3]>().write([head.word(), left.into().word(), right.into().word()]) };
        Binary(address)
    }

    pub(in crate::engine::runtime) fn head(&self) -> Head {
        // SAFETY: we own the node.
        unsafe { Head::at(self.0) }
    }

    pub(in crate::engine::runtime) fn right(&self) -> &Port {
        // SAFETY: we own the node.
        unsafe { &*self.0.word(2).cast() }
    }

    pub(in crate::engine::runtime) fn open(self, heap: &mut Heap) -> (Port, Port) {
        // SAFETY: we own the node and its ports, and read them before it is freed.
        unsafe {
            let ports = (Port::from_word(self.0.word(1).read()), Port::from_word(self.0.word(2).read()));
            heap.free(self.0, Binary::SIZE);
            ports
        }
    }
}

impl Port {
    /// The word at the far end of a row of wires, without using them up.
    ///
    /// # Safety
    /// `word` must be a live port's, and no other worker may be running.
    pub(in crate::engine::runtime) unsafe fn look_through_wires(mut word: u64) -> u64 {
        while let Some(next) = (tag_of(word) == Tag::Wire).then(|| Wire(Address::of(word)).cell().peek()).flatten() {
            word = next;
        }
        word
    }
}
