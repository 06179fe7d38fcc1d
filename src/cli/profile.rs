//! Draws the tables of `dpvm run --profile`.

use std::time::Duration;

use crate::analysis::{Cost, Profile};

const MOST_ROWS: usize = 20;
/// A smaller share of the time is within the noise of sampling.
const LEAST_PERCENT: f64 = 0.1;

/// With no final line end.
pub fn render(profile: &Profile) -> String {
    let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
    let percent =
        |time: Duration| 100.0 * milliseconds(time) / milliseconds(profile.total).max(f64::MIN_POSITIVE);
    let checking = profile.predicates.iter().map(|cost| cost.time).sum();
    let mut text =
        format!("profile: {:.1} ms, {:.1}% of it in checks", milliseconds(profile.total), percent(checking));
    let mut table = |heading: &str, costs: &[Cost], shows_checking: bool| {
        let column = |cell: String| if shows_checking { format!("{cell:>8}") } else { String::new() };
        let rows =
            costs.iter().take(MOST_ROWS).filter(|cost| percent(cost.time) >= LEAST_PERCENT).map(|cost| {
                let (share, checking) =
                    (percent(cost.time), column(format!("{:.1}%", percent(cost.checking))));
                format!("\n{share:>6.1}%{:>10.1}{checking}  {}", milliseconds(cost.time), cost.what)
            });
        let rows: String = rows.collect();
        if !rows.is_empty() {
            text += &format!("\n\n{:>7}{:>10}{}  {heading}{rows}", "share", "ms", column("checks".into()));
        }
    };
    table("function", &profile.functions, true);
    table("predicate", &profile.predicates, false);
    table("check that remains", &profile.checks, false);
    text
}
