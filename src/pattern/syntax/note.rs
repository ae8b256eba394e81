//! What is valid where it stands, but means something else in another program's syntax.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Note {
    OpenCount,
    SpacedCount,
    UnicodeEscape,
    NamedWordEdge,
    Intersection,
}

impl Note {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Note::OpenCount => {
                "with -P, braces like {,2} are plain text, though PCRE2 has read them as a count \
                 since 10.43; for a count, write {0,2}"
            }
            Note::SpacedCount => {
                r"braces like { 1, 2 } are plain text here, though PCRE2 has read them as a count since 10.43; write {1,2} for a count, or \{ for a brace"
            }
            Note::UnicodeEscape => {
                r"\u is the letter u here; for a character by its number, write \x{…}, as in \x{e9}"
            }
            Note::NamedWordEdge => {
                r"the braces of \b{start} and \b{end} are plain text here; for the start and the end of a word, write \< and \> (with -P, [[:<:]] and [[:>:]])"
            }
            Note::Intersection => {
                "&& in brackets is just the character & here; for the intersection of two classes, \
                 use --as=rg"
            }
        }
    }
}
