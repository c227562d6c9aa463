//! Ahead-of-time compilation: object files, executables and listings.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, io};

use cranelift_object::{ObjectBuilder, ObjectModule};
use fencepost_ir::Module;

use crate::runtime::HOST_RUNTIME;
use crate::target::Linking;
use crate::unit::{self, Listing};
use crate::{Error, RUNTIME_SOURCE, Target};

/// An object file that defines `main`, to be linked with [`RUNTIME_SOURCE`] and `-lm`.
pub fn object(module: &Module, target: &Target) -> Result<Vec<u8>, Error> {
    let mut output = object_module(target)?;
    unit::compile(module, &mut output, None, true)?;
    output.finish().emit().map_err(Error::backend)
}

/// Cranelift's IR for each function.
pub fn clif(module: &Module, target: &Target) -> Result<String, Error> {
    Ok(unit::compile(module, &mut object_module(target)?, Some(Listing::Clif), true)?.listing)
}

/// The machine instructions of each function, for reading rather than for an assembler.
pub fn assembly(module: &Module, target: &Target) -> Result<String, Error> {
    Ok(unit::compile(module, &mut object_module(target)?, Some(Listing::Assembly), true)?.listing)
}

/// Writes a standalone executable to `path`, whole or not at all.
///
/// `linker` is a C compiler for the target. The default is `cc`, or for another kind of machine a
/// name such as `aarch64-linux-gnu-gcc`. The program takes its seed, if any, from the environment
/// variable `FENCEPOST_SEED`.
pub fn executable(
    module: &Module,
    target: &Target,
    linker: Option<&Path>,
    path: &Path,
) -> Result<(), Error> {
    let code = object(module, target)?;
    let cannot_write = |cause: io::Error| Error::Write { path: path.to_owned(), cause };
    // A device such as /dev/null is written to, not replaced. Otherwise the work is done beside
    // the result, so that the last step is a rename within one file system.
    let is_special = fs::metadata(path).is_ok_and(|found| !found.is_file());
    let folder = if is_special {
        tempfile::tempdir()
    } else {
        let parent = std::path::absolute(path).map_err(cannot_write)?.with_file_name("");
        fs::metadata(&parent).and_then(|_| tempfile::tempdir_in(parent))
    };
    let folder = folder.map_err(cannot_write)?;
    let (runtime_name, runtime) = if target.is_host() {
        ("runtime.o", HOST_RUNTIME)
    } else {
        ("runtime.c", RUNTIME_SOURCE.as_bytes())
    };
    let inputs = [folder.path().join("program.o"), folder.path().join(runtime_name)];
    fs::write(&inputs[0], code)
        .and_then(|()| fs::write(&inputs[1], runtime))
        .map_err(cannot_write)?;
    let linked = folder.path().join("program");
    link(&linker.map_or_else(|| target.default_linker(), Path::to_owned), &inputs, &linked)?;
    if is_special {
        fs::read(linked).and_then(|bytes| fs::write(path, bytes)).map_err(cannot_write)
    } else {
        fs::rename(linked, path).map_err(cannot_write)
    }
}

fn link(linker: &Path, inputs: &[impl AsRef<Path>], output: &Path) -> Result<(), Error> {
    let result = Command::new(linker)
        .args(inputs.iter().map(AsRef::as_ref))
        .args(["-O1", "-lm", "-o"])
        .arg(output)
        .stdin(Stdio::null())
        .output()
        .map_err(|cause| Error::NoLinker { linker: linker.to_owned(), cause })?;
    if result.status.success() && output.exists() {
        return Ok(());
    }
    let printed = String::from_utf8_lossy(&result.stderr);
    let output = match printed.trim_end() {
        "" => format!("it made no executable ({})", result.status),
        printed => printed.to_owned(),
    };
    Err(Error::Link { linker: linker.to_owned(), output })
}

fn object_module(target: &Target) -> Result<ObjectModule, Error> {
    let isa = target.isa(Linking::Relocatable)?;
    let builder = ObjectBuilder::new(isa, "fencepost", cranelift_module::default_libcall_names());
    Ok(ObjectModule::new(builder.map_err(Error::backend)?))
}
