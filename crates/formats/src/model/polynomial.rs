//! Expressions of degree two at most, multiplied out in exact decimals.

use optverify_decimal::Decimal;

/// Terms for one place may repeat until [`Self::merged`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Polynomial {
    pub constant: Decimal,
    pub linear: Vec<(u32, Decimal)>,
    pub products: Vec<((u32, u32), Decimal)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Sum,
    /// The first operand less the others, or of one alone its negative.
    Difference,
    Product,
    Quotient,
    Power,
}

/// How many more terms may be made. A short file could otherwise multiply out to any size.
#[derive(Debug)]
pub(crate) struct Allowance(usize);

impl Allowance {
    pub fn for_text(bytes: usize) -> Self {
        Self((1 << 22) + bytes)
    }

    pub fn take(&mut self, terms: usize) -> Result<(), String> {
        self.0 = self.0.checked_sub(terms).ok_or(
            "multiplied out, the expressions have more terms than the limit of 4 million beyond the file's bytes",
        )?;
        Ok(())
    }
}

pub(crate) fn inexpressible(what: &str) -> String {
    format!("{what} cannot be checked: optverify takes linear and quadratic expressions")
}

fn merge<K: Ord + Copy>(terms: &mut Vec<(K, Decimal)>) {
    terms.sort_by_key(|&(place, _)| place);
    terms.dedup_by(|(place, value), (kept, total)| {
        if place == kept {
            *total = std::mem::take(total) + std::mem::take(value);
        }
        place == kept
    });
    terms.retain(|(_, value)| !value.digits.is_zero());
}

fn times(first: &Decimal, second: &Decimal) -> Result<Decimal, String> {
    (first.clone() * second.clone()).bounded().ok_or_else(|| "a product is beyond the range of a double".into())
}

impl Polynomial {
    /// It must be finite.
    pub fn number(value: f64) -> Self {
        Self { constant: Decimal::of(value), ..Self::default() }
    }

    pub fn variable(column: u32) -> Self {
        Self { linear: vec![(column, Decimal::of(1.0))], ..Self::default() }
    }

    pub fn len(&self) -> usize {
        1 + self.linear.len() + self.products.len()
    }

    /// The column, if it is one variable and no more.
    pub fn as_variable(&self) -> Option<u32> {
        let [(column, factor)] = &self.linear[..] else { return None };
        (self.products.is_empty() && self.constant.digits.is_zero() && factor.is(1.0)).then_some(*column)
    }

    /// Each place once, in order, and none with a zero.
    pub fn merged(mut self) -> Self {
        self.products.iter_mut().for_each(|((a, b), _)| (*a, *b) = ((*a).min(*b), (*a).max(*b)));
        merge(&mut self.linear);
        merge(&mut self.products);
        self
    }

    pub fn degree(&self) -> usize {
        if self.products.is_empty() { usize::from(!self.linear.is_empty()) } else { 2 }
    }

    pub fn plus(mut self, mut other: Self) -> Self {
        if other.len() > self.len() {
            std::mem::swap(&mut self, &mut other);
        }
        self.linear.append(&mut other.linear);
        self.products.append(&mut other.products);
        Self { constant: self.constant + other.constant, ..self }
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.map(|value| Ok(-value.clone())).expect("a negative always exists"))
    }

    fn map(mut self, change: impl Fn(&Decimal) -> Result<Decimal, String>) -> Result<Self, String> {
        let values =
            self.linear.iter_mut().map(|(_, value)| value).chain(self.products.iter_mut().map(|(_, value)| value));
        for value in values.chain([&mut self.constant]) {
            *value = change(value)?;
        }
        Ok(self)
    }

    /// Both are merged.
    fn product(self, other: Self, allowance: &mut Allowance) -> Result<Self, String> {
        if self.degree() + other.degree() > 2 {
            return Err(inexpressible("a product of three or more variables"));
        }
        allowance.take(self.len().saturating_mul(other.len()))?;
        let mut products = Vec::new();
        for (a, first) in &self.linear {
            for (b, second) in &other.linear {
                products.push(((*a, *b), times(first, second)?));
            }
        }
        // (a + u)(b + v) = b (a + u) + a v + u v
        let own = self.constant.clone();
        let others = other.constant.clone();
        let rest = Self { constant: Decimal::default(), ..other }.map(|value| times(value, &own))?;
        Ok(self.map(|value| times(value, &others))?.plus(rest).plus(Self { products, ..Self::default() }).merged())
    }

    fn power(self, exponent: &Self, allowance: &mut Allowance) -> Result<Self, String> {
        let most = if self.degree() == 0 { 64 } else { 2 };
        let whole = (0..=most).find(|&whole| exponent.degree() == 0 && exponent.constant.is(f64::from(whole)));
        let whole = whole.ok_or_else(|| inexpressible("a power other than 0, 1 or 2"))?;
        (0..whole).try_fold(Self::number(1.0), |power, _| power.product(self.clone(), allowance))
    }

    pub fn apply(operator: Operator, operands: Vec<Self>, allowance: &mut Allowance) -> Result<Self, String> {
        let count = operands.len();
        let mut operands = operands.into_iter();
        let first = operands.next().unwrap_or_else(|| Self::number(f64::from(u8::from(operator == Operator::Product))));
        match (operator, count) {
            (Operator::Sum, _) => Ok(operands.fold(first, Self::plus)),
            (Operator::Difference, 1) => allowance.take(first.len()).map(|()| Self::default().minus(first)),
            (Operator::Difference, _) => {
                operands.try_fold(first, |rest, next| allowance.take(next.len()).map(|()| rest.minus(next)))
            }
            (Operator::Product, _) => {
                operands.try_fold(first.merged(), |all, next| all.product(next.merged(), allowance))
            }
            (Operator::Power, 2) => first.merged().power(&operands.next().unwrap_or_default().merged(), allowance),
            (Operator::Quotient, 2) => {
                let divisor = operands.next().unwrap_or_default().merged();
                if divisor.degree() > 0 {
                    return Err(inexpressible("a division by a variable"));
                }
                allowance.take(first.len())?;
                first.map(|value| value.divided_by(&divisor.constant).ok_or_else(|| "a quotient is not finite".into()))
            }
            _ => Err(format!("a quotient or a power takes 2 operands, not {count}")),
        }
    }
}
