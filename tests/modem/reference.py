# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter written from docs/air-format.md, which shares no code with the module's modem."""

import binascii
import functools
import struct
import zlib

import numpy as np


@functools.cache
def sequence(degree):
    bits = [1] * degree
    for _ in range(2**degree - 1):
        bits.append(bits[-degree] ^ bits[-degree + 1])
    return np.array(bits[degree:])


def whitening(start, count):
    return sequence(15).take(start + np.arange(count), mode="wrap")


def qpsk(bits):
    return ((1 - 2 * bits[::2]) + 1j * (1 - 2 * bits[1::2])) / np.sqrt(2)


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8)).astype(int)


def code_identity(code):
    h = code.parity_check_matrix()
    numbers = [code.q, code.polynomial, code.n, len(h)]
    for row in h:
        columns = np.flatnonzero(row)
        numbers += [len(columns), *np.column_stack([columns, row[columns]]).ravel()]
    fingerprint = 0x811C9DC5
    for byte in np.array(numbers, "<u4").tobytes():
        fingerprint = (fingerprint ^ byte) * 0x01000193 % 2**32
    return (fingerprint >> 16) ^ (fingerprint & 0xFFFF)


def unit_points(constellation):
    points = constellation.points.astype(complex)
    return points / np.sqrt(np.mean(np.abs(points) ** 2))


def constellation_identity(constellation):
    parts = np.round(32 * unit_points(constellation).view(float)).astype(int)
    return zlib.crc32(bytes((parts % 256).tolist())) & 0xFF


def header(code, constellation, length, number, version=1):
    fields = struct.pack(
        ">BHBHH",
        version << 4 | code.bits_per_symbol,
        code_identity(code),
        constellation_identity(constellation),
        length,
        number,
    )
    bits = bits_of(fields + struct.pack(">H", binascii.crc_hqx(fields, 0xFFFF)))
    taps = [[int(digit) for digit in f"{generator:07b}"] for generator in (0o133, 0o171, 0o165)]
    coded = np.column_stack([np.convolve(bits, row) % 2 for row in taps]).ravel()
    return qpsk(coded ^ whitening(512, 258))


def payload(code, constellation, packet, number, crc=None):
    m = code.bits_per_symbol
    bits = bits_of(packet + struct.pack("<I", zlib.crc32(packet) if crc is None else crc))
    bits = np.pad(bits, (0, -len(bits) % (m * code.k)))
    bits ^= whitening(8 * (256 + 251 * number), len(bits))
    messages = bits.reshape(-1, code.k, m) @ (1 << np.arange(m))[::-1]
    return unit_points(constellation)[code.encode(messages).ravel()]


def frame(code, constellation, packet, number=0, version=1, crc=None):
    data = payload(code, constellation, packet, number, crc)
    runs = [data[start : start + 24] for start in range(0, len(data), 24)]
    pilots = qpsk(whitening(1024, 2 * len(runs)))
    return np.concatenate(
        [1 - 2 * sequence(7), header(code, constellation, len(packet), number, version)]
        + [np.append(run, pilot) for run, pilot in zip(runs, pilots, strict=True)]
    )


def pulse(samples_per_symbol):
    """From its spectrum, where the module uses the formula in time."""
    size = 4096 * samples_per_symbol
    beyond_flat = np.abs(np.fft.fftfreq(size, 1 / samples_per_symbol)) - (1 - 0.35) / 2
    response = np.fft.ifft(np.cos(np.pi / 2 * np.clip(beyond_flat / 0.35, 0, 1))).real
    return response[np.arange(-8 * samples_per_symbol, 8 * samples_per_symbol + 1)]


def burst(symbols, constellation, samples_per_symbol=4):
    taps = pulse(samples_per_symbol)
    worst = max(np.abs(taps[i::samples_per_symbol]).sum() for i in range(samples_per_symbol))
    impulses = np.zeros((len(symbols) + 32) * samples_per_symbol, complex)
    impulses[: len(symbols) * samples_per_symbol : samples_per_symbol] = symbols
    scale = 0.9 / (worst * np.abs(unit_points(constellation)).max())
    return (scale * np.convolve(impulses, taps)[: len(impulses)]).astype(np.complex64)
