"""Files and tables in, `GrowthData` out; and the example data sets.

Only `read`, `GrowthData` and `datasets` are public. The other names serve the rest of the package.
"""

from growthwidgets.data import datasets
from growthwidgets.data.growth_data import GrowthData, from_arrays
from growthwidgets.data.reading.columns.recognition import Recognised, recognise
from growthwidgets.data.reading.files.sources import open_table
from growthwidgets.data.reading.reader import read
from growthwidgets.data.steps import RecipeStep
from growthwidgets.data.table import Table

__all__ = [
    "GrowthData",
    "Recognised",
    "RecipeStep",
    "Table",
    "datasets",
    "from_arrays",
    "open_table",
    "read",
    "recognise",
]
