"""The class `MaskedSuperstring`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, Self, TypeAlias

from sutura._arguments import whole_number
from sutura._errors import ArgumentError, ArgumentTypeError
from sutura._kmers.base import Counted
from sutura._kmers.counting import Input, checked_k
from sutura._native import sets as native
from sutura._native.io import Output
from sutura._progress import runner
from sutura._sequences import FilePath, file_path, refuse_path
from sutura._sets import build

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Function: TypeAlias = Literal["or", "xor", "one-or-nothing", "all-or-nothing"] | tuple[int, int]


class MaskedSuperstring(Counted):
    """A k-mer set as one string of bases, a mask that turns windows on, and a function that reads it.

    In `cased`, a window that is on starts with a capital. A k-mer is in the set if, of its occurrences,
    any is on (`"or"`), an odd number is (`"xor"`), or from a to b are (the threshold `(a, b)`).
    `"one-or-nothing"` and `"all-or-nothing"` are `"or"` for masks that turn on one occurrence, or all.
    Unless it is `forward_only`, the reverse complement's occurrences count too.
    `build` and `from_sequences` give the greedy superstring, under one-or-nothing.

        masked = sutura.MaskedSuperstring("AcGGgg", k=3, function="xor")
        set(sutura.KmerSet.from_superstring(masked))  # {"ACG"}
    """

    _native: native.Masked

    def __init__(
        self, cased: str | bytes, *, k: int, function: Function = "or", forward_only: bool = False
    ) -> None:
        if not isinstance(cased, str | bytes):
            raise ArgumentTypeError(f"a masked superstring must be str or bytes, not {type(cased).__name__}")
        refuse_path(cased, "dna")
        letters = cased.encode("ascii", "replace") if isinstance(cased, str) else cased
        checking = runner(None, "Checking the mask")
        self._native = native.Masked(letters, checked_k(k), not forward_only, _name(function), checking)

    @classmethod
    def _build(
        cls,
        inputs: Iterable[Input],
        k: int,
        forward_only: bool,
        min_count: int,
        memory: int | str | None,
        threads: int | None,
    ) -> Self:
        return cls._wrap(build.superstring(inputs, k, forward_only, min_count, memory, threads))

    @classmethod
    def read(
        cls,
        path: FilePath,
        *,
        k: int | None = None,
        function: Function | None = None,
        forward_only: bool | None = None,
        threads: int | None = None,
    ) -> Self:
        """Read mask-cased FASTA, as KmerCamel and FMSI write it.

        What is None comes from the header. Failing that, the k-mers are canonical, the function is `"or"`,
        and k is one more than the small letters at the end.
        """
        settings = (
            None if k is None else checked_k(k),
            None if forward_only is None else not forward_only,
            None if function is None else _name(function),
        )
        path = file_path(path)
        return cls._wrap(native.Masked.read(path, *settings, runner(threads, f"Reading {path}")))

    def write(self, output: FilePath) -> None:
        """Write mask-cased FASTA, or print it for `-`. Its header names only xor and thresholds."""
        with Output(file_path(output)) as file:
            self._native.write(file, runner(1, f"Writing {file.file}"))

    @property
    def function(self) -> Function:
        """How the mask is read."""
        least, _, most = (name := self._native.function).partition("-")
        return (int(least), int(most)) if least.isdigit() else name  # type: ignore[return-value]

    @property
    def mask(self) -> "NDArray[np.bool_]":
        """For each letter, whether the window that starts there is on."""
        import numpy as np

        return np.frombuffer(self._native.cased(), np.uint8) < ord("a")

    def __len__(self) -> int:
        """The number of letters."""
        return len(self._native)

    def __str__(self) -> str:
        """The cased letters."""
        return self._native.cased().decode()

    def __repr__(self) -> str:
        return f"<sutura.MaskedSuperstring of {len(self):,} letters, k={self.k}, function={self.function!r}>"

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, MaskedSuperstring) else NotImplemented

    def __getstate__(self) -> tuple[bytes, int, bool, str]:
        return self._native.cased(), self.k, self._native.canonical, self._native.function

    def __setstate__(self, state: tuple[bytes, int, bool, str]) -> None:
        self._native = native.Masked(*state, runner(None, "Checking the mask"))

    def concat(
        self, *others: "MaskedSuperstring", function: Function | None = None, threads: int | None = None
    ) -> Self:
        """This superstring and mask followed by the others, read by `function`, or by the one they share.

        One-or-nothing and all-or-nothing count as `"or"` for that, since their masks would seldom stay valid.
        Under `"or"` that is the union, and under `"xor"` the symmetric difference. For inputs under
        one-or-nothing, `(a, b)` gives the k-mers that are in a to b of them.
        """
        for other in others:
            if not isinstance(other, MaskedSuperstring):
                raise ArgumentTypeError(f"only masked superstrings concatenate, not {type(other).__name__}")
            if function is None and _loosest(other.function) != _loosest(self.function):
                raise ArgumentError(
                    f"one is read by {self.function} and another by {other.function}; "
                    "recast one, or name the function of the result"
                )
        name, parts = (
            _name(_loosest(self.function) if function is None else function),
            [part._native for part in others],
        )
        return self._wrap(self._native.concat(parts, name, runner(threads, "Concatenating")))

    def recast(self, function: Function, *, threads: int | None = None) -> Self:
        """The same set and superstring, with a mask for `function`. A threshold must start at 1."""
        return self._wrap(self._native.recast(_name(function), runner(threads, "Recasting")))

    def compact(self, function: Function = "one-or-nothing", *, threads: int | None = None) -> Self:
        """The same set on its greedy superstring, with a mask for `function`."""
        return self._wrap(build.compact(self._native, threads)).recast(function, threads=threads)


def _loosest(function: Function) -> Function:
    return "or" if function in ("one-or-nothing", "all-or-nothing") else function


def _name(function: Function) -> str:
    if isinstance(function, str):
        return function
    if not isinstance(function, tuple) or len(function) != 2:
        raise ArgumentTypeError(f"the function must be a name or a threshold (a, b), not {function!r}")
    return "-".join(str(whole_number("a threshold", bound, 1)) for bound in function)
