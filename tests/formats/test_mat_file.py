import struct
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from app.errors import FileError
from app.formats import mat_file
from app.formats.mat_file import read_variables
from tests.formats.test_other_formats import mat

# scipy installs files that MATLAB 4.2 to 7.4 saved, in both byte orders.
SAVED_BY_MATLAB = Path(scipy.io.__file__).parent / "matlab" / "tests" / "data"
KINDS = ("double", "matrix", "minus", "multi", "3dmatrix", "cell", "struct", "structarr", "complex")


def real_arrays(value):
    if isinstance(value, dict):
        return [
            [key, found]
            for key, item in value.items()
            if not key.startswith("__") and (found := real_arrays(item))
        ]
    if isinstance(value, list) or np.asarray(value).dtype == object:
        return [] if value is None else [found for item in value if (found := real_arrays(item))]
    return np.atleast_1d(value).tolist() if np.asarray(value).dtype.kind in "iuf" else []


@pytest.mark.parametrize("kind", KINDS)
def test_files_that_matlab_saved_read_as_scipy_reads_them(kind):
    paths = [p for p in SAVED_BY_MATLAB.glob(f"test{kind}_*.mat") if "hdf5" not in p.name]
    if not paths:
        pytest.skip("scipy was installed without its tests")
    for path in paths:
        expected = scipy.io.loadmat(path, simplify_cells=True)
        assert real_arrays(read_variables(path.read_bytes(), path)[0]) == real_arrays(expected)


def test_text_is_read():
    assert read_variables(mat({"label": "Vα"}), Path("a.mat"))[0] == {"label": "Vα"}


def test_a_count_of_cells_is_not_believed_before_they_are_read():
    data = mat({"c": np.array([1.0, "a"], object)})
    data = data.replace(struct.pack("<2i", 1, 2), struct.pack("<2i", 2**30, 2**30), 1)
    with pytest.raises(FileError, match="cut short"):
        read_variables(data, Path("a.mat"))


def test_nesting_and_arrays_are_limited(monkeypatch):
    nested = 1.0
    for _ in range(mat_file.MAX_DEPTH + 2):
        nested = {"inner": nested}
    variables, warnings = read_variables(mat(nested), Path("a.mat"))
    assert real_arrays(variables) == []
    assert warnings == ["What is nested more than 8 deep is left out."]
    monkeypatch.setattr(mat_file, "MAX_ARRAYS", 2)
    with pytest.raises(FileError, match="over 2 arrays"):
        read_variables(mat({"a": 1, "b": 2, "c": 3}), Path("a.mat"))
