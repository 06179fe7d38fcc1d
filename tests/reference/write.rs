//! The written form of values. The language does not name every callable, so those are `#<...>`.

use super::predicates::{Kind, Pred};
use super::shapes::Shape;
use super::syntax::Place;
use super::value::{Data, Value};
use super::{Eval, Evaluator, fail, open};

impl Evaluator {
    pub(super) fn write(&mut self, value: &Value, quotes: bool) -> Eval<String> {
        let written = self.nested(|this| {
            Ok(match &value.data {
                Data::Undefined => "*undefined*".to_owned(),
                Data::Boolean(truth) => if *truth { "#t" } else { "#f" }.to_owned(),
                Data::Integer(n) => n.to_string(),
                Data::Float(x) => write_float(*x)?,
                Data::String(text) if quotes => format!("{text:?}"),
                Data::String(text) | Data::Symbol(text) => text.to_string(),
                Data::Empty | Data::Pair(_) => format!("({})", this.write_all(&value.elements(), quotes)?),
                Data::Cell => format!("#<cell {}>", this.write_contents(value, quotes)?),
                Data::Vector => format!("#({})", this.write_contents(value, quotes)?),
                Data::Pred(pred) => this.write_pred(pred)?,
                Data::Dict(entries) => {
                    let entry = |(key, value): &(Value, Value)| {
                        Ok(format!(" {}: {}", this.write(key, quotes)?, this.write(value, quotes)?))
                    };
                    format!("#<dict{}>", entries.iter().map(entry).collect::<Eval<String>>()?)
                }
                Data::Record(_) | Data::OptionalKey(_) => return open("the written form of a record"),
                _ => "#<...>".to_owned(),
            })
        })?;
        self.spend(written.len() / 16)?;
        Ok(written)
    }

    /// The language's `format`.
    pub(super) fn format(&mut self, operands: &[Value], place: Place) -> Eval<String> {
        let Data::String(template) = &operands[0].data else { return open("a format that is no string") };
        let (mut template, mut operands) = (template.chars(), operands[1..].iter());
        let mut text = String::new();
        while let Some(next) = template.next() {
            match (next == '~').then(|| template.next()) {
                None => text.push(next),
                Some(Some('%')) => text.push('\n'),
                Some(Some('~')) => text.push('~'),
                Some(Some(style @ ('a' | 's'))) => {
                    let Some(operand) = operands.next() else { return fail("error", place) };
                    text += &self.write(operand, style == 's')?;
                }
                Some(_) => return fail("error", place),
            }
        }
        if operands.next().is_some() { fail("error", place) } else { Ok(text) }
    }

    fn write_all(&mut self, values: &[Value], quotes: bool) -> Eval<String> {
        Ok(values.iter().map(|value| self.write(value, quotes)).collect::<Eval<Vec<_>>>()?.join(" "))
    }

    fn write_contents(&mut self, container: &Value, quotes: bool) -> Eval<String> {
        self.write_all(&self.store.slot(container.location()).values.clone(), quotes)
    }

    fn write_pred(&mut self, pred: &Pred) -> Eval<String> {
        let (constructor, parts) = match pred {
            Pred::Top => return Ok("<top>".to_owned()),
            Pred::Bottom => return Ok("<bottom>".to_owned()),
            Pred::Kinds(name, _) => return Ok((*name).to_owned()),
            Pred::Opaque(opaque) => return Ok(opaque.written.clone()),
            Pred::Eq(only) => return Ok(format!("(eq-pred {})", self.write(only, true)?)),
            Pred::And(parts) => ("and-pred", parts.to_vec()),
            Pred::Or(parts) => return self.write_union(parts),
            Pred::Data(shape) => return self.write_shape(shape),
            Pred::Not(part) => ("not-pred", vec![(**part).clone()]),
            Pred::List(first, None) => ("list-pred", first.to_vec()),
            Pred::List(first, Some(rest)) => (
                if first.is_empty() { "elt-pred" } else { "list*-pred" },
                [first, &[(**rest).clone()][..]].concat(),
            ),
            Pred::Fun(parts) => ("->", vec![parts.0.clone(), parts.1.clone()]),
        };
        let form: Vec<Value> =
            [Value::symbol(constructor)].into_iter().chain(parts.into_iter().map(Value::from)).collect();
        Ok(format!("({})", self.write_all(&form, true)?))
    }

    /// Equal-preds that stand together are written as one.
    fn write_union(&mut self, parts: &[Pred]) -> Eval<String> {
        let constant = |pred: &Pred| match pred {
            Pred::Data(shape) => {
                if let Shape::Equal(value) = &**shape {
                    Some(value.clone())
                } else {
                    None
                }
            }
            _ => None,
        };
        let runs = parts.chunk_by(|a, b| constant(a).and(constant(b)).is_some()).map(|run| match run {
            [only] => self.write(&only.clone().into(), true),
            _ => Ok(format!(
                "(equal-pred {})",
                self.write_all(&Vec::from_iter(run.iter().filter_map(constant)), true)?
            )),
        });
        let mut runs = runs.collect::<Eval<Vec<String>>>()?;
        Ok(if runs.len() == 1 { runs.remove(0) } else { format!("(or-pred {})", runs.join(" ")) })
    }

    fn write_shape(&mut self, shape: &Shape) -> Eval<String> {
        let (constructor, operands): (_, Vec<Value>) = match shape {
            Shape::Recursive(name, _) => return Ok(name.clone()),
            Shape::Range(kind, bounds) => (
                if *kind == Kind::Float { "flrange-pred" } else { "range-pred" },
                bounds.iter().map(|bound| bound.clone().unwrap_or(false.into())).collect(),
            ),
            Shape::Equal(value) => ("equal-pred", vec![value.clone()]),
            Shape::Content(content) => ("content-pred", vec![content.clone().into()]),
            Shape::Record(shape, fields) => {
                let Pred::List(fields, _) = fields else { unreachable!("the fields are a list-pred") };
                (
                    "record-pred",
                    [shape.clone()].into_iter().chain(fields.iter().cloned().map(Value::from)).collect(),
                )
            }
            Shape::Dict(fields, keys, values) => {
                let mut operands = Vec::new();
                for field in fields {
                    let optional = self.store.list(&[Value::symbol("optional-key"), field.key.clone()]);
                    operands.extend([
                        if field.is_optional { optional } else { field.key.clone() },
                        field.pred.clone().into(),
                    ]);
                }
                match (keys, values) {
                    (Pred::Top, Pred::Bottom) => ("dict-pred", operands),
                    _ if fields.is_empty() => {
                        ("entry-pred", vec![keys.clone().into(), values.clone().into()])
                    }
                    _ => ("dict*-pred", [operands, vec![values.clone().into()]].concat()),
                }
            }
        };
        Ok(format!("({})", self.write_all(&[vec![Value::symbol(constructor)], operands].concat(), true)?))
    }
}

fn write_float(x: f64) -> Eval<String> {
    match format!("{x:?}").as_str() {
        "inf" => Ok("+inf.0".to_owned()),
        "-inf" => Ok("-inf.0".to_owned()),
        "NaN" => Ok("+nan.0".to_owned()),
        written if written.contains('e') => open("when a float is written with an exponent"),
        written => Ok(written.to_owned()),
    }
}
