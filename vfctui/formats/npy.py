"""NumPy's .npy: a vector, or a table of numbers. Nothing in it is ever unpickled."""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib import format as layout
from numpy.typing import NDArray

from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.formats.columns import read_columns
from vfctui.formats.content import Content
from vfctui.formats.input_file import InputFile
from vfctui.formats.limits import MAX_MATLAB_BYTES, check_channels, check_size


def read_npy(source: InputFile, options: InputSettings) -> Content:
    check_size(source.size, MAX_MATLAB_BYTES, "a NumPy array")
    array = _load(source).squeeze()
    names = array.dtype.names or ()
    if array.ndim not in ((1,) if names else (1, 2)) or not array.size:
        raise InputError(f"This NumPy array has the shape {array.shape}. Save a vector or a table.")
    rows = np.atleast_2d(array)
    rows = rows if len(rows) < rows.shape[1] else rows.T
    check_channels(len(names or rows))
    columns = [array[name] for name in names] or list(rows)
    if any(column.dtype.kind not in "iuf" or column.ndim > 1 for column in columns):
        raise InputError("This NumPy array holds something other than real numbers.")
    return replace(read_columns(names or [""] * len(rows), columns, None, options), format="npy")


def _load(source: InputFile) -> NDArray[Any]:
    with source.open() as file, warnings.catch_warnings(action="ignore"):
        try:
            first = layout.read_magic(file) == (1, 0)
            read_header = layout.read_array_header_1_0 if first else layout.read_array_header_2_0
            shape, _, kind = read_header(file)
            if kind.hasobject:
                raise InputError(
                    "This NumPy array holds Python objects, which are not safe to open."
                    " Save it as plain numbers."
                )
            if math.prod(shape) * max(kind.itemsize, 1) > source.size - file.tell():
                raise InputError("This NumPy array is cut off.")
            file.seek(0)
            return np.asarray(layout.read_array(file, allow_pickle=False))
        except InputError:
            raise
        except Exception:  # a damaged header surfaces as value, syntax, type and token errors
            raise InputError("This NumPy array is damaged.") from None
