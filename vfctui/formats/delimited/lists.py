"""Several intervals or samples on one line, rewritten as one a line before the table is read."""

import re
from collections.abc import Iterator
from itertools import chain

from vfctui.formats.cells import is_comment, is_content
from vfctui.formats.delimited.names import Meaning, meaning_of
from vfctui.formats.delimited.separators import split

_MIN_LIST_VALUES = 8
_MOST_UNHEADED = 0.8  # of the rows; with more, their commas may be decimal ones
_LIST = re.compile(r"[\[\s]*[-+.\d][-+.,;\deE\s]*\]?\s*")
_INTERVAL = re.compile(r"\d{3,4}(?:\.\d+)?|[0-2]\.\d+")
_PACKET = re.compile(rf"[\[( ]*(?:(?:{_INTERVAL.pattern})(?:[ ,;|]+|(?=[\])]|$)))*[\])]?")
# A row with a long list, in brackets or quotation marks: the samples of one radio packet.
_SAMPLES = re.compile(
    r'^([^\[\n]{0,200}[,;\t]|) ?(?:"?\[|")((?: *-?[\d.]+[,; ]){7,} *-?[\d.]+) *(?:\]"?|")(.*)$',
    re.MULTILINE,
)


def one_value_a_line(blocks: Iterator[str]) -> Iterator[str]:
    first = next(blocks, "")
    head = [line for line in first.split("\n", 500)[:500] if is_content(line)]
    blocks = chain([first], blocks)
    if 0 < len(head) <= 2 and _is_list(head[-1]) and not (len(head) == 2 and _is_wide(head[0])):
        return map(_unroll_lists, blocks)
    last = head[1:30][-9:]
    if 2 * sum(bool(_SAMPLES.fullmatch(line)) for line in last) > len(last):
        return (_SAMPLES.sub(_unroll_samples, block) for block in blocks)
    if head and (packed := _packet_layout(head)):
        separator, width = packed
        return (_unroll_packets(block, separator, width) for block in blocks)
    return blocks


def _is_wide(line: str) -> bool:
    return len(re.findall(r"[,;\s]+", line[:4096].strip())) >= _MIN_LIST_VALUES - 1


def _is_list(line: str) -> bool:
    return _is_wide(line) and bool(_LIST.fullmatch(line))


def _unroll_lists(block: str) -> str:
    def unroll(line: str) -> str:
        text = line.strip("[] \t")
        has_decimal_commas = re.search(r"\d,\d+[; \t]+[-\d]", text) and "." not in text
        return re.sub(r"[;\s]+" if has_decimal_commas else r"[,;\s]+", "\n", text)

    return "\n".join(unroll(line) if _is_list(line) else line for line in block.split("\n"))


def _unroll_samples(row: re.Match[str]) -> str:
    return "\n".join(row[1] + sample + row[3] for sample in re.split("[,; ]+", row[2].strip()))


def _packet_layout(head: list[str]) -> tuple[str, int] | None:
    """The separator and width of a strap's log that ends each row in one packet's intervals."""
    for separator in ",;\t":
        names, usual = (split(head[at].rstrip(separator), separator) for at in (0, len(head) // 2))
        headed = meaning_of(names[-1]) is Meaning.RR
        width = len(names if headed else usual)
        # With no heading, only a list inside one cell is told from further columns.
        if width > 1 and (headed or any(_is_packed(line, separator, width) for line in head[1:60])):
            tails = [_packet(line, separator, width)[1] for line in head[1:]]
            # A space, or one comma, before three digits may also group thousands or decimals.
            several = [tail for tail in tails if len(tail) > 1 and min(map(float, tail)) > 0.2]
            alike = [0.5 < float(tail[0]) / float(tail[1]) < 2 for tail in several]
            if headed and any(alike) and len(several) < len(tails):
                return separator, width
            if alike and all(alike) and len(several) < _MOST_UNHEADED * len(tails):
                return separator, width
    return None


def _is_packed(line: str, separator: str, width: int) -> bool:
    row = split(line.rstrip(separator), separator)
    return len(row) == width and len(_INTERVAL.findall(row[-1])) > 1


def _packet(line: str, separator: str, width: int) -> tuple[list[str], list[str]]:
    """The cells before the intervals, and the intervals; no cells if it is not such a row."""
    row = split(line, separator)
    tail = " ".join(row[width - 1 :]).strip()
    if len(row) < width - 1 or len(tail) > 200 or not _PACKET.fullmatch(tail):
        return [], []
    return row[: width - 1], _INTERVAL.findall(tail)


def _unroll_packets(block: str, separator: str, width: int) -> str:
    def unroll(line: str) -> str:
        before, intervals = _packet(line, separator, width)
        if not before or is_comment(line):
            return line
        return "\n".join(separator.join([*before, interval]) for interval in intervals)

    return "\n".join(map(unroll, block.split("\n")))
