use std::fs;
use std::path::Path;

use super::*;
use crate::{Error, SourceError};

struct Preprocessed {
    tokens: Vec<Token>,
    names: Interner,
    sources: Sources,
    errors: Vec<SourceError>,
}

fn run(text: &str, folder: Option<&Path>, options: &Options) -> Preprocessed {
    let (mut sources, mut names, mut errors): (Sources, _, Diagnostics) = Default::default();
    let file = sources.add("a.c", text.as_bytes(), folder).unwrap();
    let tokens = preprocess(&[file], options, &mut sources, &mut names, &mut errors).remove(0);
    let errors = errors.into_vec().into_iter().map(|e| SourceError::new(e, &sources)).collect();
    Preprocessed { tokens, names, sources, errors }
}

impl Preprocessed {
    fn of(text: &str) -> Self {
        run(text, None, &Options::default())
    }

    /// The tokens with spaces between them, or else the errors.
    fn outcome(&self) -> String {
        if !self.errors.is_empty() {
            return Error::Invalid(self.errors.clone()).to_string();
        }
        let spellings: Vec<_> = self.tokens.iter().map(|token| &self.names[token.symbol]).collect();
        spellings.join(" ").trim_end().into()
    }
}

#[track_caller]
fn expect(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(Preprocessed::of(text).outcome(), *expected, "{text}");
    }
}

#[test]
fn lines_are_joined_and_comments_dropped() {
    expect(&[
        ("in\\\nt x\\ \r\n1; // a \\\n b\n/* c *\\\n/ y", "int x1 ; y"),
        ("a+++b 1e+5 0x1p-2 x.y ..5 <: café", "a ++ + b 1e+5 0x1p-2 x . y . .5 <: café"),
        (
            "#define N /* one\n line */ 3\n//@ requires n < N;\n//@ other\nf",
            "//@ requires n < 3 ; f",
        ),
    ]);
}

#[test]
fn expansions_are_read_again_but_never_recur() {
    expect(&[
        ("#define a b + a\n#define b a * b\na", "a * b + a"),
        ("#define f(x) [x] f\nf(1)(2) f + f\n(f(3))", "[ 1 ] f ( 2 ) f + [ [ 3 ] f ] f"),
        ("#define call g\n#define g(x) <x>\ncall((1, 2))", "< ( 1 , 2 ) >"),
        ("#define s(x) x * t\n#define t(x) s(x)\ns(2)(9)", "2 * 9 * t"),
        ("#define p (1)\n#define q() 2\np q() q( )", "( 1 ) 2 2"),
        ("#define f(x) x\nf(\n#if 0\n1\n#else\n2\n#endif\n)", "2"),
        ("#define x 1\n#pragma push_macro(\"x\")\n#undef x\nx\n#pragma pop_macro(\"x\")\nx", "x 1"),
    ]);
}

#[test]
fn arguments_are_quoted_and_pasted_unexpanded() {
    expect(&[
        ("#define N 4\n#define s(x) #x\n#define e(x) s(x)\ns(N) e(N+ N)", r#""N" "4+ 4""#),
        ("#define s(x) #x\ns( \"a\\n\"  '\"' ) s()", r#""\"a\\n\" '\"'" """#),
        (
            "#define c(a,b,d) a##b##d\n#define xy 5\nc(x,y,) c(,,) c(1,,2) c(u <,<,= v)",
            "5 12 u <<= v",
        ),
        ("#define c(a,b) z a##b\nc(,y)", "z y"),
    ]);
}

#[test]
fn variadic_macros_take_the_rest() {
    expect(&[
        (
            "#define v(a,...) a:__VA_ARGS__:#__VA_ARGS__\nv(1,2, 3) v(1)",
            r#"1 : 2 , 3 : "2, 3" 1 : : """#,
        ),
        ("#define p(f,rest...) (f, ## rest)\np(1) p(1,2)", "( 1 ) ( 1 , 2 )"),
        ("#define p(f,...) (f __VA_OPT__(,) __VA_ARGS__)\np(1) p(1,2)", "( 1 ) ( 1 , 2 )"),
    ]);
}

#[test]
fn conditions_follow_the_arithmetic_of_c() {
    let true_conditions = [
        "2 + 3 * 4 == 14 && 7 - 2 - 1 == 4 && -7 / 2 == -3",
        "-1 > 0u && -1 < 0xFFFFFFFF && (1 ? -1 : 0u) > 0",
        "1 << 62 > 0 && -8 >> 1 == -4 && ~0 == -1 && 'a' == 97",
        "(1 || 1 / 0) && !(0 && 1 % 0) && (0 ? 1 / 0 : 2)",
        "defined __STDC__ && !defined(nothing) && nothing == 0",
        "__has_include(<stdio.h>) && !__has_include(\"nothing.h\")",
    ];
    for condition in true_conditions {
        expect(&[(&format!("#if {condition}\ny\n#endif\n#if !({condition})\nn\n#endif"), "y")]);
    }
    let groups =
        "#if 0\n#if 1/0\n#else\ndon't\n#endif\n#what\n#elif 1\nb\n#elif 1/0\n#else\nc\n#endif";
    expect(&[(groups, "b")]);
}

#[test]
fn line_markers_move_only_the_macros() {
    expect(&[
        ("__LINE__ __FILE__\n# 40 \"b.c\" 2\n\n__LINE__ __FILE__", r#"1 "a.c" 41 "b.c""#),
        ("#define L 7\n#line L\n__LINE__ __COUNTER__ __COUNTER__", "7 0 1"),
        ("# 40 \"b.c\"\n@", "a.c:2:1: unexpected character `@`"),
    ]);
}

#[test]
fn gnu_annotations_are_skipped_unless_they_change_the_program() {
    expect(&[
        ("int x __attribute__((a(b), mode(QI), c(d)));", "int x __mode__ QI ;"),
        (
            "__attribute__((vector_size(16)))",
            "a.c:1:16: the attribute `vector_size` is not supported",
        ),
        ("#pragma any\n__extension__ int __attribute__((a(1), b)) x _Pragma(\"y\");", "int x ;"),
        (
            "__attribute__((__constructor__)) f",
            "a.c:1:16: the attribute `constructor` is not supported",
        ),
    ]);
}

#[test]
fn each_mistake_gets_one_error() {
    expect(&[
        ("puts(“hi”);", "a.c:1:6: unexpected typographic double quote `“` (U+201C)"),
        (
            "x = \"a;\n/* b",
            "a.c:2:1: this comment is never closed\na.c:1:5: this string is not closed on its line",
        ),
        ("#if 1\n#else\n#else\n#endif", "a.c:3:1: this conditional already had its `#else`"),
        (
            "#endif\n#ifdef x",
            "a.c:1:1: `#endif` has no `#if`\na.c:2:1: this conditional has no `#endif`",
        ),
        ("#if 1 +\n#endif\n#error no  way", "a.c:1:8: expected an operand\na.c:3:1: #error no way"),
        ("#define f(a) a\nf(1,2)", "a.c:2:1: the macro `f` takes 1 argument, but is given 2"),
        ("#define f(a) a\nf(1", "a.c:2:1: the arguments of the macro `f` have no `)`"),
        ("#define f(a) #b", "a.c:1:14: `#` must be followed by a parameter"),
        ("#define f + ## -\nf", "a.c:2:1: `##` makes `+-`, which is not one token"),
        (
            "#include <pthread.h>\n@",
            "a.c:1:10: <pthread.h> is not supported: the language has no threads",
        ),
    ]);
}

#[test]
fn an_error_in_a_macro_shows_its_use_and_its_definition() {
    let error = Error::Invalid(Preprocessed::of("#define BAD 1 @\nx = BAD; // \x1B[2J").errors);
    let expected = "\
error: unexpected character `@`
  --> a.c:2:5
  |
2 | x = BAD; // ␛[2J
  |     ^^^ in this use of a macro
  |
  --> a.c:1:15
  |
1 | #define BAD 1 @
  |               - in this macro
";
    assert_eq!(error.render(false), expected);
    assert!(error.render(true).contains("\x1B[0m"));
}

#[test]
fn an_operation_from_a_macro_is_quoted_as_its_use() {
    let Preprocessed { tokens, sources, .. } =
        Preprocessed::of("#define ADD(a, b) a + b\nADD(x * y, z)");
    let text = |from: usize, to: usize| sources.text(tokens[from].span.to(tokens[to].span));
    assert_eq!([text(0, 2), text(0, 4)], ["x * y", "ADD(x * y, z)"]);
    assert_eq!(sources.position(tokens[3].span).line, 2);
}

#[test]
fn headers_are_found_beside_the_file_then_in_folders_then_built_in() {
    let root = tempfile::tempdir().unwrap();
    for (path, text) in [
        ("own/a.h", "#pragma once\nown_a"),
        ("own/limits.h", "own_limits"),
        ("own/loop.h", "#include \"loop.h\""),
        ("extra é/a.h", "extra_a"),
        ("extra é/sub/b.h", "#include \"c.h\""),
        ("extra é/sub/c.h", "\u{FEFF}extra_c"),
    ] {
        let path = root.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let options = Options {
        include_folders: vec![root.path().join("extra é")],
        defines: ["B=<sub/b.h>", "ONE", "F(x)=-x"].map(String::from).into(),
        ..Options::default()
    };
    let outcome = |text| run(text, Some(&root.path().join("own")), &options).outcome();
    let text = "#include \"a.h\"\n#include \"../own/a.h\"\n#include B\n#include <limits.h>\nF(ONE) CHAR_BIT";
    assert_eq!(outcome(text), "own_a extra_c - 1 8");
    assert!(outcome("#include \"loop.h\"").ends_with("nests deeper than the limit of 200"));
    assert!(outcome("#include \"none.h\"").ends_with("cannot find the header `none.h`"));
}

#[test]
fn runaway_macros_are_stopped() {
    let doubling = |body: &str, levels| {
        let calls = format!("{}{}{}", "d(".repeat(levels), "x", ")".repeat(levels));
        Preprocessed::of(&format!("#define c(a) a##a\n#define d(a) {body}\n{calls}")).outcome()
    };
    assert_eq!(doubling("a", 300), "x");
    assert!(doubling(&"a ".repeat(5000), 9).ends_with("limit of 16000000 tokens"));
    assert!(doubling("c(a)", 40).ends_with("limit of 16 MiB"));
    assert!(
        Preprocessed::of(&format!("#if {}", "(".repeat(5000))).outcome().contains("limit of 4096")
    );
}
