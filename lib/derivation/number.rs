//! Costs and weights as they are printed: valid JSON, to about nine digits.

use std::f64::consts::LN_10;
use std::fmt::{self, Display};

use crate::cost::Cost;
use crate::grammar::WeightKind;

/// A finite number, to nine decimals or, if it is tiny, to nine digits.
pub(crate) struct Decimal(pub(crate) f64);

/// The weight that a finite cost stands for. A probability is worked out from its logarithm, so
/// that it is right even where no `f64` could hold it.
pub(crate) struct WeightOf(pub(crate) Cost, pub(crate) WeightKind);

impl Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => formatter.write_str("0"),
            ..1e-3 | 1e15.. => write_trimmed(formatter, &format!("{:.8e}", self.0)),
            _ => write_trimmed(formatter, &format!("{:.9}", self.0)),
        }
    }
}

impl Display for WeightOf {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(Cost(cost), WeightKind::Probability) = *self else {
            return Decimal(self.0.0).fmt(formatter);
        };
        let mut exponent = (-cost / LN_10).floor();
        if (-4.0..9.0).contains(&exponent) {
            let decimals = (8.0 - exponent) as usize;
            return write_trimmed(formatter, &format!("{:.decimals$}", (-cost).exp()));
        }
        let mut mantissa = (-cost - exponent * LN_10).exp().max(1.0);
        if mantissa >= 9.999_999_995 {
            (mantissa, exponent) = (1.0, exponent + 1.0);
        }
        write_trimmed(formatter, &format!("{mantissa:.8}e{exponent}"))
    }
}

/// Leaves out the zeros that end a fraction.
fn write_trimmed(formatter: &mut fmt::Formatter<'_>, number: &str) -> fmt::Result {
    let (digits, exponent) = number.split_at(number.find('e').unwrap_or(number.len()));
    match digits.contains('.') {
        true => formatter.write_str(digits.trim_end_matches('0').trim_end_matches('.'))?,
        false => formatter.write_str(digits)?,
    }
    formatter.write_str(exponent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_nine_digits_at_any_size() {
        let probability = |cost| WeightOf(Cost(cost), WeightKind::Probability).to_string();
        assert_eq!(probability(6f64.ln()), "0.166666667");
        assert_eq!(probability(36f64.ln()), "0.0277777778");
        assert_eq!(probability(0.0), "1");
        assert_eq!(probability(-1e8f64.ln()), "100000000");
        assert_eq!(probability(1e7f64.ln()), "1e-7");
        assert_eq!(probability(2000.0 * 2f64.ln()), "8.70980982e-603");
        assert_eq!(WeightOf(Cost(20.0), WeightKind::Cost).to_string(), "20");
        assert_eq!(Decimal(6f64.ln()).to_string(), "1.791759469");
        assert_eq!(Decimal(2.5e-12).to_string(), "2.5e-12");
    }
}
