"""Prints length-of-day.csv from the IERS series in the PyPI package astropy-iers-data."""

from decimal import Decimal
from pathlib import Path

import astropy_iers_data

LOD_COLUMN = 12


def main() -> None:
    print("date,lod_ms")
    for line in Path(astropy_iers_data.IERS_B_FILE).read_text().splitlines():
        if not line.startswith("#"):
            fields = line.split()
            year, month, day = map(int, fields[:3])
            print(f"{year}-{month:02}-{day:02},{Decimal(fields[LOD_COLUMN]).scaleb(3)}")


if __name__ == "__main__":
    main()
