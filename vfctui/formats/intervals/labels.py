"""The beat labels of WFDB and of Holter software, as our own."""

import numpy as np

from vfctui.engine.model.arrays import Bytes, Floats
from vfctui.engine.model.beats import Flag, Label

# Labels travel beside other columns as numbers. A column of flags uses the first four as they are.
NORMAL, VENTRICULAR, SUPRAVENTRICULAR, ARTEFACT, EXCLUDED, NO_BEAT, UNKNOWN = range(7)

_SYMBOLS = {
    symbol: number
    for number, symbols in {
        NORMAL: "NLRBn",  # a sinus beat stays one in bundle branch block
        VENTRICULAR: "VrFE",
        SUPRAVENTRICULAR: "AaJSej/fP",  # and paced beats, which are not the sinus node's either
        ARTEFACT: "Q?XUZ",
        NO_BEAT: '+~|"[]!x()ptu^=@*TD',
    }.items()
    for symbol in symbols
}
_WORDS = {
    word: number
    for number, words in {
        NORMAL: "normal sinus ok good false no",
        VENTRICULAR: "ventricular pvc vpc ves veb v true yes",
        SUPRAVENTRICULAR: "ectopic supraventricular atrial pac apc sves sveb paced s",
        ARTEFACT: "artefact artifact noise bad unknown invalid q",
        EXCLUDED: "excluded",
    }.items()
    for word in words.split()
}
_CODES = np.array(
    [Label.NORMAL, Label.ECTOPIC, Label.ECTOPIC, Label.ARTEFACT, Label.EXCLUDED, 0, Label.NORMAL],
    dtype=np.uint8,
)
_CLASSIFIED_SHARE = 0.99


def label_number(text: str) -> float:
    """The number of a symbol, a word, or a pair such as ``N-V``, which ends in the beat's own."""
    text = text.strip()
    pair = text.replace("-", "")
    if len(pair) == 2 and pair.isupper() and all(symbol in "NVSAX" for symbol in pair):
        text = pair[1]
    return _SYMBOLS.get(text, _WORDS.get(text.lower(), UNKNOWN))


def is_label_column(numbers: Floats) -> bool:
    return bool(len(numbers) and np.mean(numbers != UNKNOWN) > 0.5)


def codes_and_flags(numbers: Floats) -> tuple[Bytes, Bytes]:
    known = np.nan_to_num(numbers, nan=UNKNOWN).astype(np.int64)
    return _CODES[known], ((known == VENTRICULAR) * Flag.VENTRICULAR).astype(np.uint8)


def classifies_every_beat(numbers: Floats) -> bool:
    """A plain detector calls every beat N, so labels that are all alike show no judgement."""
    ectopic = np.isin(numbers, (VENTRICULAR, SUPRAVENTRICULAR))
    return bool(ectopic.any() and np.mean(numbers < NO_BEAT) >= _CLASSIFIED_SHARE)
