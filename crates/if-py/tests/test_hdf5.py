"""HDF5 and NetCDF, against libhdf5 and netCDF4, on seeded sweeps of their options. A longer one: HDF5_CASES=20000."""

import os
import warnings

import h5py
import netCDF4
import numpy as np
import pytest
from h5py import h5d, h5p, h5s, h5t, h5z
from numpy.testing import assert_allclose, assert_array_equal

import iterfilt

CASES = int(os.environ.get("HDF5_CASES", 600))
VERSIONS = ["earliest", "v108", "v110", "v112", "v114", "latest"]


def pick(random, *choices):
    return choices[random.integers(len(choices))]


def stored_type(random):
    """With the largest value that it holds."""
    kind = pick(random, "plain", "plain", "plain", "bits", "float", "enum")
    if kind == "plain":
        dtype = np.dtype(
            pick(random, "<", ">")
            + pick(random, *["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8", "f8"])
        )
        return h5t.py_create(dtype), 120
    if kind == "enum":
        return h5t.py_create(h5py.enum_dtype({f"v{n}": n for n in range(9)}, basetype="i2"), logical=True), 8
    if kind == "bits":
        own = pick(random, h5t.STD_I16LE, h5t.STD_U16BE, h5t.STD_I32BE, h5t.STD_U32LE, h5t.STD_I64LE).copy()
        own.set_precision(int(random.integers(9, 13)))
        own.set_offset(int(random.integers(0, 5)))
        return own, 120
    own, (exponent, mantissa) = (
        pick(random, h5t.IEEE_F32LE, h5t.IEEE_F32BE).copy(),
        pick(random, (8, 7), (6, 13), (5, 10)),
    )
    own.set_fields(exponent + mantissa, mantissa, exponent, 0, mantissa)
    own.set_precision(exponent + mantissa + 1)
    own.set_size(pick(random, 4, (exponent + mantissa + 8) // 8))
    own.set_ebias(2 ** (exponent - 1) - 1)
    return own, 120


def write_dataset(file, random):
    shape = tuple(int(n) for n in random.integers(2, pick(random, 9, 40), pick(random, 1, 2, 2, 3)))
    shape = (pick(random, 70, 300, 2500), *shape[1:]) if len(shape) == 1 or random.random() < 0.1 else shape
    (kind, largest), plist, most = stored_type(random), h5p.create(h5p.DATASET_CREATE), shape
    layout = pick(random, "contiguous", "compact", *["chunked"] * 8)
    filters = []
    if layout == "chunked":
        plist.set_chunk(
            pick(random, shape, *[tuple(int(random.integers(1, pick(random, 2, n) + 1)) for n in shape)] * 5)
        )
        most = tuple(pick(random, n, n, n + int(random.integers(1, 50)), h5s.UNLIMITED) for n in shape)
        filters = pick(random, [], [], ["deflate"], ["shuffle", "deflate"], ["fletcher32"], ["fletcher32", "deflate"])
        filters = pick(
            random, filters, filters, ["lzf"], ["shuffle", "lzf", "fletcher32"], ["nbit"], ["scale"], ["szip"]
        )
    elif layout == "compact" and np.prod(shape) < 4000:
        plist.set_layout(h5d.COMPACT)
    is_float = isinstance(kind, h5t.TypeFloatID)
    setters = {
        "deflate": plist.set_deflate,
        "shuffle": plist.set_shuffle,
        "fletcher32": plist.set_fletcher32,
        "lzf": lambda: plist.set_filter(h5z.FILTER_LZF, h5z.FLAG_OPTIONAL),
        "nbit": lambda: plist.set_filter(h5z.FILTER_NBIT, h5z.FLAG_OPTIONAL),
        "scale": lambda: plist.set_scaleoffset(*((h5z.SO_FLOAT_DSCALE, 2) if is_float else (h5z.SO_INT, 0))),
        "szip": lambda: plist.set_szip(pick(random, h5z.SZIP_NN_OPTION_MASK, h5z.SZIP_EC_OPTION_MASK), 8),
    }
    for name in filters:
        setters[name]()
    if random.random() < 0.3 and not isinstance(kind, h5t.TypeEnumID):
        plist.set_fill_value(np.array(7.0))
    if random.random() < 0.3:
        plist.set_alloc_time(h5d.ALLOC_TIME_EARLY)
    dataset = h5py.Dataset(h5d.create(file.id, b"x", kind, h5s.create_simple(shape, most), dcpl=plist))
    is_signed = is_float or (largest > 8 and kind.get_sign() == h5t.SGN_2)
    values = random.uniform(-largest * is_signed, largest, shape)
    first = pick(random, 0, 0, shape[0] // 2)
    space = dataset.id.get_space()
    space.select_hyperslab((first, *[0] * (len(shape) - 1)), values[first:].shape)
    given = values[first:] if is_float else values[first:].astype("i2")
    dataset.id.write(h5s.create_simple(given.shape), space, given, mtype=kind if largest == 8 else None)
    return f"{shape} up to {most} in {dataset.chunks}, {filters}, {type(kind).__name__} of {kind.get_size()}"


def hdf5_case(path, seed):
    """Its options and libhdf5's values, or None if libhdf5 refuses those options."""
    random = np.random.default_rng(seed)
    version, block = pick(random, *VERSIONS), pick(random, 0, 0, 0, 512, 16384)
    try:
        with h5py.File(path, "w", libver=(version, "latest"), userblock_size=block, track_order=seed % 3 == 0) as file:
            for number in range(pick(random, 0, 0, 20)):
                file.attrs[f"note {number}"], file[f"scalar {number}"] = "text", number
            options = write_dataset(file, random)
        with h5py.File(path) as file:
            values = np.empty(file["x"].shape)
            file["x"].id.read(h5s.ALL, h5s.ALL, values)
    except (ValueError, OSError, RuntimeError):
        return None
    return f"seed {seed}: {version}, block {block}, {options}", values


def test_values_are_those_of_libhdf5(tmp_path):
    faults, count = [], 0
    for seed in range(CASES):
        if not (case := hdf5_case(tmp_path / f"{seed}.h5", seed)):
            continue
        (options, values), random, count = case, np.random.default_rng(seed), count + 1
        part = tuple(
            slice(start := int(random.integers(n - 1)), int(random.integers(start + 2, n + 1))) for n in values.shape
        )
        for own, text in [(values, None), (values[part], ",".join(f"{axis.start + 1}:{axis.stop}" for axis in part))]:
            try:
                with warnings.catch_warnings(action="ignore"):
                    found = iterfilt.read(tmp_path / f"{seed}.h5", column="x", slice=text, field=own.ndim > 1).samples
                faults += [] if np.allclose(found, own, rtol=1e-6, atol=1e-5) else [f"{options}, {text}: wrong values"]
            except ValueError as error:
                is_named = "odd size under szip" in str(error) and "szip" in options and "Float" in options
                faults += [] if is_named else [f"{options}, {text}: {str(error).partition('.h5: ')[2]}"]
        (tmp_path / f"{seed}.h5").unlink()
    assert count > 0.8 * CASES and not faults, "\n".join(faults)


def test_masks_are_those_of_netcdf4(tmp_path):
    for seed in range(CASES // 2):
        random, path = np.random.default_rng(seed), tmp_path / f"{seed}.nc"
        version = pick(random, "NETCDF4", "NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA")
        kind = np.dtype(
            pick(random, *["i1", "i2", "i4", "f4", "f8"], *["u1", "u2", "u4", "i8", "u8"] * ("CLASSIC" not in version))
        )
        bounds = np.array([20.1, 80.3] if kind.kind == "f" else [20, 80]).astype(kind)
        values = np.r_[bounds, 55, random.uniform(1, 100, 47)].astype(kind)
        with netCDF4.Dataset(path, "w", format=version) as file:
            file.createDimension("n", 60)
            x = file.createVariable("x", kind, "n", fill_value=pick(random, None, None, 55))
            x.set_auto_maskandscale(False)
            x[:50] = values
            limits = bounds.astype(pick(random, kind, "f8"))
            x.setncatts(pick(random, {}, {"valid_range": limits}, {"valid_min": limits[0]}, {"valid_max": limits[1]}))
            x.setncatts(pick(random, {}, {"missing_value": values[5]}, {"missing_value": values[5:7]}))
            x.setncatts(
                pick(random, {}, {"scale_factor": 0.01}, {"scale_factor": np.float32(2), "add_offset": np.float32(-9)})
            )
        with netCDF4.Dataset(path) as file, warnings.catch_warnings(action="ignore"):
            expected, found = file["x"][:], iterfilt.read(path, fill="linear", missing=[])
            assert_array_equal(found.filled, np.ma.getmaskarray(expected), f"seed {seed}: {file['x']}")
        assert_allclose(found.samples[~found.filled], expected.compressed(), rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize("version", ["earliest", "latest"])
def test_one_odd_object_spoils_no_other_and_is_refused_by_name(tmp_path, version):
    path, x = tmp_path / "odd.h5", np.sin(np.arange(90) / 3)
    with h5py.File(path, "w", libver=version) as file:
        file["x"], file["type"], file["complex"] = x, np.dtype("f4"), x + 1j
        file["x"].attrs.create("gain", 2, dtype=file["type"])
        file["x"].attrs["empty"], file["x"].attrs["scale_factor"] = h5py.Empty("f8"), 2.0
        file.create_dataset("typed", data=x, dtype=file["type"])
        file["loose"], file["outside"] = h5py.SoftLink("/absent"), h5py.ExternalLink("absent.h5", "/x")
        file["soft"], file["long"], file["nothing"] = h5py.SoftLink("/typed"), x.astype(np.longdouble), h5py.Empty("f8")
        file.create_dataset("ragged", (3,), h5py.vlen_dtype("f8"))
        file.create_dataset("external", data=x, external=[(str(tmp_path / "raw"), 0, 720)])
        file.create_dataset("packed", (90,), "f8", compression=39999, allow_unknown_filter=True).id.write_direct_chunk(
            (0,), b"?"
        )
        layout = h5py.VirtualLayout((90,), "f8")
        layout[:] = h5py.VirtualSource(file["x"])
        file.create_virtual_dataset("virtual", layout)
        h5d.create(
            file.id, b"native complex", h5t.COMPLEX_IEEE_F64LE, h5s.create_simple((90,))
        ) if version == "latest" else None
    for name, expected in [("x", 2 * x), ("typed", x), ("soft", x)]:
        assert_allclose(iterfilt.read(path, column=name).samples, expected, atol=1e-7)
    reasons = {"virtual": "virtual", "external": "another file", "outside": "another file", "packed": "filter"}
    for name, words in (reasons | {"ragged": "not hold numbers", "complex": "complex", "loose": "link"}).items():
        with pytest.raises(ValueError, match=words) as refusal:
            iterfilt.read(path, column=name)
        assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize("axis", [0, 2])
def test_a_series_through_more_chunks_than_are_unpacked_at_once(tmp_path, axis):
    maps = np.arange(50 * 300 * 200, dtype="f8").reshape(50, 300, 200)
    with h5py.File(tmp_path / "maps.h5", "w") as file:
        chunks = (3, 300, 200) if axis == 0 else (300, 200, 3)
        file.create_dataset("v", data=np.moveaxis(maps, 0, axis), chunks=chunks, compression=1)
    record = iterfilt.read(tmp_path / "maps.h5", slice="5:47,8,10" if axis == 0 else "8,10,5:47")
    assert_array_equal(record.samples, maps[4:47, 7, 9])
