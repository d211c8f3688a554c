"""The commands for pages, their bad input, and archives that are stored or damaged."""

import json
import random
import re
import runpy
import shlex
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import matplotlib
import pytest
from PIL import Image

import sutura
from forged_pages import assemble, forged, opened, records, sections, use
from printed_pages import needs_tesseract, pdf, selectable, stream, text
from sutura.cli import main

STORED = Path(__file__).parent / "files" / "v1" / "pages.sut"
BOOK = pdf(text("A suffix array is a per-", "mutation."), text("Another page"))


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """A command in this process, which spares the imports."""

    def run(*arguments, status=0):
        assert main(arguments) == status
        out, err = capfd.readouterr()
        return err if status else out

    monkeypatch.chdir(tmp_path)
    Path("book.pdf").write_bytes(BOOK)
    return run


def test_pack_search_render_and_info(run, cli):
    Path("b.sut").write_bytes(cli("pages", "pack", "-", stdin=b"junk before\n" + BOOK).stdout)
    assert run("pages", "search", "b.sut", "SUFFIX") == "1\t31.66\t20.64\t59.66\t32.64\tsuffix\n"
    assert run("pages", "search", "b.sut", "a permutation").split("\t")[5] == "a permutation\n"
    assert run("pages", "search", "b.sut", "absent") == ""
    run("pages", "render", "b.sut", "-o", "all.png", "--dpi", "36")
    assert [Image.open(f"all-{page}.png").size for page in (1, 2)] == [(150, 100)] * 2
    run("pages", "render", "b.sut", "-o", "one.PDF", "--page", "2", "--highlight", "page")
    assert selectable(Path("one.PDF").read_bytes()) == "Another page"
    facts = json.loads(run("info", "b.sut", "--json"))
    assert list(facts["parts"]) == ["text", "layout", "fonts", "pictures", "index", "other"]
    assert sum(facts["parts"].values()) == facts["bytes"] and (facts["pages"], facts["words"]) == (2, 9)
    for command in [], ["pack"], ["render"]:
        assert "not lossless" in " ".join(run("pages", *command, "--help").split())
    assert "has pages 1 to 2, not 3" in run(
        "pages", "render", "b.sut", "--page", "3", "-o", "x.png", status=1
    )
    assert "also an input" in run("pages", "pack", "book.pdf", "-o", "book.pdf", status=1)
    other = str(STORED.with_name("archive.sut"))
    assert "but an archive of pages is needed" in run("pages", "search", other, "a", status=1)


def png(width, height, pixels=b""):
    chunks = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0), b"IDAT" + pixels
    framed = (
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


HUGE = stream("/Subtype/Image/Width 20000/Height 20000/ColorSpace/DeviceGray/BitsPerComponent 8", b"0")
LOCK = f"<</Filter/Standard/V 1/R 2/P -4/O<{'11' * 32}>/U<{'22' * 32}>>>"
BAD = {
    "is empty": b"",
    "is not a PDF, PNG, JPEG or TIFF": b"plain text",
    "the PDF is broken": b"%PDF-1.4\nnothing more",
    "is broken or has no pages": pdf(),
    "get it again": BOOK[:-60],
    "page 2 of the PDF is broken": BOOK.replace(b"4 0 R 6 0 R", b"4 0 R 9 0 R"),
    "the PDF is encrypted; remove its password": pdf(
        "", objects=[LOCK], trailer="/Encrypt 3 0 R/ID[<00><00>]"
    ),
    "a side must be from 1 to 200,000 pt": pdf("", size=(900000, 100)),
    "20,000 by 20,000 pixels, over the limit": pdf("/P Do", resources="/XObject<</P 3 0 R>>", objects=[HUGE]),
    "10,001 by 10,000 pixels, over the limit": png(10001, 10000),
    "over the limit of 100,000,000 pixels": png(90000, 90000),
    "the picture is broken": png(50, 50, zlib.compress(bytes(51 * 50))[:9]),
    "get or save it again": b"II*\0\xff\xff\xff\xff",
}


@pytest.mark.parametrize("message", BAD)
def test_bad_input_gives_one_line_and_leaves_the_old_file(run, message):
    Path("bad").write_bytes(BAD[message])
    Path("out").write_text("old")
    said = run("pages", "pack", "book.pdf", "bad", "-o", "out", status=1)
    assert said.startswith("sutura: error: bad: ") and message in said and said.count("\n") == 1
    assert Path("out").read_text() == "old"


def test_a_missing_file_or_a_folder(run):
    assert "check the path" in run("pages", "pack", "book.pdf", "absent.pdf", "-o", "out", status=1)
    assert "give a file" in run("pages", "pack", ".", "-o", "out", status=1)


def test_without_the_extra_search_works_and_the_rest_names_it(tmp_path):
    script = f"""
import sys
sys.modules["pypdfium2"] = sys.modules["PIL"] = None
from sutura.cli import main
for command in ["search", "fox"], ["render", "-o", "x.pdf"], ["pack", "-o", "x.sut"]:
    print(main(["pages", command[0], {str(STORED)!r}, *command[1:]]), flush=True)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout.endswith("\tfox\n0\n1\n1\n") and done.stderr.count("its extra `pages`") == 2


def test_the_first_format_still_opens():
    archive = sutura.open(STORED)
    assert [archive.text(page) for page in (1, 2, 3)] == ["abc cab ba-\nca bac", "The quick brown fox", ""]
    found = archive.search("BACA")
    assert [column.tolist() for column in found.values()] == [[1], [10], [12.2], [74], [35.2], ["baca"]]
    first, second = (archive.image(page, dpi=72) for page in (1, 2))
    assert first[15, 11].tolist() == [0, 0, 0] and first[50, 20].tolist() == [255, 0, 0]
    assert first[50, 90] == pytest.approx([0, 128, 255], abs=8) and 100 < (second < 128).sum() / 3 < 400
    assert all(size for _, size in archive._store.container.sections)


def test_one_page_decodes_without_the_others(tmp_path):
    parts, limits = sections(STORED.read_bytes()), sutura.open(STORED)._store._limits
    for name in "text", "layout", "pictures":
        parts[name] = b"\xff" * limits[name][1] + parts[name][limits[name][1] :]
    (tmp_path / "x.sut").write_bytes(assemble(parts))
    archive = sutura.open(tmp_path / "x.sut")
    assert (archive.image(2) == sutura.open(STORED).image(2)).all()
    with pytest.raises(sutura.FormatError, match="damaged: section text"):
        archive.text(1)


def test_damage_under_valid_checksums_gives_an_error_or_a_page(tmp_path):
    rng, whole, refused = random.Random(1), sections(STORED.read_bytes()), 0
    for name in list(whole) * 5:
        damaged = bytearray(whole[name])
        damaged[rng.randrange(len(damaged))] ^= 1 << rng.randrange(8)
        data = assemble(whole | {name: bytes(damaged)})
        try:
            archive = opened(data)
            archive.search("a"), archive.words(1), archive.render(tmp_path / "x.pdf", highlight="a-")
        except sutura.FormatError as error:
            refused += "damaged" in str(error)
    assert refused > 15


def test_any_value_in_any_field_gives_an_error_or_a_page(tmp_path):
    rng, data = random.Random(1), STORED.read_bytes()
    assert forged(data) == data
    fields = [(*key, field) for key, (_, found) in records(data).items() for field in range(len(found))]
    values = [0, 1, -1, 3, 256, 0xD800, 0x110000, 2**31 - 1, 1 - 2**31]
    edits = [(*field, rng.choice([None, 0, 5]), rng.choice(values)) for field in rng.sample(fields, 25)]
    errors = [error for edit in edits for error in use(forged(data, edit), tmp_path / "x.pdf")]
    assert errors and all("forged.sut" in str(error) for error in errors)


def test_a_few_bytes_cannot_ask_for_millions_of_pixels():
    sides = [("pictures.bitmaps", 0, field, None, 9000) for field in (1, 2)]
    with pytest.raises(sutura.FormatError, match=r"section pictures\.bitmaps"):
        opened(forged(STORED.read_bytes(), *sides)).image(2)


def test_a_page_that_takes_next_to_no_bits_is_padded_and_opens(tmp_path):
    (tmp_path / "a.pdf").write_bytes(pdf(text(*["a" * 400] * 40, y=780), size=(3000, 800)))
    archive = sutura.PageArchive.build(tmp_path / "a.pdf")
    assert archive._store._bytes("text", 0).endswith(bytes(50)) and archive.text(1).count("a") == 16000


@needs_tesseract
def test_the_examples_in_the_docs_run(run, monkeypatch):
    root = Path(__file__).parent.parent
    monkeypatch.setattr(sys, "argv", ["make_page.py"])
    with matplotlib.rc_context():
        runpy.run_path(str(root / "examples" / "make_page.py"), run_name="__main__")
    page = (root / "docs" / "pages.md").read_text()
    printed = [run(*shlex.split(command)) for command in re.findall("^sutura (.*)", page, re.MULTILINE)]
    assert [row.split("\t")[::5] for row in printed[1].splitlines()] == [
        [number, "Compression brings"] for number in "12"
    ]
    Path("example.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    pages = runpy.run_path("example.py")["pages"]
    assert pages.word_at(1, 40, 28).text == "Searching" and "1 96 3.52" in pages.text(1, (0, 150, 252, 215))
