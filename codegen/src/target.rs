//! The machines that code can be made for.

use std::path::PathBuf;

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Aarch64Architecture, Architecture, Environment, OperatingSystem, Triple};

use crate::Error;

/// A system and an instruction set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    triple: Triple,
    is_native: bool,
}

/// How code finds what is outside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Linking {
    /// By absolute addresses, in this process.
    InMemory,
    /// Through the system's linker.
    Relocatable,
}

impl Target {
    /// Any machine of this one's kind. For x86-64 that is level 2, which has SSE 4.2.
    pub fn host() -> Self {
        Self { triple: Triple::host(), is_native: false }
    }

    /// This machine, with every extension that its processor has.
    pub fn native() -> Self {
        Self { is_native: true, ..Self::host() }
    }

    /// Any machine of the kind that a triple such as `aarch64-unknown-linux-gnu` names.
    pub fn from_triple(name: &str) -> Result<Self, Error> {
        let is_supported = |triple: &Triple| {
            let is_known = matches!(
                triple.architecture,
                Architecture::X86_64 | Architecture::Aarch64(Aarch64Architecture::Aarch64)
            );
            is_known
                && triple.operating_system == OperatingSystem::Linux
                && triple.environment == Environment::Gnu
        };
        let triple = name.parse().ok().filter(is_supported);
        let triple = triple.ok_or_else(|| Error::UnknownTarget(name.to_owned()))?;
        Ok(Self { triple, is_native: false })
    }

    /// Whether this machine's own C compiler and library serve the target.
    pub(crate) fn is_host(&self) -> bool {
        let system =
            |triple: Triple| (triple.architecture, triple.operating_system, triple.environment);
        system(self.triple.clone()) == system(Triple::host())
    }

    /// The usual name of the target's C compiler.
    pub(crate) fn default_linker(&self) -> PathBuf {
        if self.is_host() {
            "cc".into()
        } else {
            format!("{}-linux-gnu-gcc", self.triple.architecture).into()
        }
    }

    pub(crate) fn isa(&self, linking: Linking) -> Result<OwnedTargetIsa, Error> {
        let switch = |is_on| if is_on { "true" } else { "false" };
        let mut flags = settings::builder();
        for (name, value) in [
            // Cranelift's own mid-end would place every pure operation anew, and whether it then
            // hoists one depends on the order of branch targets. Ours has done that work.
            ("opt_level", "none"),
            ("enable_verifier", switch(cfg!(debug_assertions))),
            ("is_pic", switch(linking == Linking::Relocatable)),
            ("enable_multi_ret_implicit_sret", "true"),
            ("unwind_info", "false"),
            // Where a loop falls in a cache line then depends on its own function alone.
            ("log2_min_function_alignment", "6"),
        ] {
            flags.set(name, value).map_err(Error::backend)?;
        }
        let mut builder = isa::lookup(self.triple.clone())
            .map_err(|_| Error::UnknownTarget(self.triple.to_string()))?;
        if self.is_native {
            cranelift_native::infer_native_flags(&mut builder).map_err(Error::backend)?;
        } else if self.triple.architecture == Architecture::X86_64 {
            builder.enable("x86-64-v2").map_err(Error::backend)?;
        }
        builder.finish(settings::Flags::new(flags)).map_err(Error::backend)
    }
}
