//! Holds `spec/primitives.md` to the declarations of the primitives. Its introduction is written by
//! hand, and its tables by `DPVM_REWRITE=1 cargo test --lib manual`.

use super::{GROUPS, Primitive};
use crate::model::Style;
use crate::syntax::Runtime;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/spec/primitives.md");
const TABLES_START: &str = "<!-- The tables are generated: DPVM_REWRITE=1 cargo test --lib manual -->\n";

fn row(rt: &mut Runtime, primitive: &Primitive) -> String {
    let fun_pred = rt.parse_signature(primitive.signature);
    let fun_pred = rt.print(fun_pred.value(), Style::Write).unwrap();
    format!("| `{}` | `{fun_pred}` | {} |\n", primitive.usage, primitive.doc)
}

fn tables() -> String {
    let (mut rt, mut text) = (Runtime::new(&super::BUILT_IN.catalog), String::new());
    for (heading, group) in GROUPS {
        let visible = group.iter().filter(|primitive| !primitive.description().name().starts_with('%'));
        let rows: String = visible.map(|primitive| row(&mut rt, primitive)).collect();
        if !rows.is_empty() {
            text += &format!("\n## {heading}\n\n| Call | Fun-pred | Meaning |\n|---|---|---|\n{rows}");
        }
    }
    text
}

#[test]
fn the_manual_lists_every_primitive() {
    let page = std::fs::read_to_string(PAGE).unwrap();
    let (introduction, listed) = page.split_once(TABLES_START).expect("the page says where its tables start");
    let declared = tables();
    if std::env::var_os("DPVM_REWRITE").is_some() {
        return std::fs::write(PAGE, [introduction, TABLES_START, &declared].concat()).unwrap();
    }
    let difference = listed.lines().zip(declared.lines()).find(|(listed, declared)| listed != declared);
    assert!(
        listed == declared,
        "run `DPVM_REWRITE=1 cargo test --lib manual`; it differs at {difference:#?}"
    );
}
