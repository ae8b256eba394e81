//! `--decompress`.

use std::io::Write;

use flate2::write::GzEncoder;

use crate::harness::{Folder, Outcome, finish, next_output, numbers, search, start};

const DOUBLED: &str = r"\b(\w+) \1\b";

/// `fine\nso so\n`, as each format's own program writes it.
const SAMPLES: [(&str, &[u8]); 4] = [
    (
        "gzip",
        b"\x1F\x8B\x08\x00\x00\x00\x00\x00\x02\x03\x4B\xCB\xCC\x4B\xE5\x2A\xCE\x57\x28\xCE\
        \xE7\x02\x00\x38\x11\x2F\x34\x0B\x00\x00\x00",
    ),
    (
        "zstd",
        b"\x28\xB5\x2F\xFD\x04\x58\x59\x00\x00\x66\x69\x6E\x65\x0A\x73\x6F\x20\x73\x6F\x0A\
        \x92\xA8\x94\x5E",
    ),
    (
        "xz",
        b"\xFD\x37\x7A\x58\x5A\x00\x00\x04\xE6\xD6\xB4\x46\x02\x00\x21\x01\x16\x00\x00\x00\
        \x74\x2F\xE5\xA3\x01\x00\x0A\x66\x69\x6E\x65\x0A\x73\x6F\x20\x73\x6F\x0A\x00\x00\
        \xC0\x04\x99\x1B\xF0\xC0\x90\x67\x00\x01\x23\x0B\xC2\x1B\xFD\x09\x1F\xB6\xF3\x7D\
        \x01\x00\x00\x00\x00\x04\x59\x5A",
    ),
    (
        "bzip2",
        b"\x42\x5A\x68\x39\x31\x41\x59\x26\x53\x59\x8C\x92\xAA\x40\x00\x00\x02\x51\x80\x00\
        \x10\x40\x00\x03\x21\x88\x00\x20\x00\x22\x06\x9B\x48\x43\x02\x05\x82\x64\xA9\xDE\
        \x2E\xE4\x8A\x70\xA1\x21\x19\x25\x54\x80",
    ),
];

/// `a\n`, after `xz --delta --x86 --lzma2`.
const XZ_CHAIN: &[u8] = b"\
    \xFD\x37\x7A\x58\x5A\x00\x00\x00\xFF\x12\xD9\x41\x03\x02\x03\x01\x00\x04\x00\x21\
    \x01\x16\x00\x00\x1E\x98\x92\x00\x01\x00\x01\x61\xA9\x00\x00\x00\x00\x01\x16\x02\
    \xD0\x61\x10\xD2\x06\x72\x9E\x7A\x01\x00\x00\x00\x00\x00\x59\x5A";

pub fn gzip(text: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_ref()).unwrap();
    encoder.finish().unwrap()
}

#[track_caller]
fn decompress(arguments: &[&str], bytes: impl AsRef<[u8]>) -> Outcome {
    search(&[&["--decompress"], arguments].concat(), bytes)
}

#[test]
fn each_format_is_known_by_its_first_bytes_and_may_have_several_members() {
    for (_, bytes) in SAMPLES {
        decompress(&["-nb", DOUBLED], [bytes, bytes, &[0; 8]].concat())
            .prints("2:5:so so\n4:16:so so\n");
    }
    for first in [0x50, 0x51, 0x5F] {
        let skipped = [&[first][..], b"\x2A\x4D\x18\x02\0\0\0ab"].concat();
        decompress(&[DOUBLED], [&skipped, SAMPLES[1].1].concat()).prints("so so\n");
    }
    decompress(&[DOUBLED], "BZh9 is is text\n").prints("BZh9 is is text\n");
    decompress(&[DOUBLED], gzip("")).finds_nothing();
}

#[test]
fn damage_is_reported_after_what_precedes_it() {
    for (format, bytes) in SAMPLES {
        decompress(&[DOUBLED], &bytes[..bytes.len() - 2])
            .gives(2, "so so\n")
            .says(&format!("input: the {format} data is cut short"));
        decompress(&[DOUBLED], [bytes, b"and some rubbish"].concat())
            .gives(2, "so so\n")
            .says(&format!("input: the {format} data is damaged"));
        let mut unsound = bytes.to_vec();
        unsound[bytes.len() - 2] ^= 0x55;
        decompress(&[DOUBLED], unsound)
            .gives(2, "so so\n")
            .says("is damaged");
    }
}

#[test]
fn the_whole_lines_of_a_cut_stream_are_searched() {
    // A frame with a window of 1 MiB, whose first block is as it is and whose second is cut.
    let zstd = b"\x28\xB5\x2F\xFD\x00\x50\x48\0\0so so\nx x\x49\0\0y";
    decompress(&[DOUBLED], zstd)
        .gives(2, "so so\n")
        .says("cut short");
    decompress(&["--multiline", r"o\s"], zstd)
        .gives(2, "so so\n")
        .says("cut short");
    let mut bytes = gzip(">a\nACGG\nGT\n");
    bytes.pop();
    decompress(&["--fasta", "-o", "G+"], bytes).gives(2, "a\t2\t5\tGGG\n");
}

#[test]
fn a_window_beyond_the_memory_limit_is_refused() {
    for (format, bytes) in [SAMPLES[1], SAMPLES[2]] {
        decompress(&["--max-memory=1M", DOUBLED], bytes).is_refused(&format!(
            "the {format} data needs a window larger than --max-memory"
        ));
    }
}

#[test]
fn the_text_inside_is_read_like_any_other() {
    let wide: Vec<_> = "\u{FEFF}é é\r\n"
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    decompress(&["-x", DOUBLED], gzip(wide)).prints("é é\r\n");
    decompress(&[DOUBLED], gzip("so so\0"))
        .gives(0, "")
        .says("binary file matches");
    let folder = Folder::new();
    folder.write("f", gzip(numbers(100_000)));
    let mut command = folder.command(&["--search-zip", "-j3", "-nB1", r"^(9)\1{4}$", "f"]);
    crate::harness::run(&mut command).prints("99998-99998\n99999:99999\n");
}

#[test]
fn a_member_is_searched_before_the_next_arrives() {
    let folder = Folder::new();
    let mut child = start(&mut folder.command(&["--decompress", DOUBLED]));
    for _ in 0..2 {
        child
            .stdin
            .as_ref()
            .unwrap()
            .write_all(SAMPLES[0].1)
            .unwrap();
        assert_eq!(&next_output(&mut child), b"so so\n");
    }
    finish(child).prints("");
}

#[test]
fn a_block_of_zstd_is_searched_before_its_frame_ends() {
    let folder = Folder::new();
    let mut child = start(&mut folder.command(&["--decompress", DOUBLED]));
    let send = |child: &std::process::Child, bytes: &[u8]| {
        child.stdin.as_ref().unwrap().write_all(bytes).unwrap();
    };
    // A frame with a window of 1 MiB, and then blocks that are stored as they are.
    send(&child, b"\x28\xB5\x2F\xFD\x00\x50");
    for _ in 0..2 {
        send(&child, b"\x30\0\0so so\n");
        assert_eq!(&next_output(&mut child), b"so so\n");
    }
    send(&child, b"\x01\0\0");
    finish(child).prints("");
}

#[test]
fn zstd_of_another_size_than_it_states_is_damaged() {
    let stating = |size: u8| [b"\x28\xB5\x2F\xFD\x20", &[size][..], b"\x31\0\0so so\n"].concat();
    decompress(&[DOUBLED], stating(6)).prints("so so\n");
    for size in [5, 7] {
        decompress(&["zzz"], stating(size)).is_refused("the zstd data is damaged");
    }
}

#[test]
fn sound_data_that_cannot_be_read_is_not_called_damaged() {
    decompress(&["a"], b"\x28\xB5\x2F\xFD\x21\x07\x02\x11\0\0a\n")
        .is_refused("the zstd data uses a dictionary");
    decompress(&["a"], XZ_CHAIN).is_refused("the xz data uses a chain of filters");
    for (format, bytes) in [
        ("lz4", &b"\x04\x22\x4D\x18\x64\x40\xA7a\n"[..]),
        (
            "lzma",
            b"\x5D\0\0\x80\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0a\n",
        ),
        ("lzma", b"\x5D\0\0\x80\0\x02\0\0\0\0\0\0\0\0a\n"),
        ("zip", b"PK\x03\x04\x14\0a\n"),
        ("7z", b"7z\xBC\xAF\x27\x1C\0\x04a\n"),
    ] {
        decompress(&["-c", "a"], bytes).is_refused(&format!("input: it is {format} data"));
    }
    search(&["-c", "a"], b"PK\x03\x04\x14\0a\n").prints("1\n");
}

#[test]
fn bgzf_without_its_last_block_earns_a_note() {
    let block = |text: &str| {
        let builder = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut encoder = builder.write(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    decompress(&[DOUBLED], [block("so so\n"), block("")].concat()).prints("so so\n");
    decompress(&[DOUBLED], [block(""), block("so so\n")].concat())
        .gives(0, "so so\n")
        .says("input: note: the BGZF data lacks its last, empty block");
}

#[test]
fn the_time_limit_holds_while_a_long_line_is_decompressed() {
    let folder = Folder::new();
    let mebibyte = gzip("a".repeat(1 << 20));
    folder.write(
        "f",
        [gzip("so so\n"), mebibyte.repeat(4), gzip("\nno no\n")].concat(),
    );
    for memory in ["--max-memory=1G", "--max-memory=100K"] {
        let arguments = ["--decompress", "--timeout=0.000001", memory, "so|no", "f"];
        crate::harness::run(&mut folder.command(&arguments))
            .gives(2, "so so\n")
            .says("line 2 is undecided: it took longer")
            .says("the rest was not searched");
    }
}
