//! The source parser, and the compiler behind it.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    netc_fuzz::load(&String::from_utf8_lossy(bytes));
});
