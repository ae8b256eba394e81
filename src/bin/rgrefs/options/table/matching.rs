//! The options that say what matches, and at what cost.

use std::num::NonZero;

use rgrefs::{Bound, Dialect, Engine};

use crate::options::choices::{CaseRule, PatternSource};
use crate::options::spec::{Section, Spec, Takes};
use crate::options::values::{self, Words, bytes, words};

const MATCHERS: Words<Dialect, 4> = words(
    ["grep", "egrep", "fgrep", "perl"],
    [
        Dialect::Basic,
        Dialect::Extended,
        Dialect::Fixed,
        Dialect::Perl,
    ],
);
const GUARANTEES: Words<Bound, 2> =
    words(["quadratic", "linear"], [Bound::Quadratic, Bound::Linear]);
const ENGINES: Words<Engine, 3> = words(
    ["auto", "interval", "general"],
    [Engine::Auto, Engine::Interval, Engine::General],
);

pub static PATTERNS: Section = Section {
    heading: "Patterns",
    options: &[
        Spec::parsed(
            "e",
            &["regexp"],
            Takes::Text("PATTERNS"),
            "Search for PATTERNS, one a line; each numbers its own groups",
            |c, text| {
                c.patterns.push(PatternSource::Text(bytes(text)));
                Ok(())
            },
        ),
        Spec::parsed(
            "f",
            &["file"],
            Takes::File,
            "Take patterns from FILE, one a line",
            |c, path| {
                c.patterns.push(PatternSource::File(path.into()));
                Ok(())
            },
        ),
        Spec::parsed(
            "G",
            &["basic-regexp"],
            Takes::Nothing,
            "Use GNU's basic syntax, as grep does; a later -E, -F or -P overrides it",
            |c, _| c.choose_dialect(Dialect::Basic),
        ),
        Spec::parsed(
            "E",
            &["extended-regexp"],
            Takes::Nothing,
            "Use GNU's extended syntax",
            |c, _| c.choose_dialect(Dialect::Extended),
        ),
        Spec::parsed(
            "F",
            &["fixed-strings", "fixed-regexp"],
            Takes::Nothing,
            "Take patterns as plain strings",
            |c, _| c.choose_dialect(Dialect::Fixed),
        ),
        Spec::parsed(
            "P",
            &["perl-regexp"],
            Takes::Nothing,
            "Use PCRE2's syntax, and Perl's order of matches",
            |c, _| c.choose_dialect(Dialect::Perl),
        ),
        Spec::parsed(
            "X",
            &[],
            Takes::Word("MATCHER", &MATCHERS.names),
            "",
            |c, name| c.choose_dialect(MATCHERS.exactly(name)?),
        ),
        Spec::switch(
            "iy",
            &["ignore-case"],
            "Ignore case, in references too",
            |c| c.case = CaseRule::Insensitive,
        ),
        Spec::switch("", &["no-ignore-case"], "Cancel an earlier -i or -S", |c| {
            c.case = CaseRule::Sensitive
        }),
        Spec::switch(
            "S",
            &["smart-case"],
            "Ignore case unless the pattern has a capital letter",
            |c| c.case = CaseRule::Smart,
        )
        .added(),
        Spec::switch("w", &["word-regexp"], "Match only whole words", |c| {
            c.whole_word = true
        }),
        Spec::switch("x", &["line-regexp"], "Match only whole lines", |c| {
            c.whole_record = true
        }),
        Spec::switch(
            "v",
            &["invert-match"],
            "Select the lines that do not match",
            |c| c.invert = true,
        ),
        Spec::switch(
            "",
            &["multiline"],
            "Search each input as one text, and select the lines that a match touches",
            |c| c.multiline = true,
        )
        .added_later(),
        Spec::switch(
            "",
            &["multiline-dotall"],
            "With --multiline, let . match a newline",
            |c| c.dot_all = true,
        )
        .added_later(),
        Spec::switch(
            "",
            &["across"],
            "As --multiline, and let lookaround pass from one input to the next",
            |c| c.across = true,
        )
        .added_later(),
        Spec::switch(
            "",
            &["ignore-indent"],
            "Search lines without the blanks at their ends; with --multiline, skip empty ones too",
            |c| c.ignore_indent = true,
        )
        .added_later(),
        Spec::switch(
            "",
            &["overlapping"],
            "Try every start, and report each match that ends later than all before it",
            |c| c.overlapping = true,
        )
        .added_later(),
    ],
};

pub static BOUNDS: Section = Section {
    heading: "Bounds and limits",
    options: &[
        Spec::switch(
            "",
            &["explain"],
            "Search nothing; print the pattern's time bound and how it is run",
            |c| c.explain = true,
        )
        .added(),
        Spec::parsed(
            "",
            &["guarantee"],
            Takes::OptionalWord("BOUND", &GUARANTEES.names),
            "Refuse a pattern whose bound is worse than quadratic, or than BOUND",
            |c, bound| {
                GUARANTEES
                    .exactly(bound)
                    .map(|bound| c.guarantee = Some(bound))
            },
        )
        .added(),
        Spec::parsed(
            "",
            &["timeout"],
            Takes::Text("SECONDS"),
            "Report a line as undecided once it has taken SECONDS",
            |c, time| values::seconds(time).map(|time| c.timeout = Some(time)),
        )
        .added(),
        Spec::parsed(
            "",
            &["max-memory"],
            Takes::Text("SIZE"),
            "Report a line as undecided if it needs more than SIZE; the default is 1G",
            |c, size| values::size(size).map(|size| c.max_memory = Some(size)),
        )
        .added(),
    ],
};

pub static RUNNING: Section = Section {
    heading: "Running",
    options: &[
        Spec::parsed(
            "j",
            &["threads"],
            Takes::Text("NUM"),
            "Use at most NUM threads; the default, 0, is one for each core",
            |c, count| values::count(count).map(|count| c.threads = NonZero::new(count)),
        )
        .added(),
        Spec::parsed(
            "",
            &["engine"],
            Takes::Word("ENGINE", &ENGINES.names),
            "Force one engine, with no filter in front of it",
            |c, name| ENGINES.exactly(name).map(|engine| c.engine = Some(engine)),
        )
        .added(),
        Spec::switch(
            "",
            &["stats"],
            "On standard error, say how much was searched and which stage settled it",
            |c| c.stats = true,
        )
        .added(),
    ],
};
