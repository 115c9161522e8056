"""The reader of each kind of record, by its suffix. Any other file is read by its content."""

from collections.abc import Callable

from app.formats.atp import read_pl4
from app.formats.comtrade.read import read_cff, read_cfg
from app.formats.excel import read_workbook
from app.formats.labview.tdms import read_tdms
from app.formats.matlab import read_mat
from app.formats.pscad import read_inf, read_out
from app.formats.sel.cev import read_cev
from app.formats.source import Source
from app.model.record import Record
from app.storage import workbook

READERS: dict[str, Callable[[Source], Record]] = {
    ".cfg": read_cfg,
    ".cff": read_cff,
    ".cev": read_cev,
    ".pl4": read_pl4,
    ".mat": read_mat,
    ".out": read_out,
    ".inf": read_inf,
    ".tdms": read_tdms,
    **dict.fromkeys(workbook.SUFFIXES, read_workbook),
}
