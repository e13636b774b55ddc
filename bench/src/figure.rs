// SPDX-License-Identifier: MIT OR GPL-2.0

//! What many rounds come to.

use anyhow::Result;
use std::fmt;

/// The median of some results, and its spread: the range that holds the true median 19 times in 20.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    pub median: f64,
    low: f64,
    high: f64,
}

impl Figure {
    pub fn of(results: impl IntoIterator<Item = f64>) -> Self {
        let mut results: Vec<f64> = results.into_iter().collect();
        results.sort_by(f64::total_cmp);
        // How many fall below the true median is binomial, whatever their own distribution.
        let count = results.len();
        let outside = ((count as f64 - 1.96 * (count as f64).sqrt()) / 2.0 - 0.5) as usize;
        Self {
            median: results[count / 2],
            low: results[outside],
            high: results[count - 1 - outside],
        }
    }

    /// Divides within each round, so that a change in the machine's speed cancels out.
    pub fn ratio(above: &[f64], below: &[f64]) -> Self {
        Self::of(above.iter().zip(below).map(|(above, below)| above / below))
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { median, low, high } = self;
        let digits = usize::from(*median < 100.0) + usize::from(*median < 10.0);
        write!(out, "{median:.digits$} ({low:.digits$}–{high:.digits$})")
    }
}

/// Gives each contender a turn in each round, in shuffled order, and returns each one's results.
pub fn take_turns<T>(
    rounds: usize,
    contenders: &mut [T],
    mut turn: impl FnMut(&mut T) -> Result<f64>,
) -> Result<Vec<Vec<f64>>> {
    let mut results = vec![Vec::new(); contenders.len()];
    let mut order: Vec<_> = (0..contenders.len()).collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..rounds {
        rng.shuffle(&mut order);
        for &n in &order {
            results[n].push(turn(&mut contenders[n])?);
        }
    }
    Ok(results)
}

#[cfg(test)]
mod tests {
    use super::Figure;

    #[test]
    fn the_spread_lies_between_the_ranks_of_the_sign_test() {
        let ranks = |count: u8| Figure::of((1..=count).rev().map(f64::from)).to_string();
        assert_eq!(ranks(1), "1.00 (1.00–1.00)");
        assert_eq!(ranks(21), "11.0 (6.0–16.0)");
        assert_eq!(ranks(100), "51.0 (40.0–61.0)");
    }
}
