"""The time and peak memory of `hivfit read` on large tables of simulated figures."""

import random
import tempfile
from pathlib import Path

from stages import measure

HEADING = "id;kode_kabupaten_kota;nama_kabupaten_kota;indikator;tahun;bulan;jumlah_kasus\n"


def write_table(path: Path, n_rows: int) -> None:
    """In the style of a ministry's export. Nearly every figure is different."""
    rng = random.Random(1)
    with path.open("w", encoding="utf-8") as file:
        file.write(HEADING)
        for i in range(n_rows):
            rest, month = divmod(i, 12)
            rest, year = divmod(rest, 25)
            series, region = divmod(rest, 500)
            value = f"{rng.uniform(1000, 99_999):,.2f}".translate(str.maketrans(",.", ".,"))
            file.write(
                f"{i};{region};KABUPATEN {region};S{series};{2000 + year};{month + 1};{value}\n"
            )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for n_rows in (100_000, 1_000_000, 2_000_000):
            write_table(path, n_rows)
            seconds, megabytes = measure("read", str(path))
            size = path.stat().st_size / 1e6
            print(f"{n_rows:>9,} rows, {size:4.0f} MB: {seconds:5.1f} s {megabytes:5.0f} MB")


if __name__ == "__main__":
    main()
