//! From a Rust value to the steps that build it.

use hashbrown::HashMap;
use serde::ser::{self, Serialize};

use super::{Mismatch, stands_for};
use crate::engine::runtime::Datum;
use crate::net::{Book, ConstructorId, LARGEST_SIGNED, NUMBER_MASK, Number, SMALLEST_SIGNED};
use crate::stack::deeper;

type Name = &'static str;
type Done = Result<(), Mismatch>;

/// `is_mixed` says whether the book expects signed numbers and floats.
pub(in crate::api) fn serialize(value: impl Serialize, book: &Book, is_mixed: bool) -> Result<Vec<Datum>, Mismatch> {
    let mut writer = Writer { book, is_mixed, data: Vec::new(), constructors: HashMap::new() };
    value.serialize(&mut writer)?;
    Ok(writer.data)
}

struct Writer<'a> {
    book: &'a Book,
    is_mixed: bool,
    data: Vec<Datum>,
    constructors: HashMap<(Name, Name), Option<ConstructorId>>,
}

enum Whole {
    Tuple,
    List,
    Data(ConstructorId),
}

/// A value whose parts are being written.
struct Parts<'writer, 'a> {
    writer: &'writer mut Writer<'a>,
    whole: Whole,
    count: usize,
    /// Of the parts so far, if they have any.
    names: Vec<Name>,
}

impl<'a> Writer<'a> {
    fn push(&mut self, datum: Datum) -> Done {
        self.data.push(datum);
        Ok(())
    }

    fn mixed(&mut self, number: Number) -> Done {
        if !self.is_mixed {
            return Err(Mismatch(format!("this program has only unsigned numbers, so it cannot take {number}")));
        }
        self.push(Datum::Number(number))
    }

    fn find(&mut self, type_name: Name, variant: Name) -> Option<ConstructorId> {
        let book = self.book;
        *self.constructors.entry((type_name, variant)).or_insert_with(|| {
            (0..).zip(&book.types).find_map(|(data_type, declared)| {
                let index = declared.constructors.iter().position(|it| stands_for(&it.name, type_name, variant))?;
                Some(ConstructorId { data_type, index: index as u32 })
            })
        })
    }

    fn begin(&mut self, whole: Whole) -> Result<Parts<'_, 'a>, Mismatch> {
        Ok(Parts { writer: self, whole, count: 0, names: Vec::new() })
    }

    fn begin_data(&mut self, type_name: Name, variant: Name) -> Result<Parts<'_, 'a>, Mismatch> {
        let missing = || Mismatch(format!("the program has no constructor `{variant}`"));
        let constructor = self.find(type_name, variant).ok_or_else(missing)?;
        self.begin(Whole::Data(constructor))
    }
}

impl Parts<'_, '_> {
    fn add<T: Serialize + ?Sized>(&mut self, part: &T) -> Done {
        self.count += 1;
        deeper(|| part.serialize(&mut *self.writer))
    }

    fn only<T: Serialize + ?Sized>(mut self, part: &T) -> Done {
        self.add(part)?;
        self.finish()
    }

    fn finish(self) -> Done {
        let datum = match self.whole {
            Whole::Tuple => Datum::Tuple(self.count),
            Whole::List => Datum::List(self.count),
            Whole::Data(constructor) => Datum::Construct(constructor, self.order(constructor)?),
        };
        self.writer.push(datum)
    }

    fn order(&self, id: ConstructorId) -> Result<Vec<usize>, Mismatch> {
        let constructor = &self.writer.book[id];
        let names = || constructor.fields.iter().map(|field| &*field.name);
        let order: Vec<usize> = if self.names.is_empty() {
            (0..self.count).collect()
        } else {
            names().filter_map(|name| self.names.iter().position(|given| *given == name)).collect()
        };
        // A constructor may repeat a name, and no value can be given twice.
        let is_whole = (0..self.count).all(|index| order.contains(&index));
        if is_whole && order.len() == self.count && self.count == constructor.fields.len() {
            return Ok(order);
        }
        let given = if self.names.is_empty() { self.count.to_string() } else { format!("[{}]", self.names.join(", ")) };
        let fields = names().collect::<Vec<_>>().join(", ");
        Err(Mismatch(format!("`{}` has the fields [{fields}], but was given {given}", constructor.name)))
    }
}

/// Methods that widen their value and pass it on.
macro_rules! widen {
    ($($method:ident($narrow:ty) => $wide:ident;)*) => {
        $(fn $method(self, value: $narrow) -> Done {
            self.$wide(value.into())
        })*
    };
}

impl<'writer, 'a> ser::Serializer for &'writer mut Writer<'a> {
    type Ok = ();
    type Error = Mismatch;
    type SerializeSeq = Parts<'writer, 'a>;
    type SerializeTuple = Parts<'writer, 'a>;
    type SerializeTupleStruct = Parts<'writer, 'a>;
    type SerializeTupleVariant = Parts<'writer, 'a>;
    type SerializeMap = Parts<'writer, 'a>;
    type SerializeStruct = Parts<'writer, 'a>;
    type SerializeStructVariant = Parts<'writer, 'a>;

    widen! {
        serialize_bool(bool) => serialize_u64;
        serialize_char(char) => serialize_u64;
        serialize_u8(u8) => serialize_u64;
        serialize_u16(u16) => serialize_u64;
        serialize_u32(u32) => serialize_u64;
        serialize_i8(i8) => serialize_i64;
        serialize_i16(i16) => serialize_i64;
        serialize_i32(i32) => serialize_i64;
        serialize_f32(f32) => serialize_f64;
    }

    fn serialize_u64(self, number: u64) -> Done {
        if number > NUMBER_MASK {
            return Err(Mismatch(format!("{number} does not fit in 60 bits")));
        }
        self.push(Datum::Number(Number::unsigned(number)))
    }

    fn serialize_i64(self, number: i64) -> Done {
        if !(SMALLEST_SIGNED..=LARGEST_SIGNED).contains(&number) {
            return Err(Mismatch(format!("{number} does not fit in 60 bits")));
        }
        self.mixed(Number::signed(number))
    }

    fn serialize_f64(self, number: f64) -> Done {
        self.mixed(Number::float(number))
    }

    fn serialize_str(self, text: &str) -> Done {
        self.push(Datum::Text(text.to_owned()))
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Done {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Done {
        self.begin_data("Option", "None")?.finish()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Done {
        self.begin_data("Option", "Some")?.only(value)
    }

    fn serialize_unit(self) -> Done {
        self.push(Datum::Tuple(0))
    }

    fn serialize_unit_struct(self, name: Name) -> Done {
        self.begin_data(name, name)?.finish()
    }

    fn serialize_unit_variant(self, name: Name, _: u32, variant: Name) -> Done {
        self.begin_data(name, variant)?.finish()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: Name, value: &T) -> Done {
        // A tuple of one is that one, and stays one argument whatever it holds.
        let whole = self.find(name, name).map_or(Whole::Tuple, Whole::Data);
        self.begin(whole)?.only(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(self, name: Name, _: u32, variant: Name, value: &T) -> Done {
        self.begin_data(name, variant)?.only(value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts<'writer, 'a>, Mismatch> {
        self.begin(Whole::List)
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts<'writer, 'a>, Mismatch> {
        self.begin(Whole::Tuple)
    }

    fn serialize_tuple_struct(self, name: Name, _: usize) -> Result<Parts<'writer, 'a>, Mismatch> {
        self.begin_data(name, name)
    }

    fn serialize_tuple_variant(
        self,
        name: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<Parts<'writer, 'a>, Mismatch> {
        self.begin_data(name, variant)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts<'writer, 'a>, Mismatch> {
        self.begin(Whole::List)
    }

    fn serialize_struct(self, name: Name, _: usize) -> Result<Parts<'writer, 'a>, Mismatch> {
        self.begin_data(name, name)
    }

    fn serialize_struct_variant(
        self,
        name: Name,
        _: u32,
        variant: Name,
        _: usize,
    ) -> Result<Parts<'writer, 'a>, Mismatch> {
        self.begin_data(name, variant)
    }
}

/// serde has a trait for each kind of value with parts, and they differ only in their names.
macro_rules! has_parts {
    ($($kind:ident::$method:ident($($name:ident)?);)*) => {
        $(impl ser::$kind for Parts<'_, '_> {
            type Ok = ();
            type Error = Mismatch;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: Name,)? part: &T) -> Done {
                $(self.names.push($name);)?
                self.add(part)
            }

            fn end(self) -> Done {
                self.finish()
            }
        })*
    };
}

has_parts! {
    SerializeSeq::serialize_element();
    SerializeTuple::serialize_element();
    SerializeTupleStruct::serialize_field();
    SerializeTupleVariant::serialize_field();
    SerializeStruct::serialize_field(name);
    SerializeStructVariant::serialize_field(name);
}

impl ser::SerializeMap for Parts<'_, '_> {
    type Ok = ();
    type Error = Mismatch;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Done {
        deeper(|| key.serialize(&mut *self.writer))
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Done {
        self.add(value)?;
        self.writer.push(Datum::Tuple(2))
    }

    fn end(self) -> Done {
        self.finish()
    }
}
