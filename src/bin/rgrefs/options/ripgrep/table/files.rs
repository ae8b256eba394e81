//! The flags that say which files are searched.

use std::ffi::OsStr;

use anyhow::{Result, bail};

use super::flag_values::{add_text, number, size};
use crate::input::{Binary, FileOrder, SortKey};
use crate::options::choices::{Choices, TypeChange};
use crate::options::spec::{Section, Spec, Takes};
use crate::options::values::{self, Words, words};

const KEYS: Words<Option<SortKey>, 5> = words(
    ["none", "path", "modified", "accessed", "created"],
    [
        None,
        Some(SortKey::Path),
        Some(SortKey::Modified),
        Some(SortKey::Accessed),
        Some(SortKey::Created),
    ],
);

pub static FILES: Section = Section {
    heading: "Files",
    options: &[
        Spec::parsed(
            "g",
            &["glob"],
            Takes::Text("GLOB"),
            "Search only paths that match GLOB, or skip those that match !GLOB",
            |c, glob| add_text(&mut c.ripgrep.files.globs, glob),
        ),
        Spec::parsed(
            "",
            &["iglob"],
            Takes::Text("GLOB"),
            "Likewise, ignoring case",
            |c, glob| add_text(&mut c.ripgrep.files.caseless_globs, glob),
        ),
        Spec::toggle(
            "",
            &["glob-case-insensitive", "no-glob-case-insensitive"],
            "Ignore case in every -g",
            |c, on| c.ripgrep.files.globs_fold_case = on,
        ),
        Spec::parsed(
            "t",
            &["type"],
            Takes::Text("TYPE"),
            "Search only files of TYPE",
            |c, name| change_types(c, TypeChange::Select, name),
        ),
        Spec::parsed(
            "T",
            &["type-not"],
            Takes::Text("TYPE"),
            "Skip files of TYPE",
            |c, name| change_types(c, TypeChange::Negate, name),
        ),
        Spec::parsed(
            "",
            &["type-add"],
            Takes::Text("TYPE:GLOB"),
            "Add GLOB to TYPE, or with TYPE:include:OTHERS their globs",
            |c, text| change_types(c, TypeChange::Add, text),
        ),
        Spec::parsed(
            "",
            &["type-clear"],
            Takes::Text("TYPE"),
            "Forget the globs of TYPE",
            |c, name| change_types(c, TypeChange::Clear, name),
        ),
        Spec::toggle(
            ".",
            &["hidden", "no-hidden"],
            "Search hidden files and directories",
            |c, on| c.ripgrep.files.hidden = on,
        ),
        Spec::toggle(
            "L",
            &["follow", "no-follow"],
            "Follow symbolic links",
            |c, on| c.follow_links = on,
        ),
        Spec::parsed(
            "u",
            &["unrestricted"],
            Takes::Nothing,
            "Once, --no-ignore; twice, also --hidden; three times, also --binary",
            unrestrict,
        ),
        Spec::toggle(
            "",
            &["no-ignore", "ignore"],
            "Heed no ignore file, except those of --ignore-file",
            |c, on| c.ripgrep.files.disregard_ignore_files(on),
        ),
        Spec::toggle(
            "",
            &["no-ignore-dot", "ignore-dot"],
            "Do not heed .ignore and .rgignore",
            |c, on| c.ripgrep.files.no_dot = on,
        ),
        Spec::toggle(
            "",
            &["no-ignore-vcs", "ignore-vcs"],
            "Do not heed Git's ignore files",
            |c, on| c.ripgrep.files.no_vcs = on,
        ),
        Spec::toggle(
            "",
            &["no-ignore-exclude", "ignore-exclude"],
            "Do not heed .git/info/exclude",
            |c, on| c.ripgrep.files.no_exclude = on,
        ),
        Spec::toggle(
            "",
            &["no-ignore-global", "ignore-global"],
            "Do not heed Git's global ignore file",
            |c, on| c.ripgrep.files.no_global = on,
        ),
        Spec::toggle(
            "",
            &["no-ignore-parent", "ignore-parent"],
            "Do not heed ignore files above the operands",
            |c, on| c.ripgrep.files.no_parent = on,
        ),
        Spec::toggle(
            "",
            &["no-require-git", "require-git"],
            "Heed Git's ignore files outside a repository too",
            |c, on| c.ripgrep.files.no_require_git = on,
        ),
        Spec::parsed(
            "",
            &["ignore-file"],
            Takes::File,
            "Also skip what FILE names",
            |c, value| {
                c.ripgrep.files.ignore_files.push(value.into());
                Ok(())
            },
        ),
        Spec::toggle(
            "",
            &["no-ignore-files", "ignore-files"],
            "Do not heed --ignore-file",
            |c, on| c.ripgrep.files.no_named = on,
        ),
        Spec::toggle(
            "",
            &[
                "ignore-file-case-insensitive",
                "no-ignore-file-case-insensitive",
            ],
            "Ignore case in ignore files",
            |c, on| c.ripgrep.files.ignore_files_fold_case = on,
        ),
        Spec::toggle(
            "",
            &["no-ignore-messages", "ignore-messages"],
            "Say nothing of flaws in ignore files",
            |c, on| c.ripgrep.files.no_messages = on,
        ),
        Spec::toggle(
            "",
            &["no-messages", "messages"],
            "Say nothing of files that cannot be read",
            |c, on| c.silent = on,
        ),
        Spec::parsed(
            "d",
            &["max-depth", "maxdepth"],
            Takes::Text("NUM"),
            "Go at most NUM levels below the operands",
            |c, depth| number(depth).map(|depth| c.ripgrep.files.max_depth = Some(depth)),
        ),
        Spec::parsed(
            "",
            &["max-filesize"],
            Takes::Text("SIZE"),
            "Skip files larger than SIZE",
            |c, value| size(value).map(|size| c.ripgrep.files.max_size = Some(size)),
        ),
        Spec::toggle(
            "",
            &["one-file-system", "no-one-file-system"],
            "Stay on the file system of each operand",
            |c, on| c.ripgrep.files.one_file_system = on,
        ),
        Spec::parsed(
            "",
            &["sort"],
            Takes::Word("KEY", &KEYS.names),
            "Search files in ascending order of KEY",
            |c, key| {
                c.ripgrep.files.order = KEYS.exactly(key)?.map(|key| match key {
                    SortKey::Path => FileOrder::ByName,
                    _ => FileOrder::Ascending(key),
                });
                Ok(())
            },
        ),
        Spec::parsed(
            "",
            &["sortr"],
            Takes::Word("KEY", &KEYS.names),
            "Search files in descending order of KEY",
            |c, key| {
                c.ripgrep.files.order = KEYS.exactly(key)?.map(FileOrder::Descending);
                Ok(())
            },
        ),
        Spec::toggle("", &["sort-files", "no-sort-files"], "", |c, on| {
            c.ripgrep.files.order = on.then_some(FileOrder::ByName)
        }),
    ],
};

fn change_types(choices: &mut Choices, change: TypeChange, text: &OsStr) -> Result<()> {
    choices
        .ripgrep
        .files
        .types
        .push((change, values::text(text)?.into()));
    Ok(())
}

fn unrestrict(choices: &mut Choices, _: &OsStr) -> Result<()> {
    let files = &mut choices.ripgrep.files;
    files.unrestricted += 1;
    match files.unrestricted {
        1 => files.disregard_ignore_files(true),
        2 => files.hidden = true,
        3 => choices.binary = Some(Binary::Withhold),
        _ => bail!("it can be given three times at most"),
    }
    Ok(())
}
