//! Compiles the run-time library once. The tool links it for `run`, and embeds the same object
//! file for `build`, which then has only to link.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=runtime/runtime.c");
    let objects = cc::Build::new()
        .file("runtime/runtime.c")
        .opt_level(2)
        .debug(false)
        .pic(true)
        .try_compile_intermediates()?;
    let object = objects.first().ok_or("the C compiler made no object file")?;
    fs::copy(object, PathBuf::from(env::var("OUT_DIR")?).join("runtime.o"))?;
    cc::Build::new().object(object).try_compile("fencepost_runtime")?;
    Ok(())
}
