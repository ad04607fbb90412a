//! The word that stands for one end of a wire.

use std::ptr;

use super::cells::{FutureCell, FutureState, Header};
use crate::engine::directed::{Constant, KindId, LambdaId};

pub(crate) const TAG_MASK: u64 = 15;
/// Set in the tag of every port whose node starts with a [`Header`].
pub(crate) const COUNTED_BIT: u64 = 8;
pub(crate) const NUMBER_SHIFT: u32 = 4;
pub(crate) const KIND_SHIFT: u32 = 4;
/// The tag and the kind.
pub(crate) const LOW_BITS: u64 = (1 << 19) - 1;
/// The kind of a closure that has work under it.
pub(crate) const IMPROVABLE: u16 = 1;
/// What a suspension has in place of a promise's depth.
pub(crate) const SUSPENSION: u16 = i16::MAX as u16;
/// An address has three clear low bits, which overlap the top of the kind.
pub(crate) const ADDRESS_SHIFT: u32 = 16;

/// The low bits of a port. A value's tag has four, and the ports of the plain calculus share one of those sixteen and
/// have three more bits.
///
/// Counting, freeing and copying whole look only at [`COUNTED_BIT`], at whether a node is a future, and at its header.
/// Machine code exits at any tag that it does not expect. So neither has to know of a new kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Tag {
    /// Zero, so that numbers add and compare as they are, and wrap at 60 bits by themselves.
    Number = 0,
    Eraser = 1,
    /// A lambda that holds nothing. Its number lies where a number's would.
    Reference = 2,
    /// A constructor without fields, and so without a node.
    Nullary = 3,
    Signed = 5,
    /// The tag is 6 or 7, which are bits of the float itself: see [`super::numbers`].
    Float = 6,
    /// Node: header, the lambda as a number, the arguments held and, if the kind is [`IMPROVABLE`], a cell. Any
    /// higher kind is that of a written constructor.
    Closure = 8,
    /// A reader of a future that may stay empty for ever, or may hold a node that is not a value.
    Shared = 9,
    /// A reader of a future that a job will fill. In place of a kind: how many promises in a row it waits for.
    Promise = 10,
    /// Node: header, the fields.
    Data = 11,
    /// Node: header, a number that tells its label, the two sides.
    Superposition = 12,
    /// Node: see [`super::arrays`].
    Array = 13,
    /// A float that does not fit in a port. Node: header, and its two halves as numbers.
    WideFloat = 14,
    /// A stretch of a string, packed: see [`super::text`].
    Text = 15,
    Wire = 0x04,
    Binary = 0x14,
    Job = 0x24,
    /// The producer's end of a shared wire, and of a promise.
    Fill = 0x34,
    Keep = 0x44,
    /// A cell of a future's list of waiters. Node: a waiter, the rest.
    Waiters = 0x54,
}

/// The four low bits of every port that is not a value.
pub(crate) const PLAIN: u64 = 4;

impl Tag {
    /// Whether its node is a header and values.
    #[inline]
    pub(super) fn has_parts(self) -> bool {
        matches!(self, Tag::Closure | Tag::Data | Tag::Superposition | Tag::WideFloat | Tag::Text)
    }
}

/// The address of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::engine::runtime) struct Address(pub(in crate::engine::runtime) usize);

impl Address {
    pub(in crate::engine::runtime) fn of(word: u64) -> Address {
        Address((word >> ADDRESS_SHIFT) as usize & !7)
    }

    pub(in crate::engine::runtime) fn word(self, index: usize) -> *mut u64 {
        ptr::with_exposed_provenance_mut(self.0 + index * 8)
    }

    /// Only a hint, so any address will do.
    #[inline]
    pub(super) fn prefetch(self) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch never faults, and every x86-64 has the instruction.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(ptr::without_provenance(self.0));
        }
    }

    pub(in crate::engine::runtime) fn tagged(self, tag: Tag, detail: u16) -> u64 {
        (self.0 as u64) << ADDRESS_SHIFT | u64::from(detail) << KIND_SHIFT | tag as u64
    }
}

#[inline]
pub(in crate::engine::runtime) fn tag_of(word: u64) -> Tag {
    match word & TAG_MASK {
        0 => Tag::Number,
        1 => Tag::Eraser,
        2 => Tag::Reference,
        3 => Tag::Nullary,
        5 => Tag::Signed,
        6 | 7 => Tag::Float,
        8 => Tag::Closure,
        9 => Tag::Shared,
        10 => Tag::Promise,
        11 => Tag::Data,
        12 => Tag::Superposition,
        13 => Tag::Array,
        14 => Tag::WideFloat,
        15 => Tag::Text,
        _ => [Tag::Wire, Tag::Binary, Tag::Job, Tag::Fill, Tag::Keep, Tag::Waiters][(word >> KIND_SHIFT) as usize & 7],
    }
}

/// Anything that can be at the end of a wire.
///
/// ```text
/// 63                          19 18      4 3   0
/// |      address of the node    |   kind   | tag |
/// |          number or lambda              | tag |
/// ```
#[derive(Debug)]
#[must_use]
#[repr(transparent)]
pub(in crate::engine::runtime) struct Port(u64);

/// A port that can be copied in constant time. Variables, fields and arguments are all values.
#[derive(Debug)]
#[must_use]
#[repr(transparent)]
pub(crate) struct Value(u64);

impl Port {
    pub(in crate::engine::runtime) const ERASER: Port = Port(Tag::Eraser as u64);

    /// # Safety
    /// `word` must come from a port of this run, whose ownership passes to the result.
    pub(in crate::engine::runtime) unsafe fn from_word(word: u64) -> Port {
        Port(word)
    }

    pub(in crate::engine::runtime) fn word(&self) -> u64 {
        self.0
    }

    pub(in crate::engine::runtime) fn tag(&self) -> Tag {
        tag_of(self.0)
    }

    #[inline]
    pub(in crate::engine::runtime) fn is_wire(&self) -> bool {
        self.0 & LOW_BITS == Tag::Wire as u64
    }

    pub(in crate::engine::runtime) fn as_value(&self) -> Option<&Value> {
        let is_value = self.0 & TAG_MASK != PLAIN;
        // SAFETY: both are transparent words, and the tag is a value's.
        is_value.then(|| unsafe { &*ptr::from_ref(self).cast::<Value>() })
    }
}

impl From<Value> for Port {
    fn from(value: Value) -> Port {
        Port(value.0)
    }
}

impl From<Constant> for Value {
    #[inline]
    fn from(constant: Constant) -> Value {
        match constant {
            Constant::Number(number) => Value::immediate(number).expect("a constant fits in a port"),
            Constant::Eraser => Value::ERASER,
            Constant::Reference(lambda) => Value(u64::from(lambda.0) << NUMBER_SHIFT | Tag::Reference as u64),
            Constant::Nullary(kind) => Value(Address(0).tagged(Tag::Nullary, kind.0)),
        }
    }
}

impl Value {
    pub(crate) const ERASER: Value = Value(Tag::Eraser as u64);

    /// # Safety
    /// `word` must come from a value of this run. Either its reference passes to the result, or the result is only
    /// looked at, and only while the original lives.
    pub(crate) unsafe fn from_word(word: u64) -> Value {
        Value(word)
    }

    pub(crate) fn from_number(number: u64) -> Value {
        Value(number << NUMBER_SHIFT)
    }

    pub(crate) fn word(&self) -> u64 {
        self.0
    }

    #[inline]
    pub(crate) fn tag(&self) -> Tag {
        tag_of(self.0)
    }

    /// Not for [`Tag::Float`].
    #[inline]
    pub(crate) fn is(&self, tag: Tag) -> bool {
        self.0 & TAG_MASK == tag as u64
    }

    /// Leaves an eraser behind.
    #[inline]
    pub(in crate::engine::runtime) fn take(&mut self) -> Value {
        std::mem::replace(self, Value::ERASER)
    }

    /// Only of an unsigned one.
    #[inline]
    pub(crate) fn number(&self) -> Option<u64> {
        self.is(Tag::Number).then_some(self.0 >> NUMBER_SHIFT)
    }

    pub(in crate::engine::runtime) fn detail(&self) -> u16 {
        ((self.0 & LOW_BITS) >> KIND_SHIFT) as u16
    }

    #[inline]
    pub(in crate::engine::runtime) fn kind(&self) -> Option<KindId> {
        (self.is(Tag::Data) || self.is(Tag::Nullary)).then(|| KindId(self.detail()))
    }

    /// Of a reference or a closure.
    #[inline]
    pub(in crate::engine::runtime) fn lambda(&self) -> Option<LambdaId> {
        let word = match self.tag() {
            Tag::Reference => self.0,
            Tag::Closure => self.parts()[0].0,
            _ => return None,
        };
        Some(LambdaId((word >> NUMBER_SHIFT) as u32))
    }

    pub(in crate::engine::runtime) fn address(&self) -> Address {
        Address::of(self.0)
    }

    #[inline]
    pub(in crate::engine::runtime) fn header(&self) -> Option<&Header> {
        // SAFETY: a counted value keeps its node alive, and that node starts with a header.
        (self.0 & COUNTED_BIT != 0).then(|| unsafe { &*self.address().word(0).cast::<Header>() })
    }

    #[inline]
    pub(super) fn is_improvable(&self) -> bool {
        self.0 & LOW_BITS == Address(0).tagged(Tag::Closure, IMPROVABLE)
    }

    /// The values in a node that is not a future, but for a closure's cell.
    #[inline]
    pub(in crate::engine::runtime) fn parts(&self) -> &[Value] {
        match self.header() {
            Some(_) if self.is(Tag::Array) => self.elements(),
            // SAFETY: the header gives the node's size, and its words do not change while it can be reached.
            Some(header) if self.future().is_none() => unsafe {
                let count = header.size() - 1 - usize::from(self.is_improvable());
                std::slice::from_raw_parts(self.address().word(1).cast::<Value>(), count)
            },
            _ => &[],
        }
    }

    /// A constructor's fields, an array's elements, the arguments that a closure holds, or the sides of a superposition.
    #[inline]
    pub(in crate::engine::runtime) fn fields(&self) -> &[Value] {
        &self.parts()[usize::from(self.is(Tag::Closure) || self.is(Tag::Superposition))..]
    }

    #[inline]
    pub(in crate::engine::runtime) fn future(&self) -> Option<&FutureCell> {
        // SAFETY: a reader keeps its cell alive.
        (self.is(Tag::Shared) || self.is(Tag::Promise)).then(|| unsafe { &*self.address().word(0).cast() })
    }

    /// Starts to fetch the node, if there is one.
    #[inline]
    pub(in crate::engine::runtime) fn prefetch(&self) {
        if self.0 & COUNTED_BIT != 0 {
            self.address().prefetch();
        }
    }

    /// For a list in another core's cache, whose cells would each cost a miss. Cells that were built in turn mostly lie
    /// in turn, so the first two tell where the others are.
    pub(in crate::engine::runtime) fn prefetch_list(&self, cells: u32) {
        const LINE: usize = 64;
        const MOST_LINES: usize = 256;
        let Some(second) = self.fields().last().filter(|second| second.is(Tag::Data)) else { return };
        let first = self.address().0;
        let stride = second.address().0.wrapping_sub(first) as isize;
        if stride.unsigned_abs() <= 2 * LINE {
            let lines = (stride.unsigned_abs() * cells as usize / LINE).min(MOST_LINES) as isize;
            (1..=lines)
                .for_each(|line| Address(first.wrapping_add_signed(line * stride.signum() * LINE as isize)).prefetch());
        }
    }

    /// Whether this is a promise that some job is on its way to keeping, and that is known to be needed.
    #[inline]
    pub(in crate::engine::runtime) fn is_awaited(&self) -> bool {
        self.is(Tag::Promise)
            && !self.is_suspension()
            && self.future().is_some_and(|cell| matches!(cell.state(), FutureState::Pending(_)))
    }
}
