"""Formats that Mhoscope knows by sight but does not read, each with what to bring instead."""

from app.errors import FileError
from app.formats.source import Source

_COMTRADE = "Export it as COMTRADE"
_PQDIF = f"a PQDIF file. {_COMTRADE} or CSV, from the meter's software or PQDiffractor."
_WORKBOOK = "a workbook in an older or other format. Save it as .xlsx or CSV."
_SCOPE = "an oscilloscope's binary waveform. Save the waveform as CSV."

_BY_SIGNATURE = {
    bytes.fromhex("4014114a9fe4cf11"): _PQDIF,
    b"%PDF": "a PDF. Open the record that it was made from.",
    b"7z\xbc\xaf": "a 7-Zip archive. Extract the record, and open that.",
    b"Rar!\x1a": "a RAR archive. Extract the record, and open that.",
    b"\x1f\x8b\x08": "a gzip archive. Extract the record, and open that.",
    b"MDF     ": "an ASAM MDF file. Export it as CSV or MATLAB.",
    b"PAR1": "a Parquet table. Export it as CSV.",
    b"TDSh": "the index of a TDMS file. Open the .tdms beside it.",
    b"RSRC\r\n": "a LabVIEW program. Open the .lvm or .tdms file that it saves.",
}
_BY_SUFFIX = {
    **dict.fromkeys((".pqd", ".pqdif"), _PQDIF),
    **dict.fromkeys((".xls", ".xlsb", ".ods"), _WORKBOOK),
    **dict.fromkeys((".wfm", ".isf", ".trc"), _SCOPE),
    **dict.fromkeys((".h5", ".hdf5"), "an HDF5 file. Export it as CSV, or as MATLAB with -v7."),
    **dict.fromkeys((".tdm", ".tdx"), "a DIAdem TDM file. Save it as TDMS or CSV."),
    ".psdata": "a PicoScope data file. Save it as CSV or MATLAB.",
    ".psout": f"a PSCAD 5 output file. {_COMTRADE}, or choose the legacy .out format.",
    ".reh": f"an ABB REVAL record. {_COMTRADE}.",
    ".dxd": f"a Dewesoft file. {_COMTRADE} or CSV.",
}


def refuse_if_foreign(source: Source) -> None:
    """A file is known by its name only if it is not text, which may be a table under any name."""
    head, suffix = source.head(), source.path.suffix.lower()
    what = next((text for mark, text in _BY_SIGNATURE.items() if head.startswith(mark)), None)
    if what is None and (b"\0" in head or suffix in (".tdm", ".isf")):
        what = _BY_SUFFIX.get(suffix)
    if what is None and b"FID=SEL-" in head and b"Date:" in head and b'"FID' not in head:
        what = (
            "an SEL event report in plain text (EVE). "
            "Fetch the compressed report with the CEV command, or the COMTRADE files."
        )
    if what:
        name, _, advice = what.partition(". ")
        raise FileError(source.path, f"is {name}, and Mhoscope does not read those. {advice}")
