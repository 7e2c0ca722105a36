"""The paper's tables, as printed."""

from typing import TYPE_CHECKING

from trbbench.inputs import InputError, data_dir

if TYPE_CHECKING:
    import pandas as pd


def published(table_number: int) -> "pd.DataFrame":
    """Table 1 to 6 of the paper, misprints included, with our ids in the column `problem`.

    The rows of Table 1 have the ids of Table 6. An empty cell of Table 6 is the paper's "f".
    """
    import pandas as pd

    if table_number not in range(1, 7):
        raise InputError(f"the paper has Tables 1 to 6, not {table_number!r}")
    path = data_dir("problems") / "published" / f"table{table_number}.csv"
    table = pd.read_csv(path, float_precision="round_trip")
    suite = "table6" if table_number == 1 else f"table{table_number}"
    table.insert(0, "problem", suite + "/" + table["name"] + "-" + table["n"].astype(str))
    if table_number == 1:
        table.loc[table["name"] == "hs1", "problem"] = "table6/hs1-2"  # printed with n = 1
    return table
