//! Builds a function body from straight-line code, jumps and assignable variables.

use smallvec::SmallVec;

use crate::{Block, Function, Inst, Op, Terminator, Type, Value, Variable, Variables};

/// Appends instructions to the current block of a function, and puts it into SSA form at the end.
#[derive(Debug)]
pub struct Builder {
    function: Function,
    variables: Variables,
    current: Block,
}

impl Builder {
    /// Starts the body of `function`, which has none, at its entry block.
    pub fn new(mut function: Function) -> Self {
        let current = function.new_block();
        for ty in function.params.clone() {
            let param = function.new_value(ty);
            function.blocks[current].params.push(param);
        }
        Self { function, variables: Variables::default(), current }
    }

    /// The function so far.
    pub fn function(&self) -> &Function {
        &self.function
    }

    /// The function so far, for naming values and placing loops.
    pub fn function_mut(&mut self) -> &mut Function {
        &mut self.function
    }

    /// The function's parameters.
    pub fn params(&self) -> &[Value] {
        &self.function.blocks[Function::ENTRY].params
    }

    /// A new block, to be filled after [`Builder::switch_to`].
    pub fn new_block(&mut self) -> Block {
        self.function.new_block()
    }

    /// The block that is being filled.
    pub fn current(&self) -> Block {
        self.current
    }

    /// Goes on at the end of `block`, before its terminator.
    pub fn switch_to(&mut self, block: Block) {
        self.current = block;
    }

    /// Appends an operation with results of these types.
    pub fn inst(&mut self, op: Op, types: &[Type]) -> SmallVec<[Value; 2]> {
        let results: SmallVec<_> = types.iter().map(|&ty| self.function.new_value(ty)).collect();
        self.function.blocks[self.current].insts.push(Inst { results: results.clone(), op });
        results
    }

    /// Appends an operation with one result.
    pub fn value(&mut self, op: Op, ty: Type) -> Value {
        self.inst(op, &[ty])[0]
    }

    /// Appends an operation with no result.
    pub fn effect(&mut self, op: Op) {
        self.inst(op, &[]);
    }

    /// Ends the current block, and goes on in `next`.
    pub fn terminate(&mut self, terminator: Terminator, next: Block) {
        self.function.blocks[self.current].terminator = terminator;
        self.current = next;
    }

    /// A new variable, which is uninitialised until it is written.
    pub fn declare(&mut self, ty: Type, name: Option<&str>) -> Variable {
        self.variables.declare(ty, name.map(Into::into))
    }

    /// What `variable` holds here.
    pub fn read(&mut self, variable: Variable) -> Value {
        self.variables.read(&mut self.function, self.current, variable)
    }

    /// Assigns `variable`.
    pub fn write(&mut self, variable: Variable, value: Value) {
        self.variables.write(self.current, variable, value);
    }

    /// Ends the current block, and gives the function in SSA form, without unreachable blocks.
    pub fn finish(mut self, terminator: Terminator) -> Function {
        self.terminate(terminator, self.current);
        self.variables.resolve(&mut self.function);
        self.function.remove_unreachable_blocks();
        self.function
    }
}
