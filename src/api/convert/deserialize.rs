//! From a part of a result to a Rust value.

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Error, IntoDeserializer, Unexpected, Visitor};
use serde::forward_to_deserialize_any;

use super::{Mismatch, stands_for};
use crate::api::{Value, ValueKind};
use crate::stack::deeper;

type Name = &'static str;
type Read<T> = Result<T, Mismatch>;

pub(in crate::api) fn deserialize<T: DeserializeOwned>(value: Value<'_>) -> Read<T> {
    T::deserialize(Reader(value))
}

#[derive(Clone, Copy)]
struct Reader<'a>(Value<'a>);

/// A constructor, with the Rust variant that it stands for.
struct Variant<'a>(Reader<'a>, Name);

fn visit_all<'a, 'de, V: Visitor<'de>>(items: impl IntoIterator<Item = Value<'a>>, visitor: V) -> Read<V::Value> {
    deeper(|| SeqDeserializer::new(items.into_iter().map(Reader)).deserialize_any(visitor))
}

/// The items of a tuple, which splits in the middle.
fn items_of(tuple: Value<'_>, count: usize) -> Option<Vec<Value<'_>>> {
    if count <= 1 {
        return Some(vec![tuple; count]);
    }
    let (first, second) = tuple.as_pair()?;
    Some([items_of(first, count / 2)?, items_of(second, count.div_ceil(2))?].concat())
}

impl<'a> Reader<'a> {
    fn is(self, type_name: Name, variant: Name) -> bool {
        self.0.constructor().is_some_and(|constructor| stands_for(constructor, type_name, variant))
    }

    fn refusal(self, expected: &dyn de::Expected) -> Mismatch {
        let found = match (self.0.constructor(), self.0.kind()) {
            (Some(name), _) => format!("the constructor `{name}`"),
            (_, ValueKind::Number | ValueKind::Signed | ValueKind::Float) => format!("the number {}", self.0),
            (_, ValueKind::Pair) => "a pair".to_owned(),
            (_, ValueKind::Array) => "an array".to_owned(),
            (_, ValueKind::Function) => "a function".to_owned(),
            (_, ValueKind::Superposition) => "a superposition".to_owned(),
            (_, ValueKind::Eraser) => "`*`".to_owned(),
            _ => "a term that is stuck".to_owned(),
        };
        Mismatch::invalid_type(Unexpected::Other(&found), expected)
    }

    fn items(self) -> Option<Vec<Value<'a>>> {
        self.0.as_list().or_else(|| self.0.as_array())
    }

    fn only_field(self) -> Read<Reader<'a>> {
        let mut fields = self.0.fields();
        let count = fields.len();
        let only = fields.next().filter(|_| count == 1);
        only.map(|(_, field)| Reader(field)).ok_or_else(|| Mismatch::invalid_length(count, &"one field"))
    }

    fn visit_by_position<'de, V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visit_all(self.0.fields().map(|(_, field)| field), visitor)
    }

    fn visit_by_name<'de, V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let fields = self.0.fields().map(|(name, field)| (name, Reader(field)));
        deeper(|| MapDeserializer::new(fields).deserialize_any(visitor))
    }
}

impl<'de> IntoDeserializer<'de, Mismatch> for Reader<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Mismatch;

    forward_to_deserialize_any! { i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 str string bytes byte_buf seq identifier }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self.0 {
            value if let Some(number) = value.as_number() => visitor.visit_u64(number),
            value if let Some(number) = value.as_signed() => visitor.visit_i64(number),
            value if let Some(number) = value.as_float() => visitor.visit_f64(number),
            value if let Some(text) = value.as_string() => visitor.visit_string(text),
            value if let Some(pair) = value.as_pair() => visit_all([pair.0, pair.1], visitor),
            _ if let Some(items) = self.items() => visit_all(items, visitor),
            value if value.kind() == ValueKind::Eraser => visitor.visit_unit(),
            _ => Err(self.refusal(&visitor)),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let number = self.0.as_number().ok_or_else(|| self.refusal(&visitor))?;
        visitor.visit_bool(number != 0)
    }

    fn deserialize_char<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let character = self.0.as_number().and_then(|number| char::from_u32(number.try_into().ok()?));
        let character = character.ok_or_else(|| self.refusal(&visitor))?;
        visitor.visit_char(character)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self {
            _ if self.is("Option", "None") => visitor.visit_none(),
            _ if self.is("Option", "Some") => deeper(|| visitor.visit_some(self.only_field()?)),
            _ => Err(self.refusal(&"`Some` or `None`")),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, name: Name, visitor: V) -> Read<V::Value> {
        if self.is(name, name) { visitor.visit_unit() } else { Err(self.refusal(&visitor)) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: Name, visitor: V) -> Read<V::Value> {
        let inner = if self.is(name, name) { self.only_field()? } else { self };
        deeper(|| visitor.visit_newtype_struct(inner))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, count: usize, visitor: V) -> Read<V::Value> {
        let items = items_of(self.0, count).or_else(|| self.items()).ok_or_else(|| self.refusal(&visitor))?;
        visit_all(items, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(self, name: Name, _: usize, visitor: V) -> Read<V::Value> {
        if self.is(name, name) { self.visit_by_position(visitor) } else { Err(self.refusal(&visitor)) }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let pairs = self.items().and_then(|items| items.into_iter().map(Value::as_pair).collect::<Option<Vec<_>>>());
        let pairs = pairs.ok_or_else(|| self.refusal(&"a list of pairs"))?;
        let entries = pairs.into_iter().map(|(key, value)| (Reader(key), Reader(value)));
        deeper(|| MapDeserializer::new(entries).deserialize_any(visitor))
    }

    fn deserialize_struct<V: Visitor<'de>>(self, name: Name, _: &[Name], visitor: V) -> Read<V::Value> {
        if self.is(name, name) { self.visit_by_name(visitor) } else { Err(self.refusal(&visitor)) }
    }

    fn deserialize_enum<V: Visitor<'de>>(self, name: Name, variants: &[Name], visitor: V) -> Read<V::Value> {
        let variant = variants.iter().find(|variant| self.is(name, variant)).ok_or_else(|| self.refusal(&visitor))?;
        visitor.visit_enum(Variant(self, variant))
    }
}

impl<'a, 'de> de::EnumAccess<'de> for Variant<'a> {
    type Error = Mismatch;
    type Variant = Reader<'a>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<(S::Value, Reader<'a>)> {
        seed.deserialize(self.1.into_deserializer()).map(|variant| (variant, self.0))
    }
}

impl<'de> de::VariantAccess<'de> for Reader<'_> {
    type Error = Mismatch;

    fn unit_variant(self) -> Read<()> {
        let count = self.0.fields().len();
        if count == 0 { Ok(()) } else { Err(Mismatch::invalid_length(count, &"no fields")) }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<S::Value> {
        deeper(|| seed.deserialize(self.only_field()?))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Read<V::Value> {
        self.visit_by_position(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[Name], visitor: V) -> Read<V::Value> {
        self.visit_by_name(visitor)
    }
}
