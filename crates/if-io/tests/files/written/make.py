"""Writes the files beside it with other people's libraries. `../written.rs` knows the same values.

pip install h5py hdf5storage netCDF4 obspy pillow pyarrow pyedflib pymseed scipy soundfile
"""

import gzip
import os
import zipfile
from pathlib import Path

import h5py
import hdf5storage
import netCDF4
import numpy as np
import obspy
import pyarrow.parquet
import pyedflib
import pymseed
import scipy.io
import soundfile
from PIL import Image

INDEX = np.arange(600)
# Its steps grow, so that Steim's compression uses every packing.
GROWING = ((INDEX * 7919 % 13 - 6) << (INDEX // 25)).astype(np.int32)
X = (INDEX[:60] * 7919 % 201 - 100).astype(float)
CUBE = X.reshape(5, 3, 4)


def hdf5() -> None:
    for name, version in [("old.h5", "earliest"), ("new.h5", "latest")]:
        with h5py.File(name, "w", libver=version, userblock_size=512 if version == "latest" else 0) as file:
            group = file.create_group("run")
            group.attrs["sample_rate"] = 50.0
            group.create_dataset("packed", data=X.astype(">i2"), chunks=(16,), compression="gzip", shuffle=True)
            group.create_dataset("lzf", data=np.tile(X[:20], 3), chunks=(60,), compression="lzf")
            group.create_dataset("grown", data=X.astype("f2"), chunks=(7,), maxshape=(None,), fletcher32=True)
            group["loop"] = file["/"]
            file.create_dataset("cube", data=CUBE.astype("f4"), chunks=(2, 2, 3), compression="gzip")
            file["table"] = np.rec.fromarrays([INDEX[:60] / 4, X.astype("i1")], names="t,level")
            file["note"] = "no signal"


def netcdf() -> None:
    kinds = {"3": "NETCDF3_CLASSIC", "5": "NETCDF3_64BIT_DATA", "4": "NETCDF4"}
    for version, kind in kinds.items():
        with netCDF4.Dataset(f"grid-{version}.nc", "w", format=kind) as file:
            for name, length in [("time", None), ("lat", 3), ("lon", 4), ("sides", 2)]:
                file.createDimension(name, length)
            time = file.createVariable("time", "f8", ("time",), chunksizes=(5,) if version == "4" else None)
            time.setncatts({"units": "hours since 2000-1-1 00:00:00", "bounds": "time_bounds"})
            time[:] = 24 + 6 * np.arange(5)
            file.createVariable("time_bounds", "f4", ("time", "sides"))[:] = np.arange(10).reshape(5, 2)
            file.createVariable("lat", "f4", ("lat",))[:] = [50, 45, 40]
            file.createVariable("lon", "f4", ("lon",))[:] = [0, 10, 20, 30]
            sst = file.createVariable("sst", "i2", ("time", "lat", "lon"), fill_value=-999, zlib=version == "4")
            sst.setncatts({"scale_factor": 0.25, "add_offset": 10.0, "units": "K"})
            sst[:] = np.ma.masked_array(CUBE, INDEX[:60].reshape(CUBE.shape) == 24)


def matlab() -> None:
    Path("7.3.mat").unlink(missing_ok=True)
    contents = {"s": {"x": X[np.newaxis], "Fs": 50.0}, "cube": CUBE, "z": X * 1j, "cells": [1.0, "a"]}
    hdf5storage.savemat("7.3.mat", contents, store_python_metadata=False)
    scipy.io.savemat("4.mat", {"x": X.astype("i2"), "m": X.reshape(20, 3), "Fs": 50.0, "note": "text"}, format="4")
    scipy.io.savemat("5.mat", {"cube": CUBE}, do_compression=True)


def edf() -> None:
    for name, kind in [("a.edf", pyedflib.FILETYPE_EDFPLUS), ("a.bdf", pyedflib.FILETYPE_BDFPLUS)]:
        ranges = {"physical_min": -100, "physical_max": 300, "digital_min": -2000, "digital_max": 2000}
        with pyedflib.EdfWriter(name, 2, kind) as file:
            rates = {"EEG Fp1": 20, "Pulse": 5}
            file.setSignalHeaders(
                [{"label": own, "dimension": "uV", "sample_frequency": rate, **ranges} for own, rate in rates.items()]
            )
            file.writeAnnotation(1.5, -1, "blink")
            file.writeSamples([(10 * values - 1000).astype(np.int32) for values in (X, X[:15])], digital=True)


def seismic() -> None:
    def trace(values: np.ndarray, channel: str = "BHZ", start: float = 0) -> obspy.Trace:
        header = {"network": "XX", "station": "ABC", "channel": channel, "sampling_rate": 40}
        return obspy.Trace(values, {**header, "starttime": obspy.UTCDateTime(2020, 12, 31, 23, 59, 55) + start})

    for order, end in [(">", "big"), ("<", "little")]:
        for encoding, dtype in [("STEIM1", "i4"), ("STEIM2", "i4"), ("INT32", "i4"), ("FLOAT32", "f4")]:
            name = f"{encoding.lower()}-{end}.mseed"
            trace(GROWING.astype(dtype)).write(name, "MSEED", encoding=encoding, byteorder=order, reclen=256)
        trace(X.astype("f4")).write(f"{end}.sac", "SAC", byteorder=order)
    values = X.astype("i2")
    traces = [trace(values[:20]), trace(values[23:], start=23 / 40), trace(values[2:], "BHN", 2 / 40)]
    obspy.Stream(traces).write("gap.mseed", "MSEED", reclen=256)
    third = pymseed.MS3TraceList()
    third.add_data("FDSN:XX_ABC__B_H_Z", GROWING.tolist(), "i", 40.0, starttime_str="2020-12-31T23:59:55Z")
    third.to_file("version-3.mseed", overwrite=True, format_version=3, max_record_length=256, encoding=11)


def audio() -> None:
    stereo = np.c_[X, -X] / 128
    soundfile.write("a.flac", stereo, 8000, "PCM_24")
    soundfile.write("rf64.wav", stereo, 8000, "PCM_16", format="RF64")
    for law in ("ULAW", "ALAW"):
        soundfile.write(f"{law.lower()}.wav", np.linspace(-1, 0.999, 300), 8000, law)
        np.save(f"{law.lower()}.npy", soundfile.read(f"{law.lower()}.wav", dtype="int16")[0])


def arrays() -> None:
    days = np.datetime64("2024-02-27") + np.arange(60)
    fields = [("day", "M8[ns]"), ("name", "U3"), ("pair", "f4", (2,)), ("shape", ">i2")]
    records = np.zeros(60, np.dtype(fields, align=True))
    records["day"], records["shape"] = days, X
    np.save("records.npy", records)
    np.savez_compressed("a.npz", x=X, fs=50, cube=np.asfortranarray(CUBE), objects=np.array([None]))
    text = "t (s),level\n" + "".join(f"{index / 50},{value}\n" for index, value in enumerate(X))
    Path("a.csv.gz").write_bytes(
        gzip.compress(text[:99].encode(), mtime=0) + gzip.compress(text[99:].encode(), mtime=0)
    )
    with zipfile.ZipFile("a.zip", "w", zipfile.ZIP_DEFLATED) as file:
        for name, contents in [("README.txt", "Taken in 2020"), ("data/a.csv", text), ("__MACOSX/._a.csv", "\0")]:
            file.writestr(name, contents)
    for name in ("a.png", "a.tif"):
        Image.fromarray((X + 100).astype(np.uint8).reshape(6, 10)).save(name, compression="tiff_lzw")


def tables():
    table = pyarrow.table({"t": np.arange(len(X)) / 50, "level": X})
    pyarrow.parquet.write_table(table, "a.parquet", row_group_size=40)
    pyarrow.parquet.write_table(table, "plain.parquet", compression="none", use_dictionary=False)
    points = [{"x": 1.0}, {"x": None}, {"x": 3.0}, None, {"x": 7.0}, {"x": 4.0}]
    pyarrow.parquet.write_table(pyarrow.table({"point": points}), "struct.parquet")


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    for write in (hdf5, netcdf, matlab, edf, seismic, audio, arrays, tables):
        write()
