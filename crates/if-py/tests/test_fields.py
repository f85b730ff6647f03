"""Images and volumes, and their files as Pillow and NumPy write them."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from iterfilt import decompose_field, read

Y, X = np.mgrid[:96, :120]
FINE, COARSE = np.cos(2 * np.pi * (0.6 * Y + 0.8 * X) / 7), np.cos(2 * np.pi * (0.8 * Y - 0.6 * X) / 24)
FIELD = FINE + COARSE + X / 40


def test_two_waves_and_their_wavelengths_in_the_spacings_unit():
    result = decompose_field(FIELD, spacing=0.5)
    assert_allclose(result.rows, [FINE, COARSE, X / 40], atol=0.04)
    assert_allclose([result.wavelengths, result.amplitudes], [[3.5, 12], [1, 1]], rtol=0.01)
    assert "96 x 120" in repr(result) and len(result.plot().axes) >= 4
    assert_array_equal(decompose_field(FIELD, replay=pickle.loads(pickle.dumps(result))).rows, result.rows)
    assert decompose_field(FIELD, imfs=4).rows.shape == (5, 96, 120)


def test_cells_that_are_not_square():
    result = decompose_field(FIELD[:, ::2], spacing=[1, 2])
    assert_allclose(result.wavelengths, [7, 24], rtol=0.02)


def test_a_map_that_is_periodic_in_longitude_only():
    wave = np.cos(2 * np.pi * (9 * X / 120 + Y / 17))
    result = decompose_field(wave + Y / 30, boundary=["predict", "periodic"])
    rolled = decompose_field(np.roll(wave + Y / 30, 31, axis=1), replay=result)
    assert_allclose(result.imfs, [wave], atol=0.01)
    assert_allclose(rolled.rows, np.roll(result.rows, 31, axis=2), atol=1e-6)


def test_colours_share_their_masks():
    result = decompose_field(np.stack([FINE, COARSE, FINE - COARSE], axis=-1), channel_axis=-1)
    assert_allclose(result.imfs[0], np.stack([FINE, 0 * FINE, FINE], axis=-1), atol=0.04)


def test_land_is_refused_or_filled_and_the_coast_does_not_ring():
    is_land = (np.hypot(Y - 40, X - 70) < 15) | (np.add(X, Y) < 30 + 5 * np.sin(X / 4))
    sea = np.where(is_land, np.nan, FIELD)
    with pytest.raises(ValueError, match=r"cell \[0, 0\].*fill="):
        decompose_field(sea)
    result = decompose_field(np.ma.masked_invalid(sea), fill="predict")
    assert_array_equal(result.filled, is_land)
    assert_allclose(result.imfs[:, ~is_land], [FINE[~is_land], COARSE[~is_land]], atol=0.06)


@pytest.mark.parametrize(
    ("x", "keywords", "words"),
    [
        (np.ones(9), {}, "2 or 3 axes"),
        (np.ones((0, 4)), {}, "empty|no samples"),
        (FIELD, {"preset": "adaptive"}, "for a field"),
        (FIELD, {"bands": [0.1]}, "for signals"),
        (FIELD, {"spacing": [1, 2, 3]}, "spacing"),
        (FIELD, {"engine": "matrix"}, "matrix"),
    ],
)
def test_bad_input(x, keywords, words):
    with pytest.raises(ValueError, match=words):
        decompose_field(x, **keywords)


@pytest.mark.parametrize(
    ("name", "dtype", "options"),
    [
        ("a.png", np.uint8, {}),
        ("a.png", np.uint16, {}),
        ("a.tif", np.uint8, {"compression": "tiff_lzw"}),
        ("a.tif", np.uint16, {"compression": "tiff_adobe_deflate"}),
        ("a.tif", np.float32, {"compression": "packbits"}),
    ],
)
def test_grey_images(tmp_path, name, dtype, options):
    pixels = ((FIELD + 2) * (40 if dtype == np.uint8 else 9000)).astype(dtype)
    Image.fromarray(pixels).save(tmp_path / name, **options)
    assert_array_equal(read(tmp_path / name).samples, pixels)


@pytest.mark.parametrize("name", ["a.png", "a.tif"])
def test_colour_and_transparency(tmp_path, name):
    pixels = np.random.default_rng(0).integers(1, 256, (9, 14, 4), dtype=np.uint8)
    Image.fromarray(pixels).save(tmp_path / name)
    record = read(tmp_path / name)
    assert_array_equal(record.samples, np.moveaxis(pixels[..., :3], 2, 0))
    assert decompose_field(record).rows.shape[1:] == (3, 9, 14)
    pixels[2, 5, 3] = 0
    Image.fromarray(pixels).save(tmp_path / name)
    with pytest.raises(ValueError, match=r"cell \[3, 6\]"):
        read(tmp_path / name)


def test_volumes_and_grids(tmp_path):
    volume = np.random.default_rng(0).normal(size=(4, 5, 6)).astype(np.float32)
    first, *others = map(Image.fromarray, volume)
    first.save(tmp_path / "a.tif", save_all=True, append_images=others)
    np.save(tmp_path / "c.npy", volume)
    np.save(tmp_path / "f.npy", np.asfortranarray(volume))
    for name in ("a.tif", "c.npy", "f.npy"):
        assert_array_equal(read(tmp_path / name, field=True).samples, volume)
    np.savetxt(tmp_path / "a.csv", volume[0], delimiter=",", header="a note")
    assert_array_equal(read(tmp_path / "a.csv", field=True).samples, volume[0])


def test_a_page_of_another_size_is_not_dropped_in_silence(tmp_path):
    pixels = np.arange(30, dtype=np.uint8).reshape(5, 6)
    first, small = Image.fromarray(pixels), Image.fromarray(pixels[:3, :3])
    first.save(tmp_path / "a.tif", save_all=True, append_images=[small])
    with pytest.raises(ValueError, match="page 2 differs"):
        read(tmp_path / "a.tif")
    small.encoderinfo = {"tiffinfo": {254: 1}}  # NewSubfileType: a preview.
    first.save(tmp_path / "a.tif", save_all=True, append_images=[small, Image.fromarray(2 * pixels)])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_array_equal(read(tmp_path / "a.tif").samples, [pixels, 2 * pixels])


def test_a_stored_result_replays():
    stored = pickle.loads((Path(__file__).parent / "field.pickle").read_bytes())
    assert_allclose(decompose_field(stored["field"], replay=stored["result"]).rows, stored["result"].rows, atol=1e-10)


@pytest.mark.parametrize("spacing", [0.1, (2, 3), 100])
def test_a_lone_cell_replays_at_any_spacing(spacing):
    result = decompose_field([[3.0]], spacing=spacing, imfs=2)
    assert decompose_field([[3.0]], replay=result).rows.ravel().tolist() == [0, 0, 3]
