//! The text form and the verifier.

use fencepost_ir::{
    Block, CheckKind, EntityRef, FuncId, Function, Module, Op, SiteId, Terminator, Value, parse,
    parse_file, verify,
};

/// Each shape of line, exactly as it is printed.
const EVERY_FORM: &str = include_str!("text/every_form.ssa");

#[test]
fn every_form_round_trips() {
    let module = parse(EVERY_FORM).unwrap();
    assert_eq!(module.to_string(), EVERY_FORM);
    assert_eq!(parse(&EVERY_FORM.replace('\n', "\r\n")).unwrap(), module);
}

#[test]
fn defaults_fill_in_literals_sites_and_positions() {
    let text = "\
fn @main() -> i32 {
    jump head(0)  // Counts to ten.
head(i: i32):
    more: bool = lt i, 10
    branch more, body, done for \"i < 10\"
body:
    check fits add i, 1
    next: i32 = add exact i, 1
    jump head(next)
done:
    return i
}";
    let module = parse_file("count.ssa", text).unwrap();
    let site = &module.sites[SiteId::new(0)];
    assert_eq!((site.kind, site.position.line, site.position.column), (CheckKind::Overflow, 7, 5));
    assert_eq!(module.files[site.position.file], "count.ssa");
    assert_eq!(module.main, Some(FuncId::new(0)));
    let printed = module.to_string();
    assert!(
        printed.contains("    v5: i32 = int 1\n    next.6: i32 = add exact i.1, v5\n"),
        "{printed}"
    );
    assert_eq!(parse(&printed).unwrap().to_string(), printed);
}

#[test]
fn without_a_main_every_definition_is_exported() {
    let module = parse("fn @declared()\nfn @f() {\nreturn\n}").unwrap();
    assert_eq!((module.main, &module.exports[..]), (None, &[FuncId::new(1)][..]));
}

#[test]
fn errors_have_a_line_and_a_column() {
    let in_body = [
        ("x: i32 = frob n", "2:10: `frob` is not an operation"),
        ("x: i32 = add n, m", "2:17: \"m\" is not a value"),
        ("x: i33 = int 0", "2:4: expected a type, found `i33`"),
        ("x = int 0", "2:1: a result needs a type"),
        ("n: i32 = int 0", "2:1: \"n\" is defined twice"),
        ("x: u8 = int 256", "2:1: 256 is not an integer of type u8"),
        ("x: i64 = add n, n", "2:1: the operands must be (i64, i64), not (i32, i32)"),
        ("x: i32 = div exact n, n", "2:1: this operation cannot be marked exact"),
        ("x: i32 = copy x", "2:1: operand 1 is not defined on every path"),
        ("x: bool = load [p]", "2:1: memory holds no bool"),
        ("x: bool = convert n", "2:1: a bool comes from a comparison"),
        ("check index n, n", "2:1: the operands must be (i64, i64)"),
        ("check fits rem n, n", "2:1: this operation has no such check"),
        ("call @f(n)", "2:1: the arguments must be (i32, ptr), not (i32)"),
        ("x: i32 = print_number out \"\" \"n\"(0, 0, 0)", "2:1: its letter prints no number"),
        ("x: i32 = print_text out \"\\q\"", "2:25: this string has an unknown escape"),
        ("x: i32 = print_text out \"a", "2:25: this string is not closed"),
        ("abort at 0:1", "2:10: this number is out of range"),
        ("jump b(n)\nb:", "2:1: a target's arguments must be (), not (i32)"),
        ("switch n, 1 -> b, 1 -> b, else -> b\nb:", "2:1: its cases must be distinct"),
        ("return\nb:", "4:1: no path reaches this block"),
        ("b:", "2:1: the block before this one has no terminator"),
        (
            "branch 1, a, b\na:\nx: i32 = int 0\njump b\nb:\nexit(x)",
            "7:1: operand 1 is not defined",
        ),
    ];
    let in_body = in_body
        .map(|(code, error)| (format!("fn @f(n: i32, p: ptr) {{\n{code}\nreturn\n}}"), error));
    let outside = [
        ("version 2\n$", "1:1: this release reads version 1"),
        ("fn @f() {\nreturn", "1:1: this function has no closing"),
        ("\nfn @main() {\nreturn\n}", "2:1: a program starts with no parameters"),
        ("fn @f()\nexport @f", "1:1: execution may start here"),
        ("global @g 99999999999999", "1:11: this is larger than an object may be"),
        ("global @g 1 \"ab\"", "1:13: there are more bytes"),
        ("\nglobal @g 8 (1: @g)", "2:14: this pointer would lie outside"),
        ("é", "1:1: unexpected character 'é'"),
    ];
    let outside = outside.map(|(text, error)| (text.to_owned(), error));
    for (text, expected) in in_body.into_iter().chain(outside) {
        let error = parse(&text).expect_err(&text).to_string();
        assert!(error.starts_with(expected), "{text}\ngave {error}\nnot  {expected}");
    }
}

/// Faults that no text can have, but a pass can make.
#[test]
fn the_verifier_refuses_ids_that_are_out_of_range() {
    type Damage = fn(&mut Function);
    fn first_op(function: &mut Function) -> &mut Op {
        &mut function.blocks[Function::ENTRY].insts[0].op
    }
    fn jump(function: &mut Function, block: usize) {
        function.blocks[Function::ENTRY].terminator = Terminator::Jump(Block::new(block).into());
    }
    let cases: [(Damage, &str); 7] = [
        (|f| *first_op(f) = Op::Copy(Value::new(4_000_000_000)), "operand 1 is never defined"),
        (|f| *first_op(f) = Op::Call(FuncId::new(7), Vec::new()), "it calls no function"),
        (
            |f| f.blocks[Function::ENTRY].params.push(Value::new(9)),
            "it defines a value that has no type",
        ),
        (|f| f.blocks[Function::ENTRY].params.push(Value::new(0)), "it defines a value again"),
        (|f| f.position.file = EntityRef::new(1), "its position is in no file of the module"),
        (|f| jump(f, 3), "a target does not exist"),
        (|f| jump(f, 0), "the entry block cannot be a target"),
    ];
    for (damage, expected) in cases {
        let mut module = parse("fn @main() -> i32 {\nreturn 0\n}").unwrap();
        damage(&mut module.functions[FuncId::new(0)]);
        assert_eq!(verify(&module).unwrap_err().message, expected);
    }
}

#[test]
fn damaged_text_is_refused_or_round_trips() {
    let words: Vec<&str> = EVERY_FORM.split_inclusive([' ', '\n', '(', ')', ':']).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..600 {
        let mut damaged = words.clone();
        let other = words[random.usize(..words.len())];
        damaged[random.usize(..words.len())] = if random.bool() { other } else { "" };
        if let Ok(printed) = parse(&damaged.concat()).as_ref().map(Module::to_string) {
            assert_eq!(parse(&printed).unwrap().to_string(), printed);
            accepted += 1;
        }
    }
    assert!((10..590).contains(&accepted), "{accepted} texts were accepted");
}
