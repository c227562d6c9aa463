//! The reader of the SSA text form, with the verifier and the printer.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(module) = fencepost_ir::parse(&String::from_utf8_lossy(bytes)) {
        fencepost_fuzz::round_trip(&module);
    }
});
