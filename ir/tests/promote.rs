//! Promotion keeps a module well formed, and what it computes the same.

use fencepost_ir::interpret::{End, Interpreter};
use fencepost_ir::memory::{Calls, promote};
use fencepost_ir::{parse, verify};

/// Has `@bump`, which adds one to the global `@count` and returns it.
const COUNTER: &str = r#"global @count 4 "\x05"
fn @bump() -> i32 {
    count: ptr = global @count
    old: i32 = load [count]
    new: i32 = add old, 1
    store [count], new
    return new
}"#;

/// Asserts that `main` returns `status` both before and after each kind of promotion.
#[track_caller]
fn assert_returns(items: &str, main: &str, status: i32) {
    let text = format!("{COUNTER}\n{items}\nfn @main() -> i32 {{\n{main}\n}}");
    let original = parse(&text.replace("; ", "\n")).unwrap();
    assert_eq!(Interpreter::new(&original).run_on(b"").end, End::Exit(status));
    for across in [Calls::Reload, Calls::Pass] {
        let mut module = original.clone();
        assert!(promote(&mut module, across));
        verify(&module).unwrap();
        assert_eq!(Interpreter::new(&module).run_on(b"").end, End::Exit(status), "{module}");
    }
}

#[test]
fn a_callee_s_write_is_seen() {
    let main = "g: ptr = global @count; a: i32 = load [g]; b: i32 = call @bump()
        c: i32 = load [g]; r: i32 = mul a, c; return r";
    assert_returns("", main, 30);
}

#[test]
fn a_write_through_a_stored_pointer_is_seen() {
    let main = "g: ptr = global @count; h: ptr = global @holder; p: ptr = load [h]
        x: u8 = int 9; store [p], x; r: i32 = load [g]; return r";
    assert_returns("global @holder 8 (0: @count)", main, 9);
}

#[test]
fn an_older_object_of_the_same_alloc_is_another_cell() {
    let main = "first: ptr = global @count; jump head(first, 0)
        head(older: ptr, i: i32):; newest: ptr = alloc heap zero 4; next: i32 = add i, 1
        store [newest], next; store [older], i; r: i32 = load [newest]
        more: bool = lt next, 3; branch more, head(newest, next), done
        done:; return r";
    assert_returns("", main, 3);
}

#[test]
fn an_unreachable_caller_does_not_keep_a_call_with_too_few_arguments() {
    let unused = "fn @unused() {; x: i32 = call @bump(); return; }";
    assert_returns(unused, "r: i32 = call @bump(); return r", 6);
}
