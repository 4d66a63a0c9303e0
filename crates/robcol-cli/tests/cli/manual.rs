//! The commands that the manual shows really run.

use robcol_testing::repository;

use crate::{Folder, has_tools};

/// The page's fenced blocks of one language.
fn blocks<'a>(page: &'a str, language: &str) -> impl Iterator<Item = &'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// A page's `sh` blocks run in order in one folder, where its `toml` block is `study.toml`.
/// Blocks that install or take hours are marked `bash`.
#[test]
fn every_command_in_the_manual_succeeds() {
    let pages = std::fs::read_dir(repository().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut ran = 0;
    for path in pages
        .chain([repository().join("README.md")])
        .filter(|path| path.extension().is_some_and(|last| last == "md"))
    {
        let page = std::fs::read_to_string(path).unwrap();
        let folder = Folder::new();
        blocks(&page, "toml").for_each(|suite| folder.write("study.toml", suite));
        for script in blocks(&page, "sh")
            .filter(|script| has_tools() || script.lines().all(|line| line.starts_with("robcol ")))
        {
            folder.expect(script, 0, "");
            ran += 1;
        }
    }
    assert!(ran >= 12, "only {ran} blocks were found");
}
