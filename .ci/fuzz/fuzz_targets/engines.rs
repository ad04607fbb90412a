//! A loaded net, run within limits on both engines, which must agree.

#![no_main]

use std::time::Duration;

use netc::{Engine, Error, Program, RunOptions};

/// Text that loads runs as it is, unless it is HVM2's, which could write files. Other bytes drive the generator.
fn program(bytes: &[u8]) -> (Program, String) {
    let given = str::from_utf8(bytes).ok().filter(|text| text.starts_with("//! netc"));
    if let Some((text, program)) = given.and_then(|text| Some((text, Program::compile(text).ok()?))) {
        return (program, text.to_owned());
    }
    let text = netc_fuzz::generate_book(bytes);
    (Program::compile(&text).unwrap_or_else(|error| panic!("{error}\n{text}")), text)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (program, text) = program(bytes);
    let options = || {
        RunOptions::new().threads(1).memory_limit(32 << 20).timeout(Duration::from_millis(300)).on_output(|_| Ok(()))
    };
    let general = program.run_with(&options().engine(Engine::General).interaction_limit(20_000));
    if matches!(general, Err(Error::Stopped { .. })) {
        return;
    }
    match (general, program.run_with(&options().engine(Engine::Native))) {
        (Ok(general), Ok(native)) if !general.may_be_inexact() && !native.may_be_inexact() => {
            assert_eq!(general.value().to_string(), native.value().to_string(), "{text}");
        }
        (Ok(_), Err(error @ Error::Fault { .. })) => panic!("only the native engine fails: {error}\n{text}"),
        (Err(error @ Error::Fault { .. }), Ok(_)) => panic!("only the general engine fails: {error}\n{text}"),
        _ => {}
    }
});
