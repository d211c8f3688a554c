"""The examples in the README and the docs run as they are written, a page at a time.

A line `<!-- not run: why -->` before a block leaves it out. A Python expression whose comment starts with a
value must have that value, and a command in a `console` block must print what follows it.
"""

import ast
import gzip
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sutura
from sutura.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(<!-- not run: .*? -->\n)?```(sh|console|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
VALUE = re.compile(r"""[-\d'"\[({]|b['"]|array\(|True|False""")
# Installing, testing and measuring are no examples of use.
UPKEEP = re.compile(r"^(python3? -m venv|pip |tests/run|cargo |python benches/|sudo |apt)", re.MULTILINE)


def blocks(page):
    found = BLOCK.findall(page.read_text())
    return [(language, code) for skip, language, code in found if not skip and not UPKEEP.search(code)]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The example data, and small files under the names that stand for a user's own."""
    folder = tmp_path_factory.mktemp("docs")
    subprocess.run([sys.executable, ROOT / "examples" / "make_data.py"], check=True, cwd=folder)
    strains = [sequence[:5000] for _, sequence in sutura.read(folder / "example" / "genomes.fa")]
    reads = [strains[0][start : start + 100] for start in range(0, 4000, 20)]
    files = {
        name: f">chr1\n{strains[number % 3]}\n"
        if name[0] in "an"
        else f">chr{number + 2}\n{strains[number % 3]}\n"
        for number, name in enumerate(
            ["a.fa", "b.fa", "c.fa", "new.fa", "genome.fa", "contigs.fa", "genomes/1.fa"]
        )
    }
    files["reads.fq"] = "".join(f"@r{number}\n{read}\n+\n{'5' * 100}\n" for number, read in enumerate(reads))
    files["reads.txt"] = "\n".join(reads)
    (folder / "genomes").mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
        (folder / f"{name}.gz").write_bytes(gzip.compress(text.encode()))
    sutura.Index.build(folder / "a.fa").save(folder / "genomes.sut")
    sutura.Index.build(folder / "c.fa").save(folder / "other.sut")
    sutura.KmerCounts.build(folder / "reads.fq", k=31).save(folder / "more-reads.sut")
    sutura.compress(folder / "c.fa", output=folder / "other-archive.sut")
    return folder


def expand(word):
    return sorted(map(str, Path().glob(word))) if "/*" in word else [word]


def run_shell(code):
    for line in code.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["sutura"] and not re.search(r"[|<>&;$]|--cluster", " ".join(words)):
            # In this process, which spares a start of Python for each.
            expanded = [found for word in words[1:] for found in expand(word)]
            assert main(expanded) == 0, line
        elif words:
            script = f'set -o pipefail; sutura() {{ "$0" -m sutura "$@"; }}; {line}'
            subprocess.run(["bash", "-c", script, sys.executable], check=True)


def run_console(code, capfd):
    for command, printed in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", code, re.MULTILINE):
        capfd.readouterr()
        run_shell(command)
        assert capfd.readouterr().out == printed, command


def run_python(code, names):
    for statement in ast.parse(code).body:
        comment = code.splitlines()[statement.end_lineno - 1].partition("  # ")[2]
        if (
            isinstance(statement, ast.Expr)
            and VALUE.match(comment)
            and not ast.unparse(statement).startswith("print(")
        ):
            value = repr(eval(compile(ast.Expression(statement.value), "example", "eval"), names))
            value, comment = (re.sub(r", dtype=\w+", "", text) for text in (value, comment))
            assert re.match(re.escape(value) + r"($|[,:;] | [a-z])", comment), ast.unparse(statement)
        else:
            exec(compile(ast.Module([statement], []), "example", "exec"), names)


# The examples of pages.md need Tesseract, and `test_pages_files.py` runs them.
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page) and page.stem != "pages"], ids=lambda page: page.stem
)
def test_the_examples_run(page, made, tmp_path, monkeypatch, capfd):
    shutil.copytree(made, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    names = {"sutura": sutura}
    for language, code in blocks(page):
        if language == "python":
            run_python(code, names)
        elif language == "console":
            run_console(code, capfd)
        else:
            run_shell(code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`(?!\])", "", page.read_text(), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", one.lower()).replace(" ", "-") for one in headings]
