//! The parser of the textbook notation and its lowering.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fencepost_fuzz::compile("fuzz.while", bytes);
});
