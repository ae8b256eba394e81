//! When to colour, and ripgrep's `--colors` with its escape sequences, which editors parse exactly.

use anyhow::{Context, Result, bail};

use crate::options::values::{Words, words};
use crate::output::{Color, Palette};

const RESET: &str = "\x1B[0m";

const HUES: Words<u8, 8> = words(
    [
        "black", "red", "green", "yellow", "blue", "magenta", "cyan", "white",
    ],
    [0, 1, 2, 3, 4, 5, 6, 7],
);

#[derive(Clone, Copy)]
pub enum When {
    Always,
    Never,
    Auto,
}

pub struct Styles {
    path: TextStyle,
    line: TextStyle,
    column: TextStyle,
    matches: TextStyle,
    highlight: TextStyle,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct TextStyle {
    foreground: Option<Hue>,
    background: Option<Hue>,
    bold: bool,
    intense: bool,
    italic: bool,
    underline: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hue {
    Named(u8),
    Indexed(u8),
    Rgb(u8, u8, u8),
}

impl Default for Styles {
    fn default() -> Styles {
        let plain = TextStyle::default();
        let named = |name| TextStyle {
            foreground: HUES.find(name).map(Hue::Named),
            ..plain
        };
        Styles {
            path: named("magenta"),
            line: named("green"),
            column: plain,
            matches: TextStyle {
                bold: true,
                ..named("red")
            },
            highlight: plain,
        }
    }
}

impl Styles {
    /// Takes in a specification such as `match:fg:blue` or `path:none`.
    pub fn change(&mut self, specification: &str) -> Result<()> {
        let specification = specification.to_ascii_lowercase();
        let parts: Vec<_> = specification.split(':').collect();
        let style = match parts[0] {
            "path" => &mut self.path,
            "line" => &mut self.line,
            "column" => &mut self.column,
            "match" => &mut self.matches,
            "highlight" => &mut self.highlight,
            other => bail!("'{other}' is not one of: path, line, column, match, highlight"),
        };
        match parts[1..] {
            ["none"] | ["none", _] => *style = TextStyle::default(),
            ["fg", hue] => style.foreground = Some(Hue::parse(hue)?),
            ["bg", hue] => style.background = Some(Hue::parse(hue)?),
            ["style", name] => {
                let (name, on) = name
                    .strip_prefix("no")
                    .map_or((name, true), |name| (name, false));
                match name {
                    "bold" => style.bold = on,
                    "intense" => style.intense = on,
                    "italic" => style.italic = on,
                    "underline" => style.underline = on,
                    _ => bail!(
                        "unrecognized style attribute '{}'. Choose from: nobold, bold, nointense, \
                         intense, nounderline, underline, noitalic, italic.",
                        parts[2]
                    ),
                }
            }
            _ => bail!(
                "'{specification}' is not like match:fg:red, line:bg:0,0,128, path:style:bold or path:none"
            ),
        }
        Ok(())
    }

    pub fn palette(&self) -> Palette {
        // A prefix is wrapped in resets even if it has no style. Text is not.
        let of_text = |style: TextStyle| {
            if style == TextStyle::default() {
                Color::default()
            } else {
                style.color()
            }
        };
        Palette::resetting(
            of_text(self.matches),
            of_text(self.highlight),
            self.path.color(),
            self.line.color(),
            self.column.color(),
        )
    }
}

impl TextStyle {
    fn color(self) -> Color {
        let effects = [(self.bold, "1"), (self.italic, "3"), (self.underline, "4")];
        let effects = effects
            .into_iter()
            .filter(|&(on, _)| on)
            .map(|(_, code)| code.to_owned());
        let hues = [(3, self.foreground), (4, self.background)].into_iter();
        let hues = hues.filter_map(|(layer, hue)| {
            Some(match hue? {
                Hue::Named(index) if self.intense => format!("{layer}8;5;{}", index + 8),
                Hue::Named(index) => format!("{layer}{index}"),
                Hue::Indexed(index) => format!("{layer}8;5;{index}"),
                Hue::Rgb(red, green, blue) => format!("{layer}8;2;{red};{green};{blue}"),
            })
        });
        let codes: String = effects
            .chain(hues)
            .map(|code| format!("\x1B[{code}m"))
            .collect();
        Color {
            start: format!("{RESET}{codes}").into(),
            end: RESET.as_bytes(),
        }
    }
}

impl Hue {
    fn parse(text: &str) -> Result<Hue> {
        let number = |text: &str| match text.strip_prefix("0x") {
            Some(digits) => u8::from_str_radix(digits, 16).ok(),
            None => text.parse().ok(),
        };
        let numbers: Option<Vec<u8>> = text.split(',').map(number).collect();
        match numbers.as_deref() {
            Some(&[index]) => Ok(Hue::Indexed(index)),
            Some(&[red, green, blue]) => Ok(Hue::Rgb(red, green, blue)),
            _ => HUES.find(text).map(Hue::Named).with_context(|| {
                format!(
                    "'{text}' is neither one or three numbers up to 255 nor one of: {}",
                    HUES.names.join(", ")
                )
            }),
        }
    }
}
