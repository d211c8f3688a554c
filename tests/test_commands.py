"""What holds for every command: faults lose no file, and a file as people save it gives the clean result."""

import bz2
import gzip
import lzma
import multiprocessing
import os
import pickle
import random
import resource
import shutil
import signal
import sys
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import printed_pages
import sutura
from sutura.cli import main

pytest_plugins = ["test_index_settings"]

GENOME = "".join(random.Random(0).choices("ACGT", k=900)) + "GATTACA" * 9
READS = [GENOME[start : start + 100] for start in range(0, 880, 40)]
FASTA = "".join(f">r{number} a read\n{read[:60]}\n{read[60:]}\n" for number, read in enumerate(READS))

# Each reads the text file IN, of FASTA or else of lines.
READ_FASTA = [
    "index IN",
    "index IN --kind grammar",
    "merge index.sut IN",
    "count index.sut IN",
    "locate index.sut IN",
    "mems index.sut IN -p 2",
    "bwt IN",
    "kmers build IN -k 11",
    "kmers build IN -k 11 --kind set",
    "kmers query counts.sut IN --per-kmer",
    "overlaps IN",
    "repeats IN -l 4",
    "lcs IN -k 1 --support 2 --all",
    "words build IN --kind circular",
]
READ_LINES = ["superstring IN", "words build IN", "words build IN --kind permuterm"]
WRITE = [
    *(command.replace("IN", "reads.fa") for command in READ_FASTA),
    *(command.replace("IN", "reads.txt") for command in READ_LINES),
    "extract index.sut r0 r1",
    "info index.sut",
    "kmers dump counts.sut",
    "kmers dump counts.sut --format kff",
    "kmers histo counts.sut",
    "kmers union set.sut set.sut",
    "merge counts.sut counts.sut",
    "merge archive.sut reads.txt",
    "merge words.sut words.sut",
    "words find words.sut *",
    "compress reads.fa",
    "decompress archive.sut",
    "pages pack page.pdf photo.png --ocr never",
    "pages search pages.sut a",
    "pages render pages.sut -o out.pdf",
    "pages render pages.sut --page 1 -o out.png",
]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    (folder / "reads.fa").write_text(FASTA)
    (folder / "reads.txt").write_text("".join(f"{read}\n" for read in READS))
    photo, words = printed_pages.photograph(60, 40), printed_pages.text("a café", y=9)
    (folder / "page.pdf").write_bytes(printed_pages.image_pdf(photo, (90, 40), words, "9 0 0 9 70 20"))
    photo.save(folder / "photo.png")
    for name, command in {
        "index": "index reads.fa",
        "counts": "kmers build reads.fa -k 11",
        "set": "kmers build reads.fa -k 11 --kind set",
        "archive": "compress reads.fa",
        "words": "words build reads.txt",
        "pages": "pages pack page.pdf page.pdf",
    }.items():
        words = [str(folder / word) if "." in word else word for word in command.split()]
        assert main([*words, "-o", str(folder / f"{name}.sut")]) == 0
    return folder


@pytest.fixture
def files(made, run):
    shutil.copytree(made, ".", dirs_exist_ok=True)


def start(command, most_bytes=None, dies=False):
    """Forks. Past `most_bytes` of any file, a write fails as on a full disk, or else kills the child."""
    read_end, write_end = os.pipe()
    if child := os.fork():
        os.close(write_end)
        return child, read_end
    status = 99
    try:
        os.dup2(write_end, 2)
        sys.stderr = os.fdopen(2, "w")
        if most_bytes is not None:
            signal.signal(signal.SIGXFSZ, signal.SIG_DFL if dies else signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
        sys.dont_write_bytecode = True
        status = main(command.split())
        sys.stderr.flush()
    finally:
        os._exit(status)


def finish(child, read_end):
    with os.fdopen(read_end) as messages:
        return messages.read(), os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


@pytest.mark.usefixtures("files")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("command", WRITE)
def test_a_full_disk_a_kill_and_a_second_run_leave_a_whole_file(run, command):
    command += "" if " -o " in command else " -o out"
    out = Path(command.split()[-1])
    run(*command.split())
    new, listing = out.read_bytes(), set(Path().iterdir())
    out.write_text("old")

    message, status = finish(*start(command, len(new) // 2))
    assert (status, message.count("\n")) == (1, 1) and message.startswith(f"sutura: error: {out}: "), message
    assert (out.read_text(), set(Path().iterdir())) == ("old", listing)

    assert finish(*start(command, len(new) // 2, dies=True))[1] == -signal.SIGXFSZ
    assert out.read_text() == "old"

    assert [finish(*child) for child in [start(command), start(command)]] == [("", 0)] * 2
    assert (out.read_bytes(), set(Path().iterdir())) == (new, listing)


SAVED_AS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "two gzip streams": lambda text: gzip.compress(text[:333].encode()) + gzip.compress(text[333:].encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("command", READ_FASTA + READ_LINES)
def test_a_file_as_people_save_it_gives_the_clean_result(run, command):
    def result(path):
        return run(*(path if word == "IN" else word for word in command.split())).out

    # An index keeps its input's base name, so only the folder differs.
    clean = Path("reads.fa" if command in READ_FASTA else "reads.txt")
    odd = Path("séquences de l'été") / clean
    odd.parent.mkdir()
    expected, text = result(clean), clean.read_text()
    assert expected
    saved = {name: save(text) for name, save in SAVED_AS.items()}
    if command in READ_FASTA:
        saved["lower case"] = text.lower().encode()
    for name, content in saved.items():
        odd.write_bytes(content)
        assert result(odd) == expected, name

    odd.unlink()
    os.mkfifo(odd)
    threading.Thread(target=odd.write_text, args=[text], daemon=True).start()
    assert result(odd) == expected


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    "command",
    [
        "pack page.pdf",
        "pack photo.png --ocr never",
        "search pages.sut CAFE\u0301",
        "render pages.sut --highlight café",
    ],
)
def test_pages_as_people_save_them_give_the_clean_result_or_the_cause(run, command):
    verb, name, *options = command.split()
    odd = Path("pages de l'été") / name
    odd.parent.mkdir()
    expected, content = run("pages", verb, name, *options).out, Path(name).read_bytes()
    assert expected
    for compress in gzip.compress, bz2.compress, lambda data: lzma.compress(data, preset=0):
        odd.write_bytes(compress(content))
        if verb == "pack":
            assert "uncompressed" in run("pages", verb, odd, *options, status=1).err
        else:
            assert run("pages", verb, odd, *options).out == expected
    if name == "page.pdf":
        odd.write_bytes(b"\xef\xbb\xbf\r\n" + content + b"\r\n\r\n")
        assert run("pages", verb, odd).out == expected

    odd.write_bytes(content[: len(content) * 2 // 3])
    assert " again" in run("pages", verb, odd, *options, status=1).err

    odd.unlink()
    os.mkfifo(odd)
    threading.Thread(target=odd.write_bytes, args=[content], daemon=True).start()
    assert run("pages", verb, odd, *options).out == expected


def ask(opened):
    if isinstance(opened, sutura.PageArchive):
        return opened.search("caf")["x0"].tolist(), opened.image(2, dpi=36, highlight="a").tobytes()
    if isinstance(opened, sutura.Index):
        return opened.mems(READS, 12, positions=3, threads=2)["position"].tolist()
    if isinstance(opened, sutura.Archive):
        return opened.extract("r3", 10, 90)
    if isinstance(opened, sutura.WordIndex):
        return [read in opened for read in READS]
    return opened.query(GENOME).tolist()


@pytest.mark.usefixtures("files")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_one_object_serves_many_threads_and_workers():
    sutura.Index.build("reads.fa", kind="grammar").save("grammar.sut")
    paths = sorted(Path().glob("*.sut"))
    expected = [ask(sutura.open(path)) for path in paths]
    # Freshly opened, so that the threads race to make what is made on first use.
    opened = [sutura.open(path) for path in paths]
    filters = list(warnings.filters)
    with ThreadPoolExecutor(8) as threads:
        for one, answer in zip(opened, expected, strict=True):
            assert list(threads.map(ask, [one] * 16)) == [answer] * 16
    assert warnings.filters == filters
    for method in ("fork", "spawn"):
        with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as worker:
            assert list(worker.map(ask, opened)) == expected


def pack_pages(_):
    return pickle.dumps(sutura.PageArchive.build("page.pdf", "photo.png", ocr="never", threads=1))


@pytest.mark.usefixtures("files")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_and_a_worker_forked_among_them_pack_pages_at_once():
    expected, filters = pack_pages(0), list(warnings.filters)
    with ThreadPoolExecutor(4) as threads:
        packed = threads.map(pack_pages, range(8))
        with multiprocessing.get_context("fork").Pool(1) as worker:
            assert worker.apply_async(pack_pages, [0]).get(60) == expected
        assert list(packed) == [expected] * 8
    assert warnings.filters == filters
