"""The cells of an .xlsx workbook as text, so that it is read as any other table is."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterable
from itertools import islice

from vfctui.engine.model.notices import Notice, Notices
from vfctui.errors import InputError
from vfctui.formats.input_file import InputFile
from vfctui.formats.limits import MAX_CHANNELS, MAX_DOCUMENT_BYTES, check_size, check_unpacked
from vfctui.text import fold, listing, printable

ZIP_MARK = b"PK\x03\x04"
_MAX_ROWS = 1 << 20  # a spreadsheet's own limit
_MAX_INFLATED_BYTES = 8 * MAX_DOCUMENT_BYTES


def read_workbook(source: InputFile, wanted: str | None = None) -> tuple[str, Notices, str | None]:
    """A sheet as lines of tab-separated cells, any notice, and the column that is ``wanted``.

    That may be a sheet's name, a column, or ``SHEET:COLUMN``. Unless it names a sheet, the first
    visible one that holds a table is taken.
    """
    data = io.BytesIO(source.whole("a workbook"))
    _check_archive(data, source.packed_bytes)
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            "workbooks need the xlsx extra (pip install openpyxl defusedxml); or save as CSV"
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions it drops
            sheets = openpyxl.load_workbook(data, read_only=True, data_only=True).worksheets
            name, _, column = (wanted or "").partition(":")
            asked = [sheet for sheet in sheets if fold(sheet.title) == fold(name)]
            texts = {}
            for sheet in asked or [sheet for sheet in sheets if sheet.sheet_state == "visible"]:
                sheet.reset_dimensions()  # the declared size is often wrong
                texts[sheet.title] = _as_text(sheet.iter_rows(values_only=True))
    except InputError:
        raise
    except Exception as error:  # damage surfaces as zip, XML, key, type and value errors
        raise InputError(f"this workbook is damaged: {printable(str(error))[:80]}") from None
    filled = {title: text for title, text in texts.items() if text.strip()}
    if not filled:
        raise InputError("this workbook is empty")
    # A cover sheet is short beside the data.
    longest = max(map(len, filled.values()))
    title = next(title for title, text in filled.items() if len(text) >= longest / 4)
    others = printable(listing(repr(other) for other in filled if other != title))
    note = (
        f"of the workbook's {len(filled)} sheets, only {printable(title)!r} was read, not {others}"
    )
    notices = (Notice("layout_assumed", note),) if others else ()
    return filled[title], notices, column or None if asked else wanted


def _check_archive(data: io.BytesIO, packed_bytes: int) -> None:
    try:
        with zipfile.ZipFile(data) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError("this workbook or ZIP archive is damaged or cut off") from None
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError(
            "this is a ZIP archive or a document, not a workbook: unpack it, or save as CSV"
        )
    unpacked_bytes = sum(member.file_size for member in members)
    check_size(unpacked_bytes, _MAX_INFLATED_BYTES, "its content")
    check_unpacked(unpacked_bytes, packed_bytes)


def _as_text(rows: Iterable[tuple[object, ...]]) -> str:
    out = io.StringIO()
    for row in islice(rows, _MAX_ROWS):
        out.write("\t".join(map(_cell, row[:MAX_CHANNELS])) + "\n")
        check_size(out.tell(), MAX_DOCUMENT_BYTES, "a sheet")
    return out.getvalue()


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # A fourth decimal, so that 1.003 cannot be taken for a thousand and three.
        text = repr(value).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if isinstance(value, datetime.timedelta):
        return _cell(value.total_seconds())
    text = printable(str(value))
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
