//! What is timed, with the right answers.
//!
//! An answer is the count, or else the number of lines printed. They come from `rg -P`, from a
//! separate program where no peer answers, and from the way in which the hard lines are made.

pub struct Workload {
    pub group: &'static str,
    pub name: &'static str,
    pub text: &'static str,
    pub flags: &'static [&'static str],
    pub pattern: &'static str,
    pub expected: usize,
}

macro_rules! workloads {
    ($($group:literal: $($name:literal $text:literal $flags:tt $pattern:literal $expected:literal)*;)*) => {
        &[$($(Workload { group: $group, name: $name, text: $text, flags: &$flags, pattern: $pattern, expected: $expected },)*)*]
    };
}

pub const WORKLOADS: &[Workload] = workloads! {
    "everyday":
    "doubled-word" "prose" ["-c"] r"\b(\w+)\s+\1\b" 361
    "doubled-word-i" "prose" ["-i", "-n"] r"\b([a-z]+) \1\b" 474
    "word-recurs" "prose" ["-c"] r"\b(\w{5,})\b.*\b\1\b" 47096
    "phrase-recurs" "prose" ["-c"] r"([a-z].{11,}).*\1" 7360
    "triple-letter" "prose" ["-c"] r"([a-z])\1\1" 1175
    "readme" "prose" ["-c"] r"(a*)\1b\1" 459026
    "square-word" "words" ["-c"] r"^(.+)\1$" 1096
    "four-of-a-letter" "words" ["-c"] r"(.).*\1.*\1.*\1" 88664
    "two-doubles" "words" ["-c"] r"(.)\1.*(.)\2" 55584
    "mirror" "words" ["-c"] r"(.)(.)(.)\3\2\1" 2952
    "tag-pair" "html" ["-c"] r"<(h[1-6]|em|b|a)\b[^>]*>[^<]*</\1>" 89418
    "quoted" "html" ["-o"] r#"href=(["']).*?\1"# 170018
    "digit-run" "html" ["-o"] r"([0-9])\1{3,}" 420
    "field-recurs" "table" ["-c"] r";([^;]{4,});(.*;)?\1(;|$)" 22336
    "russian-doubled" "russian" ["-i", "-c"] r"\b(\w+)\s+\1\b" 70
    "microsatellite" "reads" ["-c"] r"([ACGT]{3,8})\1{3,}" 120;

    "varied":
    "word-of-word" "prose" ["-c"] r"\b(\w+) (?:of|in|after|upon) (?:the )?\1\b" 56
    "ends-as-it-starts" "prose" ["-o"] r"\b([a-z]{2,})[a-z]*\1\b" 6521
    "brackets-twice" "prose" ["-c"] r"\(([^()]+)\).*\(\1\)" 110
    "same-initial" "prose" ["-i", "-c"] r"^\s*(\w)\w*\b.*\b\1\w*\.$" 13778
    "swapped-pairs" "words" ["-c"] r"^(..)(..).*\2\1$" 24
    "banana" "words" ["-c"] r"([^aeiou])([aeiou])\1\2\1" 128
    "short-cell" "html" ["-c"] r"<(t[dh]|dt|dd)\b[^>]*>.{1,80}</\1>" 4677
    "name-echo" "table" ["-c"] r"\b([A-Z]{3,}) [A-Z]+ \1\b" 5008
    "russian-rhyme" "russian" ["-c"] r"(\w{3})\b \w*\1\b" 3960
    "round-a-run" "reads" ["-o"] r"([ACGT]{5,9})T{2,}\1" 948;

    "awkward":
    "triple-in-word" "source" ["-o"] r"\S*(\w)(?=\1{2,})\S*" 888
    "escaped-string" "source" ["-o"] r#"(["'])(?:\\.|(?!\1).)*?\1"# 52447
    "password" "source" ["-c"] r"^(?=.*\d)(?=.*[a-z])(?!.*(.)\1\1).{8,}$" 942
    "no-letter-again" "words" ["-c"] r"^(?:([a-z])(?!.*\1))+$" 373264
    "no-letter-twice" "words" ["-c"] r"^(?!.*(.).*\1)[a-z]{10,}$" 20288
    "any-element" "html" ["-c"] r"<([a-z][a-z0-9]*)\b[^>]*>.*?</\1>" 246785
    "id-and-link" "html" ["-c"] r##"id="([^"]+)".*href="#\1""## 139;

    "plain":
    "literal" "prose" ["-c"] "Shakespeare" 94
    "literals-i" "prose" ["-i", "-n"] "milton|dryden|chaucer" 11165
    "russian-i" "russian" ["-i", "-c"] "любовь|деньги" 9350
    "classes" "prose" ["-c"] "[A-Z][a-z]+ing [a-z]{8,}" 1254
    "tree" "html tree" ["-r", "-l"] r"def [a-z_]+\(|Deprecated" 291
    "start-up" "7 bytes" ["-c"] r"(\w+)\s*\w+b" 1;

    "long":
    "paragraph-repeat" "2 kB lines" ["-c"] r"(.{60,}).*\1" 31
    "chapter-thrice" "100 kB lines" ["-c"] r"\b(\w{17,})\b.*\b\1\b.*\b\1\b" 3
    "chapter-repeat" "100 kB lines" ["-c"] r"(.{150,}).*\1" 2
    "chapter-stutter" "100 kB lines" ["-c"] r"(.{30,})\1" 1
    "book-repeat" "1 MB line" ["-c"] r"(.{200,}).*\1" 0
    "minified-clone" "jquery" ["-c"] r"(.{100,}).*\1" 1
    "genome-repeat" "genome" ["-c"] r"([ACGT]{15,}).*\1" 1
    "genome-gapped" "genome" ["-c"] r"([ACGT]{10,})(AT|[CG]|TT?A)*\1" 0;

    "repeats":
    "microsatellites" "bacterium" ["-ob"] r"([ACGT]{2,6})\1{4,}" 34
    "chromosome" "chromosome" ["-Pob"] r"([ACGT]{2,6})\1{4,}" 38519
    "tandem-units" "bacterium" ["-ob"] r"(.{10,500})\1{2,}" 2
    "every-square" "bacterium" ["-ob"] r"(.+)\1" 1024757
    "near-copies" "bacterium" ["-ob"] r"(.{30,}).{100,2000}\1" 27
    "far-copies" "bacterium" ["-ob"] r"(.{500,})(?=.*\1)" 33
    "clones" "bundle" ["-ob"] r"(.{200,})(?=.*\1)" 104
    "book-copies" "30 MB line" ["-ob"] r"(.{300,})(?=.*\1)" 12
    "duplicate-lines" "source" ["--multiline", "-c"] r"^(.{30,})$(?=[\s\S]*^\1$)" 9304
    "duplicate-blocks" "source" ["--multiline", "-c"] r"^((?:.*\n){10,})(?=[\s\S]*^\1)" 1771
    "last-use" "source" ["--multiline", "-o"] r"\b(\w+)\b(?![\s\S]*\b\1\b)" 30615;

    "hard":
    "unary" "unary" ["-c"] r"^(a*)\1b\1$" 1
    "ambiguous" "ambiguous" ["-c"] r"^(a+)(a|aa)*b\1$" 1
    "four-references" "thirds" ["-c"] r"^.*(a+).*\1.*\1.*\1b\1$" 1
    "square-free" "square-free" ["-c"] r"(.+)\1" 1
    "prime" "prime" ["-c"] r"^(aa+)\1+$" 1
    "odd-copies" "parity" ["-c"] r"^(a+)(\1|aa)*b\1\1$" 1;
};
