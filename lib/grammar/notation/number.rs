//! Weights as files spell them: decimals, hexadecimal floats, and fractions of any size.

use std::fmt::{self, Display};

use crate::grammar::Weight;

/// The value of a number or a fraction, which is finite, or else what is wrong with it.
pub(super) fn parse_weight(numerator: &str, denominator: Option<&str>) -> Result<f64, String> {
    let value = match denominator {
        None => parse_number(numerator)?,
        Some(denominator) => parse_fraction(numerator, denominator)?,
    };
    let mut mantissa = numerator.chars().take_while(|next| !"eEpP".contains(*next));
    if value.is_infinite() {
        Err("this weight is too large; weights are finite".into())
    } else if value == 0.0 && mantissa.any(|digit| ('1'..='9').contains(&digit)) {
        Err("this weight is too small to be told from 0; give costs instead".into())
    } else {
        Ok(value)
    }
}

fn parse_fraction(numerator: &str, denominator: &str) -> Result<f64, String> {
    let is_integer = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let digits = denominator.trim_start_matches('0').len();
    let (above, below) = if digits > 300 && is_integer(numerator) && is_integer(denominator) {
        // Both are scaled into the range of a float.
        let scaled = |integer| parse_number(&format!("{integer}e-{digits}"));
        (scaled(numerator)?, scaled(denominator)?)
    } else {
        (parse_number(numerator)?, parse_number(denominator)?)
    };
    if below == 0.0 || below.is_infinite() {
        return Err("this fraction has no value; its denominator must be finite and not 0".into());
    }
    Ok(above / below)
}

fn parse_number(text: &str) -> Result<f64, String> {
    let shown = || text.chars().take(30).collect::<String>();
    match text.parse().ok().or_else(|| parse_hexadecimal(text)) {
        Some(value) if !f64::is_nan(value) => Ok(value),
        None if text.replace(',', ".").parse::<f64>().is_ok() => Err(format!(
            "the weight {} has a decimal comma, or one between thousands; \
             write a decimal point, and nothing between thousands",
            shown()
        )),
        _ => Err(format!(
            "the weight `{}` is not a number; write one like 0.25, 2.5e-1 or 1/4",
            shown()
        )),
    }
}

/// Reads what Python's `float.hex` writes, such as `0x1.8p-2`.
fn parse_hexadecimal(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.strip_prefix("0x")?.split_once('p')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = u64::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let mantissa = digits as f64 / 16f64.powf(fraction.len() as f64);
    Some(mantissa * 2f64.powf(exponent.parse::<i32>().ok()?.into()))
}

/// Whether `text` was meant as a weight, if perhaps a bad one.
pub(super) fn looks_like_weight(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['-', '+', '.']);
    let is_part = |part: char| part.is_ascii_hexdigit() || ".,/+-xp".contains(part);
    text.parse::<f64>().is_ok()
        || unsigned.starts_with(|first: char| first.is_ascii_digit()) && text.chars().all(is_part)
}

/// The shortest decimal that reads back as the same weight.
impl Display for Weight {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_has_its_value() {
        let [three, four] = ["3", "4"].map(|digit| digit.repeat(900));
        for (numerator, denominator) in [
            ("0.75", None),
            ("7.5E-1", None),
            ("0x1.8p-1", None),
            ("1.5", Some("2")),
            (&three, Some(four.as_str())),
        ] {
            let value = parse_weight(numerator, denominator).unwrap();
            assert!((value - 0.75).abs() < 1e-15, "{numerator}: {value}");
        }
    }

    #[test]
    fn what_is_no_weight_is_told_apart() {
        for (numerator, denominator, phrase) in [
            ("0,75", None, "decimal comma"),
            ("NaN", None, "is not a number"),
            ("inf", None, "too large"),
            ("1e-400", None, "too small"),
            ("0", Some("0"), "denominator"),
            ("inf", Some("inf"), "denominator"),
            ("1", Some(""), "not a number"),
        ] {
            let cause = parse_weight(numerator, denominator).unwrap_err();
            assert!(cause.contains(phrase), "{numerator}: {cause}");
        }
    }
}
