//! What the fuzz targets expect of any input, besides no panic and no hang.

use fencepost_frontend::{Options, compile_text, decode};
use fencepost_ir::Module;

/// Compiles `bytes` as a file called `name`. It must give valid SSA, or a harmless message.
pub fn compile(name: &str, bytes: &[u8]) {
    let mut options = Options::default();
    options.observe = bytes.len() % 2 == 1;
    match compile_text(name, &decode(bytes), &options) {
        Ok(program) => {
            if let Err(error) = fencepost_ir::verify(&program.module) {
                panic!("the front end made invalid SSA: {error}");
            }
        }
        Err(error) => assert!(!error.render(false).contains('\x1B')),
    }
}

/// The text form of `module` must read back as a module with the same text form.
pub fn round_trip(module: &Module) {
    let text = module.to_string();
    match fencepost_ir::parse(&text) {
        Ok(again) => assert_eq!(again.to_string(), text),
        Err(error) => panic!("{error}, in the text form of a valid module:\n{text}"),
    }
}
