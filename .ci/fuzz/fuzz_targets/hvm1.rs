//! The parser of HVM1's rules, and the compiler behind it.

#![no_main]

use netc::{CompileOptions, Dialect};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    netc_fuzz::load_with(&String::from_utf8_lossy(bytes), &CompileOptions::new().dialect(Dialect::Hvm1));
});
