"""The bank's own word for the places that it serves: county, unless `place_word` says otherwise."""

import re

_DEFAULT = ("county", "counties")
_words = _DEFAULT
_IN_PROSE = re.compile(
    r"`[^`]*`|(?<![\w/-])(?:(?P<article>[Aa]) )?(?P<word>[Cc]ount(?:y|ies))(?![\w/]|\.\w|[^{}]*\})"
)


def use_place_word(one: str = _DEFAULT[0], many: str | None = None) -> None:
    """Set the word for this process. Loading a folder's settings does that."""
    global _words
    if many is None:
        many = re.sub(r"(?<=[^aeiou])y$", "ie", one) + "e" * one.endswith(("s", "x", "ch", "sh")) + "s"
    _words = (one, many)


def place(count: int = 1) -> str:
    """The word for so many places: "county" for one, and else "counties"."""
    return _words[count != 1]


def places() -> str:
    """The word for several places."""
    return _words[1]


def worded(text: str) -> str:
    """The product's own text with the bank's word for each "county" and "counties".

    Code is left alone: `quoted`, {fields}, --options, file.names and joined_names. Call it before names or
    other text of the user's are put in, since "Cedar County" must stay as it is.
    """
    return text if _words == _DEFAULT else _IN_PROSE.sub(_reworded, text)


def _reworded(found: re.Match[str]) -> str:
    word, article = found["word"], found["article"]
    if word is None:
        return found[0]
    new = _words[word.endswith("ies")]
    if word[0].isupper():
        new = new[0].upper() + new[1:]
    return f"{article}{'n' * (new[0].lower() in 'aeio')} {new}" if article else new
