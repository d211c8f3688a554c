"""A cluster gives what one process gives."""

import pytest

import sutura
from test_lcs import READS, random_dna, rows
from test_lcs_opencl import device, uneven_records  # noqa: F401 (a fixture)

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    """A scheduler and two workers in this process, which still pickle all that they are sent."""
    options = {
        "host": "127.0.0.1",
        "protocol": "tcp://",
        "dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    options |= {"processes": False, "scheduler_kwargs": {"dashboard": False}}
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options)
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture(autouse=True)
def small_shares(monkeypatch):
    monkeypatch.setattr("sutura._lcs.cluster._FIRST_PAIRS", 1)
    monkeypatch.setattr("sutura._cluster._POLL_SECONDS", 0.005)


@pytest.mark.parametrize("all", [False, True])
def test_shares_that_cut_records_change_nothing(client, all):
    copies = [random_dna(90) + "N"] * 4
    for sequences in uneven_records(), copies, ["", "", ""]:
        options = {"k": 2, "support": 3, "all": all}
        assert rows(sutura.lcs(sequences, cluster=client, **options)) == rows(
            sutura.lcs(sequences, **options)
        )


def test_workers_use_their_devices(client, device):  # noqa: F811
    options = {"k": 2, "support": 3, "all": True}
    found = sutura.lcs(uneven_records(), device="opencl", cluster=client.scheduler.address, **options)
    assert rows(found) == rows(sutura.lcs(uneven_records(), **options))


def test_a_worker_s_error_comes_back(client, device, monkeypatch):  # noqa: F811
    monkeypatch.setattr(device, "buffer_bytes", 4)
    with pytest.raises(MemoryError, match="use the CPU"):
        sutura.lcs(READS, 1, 2, device="opencl", cluster=client)


def test_losing_the_worker_that_holds_the_records_changes_nothing(client, monkeypatch):
    closed = []

    def lose_a_worker(done, _total):
        if done and not closed:
            holder = next(holders[0] for key, holders in client.who_has().items() if "same" in key)
            closed.extend(worker for worker in client.cluster.workers.values() if worker.address == holder)
            client.sync(closed[0].close)

    expected = rows(sutura.lcs(uneven_records(), 2, 3, all=True))
    monkeypatch.setattr("sutura._progress.reporter", lambda _label: lose_a_worker)
    assert rows(sutura.lcs(uneven_records(), 2, 3, all=True, cluster=client)) == expected
    assert closed
