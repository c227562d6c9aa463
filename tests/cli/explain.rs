//! `explain`: its filters, its comparison and its page. `cargo xtask page` uses the page itself.

use crate::{Folder, assert_has, assert_lacks};

/// The line and the first words of each verdict.
fn verdicts(options: &str) -> Vec<String> {
    let text = Folder::mixed().stdout(&format!("explain mixed.c {options}"), 0);
    let lines: Vec<&str> = text.lines().collect();
    let verdict = |pair: &[&str]| {
        let (_, label) = pair[1].split_once("^ ")?;
        Some(format!("{} {}", pair[0].split_whitespace().next()?, label.split(':').next()?))
    };
    lines.windows(2).filter_map(verdict).collect()
}

#[test]
fn filters_choose_by_line_function_kind_and_status() {
    assert_eq!(verdicts("--line 5"), ["5 bounds check removed"]);
    assert_eq!(verdicts("--line 9-11"), ["9 bounds check kept", "11 shift check kept"]);
    assert_eq!(verdicts("--status fails"), ["9 bounds check kept"]);
    assert_eq!(verdicts("--kind bounds --status unreachable"), ["6 bounds check removed"]);
    assert_eq!(verdicts("--kind branch,shift"), ["6 branch removed", "11 shift check kept"]);
    assert_eq!(verdicts("--function half --kind division --trivial"), ["2 division check removed"]);
    let folder = Folder::mixed();
    assert_has(&folder.stdout("explain mixed.c --line 1", 0), "no check or decided branch matches");
    folder.refuses("explain mixed.c --function hlaf", "no function `hlaf`");
    folder.refuses("explain mixed.c --line 9-3", "a range such as");
}

#[test]
fn trivial_checks_are_folded_away_and_counted_apart() {
    let text = Folder::mixed().stdout("explain mixed.c", 0);
    assert_has(&text, "int half(int x)");
    assert_lacks(&text, "division check");
    assert_has(&text, "removed besides");
}

#[test]
fn a_check_that_leaves_its_loop_is_shown_with_the_condition() {
    let source = "unsigned sum(int n, unsigned a[n], int m) {
        unsigned total = 0;
        for (int i = 0; i < m; i++) total += a[i];
        return total;
    }";
    let text = Folder::with(&[("sum.c", source)]).stdout("explain sum.c --status hoisted", 0);
    assert_has(&text, "bounds check hoisted");
    assert_has(&text, "tested before the loop");
}

#[test]
fn compare_gives_a_column_to_each_domain() {
    let text = Folder::mixed().stdout("explain mixed.c --compare sign,interval*parity --line 5", 0);
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(rows[0], ["line", "kind", "operation", "sign", "interval*parity"]);
    assert_eq!(rows[1], ["5", "bounds", "table[i]", "unknown", "proved"]);
    assert_has(&text, "steps");
}

#[test]
fn the_page_holds_source_text_only_as_data() {
    let source = "// </script><b>bold</b> /* scripts */\nint main(void) { return 0; }";
    let folder = Folder::with(&[("<i>.c", source)]);
    folder.stdout("explain <i>.c --html page.html", 0);
    let page = folder.read("page.html");
    assert_has(&page, "bold\\u003c/b> /* scripts */");
    for markup in ["<b>", "<i>", " src=", "https://"] {
        assert_lacks(&page, markup);
    }
    assert_eq!(page.matches("</script>").count(), 2);
}
