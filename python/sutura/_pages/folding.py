"""The form in which text is indexed and sought: without case, ligatures or typographic variants."""

import re
import unicodedata

from sutura._pages.model import SOFT_HYPHEN

_QUOTES = dict.fromkeys("\u2018\u2019\u02bc", "'") | dict.fromkeys("\u201c\u201d", '"')
_PLAIN = str.maketrans(_QUOTES | dict.fromkeys("\u2010\u2212", "-"))
# Accents, kana's voicing marks, and the vowels and finals of Hangul: the rest of a letter that folding split.
CONTINUATION = re.compile("[\u0300-\u036f\u3099\u309a\u1160-\u11ff]")
# Thai, Lao, Khmer, Japanese and Chinese, whose lines end without a space.
UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1780-\u17ff\u3001-\u30ff\u3400-\u9fff\uff01-\uff9f\U00020000-\U0003ffff]"
)
RIGHT_TO_LEFT = re.compile("[\u0590-\u065f\u066e-\u06ef\u06fa-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")


def fold(word: str) -> str:
    """A word or a part of one, which comes out without blanks or control characters."""
    plain = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", word).casefold()).translate(_PLAIN)
    return "".join(char for char in plain if unicodedata.category(char) not in ("Cc", "Cf", "Cs", "Zs"))


def fold_phrase(text: str) -> str:
    """Any run of blanks becomes one space."""
    return " ".join(map(fold, re.split(r"\s+", text)))


def breaks_word(before: str, last: str) -> bool:
    """Whether `last`, at the end of a line, is a hyphen that a word goes on after."""
    return last in ("-", "\u2010", SOFT_HYPHEN) and (
        before[-1:].isalnum() or bool(CONTINUATION.match(before))
    )


def printed(text: str) -> str:
    """A glyph's text as a reader would type it."""
    is_ligature = len(text) == 1 and ("\ufb00" <= text <= "\ufdff" or "\ufe70" <= text <= "\ufefc")
    return unicodedata.normalize("NFKC", text).strip() if is_ligature else text
