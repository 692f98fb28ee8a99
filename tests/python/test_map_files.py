"""Maps in the files of MATLAB, HDF5, NumPy and imaging programs, as other libraries write them."""

import h5py
import numpy as np
import pytest
import tifffile
from scipy.io import savemat

REAL = np.arange(1, 13).reshape(3, 4) / 8
COMPLEX = REAL + 1j * REAL[::-1] / 2
# The grid's points are the cells' centres.
PROBLEM = """wavenumber = 0.5
tolerance = 1e-2
[[medium]]
rectangle = {{ x = [0, 4], y = [0, 3] }}
contrast = {{ file = "{file}"{keys} }}
[output]
grid = {{ x = [0.5, 3.5], y = [0.5, 2.5], count = [4, 3] }}
"""


@pytest.fixture
def read(cli, tmp_path):
    """Gives the contrast that a file is read as, or else the message that refuses it."""

    def run(file, keys="", status=0):
        (tmp_path / "p.toml").write_text(PROBLEM.format(file=file, keys=keys and ", " + keys))
        done = cli("solve", "p.toml", "-o", "q.npy", "--array", "grid_contrast", status=status)
        return done.stderr if status else np.load(tmp_path / "q.npy")

    return run


def write_hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        for name, array in arrays.items():
            file.create_dataset(name, data=array, compression="gzip" if np.ndim(array) else None)


def write_mat_73(path, arrays):
    """As MATLAB does: HDF5 after a header, by columns, with the class in an attribute."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            values = np.ascontiguousarray(np.atleast_2d(array).T)
            if np.iscomplexobj(values):
                values = values.view([("real", float), ("imag", float)])
            file.create_dataset(name, data=values).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


WRITERS = {
    "plain.npz": lambda path, arrays: np.savez(path, **arrays),
    "packed.npz": lambda path, arrays: np.savez_compressed(path, **arrays),
    "m.h5": write_hdf5,
    "v4.mat": lambda path, arrays: savemat(path, arrays, format="4"),
    "v6.mat": savemat,
    "v7.mat": lambda path, arrays: savemat(path, arrays, do_compression=True),
    "v73.mat": write_mat_73,
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_of_several_arrays(read, tmp_path, name):
    path, others = tmp_path / name, {"x": np.arange(4.0), "frequency": 3.0}
    WRITERS[name](path, others | {"q": COMPLEX})
    assert np.array_equal(read(name), COMPLEX)
    whole = path.read_bytes()
    for length in [len(whole) // 2, len(whole) - 30]:
        path.write_bytes(whole[:length])
        assert "cut short" in read(name, 'variable = "q"', status=2) or name == "v4.mat"

    WRITERS[name](path, others | {"q": COMPLEX.conj(), "r": REAL})
    assert 'several maps: "q" (3 x 4), "r" (3 x 4); pick one' in read(name, status=2)
    assert '"q" (3 x 4)' in read(name, 'variable = "eps"', status=2)
    assert np.array_equal(read(name, 'variable = "q", conjugate = true'), COMPLEX)
    assert np.array_equal(read(name, 'variable = "r", first_row = "top"'), REAL[::-1])
    if name != "v4.mat":
        WRITERS[name](path, {"cube": np.ones((2, 3, 4))})
        assert 'variable "cube": it has 3 dimensions' in read(name, status=2)


def test_structs_groups_and_other_types(read, tmp_path):
    whole = np.int16(8 * REAL) - 2
    data = {"name": "phantom", "maps": {"q": np.complex64(COMPLEX), "whole": whole}}
    savemat(tmp_path / "s.mat", {"data": data}, do_compression=True)
    assert np.array_equal(read("s.mat", 'variable = "data.maps.q"'), COMPLEX)
    assert np.array_equal(read("s.mat", 'variable = "data.maps.whole"'), whole)
    with h5py.File(tmp_path / "g.h5", "w") as file:
        file["a/b/q"], file["a/whole"], file["note"] = (
            np.complex64(COMPLEX),
            whole.astype(">i2"),
            "?",
        )
        file.create_dataset("huge", (10**6, 10**6), "f4", chunks=(8, 8))
        file.create_dataset("blank", (3, 4), "f4")
        file.create_dataset("lzf", data=REAL, compression="lzf")
        file.create_dataset("packed", data=whole).attrs["scale_factor"] = 0.1
    assert np.array_equal(read("g.h5", 'variable = "/a/b/q"'), COMPLEX)
    assert np.array_equal(read("g.h5", 'variable = "a/whole"'), whole)
    for name, words in {
        "huge": "1000000 x 1000000 values",
        "blank": "never written",
        "lzf": "compression",
        "packed": "scale_factor",
    }.items():
        assert words in read("g.h5", f'variable = "{name}"', status=2)


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (np.float32(REAL), {"compression": "zlib", "rowsperstrip": 2}),
        (np.float64(REAL), {"byteorder": ">", "tile": (16, 16)}),
        (np.float16(REAL), {"bigtiff": True}),
        (COMPLEX, {}),
    ],
)
def test_a_tiff_is_read_as_it_is_shown(read, tmp_path, values, options):
    tifffile.imwrite(tmp_path / "m.tif", values[::-1], **options)
    assert np.array_equal(read("m.tif"), values)


def test_tiffs_that_need_more_said(read, tmp_path):
    path = tmp_path / "m.tif"
    shown = REAL[::-1]
    stored = [shown, shown[:, ::-1], shown[::-1, ::-1], shown[::-1]]
    for orientation, values in enumerate(stored + [values.T for values in stored], 1):
        tifffile.imwrite(path, values, extratags=[(274, "H", 1, orientation)])
        assert np.array_equal(read("m.tif"), REAL), orientation
    path.write_bytes(path.read_bytes()[:-20])
    assert "cut short" in read("m.tif", status=2)
    tifffile.imwrite(path, np.stack([REAL, 2 * shown]), photometric="minisblack")
    assert 'variable = "1"' in read("m.tif", status=2)
    assert np.array_equal(read("m.tif", 'variable = "2"'), 2 * REAL)
    tifffile.imwrite(path, np.uint8(136 * shown))
    assert "needs range" in read("m.tif", status=2)
    assert np.allclose(read("m.tif", "range = [0, 1.875]"), REAL)
    tifffile.imwrite(path, np.zeros((3, 4, 3), np.uint8), photometric="rgb")
    assert "colours" in read("m.tif", status=2)
