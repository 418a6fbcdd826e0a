# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings, through the sigmf package."""

import json
import tarfile
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ijdd_gr.modem.link import Samples
from ijdd_gr.modem.raw_samples import BLOCK_SAMPLES, RawWriter, SampleFormat

_MAX_METADATA_BYTES = 64 << 20
_EXTENSION = {"name": "ijdd", "version": "1.0.0", "optional": True}


def is_sigmf(path: str) -> bool:
    """Whether `path` names an archive, or either file of a pair."""
    return Path(path).suffix in (".sigmf", ".sigmf-meta", ".sigmf-data")


def _sigmf() -> Any:
    try:
        import sigmf  # optional, and slow to import
    except ImportError:
        raise ValueError("SigMF recordings need the sigmf package: pip install sigmf") from None
    return sigmf


class SigmfReader:
    """Reads a recording of one complex channel, of any SigMF datatype."""

    def __init__(self, path: str) -> None:
        sigmf = _sigmf()
        from jsonschema import ValidationError  # comes with sigmf

        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                self._recording = _open(Path(path))
        except ValidationError as error:
            field = "/".join(map(str, error.absolute_path)) or "the metadata"
            raise ValueError(f"{path} is not valid SigMF: {field}: {error.message[:200]}") from None
        except (sigmf.error.SigMFError, tarfile.TarError, EOFError, ValueError) as error:
            raise ValueError(f"cannot read {path}: {error}") from None
        self._notes = [
            f"the recording may be truncated: {warning.message}"
            for warning in caught
            if str(warning.message).startswith("Data source")
        ]
        field_of = self._recording.get_global_field
        if not field_of("core:datatype").startswith("c"):
            raise ValueError(f"{path} has real samples ({field_of('core:datatype')}), not complex")
        if field_of("core:num_channels", 1) != 1:
            raise ValueError(f"{path} has {field_of('core:num_channels')} channels, not one")
        self.sample_rate: float | None = field_of("core:sample_rate")
        self.samples_per_symbol: float | None = field_of("ijdd:samples_per_symbol")
        self.code: str | None = field_of("ijdd:code")
        if not isinstance(self.samples_per_symbol, int | float | None):
            raise ValueError(f"{path}: ijdd:samples_per_symbol must be a number")
        if not isinstance(self.code, str | None):
            raise ValueError(f"{path}: ijdd:code must be the name of a code")

    def blocks(self) -> Iterator[Samples]:
        """Yield the samples."""
        count = self._recording.sample_count
        for start in range(0, count, BLOCK_SAMPLES):
            block = self._recording.read_samples(start, min(BLOCK_SAMPLES, count - start))
            yield np.asarray(block, np.complex64)

    def diagnose(self) -> list[str]:
        """Return what is wrong with the recording itself. This reads it again, for its checksum."""
        if self._notes or self._recording.get_global_field("core:sha512") is None:
            return self._notes
        if self._recording.data_file is not None and self._recording.data_file.suffix == ".sigmf":
            return []  # a truncated archive does not open at all
        try:
            self._recording.calculate_hash()
        except _sigmf().error.SigMFError:
            return ["the samples do not match core:sha512: the recording is truncated or changed"]
        return []


def _open(path: Path) -> Any:
    sigmf = _sigmf()
    if path.suffix == ".sigmf":
        path.stat()
        return sigmf.fromfile(path, skip_checksum=True)
    meta_path = path.with_suffix(".sigmf-meta")
    if meta_path.stat().st_size > _MAX_METADATA_BYTES:
        raise ValueError(f"its metadata is larger than {_MAX_METADATA_BYTES >> 20} MiB")
    try:
        # From bytes, json knows a byte-order mark and UTF-16, which sigmf.fromfile does not.
        metadata = json.loads(meta_path.read_bytes(), parse_float=_whole_if_possible)
    except UnicodeDecodeError:
        raise ValueError("its metadata is not UTF-8 text") from None
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"its metadata is not JSON: {error}") from None
    if isinstance(metadata, dict):
        metadata = {"captures": [], "annotations": [], **metadata}
    sigmf.validate.validate(metadata)
    data_path = sigmf.sigmffile.get_dataset_filename_from_metadata(meta_path, metadata)
    if data_path is None:
        raise ValueError(f"its samples, {meta_path.with_suffix('.sigmf-data')}, are missing")
    if data_path.stat().st_size == 0:
        raise ValueError(f"{data_path} is empty")
    return sigmf.SigMFFile(metadata=metadata, data_file=data_path, skip_checksum=True)


def _whole_if_possible(text: str) -> float:
    """The schema lets 1.0 stand for a count, but sigmf then fails on it."""
    value = float(text)
    return int(value) if value.is_integer() else value


@contextmanager
def sigmf_writer(
    path: str, sample_format: SampleFormat, fields: dict[str, Any], frequency: float | None
) -> Iterator[RawWriter]:
    """Write the samples, and at the end their metadata with these global `fields`."""
    _sigmf()  # if it is missing, say so before any work is done
    global_info = {
        "core:datatype": sample_format.sigmf_datatype,
        "core:recorder": "gr-ijdd",
        "core:extensions": [_EXTENSION],
        **fields,
    }
    target = Path(path)
    is_archive = target.suffix == ".sigmf"
    with tempfile.TemporaryDirectory(dir=target.parent if is_archive else None) as scratch:
        data_path = (Path(scratch, target.name) if is_archive else target).with_suffix(
            ".sigmf-data"
        )
        try:
            with data_path.open("wb") as file:
                yield RawWriter(file, sample_format)
        except KeyboardInterrupt:
            # That is how an endless pipe ends, and its recording still needs metadata.
            _describe(data_path, target, global_info, frequency)
            raise
        _describe(data_path, target, global_info, frequency)


def _describe(data: Path, target: Path, fields: dict[str, Any], frequency: float | None) -> None:
    if data.stat().st_size == 0:
        raise ValueError("there was nothing to send, and a SigMF recording cannot be empty")
    recording = _sigmf().SigMFFile(data_file=data, global_info=fields)
    recording.add_capture(0, {} if frequency is None else {"core:frequency": frequency})
    recording.tofile(target, toarchive=target.suffix == ".sigmf", overwrite=True)
