//! What the tests of the passes share: they run a pass on IR text, and look at the text that results.

use fencepost_ir::{Cfg, Loops, parse};

use crate::Checks;
use crate::pipeline::Pipeline;

/// The functions of `source`, simplified, and then changed by `passes`.
pub(crate) fn after<T>(source: &str, passes: impl FnOnce(&mut Pipeline) -> T) -> Listing {
    let mut pipeline =
        Pipeline::new(parse(source).unwrap_or_else(|error| panic!("{error}")), Checks::Auto);
    pipeline.simplify();
    passes(&mut pipeline);
    let module = pipeline.finish().0;
    let text = module.to_string();
    parse(&text).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    let mut in_loops = String::new();
    for (id, text) in module.function_texts() {
        let function = &module.functions[id];
        let loops = Loops::new(function, &Cfg::new(function));
        let blocks = function.blocks.keys().zip(text.blocks);
        in_loops.extend(
            blocks.filter(|(block, _)| loops.innermost(*block).is_some()).map(|(_, text)| text),
        );
    }
    Listing { text: text[text.find("fn @").unwrap()..].to_owned(), in_loops }
}

/// The text of some functions.
pub(crate) struct Listing {
    text: String,
    in_loops: String,
}

impl Listing {
    /// Asserts that `pattern` occurs this many times.
    #[track_caller]
    pub(crate) fn has(&self, count: usize, pattern: &str) -> &Self {
        assert_eq!(self.text.matches(pattern).count(), count, "`{pattern}` in\n{}", self.text);
        self
    }

    /// Asserts that `pattern` occurs this many times in the blocks of loops.
    #[track_caller]
    pub(crate) fn loops_have(&self, count: usize, pattern: &str) -> &Self {
        let found = self.in_loops.matches(pattern).count();
        assert_eq!(found, count, "`{pattern}` in the loops of\n{}", self.text);
        self
    }
}
