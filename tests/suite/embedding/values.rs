//! Rust values on their way in and out.

use std::collections::BTreeMap;
use std::fmt::Debug;

use netc::{Error, Program};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{refused, start};

const RULES: &str = "data Shape = (Circle radius) | (Box width height) | (Line from to) | Shape.dot
data Point = (Point x y)
data Maybe = (Some value) | None
Same x = x
Show x = (String.show x)
Check ok = if ok { (Result.ok 1) } else { (Result.error \"no\") }
Squares n = (Array.from_list [0, (* n n)])";

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Circle(f64),
    Box { height: u8, width: u8 },
    Line(Point, Point),
    Dot,
    Unknown,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Point {
    x: i32,
    y: i32,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Metres(u32);

#[track_caller]
fn check<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T, text: &str) {
    let mut instance = start(RULES);
    assert_eq!(instance.call::<String>("Show", (&value,)).unwrap(), text);
    assert_eq!(instance.call::<T>("Same", (&value,)).unwrap(), value);
}

#[test]
fn each_kind_of_value_goes_in_and_comes_back() {
    check((true, 'λ', -7i64, 1e300, (1u64 << 60) - 1), "((1, 955), (-7, (1e300, 1152921504606846975)))");
    check(vec!["a\"b".to_owned(), String::new()], r#"["a\"b", ""]"#);
    check(vec![Some(Metres(3)), None], "[(Some 3), None]");
    check(BTreeMap::from([(1u8, ()), (2, ())]), "[(1, *), (2, *)]");
    let line = Shape::Line(Point { x: -1, y: -2 }, Point { x: -3, y: -4 });
    check(
        vec![Shape::Circle(0.5), Shape::Box { height: 2, width: 1 }, line, Shape::Dot],
        "[(Circle 0.5), (Box 1 2), (Line (Point -1 -2) (Point -3 -4)), Shape.dot]",
    );
}

#[test]
fn results_and_arrays_are_read() {
    let mut instance = start(RULES);
    assert_eq!(instance.call::<Result<u8, String>>("Check", true).unwrap(), Ok(1));
    assert_eq!(instance.call::<Result<u8, String>>("Check", false).unwrap(), Err("no".to_owned()));
    assert_eq!(instance.call::<Vec<u8>>("Squares", 3).unwrap(), [0, 9]);
    let outcome = Program::compile("main = [(1, \"a\")]").unwrap().run().unwrap();
    assert_eq!(outcome.value().deserialize::<Vec<(u8, String)>>().unwrap(), [(1, "a".to_owned())]);
}

#[test]
fn what_does_not_fit_is_an_error() {
    #[derive(Serialize)]
    #[serde(rename = "Point")]
    struct Other {
        x: u8,
        z: u8,
    }
    let mut instance = start(RULES);
    assert!(matches!(refused(instance.call::<u64>("Same", u64::MAX), "60 bits"), Error::Conversion(_)));
    refused(instance.call::<i64>("Same", i64::MIN), "60 bits");
    refused(instance.call::<()>("Same", Shape::Unknown), "no constructor `Unknown`");
    refused(instance.call::<()>("Same", Other { x: 1, z: 2 }), "has the fields [x, y], but was given [x, z]");
    refused(instance.call::<u8>("Same", 300u16), "300");
    refused(instance.call::<Point>("Same", Shape::Dot), "the constructor `Shape.dot`");
    refused(instance.call::<(u8, u8)>("Same", vec![1u8, 2, 3]), "length");
}

#[test]
fn deep_values_overflow_no_stack() {
    #[derive(Serialize, Deserialize)]
    enum Chain {
        End,
        Link(Box<Chain>),
    }
    // In a loop, since dropping a chain would recurse.
    fn length(mut chain: Chain) -> usize {
        let mut count = 0;
        while let Chain::Link(rest) = chain {
            (chain, count) = (*rest, count + 1);
        }
        count
    }
    let chain = (0..50_000).fold(Chain::End, |rest, _| Chain::Link(Box::new(rest)));
    let longer = start("data Chain = End | (Link rest)  Extend x = (Link x)").call("Extend", &chain).unwrap();
    assert_eq!([length(chain), length(longer)], [50_000, 50_001]);
}
