"""The OpenCL kernels give what the processor gives. With SUTURA_REQUIRE_OPENCL=1, a missing device fails."""

import os
import random
import sys

import pytest

import sutura
from test_lcs import READS, brute_force, planted, random_cases, random_dna, rows


@pytest.fixture
def device():
    try:
        from sutura._lcs.device import open_device

        return open_device()
    except sutura.Error as error:
        if os.environ.get("SUTURA_REQUIRE_OPENCL") == "1":
            raise
        pytest.skip(str(error))


def on_device(sequences, **options):
    return rows(sutura.lcs(sequences, device="opencl", **options))


def uneven_records():
    rng, genome = random.Random(1), random_dna(400)
    return [genome[rng.randrange(200) :][: rng.choice([0, 5, 30, 150])] for _ in range(20)]


def test_results_match_brute_force(device):
    for sequences, options in random_cases(120, seed=3, least_k=1):
        assert on_device(sequences, **options) == brute_force(sequences, **options), (sequences, options)


@pytest.mark.parametrize("length", [256, 5000, 65_537])
def test_long_matches_overflow_nothing(device, length):
    options = {"k": 1, "support": 2, "min_length": length - 20, "all": True}
    found = on_device(planted(length), **options)
    assert found == rows(sutura.lcs(planted(length), **options)) and found[0][2] == length


@pytest.mark.parametrize("room", [170, 400, 5000])
def test_a_small_device_takes_batches_that_fit(device, monkeypatch, room):
    from sutura._lcs import opencl

    sizes, upload, zeros = [], device.upload, device.zeros
    monkeypatch.setattr(device, "buffer_bytes", room)
    monkeypatch.setattr(device, "upload", lambda array: sizes.append(array.nbytes) or upload(array))
    monkeypatch.setattr(device, "zeros", lambda size: sizes.append(size) or zeros(size))
    monkeypatch.setattr(opencl, "_PIECE", 16)
    sequences = uneven_records()
    for all in False, True:
        options = {"k": 2, "support": 3, "min_length": 1 if room > 1000 else 100, "all": all}
        assert on_device(sequences, **options) == rows(sutura.lcs(sequences, **options)) != []
    assert max(sizes) <= room


def test_a_record_that_cannot_fit_is_refused(device, monkeypatch):
    monkeypatch.setattr(device, "buffer_bytes", 100)
    with pytest.raises(MemoryError, match="20 records of up to 150 symbols; use the CPU"):
        on_device(uneven_records(), k=1, support=2)


def test_a_forked_process_is_refused(device, monkeypatch):
    monkeypatch.setattr(device, "process", os.getppid())
    with pytest.raises(sutura.Error, match="spawn"):
        on_device(READS, k=1, support=2)


def test_the_environment_chooses_the_device(device, monkeypatch):
    from sutura._lcs.device import _choose

    monkeypatch.setenv("PYOPENCL_CTX", "0")
    assert _choose().name
    monkeypatch.setenv("PYOPENCL_CTX", "no such platform")
    with pytest.raises(sutura.Error, match="names no OpenCL device"):
        _choose()


def test_without_a_device_the_error_says_what_to_install(device, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("OCL_ICD_VENDORS", str(tmp_path))
    monkeypatch.delenv("PYOPENCL_CTX", raising=False)
    done = cli("lcs", "-", "-k", 1, "--support", 1, "--device", "opencl", stdin=b"ACGT", status=1)
    (line,) = done.stderr.decode().splitlines()
    assert "no OpenCL device" in line and "pocl-opencl-icd" in line


def test_without_pyopencl_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyopencl", None)
    for module in "sutura._lcs.device", "sutura._lcs.opencl":
        monkeypatch.delitem(sys.modules, module, raising=False)
    with pytest.raises(ImportError, match="extra `gpu`"):
        on_device(READS, k=1, support=2)
