//! A square integer system in block-triangular form. Each block is solved alone, and gets only the denominator it needs.

use dashu_base::{BitTest, Gcd, Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};
use optverify_proof::{Fault, Fraction, MAX_BITS, lcm};
use optverify_sparse::{Singletons, Sparse, diagonal_blocks};

use super::lifting::Lifting;
use crate::watch::{Holder, Limit, Watch};

/// Up to this many bits of denominator, a fraction is put in lowest terms. That is too slow for longer ones.
const SHORT_BITS: usize = 256;

enum Block {
    Single { row: usize, column: usize },
    Square { rows: Vec<usize>, columns: Vec<usize>, lifting: Box<Lifting> },
}

pub(super) struct System {
    rows: Sparse<IBig>,
    columns: Sparse<IBig>,
    /// A block's columns have entries only in its own rows and in those of earlier blocks.
    blocks: Vec<Block>,
}

/// The rows and the columns without which a matrix is square and regular.
pub(super) struct Spare {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

/// The numerators over the least common denominator, and that.
pub(super) fn over_one_denominator(fractions: &[Fraction]) -> Result<(Vec<IBig>, UBig), Fault> {
    let mut common = UBig::ONE;
    fractions.iter().try_for_each(|fraction| lcm(&mut common, fraction.denominator()))?;
    let scaled = |fraction: &Fraction| {
        if fraction.is_zero() { IBig::ZERO } else { &fraction.numerator * (&common / fraction.denominator()) }
    };
    Ok((fractions.iter().map(scaled).collect(), common))
}

/// `-value / divisor`.
fn negated_quotient(value: Fraction, divisor: &IBig) -> Fraction {
    if value.is_zero() {
        return Fraction::default();
    }
    if divisor.unsigned_abs().is_one() && value.denominator().bit_len() > SHORT_BITS {
        return value.with_numerator(-divisor * &value.numerator);
    }
    let signed = if divisor.is_negative() { value.numerator.clone() } else { -&value.numerator };
    let shared = divisor.unsigned_abs().gcd((&signed).unsigned_abs());
    let quotient = value.with_numerator(signed / &shared).over(&(divisor.unsigned_abs() / shared));
    if quotient.denominator().is_one() || quotient.denominator().bit_len() > SHORT_BITS {
        return quotient;
    }
    match quotient.denominator().gcd((&quotient.numerator).unsigned_abs()) {
        shared if shared.is_one() => quotient,
        shared => Fraction::from(&quotient.numerator / &shared).over(&(quotient.denominator() / shared)),
    }
}

/// The values that cancel these excesses. A few long ones from other blocks are solved for apart from the short ones,
/// which one common denominator would make as long.
fn solve_block(
    lifting: &Lifting,
    excesses: Vec<Fraction>,
    is_transposed: bool,
    watch: &Watch<'_>,
) -> Result<Vec<Fraction>, Limit> {
    let size = excesses.len();
    let (mut long, mut short): (Vec<_>, Vec<_>) =
        excesses.into_iter().enumerate().partition(|(_, excess)| excess.denominator().bit_len() > 4 * SHORT_BITS);
    short.retain(|(_, excess)| !excess.is_zero());
    // Each part is a solution of integers, and the fraction to multiply it by.
    let mut parts = Vec::new();
    let mut factors = Vec::new();
    let mut add = |entries: Vec<(usize, Fraction)>, factor: Fraction| {
        let (places, fractions): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
        let (numerators, common) = watch.need(over_one_denominator(&fractions))?;
        let mut right = vec![IBig::ZERO; size];
        places.into_iter().zip(numerators).for_each(|(place, numerator)| right[place] = -numerator);
        let (numerators, denominator) = lifting.solve(&right, is_transposed, watch)?;
        parts.push(numerators);
        factors.push(factor.over(&(denominator * common)));
        Ok(())
    };
    // Lifting takes the square of the longest's length. A column of the inverse for each takes only products.
    let longest = long.iter().map(|(_, excess)| excess.denominator().bit_len()).max().unwrap_or(0);
    if long.len() * size * lifting.determinant_bits < (8 * long.len() + size / 2) * longest {
        long.drain(..).try_for_each(|(place, excess)| add(vec![(place, IBig::ONE.into())], excess))?;
    }
    [short, long]
        .into_iter()
        .filter(|entries| !entries.is_empty())
        .try_for_each(|entries| add(entries, IBig::ONE.into()))?;
    let (factors, common) = watch.need(over_one_denominator(&factors))?;
    let unit = Fraction::from(IBig::ONE).over(&common);
    let sum = |place: usize| parts.iter().zip(&factors).map(|(part, factor)| &part[place] * factor).sum();
    (0..size).map(|place| watch.poll().map(|()| unit.with_numerator(sum(place)))).collect()
}

impl System {
    pub fn new(rows: Sparse<IBig>, width: usize, watch: &Watch<'_>) -> Result<Result<Self, Spare>, Limit> {
        let columns = rows.transposed(width);
        if let Some(blocks) = Self::blocks(&rows, &columns, watch)? {
            return Ok(Ok(Self { rows, columns, blocks }));
        }
        let (rows, columns) = Lifting::new(columns, rows.lines(), watch)?.lu.unpivoted(rows.lines(), width);
        Ok(Err(Spare { rows, columns }))
    }

    /// None if the matrix is not square and regular.
    fn blocks(rows: &Sparse<IBig>, columns: &Sparse<IBig>, mut watch: &Watch<'_>) -> Result<Option<Vec<Block>>, Limit> {
        if rows.lines() != columns.lines() {
            return Ok(None);
        }
        let singletons = Singletons::of(columns, rows, |_| true);
        let nucleus = singletons.nucleus(columns, rows.lines());
        let Ok(inner) = diagonal_blocks(&nucleus, &mut watch).map_err(|_| watch.reason())? else { return Ok(None) };
        let single = |&(row, column): &(usize, usize)| Block::Single { row, column };
        let mut blocks: Vec<Block> = singletons.in_columns.iter().map(single).collect();
        let mut places = vec![None; nucleus.lines()];
        for block in inner {
            let rows: Vec<usize> = block.rows.iter().map(|&i| singletons.nucleus_rows[i]).collect();
            let columns: Vec<usize> = block.columns.iter().map(|&j| singletons.nucleus_columns[j]).collect();
            if rows.len() == 1 {
                blocks.push(single(&(rows[0], columns[0])));
                continue;
            }
            let mut own = Sparse::default();
            block.rows.iter().enumerate().for_each(|(place, &i)| places[i] = Some(place));
            for &j in &block.columns {
                own.push_line(nucleus.line(j).entries().filter_map(|(i, value)| Some((places[i]?, value.clone()))));
            }
            block.rows.iter().for_each(|&i| places[i] = None);
            let lifting = Box::new(Lifting::new(own, rows.len(), watch)?);
            if lifting.lu.pivots.len() < rows.len() {
                return Ok(None);
            }
            blocks.push(Block::Square { rows, columns, lifting });
        }
        blocks.extend(singletons.in_rows.iter().rev().map(single));
        Ok(Some(blocks))
    }

    /// `A^-1 right`, or `A^-T right`.
    pub fn solve(&self, right: &[Fraction], is_transposed: bool, watch: &Watch<'_>) -> Result<Vec<Fraction>, Limit> {
        let equations = if is_transposed { &self.columns } else { &self.rows };
        let minus_one = IBig::NEG_ONE;
        let mut x = vec![Fraction::default(); right.len()];
        let mut words = 0;
        // By how much the unknowns so far overshoot an equation.
        let excess = |equation: usize, x: &[Fraction]| {
            let terms = equations.line(equation).entries().map(|(unknown, entry)| (entry, &x[unknown]));
            watch.need(Fraction::combination(terms.chain([(&minus_one, &right[equation])])))
        };
        for count in 0..self.blocks.len() {
            let before = words;
            match &self.blocks[if is_transposed { count } else { self.blocks.len() - 1 - count }] {
                &Block::Single { row, column } => {
                    let (equation, unknown) = if is_transposed { (column, row) } else { (row, column) };
                    let pivot = equations.line(equation).entries().find(|&(other, _)| other == unknown);
                    x[unknown] = negated_quotient(excess(equation, &x)?, pivot.ok_or(Limit::Stuck)?.1);
                    if x[unknown].denominator().bit_len().max(x[unknown].numerator.bit_len()) > MAX_BITS {
                        return Err(Limit::NumberSize);
                    }
                    words += x[unknown].words();
                }
                Block::Square { rows, columns, lifting } => {
                    let (own, unknowns) = if is_transposed { (columns, rows) } else { (rows, columns) };
                    let excesses: Vec<_> =
                        own.iter().map(|&equation| excess(equation, &x)).collect::<Result<_, _>>()?;
                    for (&unknown, value) in unknowns.iter().zip(solve_block(lifting, excesses, is_transposed, watch)?)
                    {
                        words += value.words();
                        x[unknown] = value;
                    }
                }
            }
            if words / 1024 != before / 1024 {
                // The rows' values and the reduced costs take about twice as much again.
                watch.hold(Holder::Solution, 3 * 8 * words)?;
            }
        }
        Ok(x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::unlimited;

    #[test]
    fn independent_blocks_keep_their_own_denominators_in_both_directions() {
        let mut rows = Sparse::default();
        for entries in
            [&[(0, 3), (1, 1)][..], &[(0, 1), (1, 4)], &[(2, 5), (3, 1)], &[(2, 2), (3, 3)], &[(0, 1), (2, 1), (4, 2)]]
        {
            rows.push_line(entries.iter().map(|&(column, value)| (column, IBig::from(value))));
        }
        let Ok(Ok(system)) = System::new(rows, 5, &unlimited()) else { panic!("it is regular") };
        let solve = |is_transposed| {
            let x = system.solve(&vec![IBig::ONE.into(); 5], is_transposed, &unlimited()).unwrap();
            x.iter().map(|value| format!("{}/{}", value.numerator, value.denominator())).collect::<Vec<_>>()
        };
        assert_eq!(solve(false), ["3/11", "2/11", "2/13", "3/13", "41/143"]);
        assert_eq!(solve(true), ["2/22", "5/22", "-1/26", "9/26", "1/2"]);
    }

    #[test]
    fn a_singular_matrix_names_what_is_spare() {
        let mut rows = Sparse::default();
        [1, 2].into_iter().for_each(|factor| rows.push_line([(0, IBig::from(factor)), (1, IBig::from(3 * factor))]));
        let Ok(Err(spare)) = System::new(rows, 2, &unlimited()) else { panic!("it is singular") };
        assert_eq!((spare.rows.len(), spare.columns.len()), (1, 1));
    }
}
