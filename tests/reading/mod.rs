//! The reader by itself: what it reads, and the cause and place of what it refuses.

mod laws;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::properties::seeded;
use crate::reference::reader::{self, Cause, MAX_DEPTH, Number, Shape, decode, parse_number, read};

/// The data of `text`, written again so that the sort of each atom shows.
fn reread(text: &str) -> String {
    let mut stack: Vec<String> = Vec::new();
    for datum in read(text).unwrap() {
        let written = match datum.shape {
            Shape::Boolean(truth) => format!("<{truth}>"),
            Shape::Number(number) => format!("{number:?}"),
            Shape::String(content) => format!("{content:?}"),
            Shape::Symbol(name) => name.to_owned(),
            Shape::QuotedSymbol(name) => format!("#{name:?}"),
            Shape::List(length) => format!("({})", stack.split_off(stack.len() - length).join(" ")),
        };
        stack.push(written);
    }
    stack.join(" ")
}

#[test]
fn reads_every_sort_of_datum() {
    for (text, expected) in [
        ("", ""),
        ("(a [B c] ()) #t #f", "(a (B c) ()) <true> <false>"),
        (
            "'a `(b ,c ,@d) ''e",
            "(quote a) (quasiquote (b (unquote c) (unquote-splicing d))) (quote (quote e))",
        ),
        ("(a . b) ... + - 1+ 1e x' inf nan λ→", "(a . b) ... + - 1+ 1e x' inf nan λ→"),
        ("0 -7 +5 1.5 -2e3 .5", "Small(0) Small(-7) Small(5) Float(1.5) Float(-2000.0) Float(0.5)"),
        ("-9223372036854775808 9223372036854775808", "Small(-9223372036854775808) Big(9223372036854775808)"),
        ("+inf.0 -inf.0 +nan.0 -0.0", "Float(inf) Float(-inf) Float(NaN) Float(-0.0)"),
        (r#""\n\t\r\\\"\u{41}" a"b"c "“;”""#, r#""\n\t\r\\\"A" a "b" c "“;”""#),
        ("\"a\r\nb\rc\nd\"", r#""a\nb\nc\nd""#),
        ("a\u{A0}b\u{3000}c\u{2028}d\u{FEFF}e\tf\u{C}g", "a b c d e f g"),
    ] {
        assert_eq!(reread(text), expected, "{text}");
    }
}

#[test]
fn skips_every_sort_of_comment() {
    for text in [
        "#!/usr/bin/env dpvm\n(a)",
        "(a;)\n) ; the end",
        "; one\r(a)",
        "#| ( #| \" |# ; |# (a #||#)",
        "(#;(b c) a #;'d)",
        "#; #; b c (a)",
        "(a #; ; why\n b)",
    ] {
        assert_eq!(reread(text), "(a)", "{text}");
    }
    assert_eq!(reread("'#;a b"), "(quote b)");
}

#[test]
fn points_at_the_cause() {
    use Cause::{EndedEarly, Malformed};
    for (text, cause, from, words) in [
        ("(a) (b (c)", EndedEarly, "(b (c)", "never closed"),
        ("a \"b", EndedEarly, "\"b", "string is never closed"),
        ("a \"b\\", EndedEarly, "\"b\\", "string is never closed"),
        ("a #| #| |#", EndedEarly, "#| #| |#", "comment is never closed"),
        ("a '", EndedEarly, "'", "no datum follows"),
        ("a #;", EndedEarly, "#;", "no datum follows"),
        ("(a ,@)", Malformed, ",@)", "no datum follows"),
        ("(a)) b", Malformed, ") b", "closes nothing"),
        ("(a [b) c]", Malformed, ") c]", "expected `]`"),
        (r#""a\q""#, Malformed, r#"\q""#, "unknown escape"),
        (r#""\u{D800}""#, Malformed, r#"\u{D800}""#, "Unicode scalar"),
        (r#""\u41""#, Malformed, r#"\u41""#, "Unicode scalar"),
        ("(print “hi”)", Malformed, "“hi”)", "typographic quote"),
        ("(f ‘a)", Malformed, "‘a)", "typographic quote"),
        ("a\u{200B}b", Malformed, "\u{200B}b", "U+200B"),
        ("a #\\b", Malformed, "#\\b", "unknown syntax"),
        ("a\n#!b", Malformed, "#!b", "unknown syntax"),
    ] {
        let error = read(text).unwrap_err();
        assert_eq!((error.cause, &text[error.range.start as usize..]), (cause, from), "{text}");
        assert!(error.message.contains(words), "{text}: {}", error.message);
    }
}

#[test]
fn points_at_a_second_place_where_that_helps() {
    assert_eq!(read("(a [b) c]").unwrap_err().related.unwrap().0, 3..4);
    assert_eq!(read("\"hi”").unwrap_err().related.unwrap().0, 3..6);
}

#[test]
fn nesting_has_an_exact_limit() {
    let lists = |depth| "(".repeat(depth) + &")".repeat(depth);
    let quotations = |depth| "'".repeat(depth) + "a";
    for (fits, too_deep) in
        [(lists(MAX_DEPTH), lists(MAX_DEPTH + 1)), (quotations(MAX_DEPTH), quotations(MAX_DEPTH + 1))]
    {
        assert!(read(&format!("{fits} {fits}")).is_ok());
        assert_eq!(read(&too_deep).unwrap_err().cause, Cause::Limit);
    }
}

#[test]
fn a_long_integer_keeps_every_digit() {
    let digits = format!("-{}{}7", "1234567890".repeat(500), "0".repeat(6_000));
    assert_eq!(parse_number(&digits), Some(Number::Big(digits.parse().unwrap())));
}

#[test]
fn other_text_is_no_number() {
    for text in
        ["", "+", ".", "-.", " 1", "1 ", "1_000", "0x10", "1/2", "--1", "1e", "e1", "inf", "+inf", "NaN", "١"]
    {
        assert_eq!(parse_number(text), None, "{text}");
    }
}

#[test]
fn other_encodings_are_refused_by_name_and_place() {
    let cases: [(&[u8], &str, &str); 6] = [
        (b"a\r\n\"caf\xE9\"", "a\n\"caf", "not UTF-8: byte 0xE9"),
        (b"\xEF\xBB\xBFa\xC3", "a", "not UTF-8: byte 0xC3"),
        (b"(\0a\0)\0", "", "UTF-16 without a byte-order mark"),
        (b"\xFF\xFE\0\0a\0\0\0", "", "UTF-32"),
        (b"\xFF\xFEa\0\0\xD8b\0", "a", "surrogate"),
        (b"\xFE\xFF\0a\0", "a", "middle of a character"),
    ];
    for (bytes, before, words) in cases {
        let failed = decode(bytes).unwrap_err();
        assert_eq!(&failed.text[..failed.error.range.start as usize], before);
        assert!(failed.error.message.contains(words), "{}", failed.error.message);
    }
}

const PIECES: &[&str] = &[
    "(", "(", ")", ")", "[", "]", "()", " ", " ", "\n", "\r", "'", ",@", "#;", "#|", "|#", ";", "\"",
    "\"é\"", "\\", "u{41}", "a", "😀", "1", "-", ".", "e", "#t", "“", "\u{FEFF}",
];

proptest! {
    #![proptest_config(seeded(4_000))]

    #[test]
    fn the_laws_hold_of_any_bytes(bytes in vec(any::<u8>(), 0..12)) {
        laws::check(&bytes);
    }

    #[test]
    fn the_laws_hold_of_any_tokens(pieces in vec(select(PIECES), 0..10)) {
        laws::check(pieces.concat().as_bytes());
    }
}
