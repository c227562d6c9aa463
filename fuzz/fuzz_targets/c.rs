//! The C parser and its lowering.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fencepost_fuzz::compile("fuzz.c", bytes);
});
