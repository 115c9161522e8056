"""What differs between the simulated 311C and the simulated 421."""

from dataclasses import dataclass

Row = tuple[str, ...]


@dataclass(frozen=True)
class Dialect:
    series: int
    fid: str
    devcode: int
    year: str  # as strftime has it
    sign: str  # of a setting
    either: str  # OR, in an equation
    phase_bit: str  # of a zone
    breaker_bit: str
    rows: tuple[Row, ...]  # of the Relay Word, with the front panel's first

    @property
    def has_files(self) -> bool:
        """And events that keep their numbers."""
        return self.series == 400


def _rows(*rows: str) -> tuple[Row, ...]:
    return tuple(tuple(row.split()) for row in rows)


DIALECTS = {
    300: Dialect(
        300,
        "SEL-311C-R100-V0-Z100100-D20260101",
        48,
        "%y",
        "=",
        " + ",
        "M{}P",
        "52A",
        _rows(
            "EN TRIP TIME COMM SOTF RCRS RCLO 51",
            "A B C G ZONE1 ZONE2 ZONE3 ZONE4",
            "M1P M1PT Z1G Z1GT M2P M2PT Z2G Z2GT",
            "M3P M3PT Z3G Z3GT * * * *",
            "52A LOP ZLOAD SOTFT * * * *",
        ),
    ),
    400: Dialect(
        400,
        "SEL-421-4-R100-V0-Z100100-D20260101",
        40,
        "%Y",
        ":=",
        " OR ",
        "Z{}P",
        "52AA1",
        _rows(
            "EN TRIPLED * * * * * *",
            "Z1P Z2P Z3P Z1PT Z2PT Z3PT * *",
            "Z1G Z2G Z3G Z1GT Z2GT Z3GT * *",
            "52AA1 LOP ZLOAD SOTFT TRIP * * *",
        ),
    ),
}
