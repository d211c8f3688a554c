"""What the classes share that wrap one native object, and those among them that are files."""

from typing import Any, ClassVar, Self

from sutura._errors import ArgumentTypeError
from sutura._native.io import Container, Output
from sutura._progress import runner
from sutura._sequences import FilePath, file_path


class Wrapper:
    """The public face of a native object."""

    _native: Any

    @classmethod
    def _wrap(cls, native: Any) -> Self:
        wrapped = cls.__new__(cls)
        wrapped._native = native
        return wrapped


class Stored(Wrapper):
    """Opens, saves and pickles."""

    _NATIVE: ClassVar[Any]
    # What messages call an object that was unpickled.
    _NAME: ClassVar[str]
    # What to call in place of the class.
    _MAKERS: ClassVar[str]

    def __init__(self, *_: object) -> None:
        raise ArgumentTypeError(f"make one with {self._MAKERS}")

    @classmethod
    def _from_container(cls, container: Container, threads: int | None = None) -> Self:
        return cls._wrap(cls._NATIVE.load(container, runner(threads, f"Checking {container.file}")))

    @property
    def _label(self) -> str:
        """What messages call it: its file, if it has one."""
        return str(self._native.file)

    def save(self, path: FilePath) -> None:
        """Write it to a file. Any old file stays whole until the new one is."""
        with Output(file_path(path)) as output:
            self._write(output)

    def _write(self, output: Output, threads: int | None = None) -> None:
        self._native.save(output, runner(threads, f"Writing {output.file}"))

    def __getstate__(self) -> bytes:
        state: bytes = self._native.to_bytes(runner(None, "Pickling"))
        return state

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(vars(self._from_container(Container.from_bytes(state, self._NAME))))
