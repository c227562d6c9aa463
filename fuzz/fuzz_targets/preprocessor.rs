//! The decoder, the lexer and the preprocessor.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The stray character is an error, after which the parser does not run.
    fencepost_fuzz::compile("fuzz.c", &[bytes, b"\n\n@"].concat());
});
