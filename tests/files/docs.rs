//! The manual: its options page is made from the option tables, and its links lead somewhere.

use qnipm::OptionInfo;
use std::path::Path;

fn table(options: &[OptionInfo]) -> String {
    let row = |option: &OptionInfo| {
        format!(
            "| `{}` | `{}` | {} | {} |\n",
            option.name(),
            option.default_value(),
            option.allowed_values(),
            option.help()
        )
    };
    options.iter().map(row).fold(
        "| Name | Default | Values | Meaning |\n| --- | --- | --- | --- |\n".to_owned(),
        |table, row| table + &row,
    )
}

#[test]
fn the_options_page_is_current() {
    let page = format!(
        "# Options\n\nOptions are set by name, in any order: `--set NAME=VALUE` for the command, `qnipm_solver_set_option` and\n\
         `qnipm_stepper_set_option` in C. This page is generated from the tables in the source by `make options`.\n\n\
         ## Solver\n\n{}\n## Step routine\n\n{}",
        table(qnipm::solver_options()),
        table(qnipm::stepper_options())
    );
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/options.md");
    if std::env::var_os("QNIPM_UPDATE_DOCS").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == page, "docs/options.md is stale: run make options");
}

#[test]
fn the_readme_shows_the_example_that_is_tested() {
    assert!(include_str!("../../README.md").contains(include_str!("../../examples-c/minimal.c")));
}

/// The parts of a page that are outside its blocks of code.
fn prose(page: &Path) -> String {
    std::fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

/// The anchors that GitHub gives to a page's headings. One that is repeated gets a number.
fn anchors(text: &str) -> Vec<String> {
    let mut found = Vec::new();
    for heading in text.lines().filter(|line| line.starts_with('#')) {
        let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        let plain: String = title.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect();
        let mut candidates = [plain.clone()].into_iter().chain((1..).map(|count| format!("{plain}-{count}")));
        found.push(candidates.find(|anchor| !found.contains(anchor)).unwrap());
    }
    found
}

#[test]
fn headings_give_their_anchors() {
    assert_eq!(anchors("# The host's `x_y`\ntext\n## C++\n### C"), ["the-hosts-x_y", "c", "c-1"]);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let (root, mut dead) = (Path::new(env!("CARGO_MANIFEST_DIR")), Vec::new());
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in pages.filter(|path| path.is_file()).chain([root.join("README.md")]) {
        for rest in prose(&page).split("](").skip(1).filter(|rest| !rest.starts_with("https://")) {
            let link = rest.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !target.exists() || !anchor.is_empty() && !anchors(&prose(&target)).contains(&anchor.into()) {
                dead.push(format!("{} links to {link}", page.display()));
            }
        }
    }
    assert!(dead.is_empty(), "{dead:#?}");
}
