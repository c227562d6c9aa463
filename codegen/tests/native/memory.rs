//! How long objects live, and running out of room. Most runs here have 32 MiB.

use fencepost_codegen::End;

use crate::{main_of, module, run, run_within};

/// Runs `body` 200 times. It sees the pointer `last` that the time before it called `kept`.
fn repeat(body: &str, callee: &str) -> End {
    let source = format!(
        "global @cell 8
        fn @main() -> i32 {{
            cell: ptr = global @cell
            jump head(0, cell)
        head(i: i64, last: ptr):
            {body}
            next: i64 = add i, 1
            more: bool = lt next, 200
            branch more, head(next, kept), done
        done:
            return 0
        }}
        {callee}"
    );
    run(&module(&source.replace(';', "\n")), "").0
}

#[test]
fn an_object_that_dies_in_its_iteration_is_replaced_by_a_zeroed_one() {
    for size in [8, 1000, 1 << 20] {
        let body = format!(
            "p: ptr = alloc local zero {size}; x: i64 = load [p]; is_zero: bool = eq x, 0
            check holds is_zero; store [p], cell; kept: ptr = copy cell"
        );
        assert_eq!(repeat(&body, ""), End::Status(0), "{size} bytes");
    }
}

#[test]
fn an_object_that_is_still_reached_keeps_its_contents() {
    let identity = "fn @f(q: ptr) -> ptr {;return q;}";
    let stash = "fn @f(q: ptr, to: ptr) {;store [to], q;return;}";
    let verify = "x: i64 = load [older]; is_kept: bool = eq x, i; check holds is_kept
        j: i64 = add i, 1; store [p], j";
    for (route, callee) in [
        ("kept: ptr = copy p", ""),
        ("kept: ptr = member [p], 8", ""),
        ("kept: ptr = call @f(p)", identity),
        ("slot: ptr = alloc local zero 8; store [slot], p; kept: ptr = load [slot]", ""),
        ("slot: ptr = alloc local zero 8; call @f(p, slot); kept: ptr = load [slot]", stash),
    ] {
        let body =
            format!("p: ptr = alloc local zero 8; older: ptr = copy last; {verify}; {route}");
        assert_eq!(repeat(&body, callee), End::Status(0), "{route}");
    }
}

#[test]
fn a_returned_local_outlives_its_frame() {
    let make = "fn @make(x: i64) -> ptr {;p: ptr = alloc local zero 8;store [p], x;return p;}";
    let body = "kept: ptr = call @make(i); other: ptr = call @make(-1); x: i64 = load [kept]
        is_kept: bool = eq x, i; check holds is_kept";
    assert_eq!(repeat(body, make), End::Status(0));
}

#[test]
fn a_large_object_is_given_back_by_a_return_or_by_free() {
    let local = "fn @f() {;p: ptr = alloc local zero 1000000;return;}";
    assert_eq!(repeat("call @f(); kept: ptr = copy cell", local), End::Status(0));
    let allocate = "kept: ptr = alloc heap zero 1000000; store [cell], kept";
    assert_eq!(repeat(&format!("{allocate}; free(last); free(last)"), ""), End::Status(0));
    assert_eq!(repeat(allocate, ""), End::Status(70));
}

#[test]
fn what_free_cannot_give_back_still_counts() {
    let source = "global @cell 8
        fn @main() -> i32 {;cell: ptr = global @cell;n: i64 = input();jump head(0)
        head(i: i64):;p: ptr = alloc heap zero 65536;store [cell], p;free(p)
        next: i64 = add i, 1;more: bool = lt next, n;branch more, head(next), done
        done:;return 0;}";
    let module = module(&source.replace(';', "\n"));
    assert_eq!(run(&module, "400").0, End::Status(0));
    assert!(run(&module, "10000").2.contains("runtime error[memory]"));
}

#[test]
fn an_object_that_is_passed_to_the_next_iteration_is_released_after_it() {
    assert_eq!(repeat("kept: ptr = alloc heap zero 1000000; store [last], i", ""), End::Status(0));
}

#[test]
fn a_size_that_wraps_runs_out_of_memory() {
    for factors in ["4294967296, 4294967296", "0, 4294967296, 4294967296"] {
        let (end, _, stderr) = run(&main_of(&format!("p: ptr = alloc heap zero {factors}")), "");
        assert_eq!(end, End::Status(70));
        assert!(stderr.contains("runtime error[memory]"), "{stderr}");
    }
}

#[test]
fn a_global_that_is_too_large_runs_out_of_memory() {
    let source = "global @g 100000000000\nfn @main() -> i32 {\nreturn 0\n}";
    assert!(run(&module(source), "").2.contains("runtime error[memory]"));
}

#[test]
fn deep_recursion_works_and_endless_recursion_is_an_error() {
    let source = "fn @main() -> i32 {;n: i64 = input();call @down(n);return 0;}
        fn @down(n: i64) {;more: bool = ne n, 0;branch more, again, done
        again:;m: i64 = sub n, 1;call @down(m);return;done:;return;}";
    let module = module(&source.replace(';', "\n"));
    assert_eq!(run(&module, "100000").0, End::Status(0));
    let (end, _, stderr) = run(&module, "-1");
    assert_eq!(end, End::Status(70));
    assert!(stderr.contains("runtime error[stack]: out of stack in `down`"), "{stderr}");
}

/// The message, if any, from twice recursing to `depth` with an object of 256 MiB in each frame.
/// Nothing touches the objects, so they take no real memory.
fn recurse_with_objects(lifetime: &str, depth: &str, memory: u64) -> String {
    let source = format!(
        "fn @main() -> i32 {{;n: i64 = input();call @down(n);call @down(n);return 0;}}
        fn @down(n: i64) {{;more: bool = ne n, 0;branch more, again, done
        again:;p: ptr = alloc {lifetime} zero 268435456;m: i64 = sub n, 1;call @down(m);return
        done:;return;}}"
    );
    let (end, _, stderr) = run_within(memory, &module(&source.replace(';', "\n")), depth);
    assert_eq!(end, End::Status(if stderr.is_empty() { 0 } else { 70 }), "{stderr}");
    stderr
}

#[test]
fn live_local_objects_have_a_limit_of_their_own() {
    assert_eq!(recurse_with_objects("local", "15", 8 << 30), "");
    assert!(recurse_with_objects("local", "17", 8 << 30).contains("runtime error[stack]"));
    assert_eq!(recurse_with_objects("heap", "17", 8 << 30), "");
}

#[test]
fn local_objects_run_out_of_stack_if_the_total_limit_is_less() {
    assert!(recurse_with_objects("local", "5", 1 << 30).contains("runtime error[stack]"));
    assert!(recurse_with_objects("heap", "5", 1 << 30).contains("runtime error[memory]"));
}
