"""Building in little memory and on a cluster gives the bytes of building at once."""

import errno
import lzma
import os
import random
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest.mock import Mock

import pytest

import sutura
from sutura import _memory
from sutura._index import plan, steps
from sutura._index.costs import Costs
from test_index_settings import write_fasta

pytest_plugins = ["test_index_settings"]

SUTURA = [sys.executable, "-m", "sutura"]
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}


def genomes(count, length, letters="ACGT", seed=0):
    """Strains of one ancestor."""
    rng = random.Random(seed)
    ancestor = rng.choices(letters, k=length)
    for number in range(count):
        for _ in range(length // 300):
            ancestor[rng.randrange(length)] = rng.choice(letters)
        yield f"g{number}", "".join(ancestor)


@pytest.fixture
def small_shards(monkeypatch):
    """Makes shards of a few records, and lists the steps that are run."""
    monkeypatch.setattr("sutura._index.build._MOST_ROWS_A_SHARD", 900)
    monkeypatch.setattr("sutura._index.build._GRANULE", 50)
    written, write = [], steps.write

    def listed(step, *arguments):
        write(step, *arguments)
        written.append(step)

    monkeypatch.setattr(steps, "write", listed)
    return written


@pytest.mark.parametrize("flags", [[], ["--lcp"], ["--kind", "runs"], ["--kind", "fm"]])
@pytest.mark.parametrize("setting", ["dna", "forward", "protein", "text"], indirect=True)
def test_shards_change_no_byte(setting, run, request, flags):
    for number in range(3):
        write_fasta(f"{number}.fa", setting.case(number).records * 2)
    Path("empty.fa").touch()
    command = "index", "0.fa", "empty.fa", "1.fa", "2.fa", *setting.flags, *flags, "-o"
    run(*command, "whole.sut")
    written = request.getfixturevalue("small_shards")
    run(*command, "sharded.sut")
    assert Path("sharded.sut").read_bytes() == Path("whole.sut").read_bytes()
    assert sum(isinstance(step, steps.Shard) for step in written) > 2
    assert not Path("sharded.sut.shards").exists()


@pytest.mark.parametrize("damage", [False, True])
def test_a_stopped_build_picks_up(run, small_shards, monkeypatch, damage):
    write_fasta("x.fa", genomes(12, 300))
    expected, all_steps = run("index", "x.fa").out, len(small_shards)
    small_shards.clear()
    write = steps.write

    def interrupted(*arguments):
        if len(small_shards) == 6:
            raise KeyboardInterrupt
        write(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(steps, "write", interrupted)
        run("index", "x.fa", "-o", "x.sut", status=130)
    Path("x.sut.shards/notes.txt").write_text("not ours")
    if damage:
        for shard in Path("x.sut.shards").glob("*.sutura-shard"):
            shard.write_bytes(shard.read_bytes()[:-30])
    run("index", "x.fa", "-o", "x.sut")
    assert Path("x.sut").read_bytes() == expected
    assert len(small_shards) == all_steps + (6 if damage else 0)
    assert [file.name for file in Path("x.sut.shards").iterdir()] == ["notes.txt"]


def test_shards_of_other_records_are_not_reused(run, small_shards, monkeypatch):
    write_fasta("x.fa", genomes(6, 300, seed=1))
    with monkeypatch.context() as patch:
        patch.setattr(steps.Finish, "apply", Mock(side_effect=KeyboardInterrupt))
        run("index", "x.fa", "-o", "x.sut", status=130)
    assert list(Path("x.sut.shards").glob("*.sutura-shard"))
    write_fasta("x.fa", genomes(6, 300, seed=2))
    run("index", "x.fa", "-o", "x.sut")
    assert Path("x.sut").read_bytes() == run("index", "x.fa").out


def test_shards_outlast_a_failure_to_write_the_index(run, small_shards, monkeypatch):
    write_fasta("x.fa", genomes(6, 300))
    Path("x.sut").write_text("old")
    with monkeypatch.context() as patch:
        patch.setattr(sutura.Index, "_write", Mock(side_effect=OSError(errno.ENOSPC, "full")))
        assert "No space left" in run("index", "x.fa", "-o", "x.sut", status=1).err
    assert Path("x.sut").read_text() == "old"
    small_shards.clear()
    run("index", "x.fa", "-o", "x.sut")
    assert not small_shards and len(sutura.open("x.sut")) == 6


def test_a_work_folder_loses_nothing_of_its_owner(run, small_shards):
    write_fasta("x.fa", genomes(6, 300))
    Path("work").mkdir()
    run("index", "x.fa", "-o", "x.sut", "--work-folder", "work")
    assert small_shards and not list(Path("work").iterdir())
    output, theirs = "0" * 32 + ".sut", {"records.spool", "records.sutura-spool.bak"}
    for name in theirs:
        Path("work", name).touch()
    run("index", "x.fa", "-o", f"work/{output}", "--work-folder", "work")
    assert {file.name for file in Path("work").iterdir()} == {output, *theirs}
    assert "--work-folder" in run("index", "x.fa", "-o", "x.sut", "--work-folder", "x.fa", status=1).err


def test_a_budget_counts_the_window_of_a_decoder(run, monkeypatch):
    monkeypatch.setattr(_memory, "in_use", lambda: 30 << 20)
    filters = [{"id": lzma.FILTER_LZMA2, "preset": 0, "dict_size": 48 << 20}]
    Path("x.fa.xz").write_bytes(lzma.compress(b">a\nACGT\n", filters=filters))
    # Frames of one raw block, with a window of 2^26 bytes and with none.
    block = b"\x41\0\0>a\nACGT\n"
    Path("x.fa.zst").write_bytes(b"\x28\xb5\x2f\xfd\0\x80" + block)
    Path("small.fa.zst").write_bytes(b"\x28\xb5\x2f\xfd\x20\x08" + block)
    run("index", "small.fa.zst", "-t2", "--memory", "70M")
    for file, least in ("x.fa.xz", "97M"), ("x.fa.zst", "114M"):
        refusal = run("index", file, "-t2", "--memory", "70M", status=1).err
        assert file in refusal and f"at least {least}" in refusal
        run("index", file, "-t2", "--memory", least)


def test_too_many_runs_are_refused_with_a_budget_that_works(run, monkeypatch):
    monkeypatch.setattr(_memory, "in_use", lambda: 0)
    write_fasta("x.fa", [record for seed in range(16) for record in genomes(1, 40_000, seed=seed)])
    command = "index", "x.fa", "-t2", "--kind", "runs", "--memory"
    refusal = run(*command, "23M", status=1).err
    assert (
        run(*command, re.search(r"too many runs .* allow (\d+M)", refusal)[1]).out == run(*command, "1G").out
    )


def peak_of(*arguments):
    # A child starts out with its parent's peak, so a small process stands between.
    measure = "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True); "
    measure += "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    printed = subprocess.check_output([sys.executable, "-c", measure, *SUTURA, *arguments])
    return int(printed) * (1 if sys.platform == "darwin" else 1024)


@pytest.mark.parametrize(
    ("count", "length", "letters"),
    [(1, 7_000_000, "ACGT"), (24, 200_000, "ACGT"), (9, 300_000, "ACDEFGHIKL")],
)
def test_the_least_budget_is_named_and_kept(run, cli, count, length, letters):
    write_fasta("x.fa", genomes(count, length, letters))
    refusal = cli("index", "x.fa", "-o", "x.sut", "-t2", "--memory", "20M", status=1).stderr.decode()
    least = re.search(r"allow at least (\d+M)", refusal)[1]
    assert list(Path().iterdir()) == [Path("x.fa")]
    unbounded = peak_of("index", "x.fa", "-o", "whole.sut", "-t2")
    bounded = peak_of("index", "x.fa", "-o", "x.sut", "-t2", "--memory", least)
    assert bounded <= _memory.parse_size(least) and bounded < unbounded
    assert Path("x.sut").read_bytes() == Path("whole.sut").read_bytes()


@pytest.mark.parametrize(
    ("membership", "limits", "expected"),
    [
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": "5000", "memory.max": "9000"}, 5000),
        ("5:cpu:/x\n4:memory:/job", {"memory/job/memory.limit_in_bytes": "7000", "x/memory.max": "1"}, 7000),
    ],
)
def test_a_cgroup_bounds_the_default_budget(tmp_path, membership, limits, expected):
    files = {"proc/self/cgroup": membership} | {
        f"sys/fs/cgroup/{name}": text for name, text in limits.items()
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert _memory.allowed(tmp_path) == expected


@pytest.mark.parametrize("fan_in", [2, 16])
@pytest.mark.parametrize("sizes", [[1], [1] * 100, [1, 2, 900, 3], [900, *[1] * 40], [0, 0, 0]])
def test_a_merge_tree_keeps_the_order(sizes, fan_in):
    parts = [[number] for number in range(len(sizes))]
    assert plan.merge_tree(parts, sizes, list.__add__, fan_in) == list(range(len(sizes)))


@pytest.fixture
def workers():
    """A scheduler and two worker processes on loopback."""
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK)
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def test_killing_a_worker_midway_changes_no_byte(run, workers):
    write_fasta("x.fa", genomes(8, 500_000))
    pids = workers.run(os.getpid)
    command = [*SUTURA, "index", "x.fa", "-o", "x.sut", "--cluster", workers.scheduler.address]
    with subprocess.Popen(command) as build:
        while not (busy := [worker for worker, tasks in workers.processing().items() if tasks]):
            assert build.poll() is None, "it ended before any worker was busy"
            time.sleep(0.005)
        os.kill(pids[busy[0]], signal.SIGKILL)
        assert build.wait(timeout=120) == 0
    assert Path("x.sut").read_bytes() == run("index", "x.fa").out
    assert not Path("x.sut.shards").exists()


def test_a_cluster_merges_files_objects_and_sequences(run, workers):
    for number in range(4):
        write_fasta(f"{number}.fa", genomes(3, 50_000, seed=number))
    run("index", "0.fa", "-o", "0.sut", "--kind", "runs")
    inputs = "0.sut", sutura.Index.build("1.fa", lcp=True), "2.fa", "3.fa", "0.sut"
    sutura.merge(*inputs, cluster=workers, work_folder="work").save("merged.sut")
    expected = run("index", "0.fa", "1.fa", "2.fa", "3.fa", "0.fa", "--kind", "runs", "--lcp").out
    assert Path("merged.sut").read_bytes() == expected
    assert Path("0.sut").exists() and not Path("work").exists()


def test_a_local_cluster_is_started(run, cli):
    write_fasta("x.fa", genomes(4, 100_000))
    done = cli("index", "x.fa", "--cluster", "local")
    assert (done.stdout, done.stderr) == (run("index", "x.fa").out, b"")


def test_an_idle_scheduler_is_waited_for_and_a_lost_one_is_named(run, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "3s")
    write_fasta("x.fa", genomes(2, 100))
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        command = [*SUTURA, "index", "x.fa", "-o", "x.sut", "--cluster", cluster.scheduler_address]
        build = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        assert "no workers yet" in build.stderr.readline()
    (line,) = build.communicate(timeout=60)[1].splitlines()
    assert build.returncode == 1 and "the scheduler has gone" in line


def test_shards_are_even_and_never_cut_a_record():
    sizes = [10] * 9 + [500] + [10] * 2
    portions = [plan.Stretch(at, at + 1, plan.Tally(1, size, 0)) for at, size in enumerate(sizes)]
    shards = plan.shards(portions, Costs("text", True), lambda tally: tally.symbols <= 50)
    assert [shard.tally.symbols for shard in shards] == [50, 40, 500, 20]
