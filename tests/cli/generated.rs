//! The help, the man page and the completions.

use std::fs;
use std::path::Path;

use bstr::ByteSlice;

use crate::harness::Folder;

#[test]
fn the_shipped_files_are_not_stale() {
    for (kind, file) in [
        ("man", "docs/rgrefs.1"),
        ("bash", "completions/rgrefs.bash"),
        ("zsh", "completions/_rgrefs"),
        ("fish", "completions/rgrefs.fish"),
        ("powershell", "completions/_rgrefs.ps1"),
    ] {
        let shipped = fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(file)).unwrap();
        let generated = Folder::new().run(&["--generate", kind]).stdout;
        assert!(
            generated == shipped,
            "run: cargo run -- --generate={kind} > {file}"
        );
    }
}

#[test]
fn the_help_opens_with_examples_and_is_grouped() {
    let help = Folder::new().run(&["--help"]).stdout;
    let places = [
        "Examples:",
        "Usage:",
        "Patterns:",
        "--regexp",
        "Context:",
        "--after-context",
    ]
    .map(|heading| help.find(heading).unwrap());
    assert!(places.is_sorted());
}

#[test]
fn the_version_wins_over_everything() {
    let version = concat!("rgrefs ", env!("CARGO_PKG_VERSION"), "\n");
    Folder::new().run(&["--help", "(", "-V"]).prints(version);
}
