//! Each program in `docs/domains.md` is proved by the domains that the page says, and needs them.

use fencepost::analysis::{Options, Status, analyze};
use fencepost::domains::{AnyDomain, catalogue};
use fencepost::ir::CheckKind;
use fencepost::{Program, frontend};

const PAGE: &str = include_str!("../../docs/domains.md");

struct Example {
    /// The specifications in the paragraph above it.
    domains: Vec<&'static str>,
    language: &'static str,
    source: &'static str,
}

fn examples() -> Vec<Example> {
    let parts: Vec<&str> = PAGE.split("```").collect();
    let example = |&[prose, block]: &[&'static str; 2]| {
        let (language, source) = block.split_once('\n')?;
        let quoted = prose.trim_end().rsplit("\n\n").next()?.split('`').skip(1).step_by(2);
        let domains = quoted.filter(|spec| spec.parse::<AnyDomain>().is_ok()).collect();
        matches!(language, "while" | "c").then_some(Example { domains, language, source })
    };
    parts.as_chunks().0.iter().filter_map(example).collect()
}

impl Example {
    fn is_proved_by(&self, spec: &str) -> bool {
        let name = format!("example.{}", self.language);
        let program = Program::from_text(&name, self.source, &frontend::Options::default());
        let module = program.unwrap().module;
        let mut options = Options::default();
        options.domain = Some((spec.to_owned(), spec.parse().unwrap()));
        let analysis = analyze(&module, &options);
        let mut assertions = module.sites.iter().filter(|(_, site)| site.kind == CheckKind::Assert);
        assertions.all(|(site, _)| analysis.status(site) == Status::Proved)
    }
}

#[test]
fn each_program_needs_its_domain() {
    for example in examples() {
        let Example { domains, source, .. } = &example;
        assert!(
            !domains.is_empty() && source.contains("assert"),
            "nothing is claimed of\n{source}"
        );
        for spec in domains {
            assert!(example.is_proved_by(spec), "{spec} does not prove\n{source}");
        }
        assert_eq!(example.is_proved_by("interval"), domains.contains(&"interval"), "{source}");
    }
}

#[test]
fn each_domain_and_combinator_has_a_program() {
    let specs = examples().into_iter().flat_map(|example| example.domains);
    let outermost: Vec<&str> = specs.filter_map(|spec| spec.split('(').next()).collect();
    for entry in catalogue() {
        assert!(outermost.contains(&entry.name), "{} has no example", entry.name);
    }
}
