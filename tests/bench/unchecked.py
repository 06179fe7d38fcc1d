"""Rewrites a DPVML benchmark with its predicates left out, to measure what they cost."""

import re

Datum = str | list["Datum"]

PREFIXES = {"'": "quote", "`": "quasiquote", ",": "unquote", ",@": "unquote-splicing"}
TOKEN = re.compile(r""";.*|"(?:\\.|[^"\\])*"|(?:['`]|,@?)?\(|\)|[^\s()";]+""")


def read(source: str) -> list[Datum]:
    """Atoms stay as their text, and a quoted list becomes the form that its prefix stands for."""
    open_lists: list[list[Datum]] = [[]]
    for token in TOKEN.findall(source):
        if token.endswith("(") and not token.startswith((";", '"')):
            inner: list[Datum] = []
            open_lists[-1].append(inner if token == "(" else [PREFIXES[token[:-1]], inner])
            open_lists.append(inner)
        elif token == ")":
            open_lists.pop()
        elif not token.startswith(";"):
            open_lists[-1].append(token)
    return open_lists[0]


def strip(datum: Datum) -> Datum:
    if isinstance(datum, str) or datum[:1] == ["quote"]:
        return datum
    form = [strip(part) for part in datum]
    match form:
        case ["let", str(name), bindings, _, first, *rest]:
            return ["let", name, bindings, ["begin", first, *rest]]
        case ["let", str(), _, _]:
            return form
        case ["define-local", list() as header, _, first, *rest]:
            return ["define-local", header, ["begin", first, *rest]]
        case ["define-record", name, *fields]:
            return ["define-record", name, *(field if isinstance(field, str) else field[0] for field in fields)]
        case ["content-pred", _]:
            return ["content-pred", "<top>"]
        case ["define-local", name, _, value]:
            return ["define-local", name, "<top>", value]
        case ["define" | "lambda" | "let" | "let*", _, ["define-local", *_], *_]:
            return form
        case ["define" | "lambda" | "let" | "let*" as keyword, variables, _, first, *rest]:
            return [keyword, variables, ["begin", first, *rest]]
        case ["new-cell" | "new-vector" as maker, _, *rest]:
            return [maker, "<top>", *rest]
        case ["new-table", _, _]:
            return ["new-table"]
    return form


def write(datum: Datum) -> str:
    return datum if isinstance(datum, str) else f"({' '.join(map(write, datum))})"


def without_predicates(source: str) -> str:
    return "".join(write(strip(form)) + "\n" for form in read(source))
