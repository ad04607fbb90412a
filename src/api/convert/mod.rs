//! Between Rust's values and a program's, through serde.

mod deserialize;
mod serialize;

use std::fmt::Display;

pub(super) use deserialize::deserialize;
pub(super) use serialize::serialize;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Mismatch(String);

impl serde::ser::Error for Mismatch {
    fn custom<T: Display>(message: T) -> Mismatch {
        Mismatch(message.to_string())
    }
}

impl serde::de::Error for Mismatch {
    fn custom<T: Display>(message: T) -> Mismatch {
        Mismatch(message.to_string())
    }
}

impl From<Mismatch> for super::Error {
    fn from(Mismatch(message): Mismatch) -> super::Error {
        super::Error::Conversion(message)
    }
}

/// `Shape::Circle` is `Circle`, or `Shape.circle` in any case. A struct is its own variant.
fn stands_for(constructor: &str, type_name: &str, variant: &str) -> bool {
    let variant_here = if (type_name, variant) == ("Result", "Err") { "error" } else { variant };
    let is_qualified = |(prefix, rest): (&str, &str)| prefix == type_name && rest.eq_ignore_ascii_case(variant_here);
    constructor == variant || constructor.split_once('.').is_some_and(is_qualified)
}
