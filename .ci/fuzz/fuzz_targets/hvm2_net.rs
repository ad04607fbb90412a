//! The parser of HVM2 books.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Only HVM2's grammar has this first definition.
    netc_fuzz::load(&format!("@first = [+]\n{}", String::from_utf8_lossy(bytes)));
});
