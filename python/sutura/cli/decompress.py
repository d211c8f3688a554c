"""`sutura decompress`."""

import click

from sutura.cli import _shared


@click.command("decompress")
@click.argument("archive", metavar="X")
@click.option("-o", "--output", metavar="OUT", default="-", help="Write to the file or folder OUT.")
@click.option("--file", metavar="NAME", help="Restore only this file.")
@_shared.threads
@_shared.quiet
def command(archive: str, output: str, file: str | None, threads: int | None) -> None:
    """Restore the files of an archive.

    One file goes to standard output or to OUT. Several go into the folder OUT, and replace any files of
    the same names there. sutura info lists them.

    \b
    Example:
      sutura decompress genomes.sut -o genomes
    """
    from sutura import decompress

    decompress(archive, output, file=file, threads=threads)
