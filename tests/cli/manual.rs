//! Follows the README and the manual word for word.
//!
//! In a `console` block, each line that starts with `$ ` is given to a shell, and the lines up to
//! the next are what it must print. The blocks of a page share a folder that holds `examples/`.
//! A line `…` stands for any lines, and one that ends in `…` for any line that starts as it does.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::finish;
use crate::{Folder, checkout, files_in};

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let files = [files_in(checkout()), files_in(&checkout().join("docs"))].concat();
    let pages = files.into_iter().filter(|file| file.extension() == Some("md".as_ref()));
    pages.map(|page| (page.clone(), fs::read_to_string(page).unwrap()))
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(language).filter(|it| it.starts_with('\n')))
        .collect()
}

fn matches(expected: &[&str], found: &[&str]) -> bool {
    match (expected, found) {
        (["…", rest @ ..], _) => {
            (0..=found.len()).any(|skipped| matches(rest, &found[skipped..]))
        }
        ([wanted, expected @ ..], [line, found @ ..]) => {
            let is_same =
                wanted.strip_suffix('…').map_or(wanted == line, |it| line.starts_with(it));
            is_same && matches(expected, found)
        }
        _ => expected.is_empty() && found.is_empty(),
    }
}

fn shell(folder: &Folder, line: &str) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_fencepost")).parent().unwrap().display();
    let mut shell = Command::new("sh");
    shell.env("PATH", format!("{binaries}:{}", env::var("PATH").unwrap())).env("NO_COLOR", "1");
    finish(shell.current_dir(folder.path("")).arg("-c").arg(format!("exec 2>&1; {line}")), "")
        .stdout
}

/// The page, with the real output of each command whose stated output is wrong.
fn followed(page: &str) -> String {
    let folder = Folder::with(&[]);
    for linked in ["examples", "tests"] {
        std::os::unix::fs::symlink(checkout().join(linked), folder.path(linked)).unwrap();
    }
    let follow_step = |step: &str| {
        let lines: Vec<&str> = step.trim_end().lines().collect();
        let output = shell(&folder, lines[0]);
        let found: Vec<&str> = output.trim_end().lines().collect();
        let shown = if matches(&lines[1..], &found) { &lines[1..] } else { &found };
        format!("$ {}\n", [&lines[..1], shown].concat().join("\n"))
    };
    let follow_block = |block: &str| match block.strip_prefix("console\n$ ") {
        Some(steps) => {
            format!("console\n{}", steps.split("\n$ ").map(follow_step).collect::<String>())
        }
        None => block.to_owned(),
    };
    page.split("```").map(follow_block).collect::<Vec<_>>().join("```")
}

#[test]
fn commands_print_what_the_manual_says() {
    let pages: Vec<_> = pages().filter(|(_, page)| !blocks(page, "console").is_empty()).collect();
    assert!(pages.len() >= 3, "the README, the tutorial and the commands have examples");
    for (path, page) in pages {
        let real = followed(&page);
        if env::var_os("UPDATE_MANUAL").is_some() {
            fs::write(&path, real).unwrap();
            continue;
        }
        for (stated, real) in blocks(&page, "console").into_iter().zip(blocks(&real, "console")) {
            let path = path.display();
            assert!(
                stated == real,
                "{path} says{stated}instead of{real}(UPDATE_MANUAL=1 rewrites it)"
            );
        }
    }
}

#[test]
fn the_manual_s_ssa_is_well_formed() {
    let page = fs::read_to_string(checkout().join("docs/ir.md")).unwrap();
    let folder = Folder::with(&[("squares.ssa", blocks(&page, "ssa")[0])]);
    folder.stdout("run squares.ssa", 285 % 256);
}

#[test]
fn links_lead_to_files() {
    for (path, page) in pages() {
        let prose: String =
            page.split("```").step_by(2).flat_map(|text| text.split('`').step_by(2)).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(path.with_file_name(target).exists(), "{}: no {target}", path.display());
        }
    }
}
