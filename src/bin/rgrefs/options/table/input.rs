//! The options that say which files are read, and how.

use bstr::ByteSlice;

use crate::input::{Binary, Decompression, Devices, Directories, Rule};
use crate::options::choices::Division;
use crate::options::spec::{Section, Spec, Takes};
use crate::options::values::{self, Words, words};

const DIRECTORIES: Words<Directories, 3> = words(
    ["read", "recurse", "skip"],
    [Directories::Read, Directories::Recurse, Directories::Skip],
);
const DEVICES: Words<Devices, 2> = words(["read", "skip"], [Devices::Read, Devices::Skip]);
const BINARY: Words<Binary, 3> = words(
    ["binary", "text", "without-match"],
    [Binary::Withhold, Binary::Text, Binary::Skip],
);

pub static FILES: Section = Section {
    heading: "Files",
    options: &[
        Spec::switch(
            "r",
            &["recursive"],
            "Search directories in name order; with no FILE, the current one",
            |c| c.directories = Directories::Recurse,
        ),
        Spec::switch(
            "R",
            &["dereference-recursive"],
            "Likewise, and follow every symbolic link",
            |c| (c.directories, c.follow_links) = (Directories::Recurse, true),
        ),
        Spec::parsed(
            "d",
            &["directories"],
            Takes::Word("ACTION", &DIRECTORIES.names),
            "What to do with a directory",
            |c, action| {
                DIRECTORIES
                    .abbreviated(action)
                    .map(|action| c.directories = action)
            },
        ),
        Spec::parsed(
            "D",
            &["devices"],
            Takes::Word("ACTION", &DEVICES.names),
            "What to do with a device, FIFO or socket",
            |c, action| DEVICES.exactly(action).map(|action| c.devices = action),
        ),
        Spec::parsed(
            "",
            &["include"],
            Takes::Text("GLOB"),
            "Search only files whose name matches GLOB",
            |c, glob| {
                c.add_file_rule(true, glob.as_encoded_bytes());
                Ok(())
            },
        ),
        Spec::parsed(
            "",
            &["exclude"],
            Takes::Text("GLOB"),
            "Skip files whose name matches GLOB",
            |c, glob| {
                c.add_file_rule(false, glob.as_encoded_bytes());
                Ok(())
            },
        ),
        Spec::parsed(
            "",
            &["exclude-from"],
            Takes::File,
            "Skip files whose name matches a line of FILE",
            |c, path| {
                let list = values::list_file(path.as_ref(), false)?;
                let globs = list.lines().map(<[u8]>::trim_ascii_end);
                for glob in globs.filter(|glob| !glob.is_empty()) {
                    c.add_file_rule(false, glob);
                }
                Ok(())
            },
        ),
        Spec::parsed(
            "",
            &["exclude-dir"],
            Takes::Text("GLOB"),
            "Skip directories whose name matches GLOB",
            |c, glob| {
                let mut wildcards = values::bytes(glob);
                while matches!(wildcards[..], [_, .., b'/']) {
                    wildcards.pop();
                }
                c.directory_rules.push(Rule {
                    include: false,
                    wildcards,
                });
                Ok(())
            },
        ),
        Spec::switch(
            "",
            &["gitignore"],
            "In directories, skip hidden files and what ignore files name",
            |c| c.gitignore = true,
        )
        .added(),
        Spec::parsed(
            "g",
            &["glob"],
            Takes::Text("GLOB"),
            "In directories, search only paths that match GLOB, or skip those that match !GLOB",
            |c, glob| values::text(glob).map(|glob| c.globs.push(glob.into())),
        )
        .added(),
        Spec::parsed(
            "t",
            &["type"],
            Takes::Text("TYPE"),
            "In directories, search only files of a TYPE that ripgrep knows, such as rust or py",
            |c, name| values::text(name).map(|name| c.types.push(name.into())),
        )
        .added(),
    ],
};

pub static TEXT: Section = Section {
    heading: "Text and records",
    options: &[
        Spec::switch(
            "z",
            &["null-data"],
            "Lines end with a NUL byte, and may hold newlines",
            |c| c.division = Division::Nuls,
        ),
        Spec::switch(
            "",
            &["paragraph"],
            "Search paragraphs, which empty lines separate, in place of lines",
            |c| c.division = Division::Paragraphs,
        )
        .added(),
        Spec::parsed(
            "",
            &["record-separator"],
            Takes::Text("TEXT"),
            r"Search records that end with TEXT, in which \n \r \t \0 \\ are understood",
            |c, text| values::separator(text).map(|text| c.division = Division::Separator(text)),
        )
        .added(),
        Spec::switch(
            "",
            &["fasta"],
            "Search the sequences of FASTA or FASTQ; with -o, print BED",
            |c| c.division = Division::Sequences,
        )
        .added_later(),
        Spec::switch(
            "",
            &["decompress", "search-zip"],
            "Search the text in gzip, zstd, xz and bzip2 data; also spelled --search-zip",
            |c| c.decompression = Decompression::ByContent,
        )
        .added_later(),
        Spec::parsed(
            "",
            &["encoding"],
            Takes::Text("LABEL"),
            "Decode input from a WHATWG encoding, such as shift_jis or utf-16le",
            |c, label| values::encoding(label).map(|encoding| c.encoding = Some(encoding)),
        )
        .added(),
        Spec::switch(
            "",
            &["no-unicode"],
            "Take each byte as a character, with ASCII classes",
            |c| c.no_unicode = true,
        )
        .added(),
        Spec::switch(
            "U",
            &["binary"],
            "Take byte-order marks and carriage returns as ordinary content",
            |c| c.verbatim = true,
        ),
        Spec::parsed(
            "",
            &["binary-files"],
            Takes::Word("TYPE", &BINARY.names),
            "How to treat a file that holds a NUL byte",
            |c, kind| BINARY.exactly(kind).map(|kind| c.binary = Some(kind)),
        ),
        Spec::switch("a", &["text"], "Search a binary file as text", |c| {
            c.binary = Some(Binary::Text)
        }),
        Spec::switch("I", &[], "Take a binary file not to match", |c| {
            c.binary = Some(Binary::Skip)
        }),
    ],
};
