//! Reads an effect's arguments: numbers, tuples and lists of bytes.

use std::rc::Rc;

use super::reply::{CONS_TAG, CallError, IoError};
use crate::engine::runtime::{Handle, Incident, Session, Stop, Top};
use crate::net::hvm2::number;
use crate::net::{Book, Label, NormalForm, Shape, ShapeId};

/// A part of a normal form.
#[derive(Clone)]
pub(super) struct Value {
    form: Rc<NormalForm>,
    id: ShapeId,
}

impl Value {
    /// Only the top is sure to be unfolded.
    pub(super) fn read(session: &mut Session, handle: Handle) -> Result<Value, Stop> {
        let top = session.inspect(handle)?;
        let handle = restore(session, top);
        Ok(Value { form: Rc::new(session.read(handle)?), id: NormalForm::ROOT })
    }

    pub(super) fn form(&self) -> &NormalForm {
        &self.form
    }

    /// The payload, whatever the number's kind.
    pub(super) fn number(&self) -> Option<u64> {
        match self.form[self.id] {
            Shape::Number(number) => Some(number::payload(number.bits())),
            _ => None,
        }
    }

    pub(super) fn operand(&self) -> Result<u64, IoError> {
        self.number().ok_or(IoError::Type)
    }

    fn halves(&self) -> Option<(Value, Value)> {
        let Shape::Combinator { label: Label::FUNCTION, left, right } = self.form[self.id] else { return None };
        Some((Value { id: left, ..self.clone() }, Value { id: right, ..self.clone() }))
    }

    /// The tag and the fields of a constructor with two.
    fn cell(&self) -> Option<[Value; 3]> {
        let (tag, rest) = self.halves()?.0.halves()?;
        let (head, rest) = rest.halves()?;
        let (tail, result) = rest.halves()?;
        result.halves().is_none().then_some([tag, head, tail])
    }
}

pub(super) struct Decoder {
    /// The definitions met so far, since a normal form leaves references folded.
    unfolded: Vec<Option<Value>>,
}

impl Decoder {
    pub(super) fn new(book: &Book) -> Decoder {
        Decoder { unfolded: vec![None; book.definitions.len()] }
    }

    fn unfold(&mut self, session: &mut Session, value: Value) -> Result<Value, Stop> {
        let Shape::Reference(id) = value.form[value.id] else { return Ok(value) };
        if let Some(known) = &self.unfolded[id.0 as usize] {
            return Ok(known.clone());
        }
        let reference = session.reference(id);
        Ok(self.unfolded[id.0 as usize].insert(Value::read(session, reference)?).clone())
    }

    pub(super) fn tuple<const N: usize>(
        &mut self,
        session: &mut Session,
        mut rest: Value,
    ) -> Result<[Value; N], CallError> {
        let mut items = std::array::from_fn(|_| rest.clone());
        for item in &mut items[..N - 1] {
            let (first, others) = rest.halves().ok_or(IoError::Type)?;
            *item = self.unfold(session, first)?;
            rest = self.unfold(session, others)?;
        }
        items[N - 1] = rest;
        Ok(items)
    }

    /// The low byte of each number in a list or a string, up to the first thing that is not such a cell.
    pub(super) fn bytes(&mut self, session: &mut Session, mut list: Value) -> Result<Vec<u8>, Stop> {
        let mut bytes = Vec::new();
        let mut folded_tails = 0;
        while let Some([tag, head, tail]) = list.cell()
            && self.unfold(session, tag)?.number() == Some(CONS_TAG)
            && let Some(byte) = self.unfold(session, head)?.number()
        {
            bytes.push(byte as u8);
            folded_tails += usize::from(matches!(tail.form[tail.id], Shape::Reference(_)));
            if folded_tails > self.unfolded.len() {
                let message = "the program passes an endless list to an IO function".to_owned();
                return Err(Stop::Fault(Incident::new(message)));
            }
            list = self.unfold(session, tail)?;
        }
        Ok(bytes)
    }
}

/// Puts back what [`Session::inspect`] took apart.
pub(super) fn restore(session: &mut Session, top: Top) -> Handle {
    match top {
        Top::Number(number) => session.number(number),
        Top::Eraser => session.eraser(),
        Top::Combinator(left, right) => session.combine(left, right),
        Top::Other(handle) => handle,
    }
}
