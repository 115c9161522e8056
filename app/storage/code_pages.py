"""Guessing the code page of text that is not Unicode.

A record's header is mostly digits, with a few abbreviated names: too little for a statistical
detector. So the usual code pages are scored by how much their reading looks like words, and
charset-normalizer is asked only when none of them convinces.
"""

import re
from collections.abc import Callable

_SAMPLE_BYTES = 2**16
_LEAST_SCORE = 0.45  # of a perfect score
_OTHERS = ["cp1252", "cp1250", "cp1251", "cp866", "koi8_r", "gbk", "cp950", "cp932", "cp949"]

_RUN = re.compile(r"([A-Za-z]*+)([^\x00-\x7f]++)(?=([A-Za-z]?))|[A-Za-z]++")
_SIGNS = set("°µ²³±×ºª§№–—‘’“”«»€·…\xa0")
_WESTERN = set("áàâãäåæçéèêëíìîïñóòôõöøœúùûüßšž")
_COMMON_RUSSIAN = set("оеаинтсрвлкмдпуяыьгзбч")
# The syllables of everyday words, of place names and of a substation's vocabulary.
_COMMON_KOREAN = set(
    "가간감강개거검결경계고곡공과관광교구국군권그금기김나남내년는능다단당대덕도동되두드등라락량러력"
    "로록료류를릉리릭림립마만명모목무문미바반발방배번변보복본부북분비사산삼상서선설성세센소속손송수"
    "순스시식신실아안압앙야양어에여역연열영예오온용우운울원월위유으은을의이인일임입자작장재저적전절"
    "점접정제조종주중지진차창천청체초출충측치타탄태터통투트파평폐포폴품프하한함합항해행험현호화환회효"
)


def guess_code_page(data: bytes) -> str:
    lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(dict.fromkeys(lines))[:_SAMPLE_BYTES]
    if _is_damaged_utf8(sample):
        return "utf-8"
    scores = {name: _score(sample, name, rate) for name, rate in _SCORERS.items()}
    best = max(scores, key=scores.__getitem__)
    if scores[best] >= _LEAST_SCORE:
        return best
    import charset_normalizer

    match = charset_normalizer.from_bytes(sample, cp_isolation=_OTHERS).best()
    return match.encoding if match else best


def _is_damaged_utf8(sample: bytes) -> bool:
    """Other code pages make some valid UTF-8 by chance, but little, and not of usual letters."""
    beyond_ascii = [c for c in sample.decode("utf-8", "replace") if not c.isascii()]
    valid = [c for c in beyond_ascii if c != "\ufffd"]
    damaged = len(beyond_ascii) - len(valid)
    usual = all(c.lower() in _WESTERN or c in _SIGNS or c in "Ω∠" for c in valid)
    return len(valid) >= damaged * (1 if usual else 5)


def _score(sample: bytes, name: str, rate: Callable[[str, int], float]) -> float:
    """The mean rating of the runs of characters beyond ASCII, by their length."""
    runs = [run for run in _RUN.findall(sample.decode(name, "replace")) if run[1]]
    total = sum(len(run) * rate(run, len(before) + len(after)) for before, run, after in runs)
    return float(total / max(1, sum(len(run) for _, run, _ in runs)))


def _western(run: str, ascii_neighbours: int) -> float:
    """Accented letters come in ones and twos, inside words of plain ones."""
    if all(c in _SIGNS for c in run):
        return 1.0
    if len(run) > 3 or not all(c.lower() in _WESTERN or c in _SIGNS for c in run):
        return 0.0
    return (0.3, 0.6, 1.0)[min(ascii_neighbours, 2)]


def _cyrillic(run: str, ascii_neighbours: int) -> float:
    """Words of common letters in a regular case, apart from Latin ones but for a symbol: Iв."""
    letters = [c.lower() for c in run if c not in _SIGNS]
    if not letters or not all("а" <= c <= "я" or c in "ёіїє" for c in letters):
        return 0.0
    common = sum(c in _COMMON_RUSSIAN for c in letters) / len(letters)
    regular = run.isupper() or run[1:] == run[1:].lower() or run == "кВ"
    rating = 0.5 + (0.49 if len(run) > 2 else 0.45) * common
    return rating * (1.0 if regular else 0.6) * (1 if ascii_neighbours < 2 else 0.5)


def _chinese(run: str, ascii_neighbours: int) -> float:
    """Nearly all text keeps to the signs and the 3755 common characters of GB 2312."""
    codes = [c.encode("gb2312", "ignore") for c in run]
    common = sum(bool(code) and (code[0] <= 0xA3 or 0xB0 <= code[0] <= 0xD7) for code in codes)
    return 0.0 if "\ufffd" in run else common / len(run) * (0.97 if len(run) > 1 else 0.9)


def _japanese(run: str, ascii_neighbours: int) -> float:
    """Signs, kana and the 2965 common kanji of JIS X 0208. Kana settle it."""
    codes = [c.encode("shift_jis", "ignore") for c in run]
    common = sum(len(code) == 2 and code[0] <= 0x98 and code[0] != 0x84 for code in codes)
    kana = sum("ぁ" <= c <= "ヶ" for c in run)
    weight = 1.0 if kana > 1 else 0.96 if len(run) > 1 else 0.5 / (1 + ascii_neighbours)
    return 0.0 if "\ufffd" in run else common / len(run) * weight


def _korean(run: str, ascii_neighbours: int) -> float:
    """Hangul has the same codes as common Chinese, so only its usual syllables tell it apart."""
    if not all("가" <= c <= "힣" for c in run):
        return 0.0
    usual = sum(c in _COMMON_KOREAN for c in run) / len(run)
    return (0.4 + 0.6 * usual) * (1.0 if len(run) > 1 else 0.88)


_SCORERS = {
    "cp1252": _western,
    "cp1251": _cyrillic,
    "cp866": _cyrillic,
    "gbk": _chinese,
    "cp932": _japanese,
    "cp949": _korean,
}
