//! Colours, and how `GREP_COLORS` sets them.

use std::env;

use super::console::{Console, to_stderr};

const DEFAULTS: &str = "mt=01;31:fn=35:ln=32:bn=32:se=36";
/// For referenced groups, in turn. Red is left to the rest of the match.
const GROUP_COLORS: [&str; 5] = ["01;32", "01;34", "01;33", "01;35", "01;36"];

/// The default has no colour at all.
#[derive(Default)]
pub struct Palette {
    pub(super) selected_match: Color,
    pub(super) context_match: Color,
    pub(super) selected_line: Color,
    pub(super) context_line: Color,
    pub(super) name: Color,
    pub(super) line_number: Color,
    pub(super) column: Color,
    pub(super) offset: Color,
    pub(super) separator: Color,
    /// Under `-v`, the two colours of whole lines change places.
    pub(super) reverse: bool,
    /// Each colour starts by undoing the last, so none stays in force beneath another. Matches
    /// that touch are then coloured as one, and only a line with a match has a colour.
    pub(super) resets: bool,
    /// Referenced groups and their copies have colours of their own.
    pub colors_references: bool,
    groups: [Color; GROUP_COLORS.len()],
}

/// The escape sequences around a piece of text. Both are empty for no colour.
#[derive(Clone, Default)]
pub struct Color {
    pub start: Vec<u8>,
    pub end: &'static [u8],
}

impl Color {
    #[inline]
    pub fn is_set(&self) -> bool {
        !self.start.is_empty()
    }

    /// As [`Color::paint`], for text that may be too long to be worth copying.
    #[inline]
    pub(super) fn put(&self, text: &[u8], console: &mut Console) {
        console.put(&self.start);
        console.put(text);
        console.put(self.end);
    }

    #[inline]
    pub fn paint(&self, text: &[u8], out: &mut Vec<u8>) {
        if self.is_set() {
            out.extend_from_slice(&self.start);
            out.extend_from_slice(text);
            out.extend_from_slice(self.end);
        } else {
            out.extend_from_slice(text);
        }
    }
}

impl Palette {
    /// A palette whose colours each start by undoing the last.
    pub fn resetting(
        matches: Color,
        line: Color,
        name: Color,
        number: Color,
        column: Color,
    ) -> Palette {
        Palette {
            selected_match: matches.clone(),
            context_match: matches,
            selected_line: line,
            name,
            line_number: number,
            offset: column.clone(),
            column,
            resets: true,
            ..Palette::default()
        }
    }

    /// A warning starts with the name of the `program`.
    pub fn from_environment(program: &str) -> Palette {
        let variable = |name| {
            env::var_os(name)
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        let (legacy, modern) = (variable("GREP_COLOR"), variable("GREP_COLORS"));
        let mut settings: Vec<_> = capabilities(DEFAULTS).collect();
        let chosen: Vec<_> = capabilities(&modern).collect();
        if !legacy.is_empty() && is_rendition(&legacy) {
            settings.push(("mt", Some(&legacy)));
            if ["ms", "mc"]
                .iter()
                .any(|name| value_of(name, &chosen).is_none())
            {
                let advice = format!("use GREP_COLORS='mt={legacy}'");
                to_stderr(
                    format!("{program}: warning: GREP_COLOR='{legacy}' is deprecated; {advice}\n")
                        .as_bytes(),
                );
            }
        }
        settings.extend(chosen);

        let has = |flag| settings.iter().any(|&(name, _)| name == flag);
        let (erase, end): (_, &[u8]) = if has("ne") {
            ("", b"\x1B[m")
        } else {
            ("\x1B[K", b"\x1B[m\x1B[K")
        };
        let color = |rendition: &str| match rendition {
            "" => Color::default(),
            _ => Color {
                start: format!("\x1B[{rendition}m{erase}").into(),
                end,
            },
        };
        let named = |name| color(value_of(name, &settings).unwrap_or(""));
        Palette {
            colors_references: false,
            selected_match: named("ms"),
            context_match: named("mc"),
            selected_line: named("sl"),
            context_line: named("cx"),
            name: named("fn"),
            line_number: named("ln"),
            column: named("ln"),
            offset: named("bn"),
            resets: false,
            separator: named("se"),
            reverse: has("rv"),
            groups: GROUP_COLORS.map(color),
        }
    }

    pub(super) fn colors_matches(&self) -> bool {
        self.selected_match.is_set() || self.context_match.is_set()
    }

    /// The colour of a group, numbered from 1.
    pub(super) fn group(&self, number: usize) -> &Color {
        &self.groups[(number - 1) % self.groups.len()]
    }
}

type Capability<'a> = (&'a str, Option<&'a str>);

/// Like GNU grep, this stops at the first that is malformed.
fn capabilities(list: &str) -> impl Iterator<Item = Capability<'_>> {
    list.split(':')
        .map_while(|item| match item.split_once('=') {
            Some((name, value)) => {
                (!name.is_empty() && is_rendition(value)).then_some((name, Some(value)))
            }
            None => Some((item, None)),
        })
}

fn is_rendition(value: &str) -> bool {
    value
        .bytes()
        .all(|byte| byte == b';' || byte.is_ascii_digit())
}

/// The last value given to `wanted`. `mt` stands for both `ms` and `mc`.
fn value_of<'a>(wanted: &str, settings: &[Capability<'a>]) -> Option<&'a str> {
    let sets = |name| name == wanted || name == "mt" && matches!(wanted, "ms" | "mc");
    settings
        .iter()
        .rev()
        .find_map(|&(name, value)| value.filter(|_| sets(name)))
}
