# SPDX-License-Identifier: GPL-3.0-or-later
"""Benchmarks of the encoder and the decoders, called from NumPy. Each yields a table's rows."""

import ctypes
import gc
from collections.abc import Callable, Iterator
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from ijdd_gr import _core
from ijdd_gr.benchmark.timing import WORKING_POINTS, Workload, race
from ijdd_gr.code import Code
from ijdd_gr.decoder import Decoder

Rows = Iterator[tuple[str, ...]]


def _decoding(work: Workload, algorithm: str = "ijdd", **options: Any) -> Callable[..., Any]:
    return partial(Decoder(work.code, work.qam, algorithm, **options).decode, work.samples)


def _word_errors(work: Workload, messages: Any) -> str:
    return f"{np.any(messages != work.messages, axis=1).sum()}/{work.frames}"


def ijdd(code: Code, ebn0_db: float, seconds: float) -> Rows:
    """ijdd on each SIMD target, against the scalar baseline"""
    work = Workload.make(code, ebn0_db)
    contestants = {target: _decoding(work, simd=target) for target in _core.simd_targets()}
    errors = {name: _word_errors(work, decode().messages) for name, decode in contestants.items()}
    reference = "plain"
    if code.circulant_size == code.n == code.checks:
        reference = "scalar baseline"
        baseline = partial(_core.decode_with_baseline, code, work.qam, work.samples)
        contestants[reference] = baseline
        errors[reference] = _word_errors(work, baseline()[:, code.info_positions])
    times = race(contestants, seconds)
    yield f"{code} at {ebn0_db:g} dB", "Mb/s", f"x {reference}", "word errors"
    for name, time in times.items():
        yield name, f"{work.mbps(time):.1f}", f"{times[reference] / time:.1f}", errors[name]


def decoders(code: Code, ebn0_db: float, seconds: float) -> Rows:
    """The other algorithms, against ijdd"""
    work = Workload.make(code, ebn0_db)
    few = Workload.make(code, ebn0_db, 2**12)
    loads = {name: few if name == "ems" else work for name in Decoder.algorithms()}
    times = race({name: _decoding(load, name) for name, load in loads.items()}, seconds)
    speeds = {name: loads[name].mbps(time) for name, time in times.items()}
    yield f"{code} at {ebn0_db:g} dB", "Mb/s", "x ijdd"
    for name, speed in speeds.items():
        yield name, f"{speed:.2f}", f"{speed / speeds['ijdd']:.3g}"


def qspa(code: Code, ebn0_db: float, seconds: float) -> Rows:
    """qspa on each SIMD target, against plain scalar FFT-QSPA, 1 dB lower"""
    work = Workload.make(code, ebn0_db - 1, 2**13)
    times = race({t: _decoding(work, "qspa", simd=t) for t in _core.simd_targets()}, seconds)
    yield f"{code} at {ebn0_db - 1:g} dB", "Mb/s", "x plain"
    for name, time in times.items():
        yield name, f"{work.mbps(time):.2f}", f"{times['plain'] / time:.1f}"


def extremes(code: Code, ebn0_db: float, seconds: float) -> Rows:
    """From clean frames to frames that never converge"""
    usual = Workload.make(code, ebn0_db)
    hopeless = Workload.make(code, -5)
    few_hopeless = Workload.make(code, -5, 2**11)
    cases = {
        f"ijdd at {ebn0_db:g} dB": (usual, "ijdd", False),
        "ijdd, clean frames": (Workload.make(code, 60), "ijdd", False),
        "ijdd, never converging": (hopeless, "ijdd", False),
        "auto, never converging": (few_hopeless, "auto", False),
        "the same with bounded effort": (hopeless, "auto", True),
    }
    contestants = {
        name: _decoding(work, algorithm, bounded_effort=bounded)
        for name, (work, algorithm, bounded) in cases.items()
    }
    single = Workload(code, usual.qam, usual.messages[:1], usual.samples[:1])
    times = race({**contestants, "single": _decoding(single)}, seconds)
    yield str(code), "Mb/s", "microseconds a frame"
    for name, (work, _, _) in cases.items():
        yield name, f"{work.mbps(times[name]):.2f}", f"{1e6 * times[name] / work.frames:.2f}"
    yield "ijdd, one frame in a Python call", "", f"{1e6 * times['single']:.2f}"


def lengths(_code: Code, _ebn0_db: float, seconds: float) -> Rows:
    """Every named code: encoder with mapper, against the decoder"""
    yield "code", "Eb/N0", "decoder", "Mb/s", "iterations", "KiB", "encoder Mb/s", "x decoder"
    for name in Code.names():
        code = Code.named(name)
        ebn0_db = WORKING_POINTS.get(name, 5.6)
        algorithm = "ijdd" if code.suits_voting else "auto"
        work = Workload.make(code, ebn0_db)
        decode, memory = _with_its_memory(partial(_decoding, work, algorithm))

        def encode(work: Workload = work) -> None:
            work.qam.map(work.code.encode(work.messages))

        times = race({"decode": decode, "encode": encode}, seconds / 2)
        yield (
            *(name, f"{ebn0_db:g}", algorithm, f"{work.mbps(times['decode']):.0f}"),
            *(f"{decode().iterations.mean():.1f}", f"{memory / 1024:.0f}" if memory else "?"),
            *(f"{work.mbps(times['encode']):.0f}", f"{times['decode'] / times['encode']:.1f}"),
        )


def threads(code: Code, ebn0_db: float, seconds: float) -> Rows:
    """One batch on one and on two threads"""
    work = Workload.make(code, ebn0_db, 2**23)
    times = race(
        {count: partial(_decoding(work), threads=count) for count in (1, 2)}, seconds, perf_counter
    )
    yield "threads", "Mb/s", "x one thread"
    for count, time in times.items():
        yield str(count), f"{work.mbps(time):.0f}", f"{times[1] / time:.2f}"


def simulator(code: Code, ebn0_db: float, seconds: float) -> Rows:
    """A simulated frame (message, encoder, noise, ijdd, counting), against ijdd alone"""
    work = Workload.make(code, ebn0_db)
    setting = (code, work.qam, _core.DecoderOptions(), ebn0_db, 0, False)
    whole = partial(_core.simulate, *setting, 0, work.frames, work.frames)
    times = race({"ijdd alone": _decoding(work), "simulator": whole}, seconds)
    yield str(code), "frames a second", "time, x ijdd alone"
    for name, time in times.items():
        yield name, f"{work.frames / time:,.0f}", f"{time / times['ijdd alone']:.2f}"


class _MallocInfo(ctypes.Structure):
    _fields_ = tuple((f"field{index}", ctypes.c_size_t) for index in range(10))


def _with_its_memory(make: Callable[[], Any]) -> tuple[Any, int]:
    gc.collect()
    before = _heap_bytes()
    made = make()
    return made, _heap_bytes() - before


def _heap_bytes() -> int:
    """Bytes in use, mapped blocks included, from glibc's mallinfo2; 0 on another C library."""
    query = getattr(ctypes.CDLL(None), "mallinfo2", None)
    if query is None:
        return 0
    query.restype = _MallocInfo
    info = query()
    return int(info.field4 + info.field7)
