//! Places, operands and rvalues. No check depends on the value of a constant, so none is kept.

use pcg_engine::ir::{
    AdtKind, Aggregate, BorrowKind, Operand, PlaceId, Projection, Region, Rvalue, Scalar, Type,
    Variance,
};

use super::function::Printer;
use super::items::{is_copy, raw, rest};
use super::{Construct, Unsayable, list, require};

impl Printer<'_> {
    pub(super) fn place(&mut self, place: PlaceId) -> Result<String, Unsayable> {
        let data = &self.body.places[place];
        let Some((base, projection)) = data.step else {
            return Ok(format!("v{}", data.local.index()));
        };
        let (outer, text) = (&self.body.places[base], self.place(base)?);
        Ok(match (projection, outer.step) {
            (Projection::Deref, _) => format!("(*{text})"),
            (Projection::Downcast(variant), _) => format!("Variant({text}, {variant})"),
            (Projection::Field(field), Some((_, Projection::Downcast(_)))) => {
                format!("place!(Field::<{}>({text}, {field}))", self.types.inferred(&data.ty)?)
            }
            (Projection::Field(field), _) if matches!(outer.ty, Type::Tuple(_)) => {
                format!("({text}).{field}")
            }
            (Projection::Field(field), _) => format!("({text}).f{field}"),
            (Projection::Index(local), _) => {
                let index = format!("v{}", local.index());
                if self.spells_out(Construct::Index) {
                    self.temporary(&Type::Scalar(Scalar::Usize), &index)?;
                }
                format!("({text})[{index}]")
            }
            _ => return Err("a constant index or subslice"),
        })
    }

    pub(super) fn operand(&mut self, operand: &Operand) -> Result<String, Unsayable> {
        let ty = match operand {
            Operand::Copy(place) => return self.place(*place),
            Operand::Move(place) => {
                self.types.inferred(&self.body.places[*place].ty)?;
                return Ok(format!("Move({})", self.place(*place)?));
            }
            Operand::Constant(constant) => &constant.ty,
        };
        // In a covariant position, a region that nothing flows into is as good as `'static`.
        let mut regions = Vec::new();
        ty.each_region(&self.body.items, &mut |region, variance| {
            let is_free = region == Region::STATIC && variance == Variance::Covariant;
            regions.extend((!is_free).then_some(region));
        });
        regions.into_iter().try_for_each(|region| self.claim(region))?;
        Ok(match ty {
            Type::Scalar(scalar) => literal(*scalar, 0),
            _ => format!("Any::<{}>::VALUE", self.types.inferred(ty)?),
        })
    }

    pub(super) fn rvalue(&mut self, to: PlaceId, rvalue: &Rvalue) -> Result<String, Unsayable> {
        let body = self.body;
        let mut single = |operand| self.operands(&[operand], Some(to)).map(|all| all.concat());
        Ok(match (rvalue, &body.places[to].ty) {
            (Rvalue::Use(operand), _) => single(operand)?,
            (Rvalue::Repeat(operand), Type::Array(element, Some(length))) => {
                let parameters: Vec<_> = body.signature.types.iter().map(|t| t.is_copy).collect();
                let is_allowed = *length < 2 || is_copy(element, &body.items, &parameters);
                require(is_allowed, "a repeat of what is not `Copy`")?;
                format!("[{}; {length}]", single(operand)?)
            }
            (Rvalue::Repeat(_), _) => return Err("an unknown length"),
            (Rvalue::Borrow { kind, region, place }, _) => {
                let word = match kind {
                    BorrowKind::Shared => "",
                    BorrowKind::Mutable => "mut ",
                    BorrowKind::TwoPhase => return Err("a two-phase borrow"),
                    BorrowKind::FakeShallow | BorrowKind::FakeDeep => return Err("a fake borrow"),
                };
                self.claim(*region)?;
                format!("&{word}{}", self.place(*place)?)
            }
            (Rvalue::RawBorrow { is_fake: true, .. } | Rvalue::Len(_), _) => {
                return Err("a read of a length");
            }
            (Rvalue::RawBorrow { mutability, place, .. }, _) => {
                format!("&raw {} {}", raw(*mutability), self.place(*place)?)
            }
            (Rvalue::Cast { operand, ty, .. }, _) => {
                let value = single(operand)?;
                self.cast(&value, body.operand_type(operand), ty)?
            }
            (Rvalue::Operator(name, operands), _) => {
                operator(name, &self.operands(&Vec::from_iter(operands), Some(to))?)?
            }
            (Rvalue::Discriminant(place), ty) => {
                let is_enum = matches!(body.places[*place].ty,
                    Type::Adt(id, _) if body.items.adts[id].kind == AdtKind::Enum);
                require(is_enum, "the discriminant of what is no enum")?;
                require(*ty == Type::Scalar(Scalar::Isize), "a discriminant of another type")?;
                format!("Discriminant({})", self.place(*place)?)
            }
            (Rvalue::Aggregate(aggregate), _) => self.aggregate(to, aggregate)?,
            (Rvalue::ShallowInitBox(_), _) => return Err("an empty box"),
        })
    }

    /// Of the casts that custom MIR has, only unsizing relates regions.
    fn cast(&mut self, value: &str, from: &Type, to: &Type) -> Result<String, Unsayable> {
        self.claim_all(to)?;
        let items = &self.body.items;
        let same = |a: &Type, b| a.zip_regions(b, Variance::Covariant, items, &mut |_, _, _| {});
        let has_regions = |ty: &Type| {
            let mut found = false;
            ty.each_region(items, &mut |_, _| found = true);
            found
        };
        let unsizes = items.indirection(from).is_some()
            && items.indirection(from) == items.indirection(to)
            && matches!((from.parts().next(), to.parts().next()),
                (Some(Type::Array(a, _)), Some(Type::Slice(b))) if same(a, b));
        Ok(match (from, to) {
            _ if same(from, to) => value.to_owned(),
            _ if unsizes => format!("CastUnsize({value})"),
            (Type::Scalar(_), Type::Scalar(to)) if !matches!(to, Scalar::Bool | Scalar::Char) => {
                format!("{value} as {}", to.name())
            }
            (Type::Pointer(..), Type::Scalar(Scalar::Usize)) => format!("{value} as usize"),
            (Type::Pointer(..), Type::Pointer(..)) if !has_regions(from) || !has_regions(to) => {
                format!("CastPtrToPtr({value})")
            }
            _ => return Err("a coercion or a transmute"),
        })
    }

    /// rustc fills the fields in the order written, whatever their names.
    fn aggregate(&mut self, to: PlaceId, aggregate: &Aggregate) -> Result<String, Unsayable> {
        self.claim_all(&aggregate.ty)?;
        let (positions, operands): (Vec<u32>, Vec<_>) =
            aggregate.fields.iter().map(|(position, operand)| (position, operand)).unzip();
        let mut fields: Vec<_> =
            positions.iter().zip(self.operands(&operands, Some(to))?).collect();
        fields.sort();
        let Type::Adt(id, _) = aggregate.ty else {
            let values = list(fields.into_iter().map(|field| Ok(field.1)))?;
            let is_tuple = matches!(aggregate.ty, Type::Tuple(_));
            return Ok(if is_tuple { format!("({values})") } else { format!("[{values}]") });
        };
        let adt = &self.body.items.adts[id];
        let fields = list(fields.iter().map(|(index, value)| Ok(format!("f{index}: {value}"))))?;
        let name = format!("A{}", id.index());
        Ok(match adt.kind {
            AdtKind::Enum => format!("{name}::V{} {{ {fields} }}", aggregate.variant),
            AdtKind::Struct if rest(adt)?.is_some() => {
                format!("{name} {{ {fields} rest: Any::VALUE }}")
            }
            _ => format!("{name} {{ {fields} }}"),
        })
    }
}

/// The value of a scalar type that has this number.
pub(super) fn literal(scalar: Scalar, number: usize) -> String {
    match scalar {
        Scalar::Bool => (number > 0).to_string(),
        Scalar::Char => format!("'\\u{{{number:x}}}'"),
        _ => format!("{number}{}", scalar.name()),
    }
}

fn operator(name: &str, operands: &[String]) -> Result<String, Unsayable> {
    #[rustfmt::skip]
    const SYMBOLS: [(&str, &str); 16] = [
        ("Add", "+"), ("Sub", "-"), ("Mul", "*"), ("Div", "/"), ("Rem", "%"), ("BitAnd", "&"),
        ("BitOr", "|"), ("BitXor", "^"), ("Shl", "<<"), ("Shr", ">>"), ("Eq", "=="), ("Ne", "!="),
        ("Lt", "<"), ("Le", "<="), ("Gt", ">"), ("Ge", ">="),
    ];
    let (left, right) = match (name, operands) {
        ("Not", [operand]) => return Ok(format!("!{operand}")),
        ("Neg", [operand]) => return Ok(format!("-{operand}")),
        ("Offset", [left, right]) => return Ok(format!("Offset({left}, {right})")),
        (_, [left, right]) => (left, right),
        _ => return Err("a read of a length"),
    };
    let symbol = SYMBOLS.iter().find(|each| name.trim_start_matches("Checked").starts_with(each.0));
    let value = format!("{left} {} {right}", symbol.ok_or("a three-way comparison")?.1);
    let is_checked = name.starts_with("Checked") || name.ends_with("WithOverflow");
    Ok(if is_checked { format!("Checked({value})") } else { value })
}
