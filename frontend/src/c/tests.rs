//! What a file test cannot show: the number of errors, the sites, and sources that are huge.

use fencepost_ir::{Module, Op};

use crate::{Error, Options, compile_text, limits};

fn lowered(text: &str) -> Module {
    let module = compile_text("a.c", text, &Options::default()).unwrap().module;
    fencepost_ir::verify(&module).unwrap();
    module
}

/// The line and message of each error.
fn errors(text: &str) -> Vec<(u32, String)> {
    match compile_text("a.c", text, &Options::default()) {
        Err(Error::Invalid(errors)) => {
            errors.iter().map(|error| (error.line(), error.message().into())).collect()
        }
        other => panic!("{other:?}"),
    }
}

fn in_main(body: &str) -> String {
    format!("int f(int n) {{ return n; }} int main(int x) {{ {body} }}")
}

#[test]
fn each_mistake_draws_one_error() {
    let text = "struct pair { int a; int b c; };
        int broken(int a,) { return a; }
        int main(void) {
            int x = 1 +;
            int list[2] = {1, 2;
            typo y = x + list[0];
            if (x > ) { x = 2; } else { x = 3; }
            for (x = 0; x < ; x++) y++;
            x = absent * 2 + absent
            RETURN 0;
            struct pair pair;
            return broken(y, pair.b, absent);
        }";
    let lines: Vec<_> = errors(text).into_iter().map(|(line, _)| line).collect();
    assert_eq!(lines, [1, 2, 4, 5, 6, 7, 8, 9, 9, 10], "{:#?}", errors(text));
}

#[test]
fn a_semicolon_in_parentheses_draws_one_error() {
    let text = in_main("if (x == 1;) { x++; } else x--;\n while (x < 3; x++) f(x);\n f(x;\n y++;");
    let lines: Vec<_> = errors(&text).into_iter().map(|(line, _)| line).collect();
    assert_eq!(lines, [1, 2, 3, 4], "{:#?}", errors(&text));
}

#[test]
fn an_unsupported_feature_is_reported_once() {
    let text = in_main("union { int a; } u, v;\n u.a = 1; v = u; return v.a;");
    assert_eq!(errors(&text), [(1, "`union` is not supported".into())]);
}

#[test]
fn each_checked_operation_has_one_site_even_if_nothing_calls_it() {
    let module = lowered(
        "static int unused(int *p) { return -*p; }
         int main(void) { int a[2][2], *p = &a[5][5]; char c = -1; c++; a[c][1] <<= 4 / 2; }",
    );
    let sites: Vec<_> =
        module.sites.values().map(|site| format!("{} {}", site.kind, site.text)).collect();
    let expected = [
        "bounds a[c]",
        "bounds a[c][1]",
        "division 4 / 2",
        "overflow 4 / 2",
        "shift a[c][1] <<= 4 / 2",
        "bounds *p",
        "overflow -*p",
    ];
    assert_eq!(sites, expected);
    assert!(module.functions.values().all(|function| function.name == "main"));
}

#[test]
fn a_variable_that_only_scanf_sees_stays_out_of_memory() {
    let allocates = |body| {
        let module = lowered(&in_main(body));
        module
            .functions
            .values()
            .flat_map(|it| it.insts())
            .any(|inst| matches!(inst.op, Op::Alloc { .. }))
    };
    assert!(!allocates(r#"scanf("%d", &x);"#));
    assert!(allocates(r#"scanf("%d", &x); int *p = &x;"#));
}

#[test]
fn observations_name_what_is_in_scope() {
    let text = "int g; int main(void) { int x = g, *p = 0; { double x; long y;\nreturn 0; } }";
    let options = Options { observe: true, ..Options::default() };
    let module = compile_text("a.c", text, &options).unwrap().module;
    let names =
        module.functions.values().flat_map(|it| it.insts()).find_map(|inst| match &inst.op {
            Op::Observe(at, variables) if at.line == 2 => {
                Some(variables.iter().map(|(name, _)| name.as_str()))
            }
            _ => None,
        });
    assert_eq!(names.unwrap().collect::<Vec<_>>(), ["g", "length(p)", "offset(p)", "y"]);
}

#[test]
fn long_chains_are_not_nesting() {
    let terms = 4 * limits::NESTING;
    let sites = |body: String| lowered(&in_main(&body)).sites.len();
    assert_eq!(sites(format!("return x{};", " + x".repeat(terms))), terms);
    assert_eq!(sites(format!("assert(x{});", " && x".repeat(terms))), 1);
    assert_eq!(sites(format!("{} x++;", "if (x) return 1; else ".repeat(terms))), 1);
    assert_eq!(sites(format!("int a[] = {{{}}}; return a[x];", "x, ".repeat(terms))), 1);
}

#[test]
fn nesting_is_allowed_to_a_thousand_and_refused_past_the_limit() {
    let shapes = [
        ("return ", "(", "x", ")", ";"),
        ("return ", "f(", "x", ")", ";"),
        ("return ", "~(int)", "x", "", ";"),
        ("return ", "x ? 1 : ", "x", "", ";"),
        ("", "x = ", "x", "", ";"),
        ("", "if (x) {", "x++;", "}", ""),
        ("", "({", "x;", "});", ""),
        ("int ", "(", "y", ")", ";"),
        ("int y = ", "{", "1", "}", ";"),
        ("", "struct {", "int y;", "} y;", ""),
    ];
    for (before, open, inside, close, after) in shapes {
        let nested = |depth| {
            in_main(&[before, &open.repeat(depth), inside, &close.repeat(depth), after].concat())
        };
        lowered(&nested(1000));
        let errors = errors(&nested(limits::NESTING + 1));
        assert!(
            matches!(&errors[..], [(_, message)] if message.contains("limit")),
            "{open}: {errors:?}"
        );
    }
}
