//! Options that are set by name and read as typed fields. One table gives both, and their description.

use crate::support::error::{Result, fail};
use std::fmt;

/// The text that an option takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kind {
    takes_auto: bool,
    values: Values,
}

#[derive(Clone, Copy, Debug)]
enum Values {
    Words(&'static [&'static str]),
    /// From 0 to the limit.
    Integers(i64),
    /// From the first to the second.
    Reals(f64, f64),
}

impl Kind {
    pub const fn words(words: &'static [&'static str]) -> Self {
        Self { takes_auto: false, values: Values::Words(words) }
    }

    /// Narrows a kind of number. Counts always begin at 0.
    pub const fn within(self, min: f64, max: f64) -> Self {
        let values = match self.values {
            Values::Integers(_) if min == 0.0 => Values::Integers(max as i64),
            Values::Reals(..) => Values::Reals(min, max),
            _ => panic!("this kind of option has no such range"),
        };
        Self { values, ..self }
    }
}

/// A type that an option's field can have.
pub(crate) trait Field: Sized {
    const KIND: Kind;
    /// `None` for a value of another kind.
    fn from_value(value: OptionValue) -> Option<Self>;
    fn value(&self) -> OptionValue;
}

impl Field for f64 {
    const KIND: Kind = Kind { takes_auto: false, values: Values::Reals(0.0, f64::INFINITY) };

    fn from_value(value: OptionValue) -> Option<Self> {
        if let OptionValue::Real(real) = value { Some(real) } else { None }
    }

    fn value(&self) -> OptionValue {
        OptionValue::Real(*self)
    }
}

impl Field for usize {
    const KIND: Kind = Kind { takes_auto: false, values: Values::Integers(i32::MAX as i64) };

    fn from_value(value: OptionValue) -> Option<Self> {
        if let OptionValue::Integer(count) = value { count.try_into().ok() } else { None }
    }

    fn value(&self) -> OptionValue {
        OptionValue::Integer(*self as i64)
    }
}

/// `None` is `auto`.
impl<T: Field> Field for Option<T> {
    const KIND: Kind = Kind { takes_auto: true, ..T::KIND };

    fn from_value(value: OptionValue) -> Option<Self> {
        if value == OptionValue::Word("auto") { Some(None) } else { T::from_value(value).map(Some) }
    }

    fn value(&self) -> OptionValue {
        self.as_ref().map_or(OptionValue::Word("auto"), T::value)
    }
}

/// Lets a type be an option's field, with a word for each of its values. It does not compile if one is missing.
macro_rules! words {
    ($type:ty: $($word:literal => $value:tt$(::$variant:ident)?),+ $(,)?) => {
        impl $crate::support::option_table::Field for $type {
            const KIND: $crate::support::option_table::Kind = $crate::support::option_table::Kind::words(&[$($word),+]);

            fn from_value(value: $crate::OptionValue) -> Option<Self> {
                match value {
                    $($crate::OptionValue::Word($word) => Some($value$(::$variant)?),)+
                    _ => None,
                }
            }

            fn value(&self) -> $crate::OptionValue {
                $crate::OptionValue::Word(match self { $($value$(::$variant)? => $word),+ })
            }
        }
    };
}
pub(crate) use words;

words!(bool: "on" => true, "off" => false);

/// The value of a type that has this very word.
pub(crate) fn from_word<T: Field>(word: &str) -> Option<T> {
    let Values::Words(words) = T::KIND.values else { return None };
    T::from_value(OptionValue::Word(words.iter().find(|known| **known == word)?))
}

/// The value of an option. Its text form can be set again.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum OptionValue {
    /// One of the option's words, such as `auto`.
    Word(&'static str),
    /// A count.
    Integer(i64),
    /// A real number.
    Real(f64),
}

impl fmt::Display for OptionValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(word) => f.write_str(word),
            Self::Integer(value) => write!(f, "{value}"),
            Self::Real(value) => write!(f, "{value:?}"),
        }
    }
}

/// The description of one option.
#[derive(Clone, Copy, Debug)]
pub struct OptionInfo {
    pub(crate) name: &'static str,
    pub(crate) default: &'static str,
    pub(crate) kind: Kind,
    pub(crate) help: &'static str,
}

impl OptionInfo {
    /// The name it is set by.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its value until it is set.
    pub fn default_value(&self) -> &'static str {
        self.default
    }

    /// What it does.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// The values it takes, in words.
    pub fn allowed_values(&self) -> String {
        let (listed, or) = if self.kind.takes_auto { ("auto, ", "auto, or ") } else { ("", "") };
        match self.kind.values {
            Values::Words(words) => format!("{listed}{}", words.join(", ")),
            Values::Integers(max) => format!("{or}an integer from 0 to {max}"),
            Values::Reals(min, max) => format!("{or}a number from {min:?} to {max:?}"),
        }
    }

    /// The value that `text` stands for, as this option's field.
    pub(crate) fn parse<T: Field>(&self, text: &str) -> Result<T> {
        let (trimmed, name) = (text.trim(), self.name);
        let number = trimmed.parse::<f64>().ok();
        let value = match self.kind.values {
            _ if self.kind.takes_auto && trimmed.eq_ignore_ascii_case("auto") => {
                Some(OptionValue::Word("auto"))
            }
            Values::Words(words) => {
                words.iter().find(|w| w.eq_ignore_ascii_case(trimmed)).map(|w| OptionValue::Word(w))
            }
            Values::Integers(max) => number
                .filter(|v| v.fract() == 0.0 && (0.0..=max as f64).contains(v))
                .map(|v| OptionValue::Integer(v as i64)),
            Values::Reals(min, max) => number.filter(|v| (min..=max).contains(v)).map(OptionValue::Real),
        };
        let Some(field) = value.and_then(T::from_value) else {
            fail!(InvalidOption, "option {name} cannot be {text:?}; it takes {}", self.allowed_values());
        };
        Ok(field)
    }
}

/// The Jaro-Winkler similarity from which one name may be a slip for another. Unrelated ones reach 0.75.
const LIKELY_SLIP: f64 = 0.8;
/// Parts of the names by which other solvers turn their log on and off.
const LOG_WORDS: [&str; 8] = ["verbos", "log", "output", "print", "quiet", "silent", "disp", "msg"];

/// The error for a name that is not in the table, with a hint where there is a good one.
pub(crate) fn unknown<T>(table: &[OptionInfo], name: &str) -> Result<T> {
    let typed: String = name.chars().take(100).collect();
    let lower = typed.to_lowercase();
    // A name may also hold a known one, as `num_threads` does.
    let likeness = |known: &str| {
        strsim::jaro_winkler(&lower, known).max(if lower.contains(known) { LIKELY_SLIP } else { 0.0 })
    };
    let nearest = table.iter().map(|info| info.name).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let hint = match nearest.filter(|known| likeness(known) >= LIKELY_SLIP) {
        Some(known) => format!("the nearest name is {known:?}"),
        None if LOG_WORDS.iter().any(|word| lower.contains(word)) => {
            "the log is not an option: a program sets a log callback, and the command has --quiet".into()
        }
        None => {
            let names: Vec<_> = table.iter().map(|info| info.name).collect();
            format!("the options are {}", names.join(", "))
        }
    };
    fail!(InvalidOption, "unknown option {typed:?}; {hint}")
}

/// Declares a struct of options and its `TABLE`, from lines of `name: Type = "default", "help";`. A
/// number's line may have `in min..=max` after its default.
macro_rules! option_table {
    ($options:ident; $($name:ident: $type:ty = $default:literal $(in $min:literal..=$max:literal)?, $help:literal;)+) => {
        #[derive(Clone, Debug)]
        pub(crate) struct $options { $(pub $name: $type),+ }

        #[allow(non_upper_case_globals)]
        mod described {
            use super::*;
            $(pub(super) const $name: $crate::OptionInfo = $crate::OptionInfo {
                name: stringify!($name),
                default: $default,
                kind: <$type as $crate::support::option_table::Field>::KIND$(.within($min as f64, $max as f64))?,
                help: $help,
            };)+
        }

        impl Default for $options {
            fn default() -> Self {
                Self { $($name: described::$name.parse($default).expect("a default is a valid value")),+ }
            }
        }

        impl $options {
            const TABLE: &[$crate::OptionInfo] = &[$(described::$name),+];

            pub fn set(&mut self, name: &str, text: &str) -> $crate::Result<()> {
                match name {
                    $(stringify!($name) => described::$name.parse(text).map(|value| self.$name = value),)+
                    _ => $crate::support::option_table::unknown(Self::TABLE, name),
                }
            }

            #[allow(dead_code, reason = "not every table's options can be read back")]
            pub fn get(&self, name: &str) -> $crate::Result<$crate::OptionValue> {
                match name {
                    $(stringify!($name) => Ok($crate::support::option_table::Field::value(&self.$name)),)+
                    _ => $crate::support::option_table::unknown(Self::TABLE, name),
                }
            }
        }
    };
}
pub(crate) use option_table;
