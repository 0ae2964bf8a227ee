import io

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv

from boilerhouse.output.csv_lines import label_cells, lines, number_cells


@pytest.mark.parametrize("rows", [1, 7, 21_000])
@pytest.mark.parametrize("decimals", range(6))
def test_the_bytes_are_those_that_pyarrow_writes(rows, decimals):
    random = np.random.default_rng(rows + decimals)
    numbers = [random.normal(0, size, rows) for size in (1e-4, 1, 100, 1e4, 1e12)]
    numbers += [random.choice(odd, rows) for odd in ([np.nan], [np.nan, 0, -0.0, 1, 64], [np.inf, -np.inf, 0.5])]
    numbers += [random.uniform(0, most, rows).clip(max=most / 2) for most in (19.99999, 20, 200, 2000)]
    numbers += [np.full(rows, same) for same in (0.0, -0.0, 12.5)]
    numbers = [np.round(values, decimals) for values in numbers]
    texts = random.choice(np.array(["", "ok", 'котёл "1", левый', "two\nlines,", None], object), rows)

    cells = [label_cells(texts), *(number_cells(values, decimals) for values in numbers)]
    arrays = [pa.array(texts, pa.string()), *(pa.array(values, from_pandas=True) for values in numbers)]
    for order in (slice(None), slice(None, None, -1), slice(4)):
        table, expected = pa.table({str(n): one for n, one in enumerate(arrays[order])}), io.BytesIO()
        csv.write_csv(table, expected, csv.WriteOptions(include_header=False))
        assert b"".join(lines(cells[order])).split(b"\n") == expected.getvalue().split(b"\n")
