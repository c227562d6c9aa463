//! Moves what is the same in every iteration of a loop to its preheader.
//!
//! Arithmetic that cannot trap moves from anywhere in the loop. A load, a division or a check moves
//! only if the first iteration is sure to reach it with nothing that could end the program first,
//! or, for a load, if it is plainly inside a global.

use fencepost_ir::{Block, Builtin, Dominators, Inst, LoopId, Op};

use crate::alias::{Access, Aliases, Writes};
use crate::body::{Body, is_barrier, is_pure};
use crate::nest::Nest;

pub(crate) fn run(body: &mut Body, aliases: &Aliases) -> usize {
    let nest = Nest::new(body);
    let dominators = Dominators::new(&nest.cfg);
    let hoist_from = |id| {
        let writes = aliases.writes_in(body, nest.loops.blocks(id));
        Hoister { aliases, nest: &nest, id, writes, is_sure: true }.run(body, &dominators)
    };
    nest.natural().map(hoist_from).sum()
}

struct Hoister<'h> {
    aliases: &'h Aliases<'h>,
    nest: &'h Nest,
    id: LoopId,
    writes: Writes,
    /// Whether the first iteration is sure to get past all the blocks so far, unseen.
    is_sure: bool,
}

impl Hoister<'_> {
    fn run(mut self, body: &mut Body, dominators: &Dominators) -> usize {
        let (loops, mut count) = (&self.nest.loops, 0);
        let data = &loops[self.id];
        for &block in loops.blocks(self.id) {
            // What an inner loop can give up is in its preheader by now. The loop may never end.
            if loops.innermost(block) != Some(self.id) {
                self.is_sure = false;
                continue;
            }
            let is_on_every_path = self.is_sure
                && data.back_edges.iter().all(|edge| dominators.dominates(block, edge.from));
            count += self.block(body, block, is_on_every_path);
            let targets = body.terminator(block).targets();
            self.is_sure &= targets.iter().all(|target| loops.contains(self.id, target.block));
        }
        count
    }

    fn block(&mut self, body: &mut Body, block: Block, is_on_every_path: bool) -> usize {
        let (preheader, mut count) = (self.nest.entry(self.id).from, 0);
        for inst in body.take(block) {
            let is_reached = is_on_every_path && self.is_sure;
            if self.can_move(body, &inst, is_reached) {
                if is_reached {
                    body.push(preheader, inst);
                } else {
                    body.speculate(preheader, inst);
                }
                count += 1;
            } else {
                self.is_sure &= !is_barrier(&inst.op);
                body.push(block, inst);
            }
        }
        count
    }

    fn can_move(&self, body: &Body, inst: &Inst, is_reached: bool) -> bool {
        let is_invariant = |&value| self.nest.is_invariant(body, self.id, value);
        inst.op.operands().iter().all(is_invariant)
            && match inst.op {
                Op::Load(_) => self.aliases.access(body, inst).is_some_and(|load| {
                    !self.writes.may_change(&load)
                        && (is_reached || self.is_inside_global(body, &load))
                }),
                Op::Check(..) => is_reached,
                Op::Builtin(Builtin::FindByte, ref args, _) => {
                    is_reached && !self.aliases.may_change_object(body, &self.writes, args[0])
                }
                // A call of the C library costs too much to make in vain.
                Op::Builtin(..) => is_reached && is_pure(&inst.op),
                ref op => body.can_speculate(op) || (is_reached && is_pure(op)),
            }
    }

    fn is_inside_global(&self, body: &Body, load: &Access) -> bool {
        let Some(&Op::Global(global)) = body.op(load.place.root) else { return false };
        let room = self.aliases.module.globals[global].size.checked_sub(load.ty.bytes().into());
        let offset = u64::try_from(load.place.bytes.constant).ok();
        load.place.bytes.terms.is_empty() && offset.is_some() && offset <= room
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Listing, after};

    const LOOP: &str = "
        fn @f(n: i64, k: i64, j: i64) {
            a: ptr = alloc heap zero n
            b: ptr = alloc heap zero n
            jump head(0)
        head(i: i64):
            FIRST
            check index j, n
            x: i64 = load [b + j * 8]
            y: i64 = mul exact k, k
            z: i64 = add x, y
            store [a + i * 8], z
            next: i64 = add i, 1
            more: bool = lt next, n
            branch more, head(next), done
        done:
            return
        }";

    fn run(source: &str) -> Listing {
        after(source, |pipeline| pipeline.with_aliases("hoist", super::run))
    }

    #[test]
    fn what_the_first_iteration_is_sure_to_do_leaves() {
        run(&LOOP.replace("FIRST", ""))
            .loops_have(0, "check")
            .loops_have(0, "load")
            .has(1, "mul exact");
    }

    #[test]
    fn nothing_that_can_fail_passes_another_check() {
        let listing = run(&LOOP.replace("FIRST", "check index i, k"));
        listing
            .loops_have(2, "check")
            .loops_have(1, "load")
            .loops_have(0, "mul")
            .has(0, "mul exact");
    }

    #[test]
    fn the_length_of_a_string_is_found_once_unless_the_loop_writes_to_it() {
        let search = |string| format!("end: u64 = find_byte({string}, 0, 8, 0)\nstore [a], end");
        run(&LOOP.replace("FIRST", &search("b"))).loops_have(0, "find_byte");
        run(&LOOP.replace("FIRST", &search("a"))).loops_have(1, "find_byte");
    }

    #[test]
    fn a_check_does_not_pass_output() {
        run(&LOOP.replace("FIRST", "flush out()")).loops_have(1, "check");
    }

    #[test]
    fn a_load_that_the_loop_may_overwrite_stays() {
        run(&LOOP.replace("FIRST", "").replace("store [a", "store [b")).loops_have(1, "load");
    }
}
