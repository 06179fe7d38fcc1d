//! Long arithmetic, which is done in pieces, agrees with `num-bigint` doing it whole.

use dpvm::{Machine, Value};
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use proptest::collection::vec;
use proptest::prelude::*;

/// Runs of equal words, since carries and corrections happen among all zeros and all ones.
fn integer(longest_run: usize) -> impl Strategy<Value = BigInt> {
    let word = prop_oneof![Just(0), Just(u32::MAX), Just(1), any::<u32>()];
    (vec((word, 1..longest_run), 1..6), any::<bool>()).prop_map(|(runs, is_negative)| {
        let words = runs.into_iter().flat_map(|(word, count)| std::iter::repeat_n(word, count));
        BigInt::from_biguint(
            if is_negative { Sign::Minus } else { Sign::Plus },
            BigUint::new(words.collect()),
        )
    })
}

fn agree(a: &BigInt, b: &BigInt) {
    let results: Vec<String> = Machine::new()
        .eval(format!(
            r#"(let ((a {a}) (b (string->number "{b}")))
                 (map number->string (list (* a b) (quotient a b) (remainder a b) (mod a b))))"#
        ))
        .unwrap();
    assert!(results == [a * b, a / b, a % b, a.mod_floor(b)].map(|n| n.to_string()), "{a:x} and {b:x}");
}

proptest! {
    #![proptest_config(super::seeded(120))]

    #[test]
    fn quotients_and_numerals_are_right(factor in integer(300), divisor in integer(300), offset in integer(3)) {
        prop_assume!(divisor.sign() != Sign::NoSign);
        agree(&factor, &divisor);
        agree(&(&factor * &divisor + offset), &divisor);
    }
}

#[test]
fn products_of_many_pieces_are_right() {
    const PRIME: u64 = (1 << 61) - 1;
    let mut machine = Machine::new();
    let residue: Value =
        machine.eval(format!("(lambda (i j) (mod (* (expt 3 i) (- (expt 7 j))) {PRIME}))")).unwrap();
    for (i, j) in [(900_000_u32, 500_000_u32), (2_000_000, 200_000)] {
        let power = |base: u8, exponent: u32| BigInt::from(base).modpow(&exponent.into(), &PRIME.into());
        let expected = (power(3, i) * -power(7, j)).mod_floor(&PRIME.into());
        assert_eq!(BigInt::from(machine.call::<i64>(&residue, (i, j)).unwrap()), expected);
    }
}
