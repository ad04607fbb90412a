//! The parser of `.net` files, and the checks of their comments.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    // Only hvm-core's grammar has this first definition.
    let start = if text.starts_with("//! netc") { "" } else { "@first = #0\n" };
    netc_fuzz::load(&format!("{start}{text}"));
});
