//! The texts, made once under `target`. Real ones come from Debian 12's packages, which are
//! downloaded and unpacked but not installed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A text's name, its package, and the shell command that prints it from the package's `usr/share`.
const REAL: [(&str, &str, &str); 12] = [
    (
        "prose",
        "dict-gcide",
        "gzip -dc dictd/gcide.dict.dz | iconv -f latin1 -t utf8",
    ),
    (
        "words",
        "wamerican-huge",
        "for _ in $(seq 8); do cat dict/american-english-huge; done",
    ),
    (
        "html",
        "python3.11-doc",
        "find doc/python3.11/html -name '*.html' | sort | xargs cat",
    ),
    (
        "source",
        "libpython3.11-stdlib",
        "find ../lib/python3.11 -type f -name '*.py' | sort | xargs cat",
    ),
    (
        "table",
        "unicode-data",
        "for _ in $(seq 16); do cat unicode/UnicodeData.txt; done",
    ),
    (
        "russian",
        "fortunes-ru",
        "for _ in $(seq 10); do find games/fortunes/ru -maxdepth 1 -type f ! -name '*.*' | sort | xargs cat; done | iconv -c -f utf8 -t utf8 | tr -d '\\r'",
    ),
    (
        "reads",
        "bowtie2-examples",
        "for _ in $(seq 4); do gzip -dc doc/bowtie2/examples/reads/longreads.fq.gz | awk 'NR % 4 == 2'; done",
    ),
    (
        "genome",
        "bowtie2-examples",
        "gzip -dc doc/bowtie2/examples/reference/lambda_virus.fa.gz | tail -n +2 | tr -d '\\n'; echo",
    ),
    (
        "bacterium",
        "bowtie-examples",
        "gzip -dc doc/bowtie/examples/genomes/NC_008253.fna.gz | tail -n +2 | tr -d '\\n'; echo",
    ),
    (
        "chromosome",
        "vt-examples",
        "gzip -dc doc/vt/examples/ref/20.fa.gz | tail -n +2 | tr -d '\\n'; echo",
    ),
    (
        "bundle",
        "libjs-three",
        "cat javascript/three/three.min.js; echo",
    ),
    (
        "jquery",
        "libjs-jquery",
        "cat javascript/jquery/jquery.min.js",
    ),
];

fn cache() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR"))
}

fn shell(folder: &Path, script: &str) -> Result<Vec<u8>, String> {
    let output = Command::new("sh")
        .args(["-ec", script])
        .env("LC_ALL", "C")
        .current_dir(folder)
        .output()
        .map_err(|error| error.to_string())?;
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(String::from_utf8_lossy(&output.stderr).trim().into())
    }
}

fn package(name: &str) -> Result<PathBuf, String> {
    if !cache().join(name).exists() {
        shell(
            cache(),
            &format!("apt-get download -qq {name}; dpkg -x {name}_*.deb {name}"),
        )?;
    }
    Ok(cache().join(name).join("usr/share"))
}

/// The prose with its white space folded, in lines of one width.
fn long_lines(width: usize, count: usize) -> Result<Vec<u8>, String> {
    let prose = fs::read(path("prose")?).map_err(|error| error.to_string())?;
    let words = prose[1_000_000..]
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty());
    let flat: Vec<u8> = words
        .flat_map(|word| word.iter().copied().chain([b' ']))
        .filter(u8::is_ascii)
        .take(width * count)
        .collect();
    Ok(flat
        .chunks(width)
        .flat_map(|line| [line, b"\n"].concat())
        .collect())
}

/// Two lines, of which only the second matches the text's workload.
fn hard_lines(name: &str) -> Option<[String; 2]> {
    let a = |count: usize| "a".repeat(count);
    // The steps of the Thue-Morse sequence: nothing in them follows itself.
    let step =
        |at: u32| ['a', 'b', 'c'][(1 + (at + 1).count_ones() % 2 - at.count_ones() % 2) as usize];
    Some(match name {
        "unary" => [10_001, 10_000].map(|last| a(20_000) + "b" + &a(last)),
        "ambiguous" => [4001, 1].map(|last| a(4000) + "b" + &a(last)),
        "thirds" => [3999, 4000].map(|first| a(first) + "b" + &a(1000)),
        "parity" => [4001, 4000].map(|first| a(first) + "b" + &a(2000)),
        "square-free" => ["", "dd"].map(|end| (0..10_000).map(step).collect::<String>() + end),
        "prime" => [20_011, 149 * 149].map(a),
        _ => return None,
    })
}

fn make(name: &str) -> Result<Vec<u8>, String> {
    if let Some((_, source, script)) = REAL.iter().find(|real| real.0 == name) {
        return shell(&package(source)?, script);
    }
    match name {
        "2 kB lines" => long_lines(2_000, 1_000),
        "100 kB lines" => long_lines(100_000, 20),
        "1 MB line" => long_lines(1_000_000, 1),
        "30 MB line" => long_lines(30_000_000, 1),
        "7 bytes" => Ok(b"aabaab\n".to_vec()),
        _ => hard_lines(name)
            .map(|lines| (lines.join("\n") + "\n").into_bytes())
            .ok_or(format!("there is no text {name}")),
    }
}

pub fn path(name: &str) -> Result<PathBuf, String> {
    if name == "html tree" {
        return Ok(package("python3.11-doc")?.join("doc/python3.11/html"));
    }
    let path = cache().join(format!("{name}.txt"));
    if !path.exists() {
        fs::write(&path, make(name)?).map_err(|error| error.to_string())?;
    }
    Ok(path)
}
