//! The description of one option.

use std::ffi::OsStr;

use anyhow::Result;

use super::choices::Choices;

/// Options that the help shows together.
pub struct Section {
    pub heading: &'static str,
    pub options: &'static [Spec],
}

pub struct Spec {
    /// The first is the one shown. `-I` and `-X` have none.
    pub longs: &'static [&'static str],
    pub shorts: &'static str,
    /// GNU grep has it too, so it has the first claim on an abbreviation.
    pub gnu: bool,
    pub takes: Takes,
    /// Empty for an option that is accepted but not advertised.
    pub help: &'static str,
    pub effect: Effect,
}

#[derive(Clone, Copy)]
pub enum Takes {
    Nothing,
    Text(&'static str),
    File,
    /// The words are what is offered. The option's effect decides what it accepts.
    Word(&'static str, &'static [&'static str]),
    /// A word that can only follow `=`. Without one, the first is meant.
    OptionalWord(&'static str, &'static [&'static str]),
}

#[derive(Clone, Copy)]
pub enum Effect {
    Set(fn(&mut Choices)),
    Try(fn(&mut Choices, &OsStr) -> Result<()>),
}

impl Spec {
    pub const fn switch(
        shorts: &'static str,
        longs: &'static [&'static str],
        help: &'static str,
        set: fn(&mut Choices),
    ) -> Spec {
        Spec {
            longs,
            shorts,
            gnu: true,
            takes: Takes::Nothing,
            help,
            effect: Effect::Set(set),
        }
    }

    pub const fn parsed(
        shorts: &'static str,
        longs: &'static [&'static str],
        takes: Takes,
        help: &'static str,
        parse: fn(&mut Choices, &OsStr) -> Result<()>,
    ) -> Spec {
        Spec {
            takes,
            effect: Effect::Try(parse),
            ..Spec::switch(shorts, longs, help, |_| {})
        }
    }

    /// Marks an option that GNU grep lacks.
    pub const fn added(self) -> Spec {
        Spec { gnu: false, ..self }
    }

    pub fn id(&self) -> &'static str {
        self.longs.first().unwrap_or(&self.shorts)
    }

    /// The name with its dashes.
    pub fn name(&self) -> String {
        let dashes = if self.longs.is_empty() { "-" } else { "--" };
        [dashes, self.id()].concat()
    }

    pub fn is_advertised(&self) -> bool {
        !self.help.is_empty()
    }

    pub fn needs_value(&self) -> bool {
        !matches!(self.takes, Takes::Nothing | Takes::OptionalWord(..))
    }
}
