"""What a status bit is, by the names that makers and utilities usually give them.

The rules are tried in order, on the name in capitals with its punctuation as spaces. Bits that only
speak of tripping or of a breaker, such as blocks, alarms and permits, are set aside first.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

ROLES = {
    "trip": "Trip",
    "zone": "Distance zone",
    "send": "Pilot signal sent",
    "receive": "Pilot signal received",
    "pilot": "Pilot scheme operated",
    "closed": "Breaker closed (52a)",
    "open": "Breaker open (52b)",
    "reclose": "Reclose command",
    "forward": "Direction forward",
    "reverse": "Direction reverse",
    "target": "Faulted phase or ground",
}


@dataclass(frozen=True)
class BitRole:
    role: str  # one of ROLES
    pole: str = ""  # A, B or C; or G for a ground target
    zone: int | None = None


_ASIDE = (
    r"\b(BLO?C?K\w*|BLQ|BLOQ\w*|INHIB\w*|HOLD|ALA?RM\w*|TCS|SUPERV\w*|CIRCUIT (OK|HEALTHY)|COIL)\b",
    r"\b(B?FAIL\w*|(ST)?BF\w*|CBF|50BF|RETRIP\w*|RE?A?DY|RESET|RST|FORCE|ENABLED?|TEST)\b",
    r"\b(INIT\w*|LO|LOCKOUT|RIP|SPRING|PREP\w*|MODE|OFF$)\b|LED\b",
    r"БЛОК|УРОВ|ЗАПРЕТ|НЕИСПР|РАЗР|闭锁|失灵|告警|异常|压板",
)
_SCHEME = r"\b(H?POTT|PUTT|DCB|DCUB|COMM|AIDED|TELEP\w*|ZCOM|ZCPSCH|85)\b"
_BREAKER = r"(\b(52|CB|BKR|BREAKER|BRK|DJ|DISJ|Q[0A]|LS|XCBR)|BUSCB|TIECB)"
_NAMES = {
    "": _ASIDE,
    "target": (
        r"^([ABCGN]|GROUND|(PHASE|START) [ABCN]|[ABC] (PHASE|FAULT))$",
        r"^DIS PICKUP (L[123]|E)$",
    ),
    "receive": (
        r"^(PT|PTRX[ABC1-3]?|DTRX[ABC]?|BTX|CR)$",
        r"\bRX(?! AR)|RECEIV|\bREC(EP\w*)?( \d)?$|ПРИЕМ|收信",
    ),
    "send": (r"^(KEY[ABC1-3]?|DTTX[ABC]?|CS)$", r"\bTX(?! AR)|\bSEND|ВЧ ПЕР|发信"),
    "reclose": (
        r"^(79 ?)?CLOSE$|^BK\dCL$|\b(AUTO ?)?RECLOSE( CMD| COMMAND)?$|\b(AR|79) CLOSE",
        r"RELIG|АПВ|重合闸",
    ),
    "pilot": (r"^COMPRM$", rf"{_SCHEME}.*\b(OP|TRIP|TR)\b"),
    "zone": (
        r"^(M[ABC]{0,2}[1-5][PG]?|M[ABC]G[1-5]|Z[1-5][PG]?)T?$",
        r"\b(Z|ZON[EA]? ?|ZM0?)[1-5]\b|距离I{1,3}段",
    ),
    "closed": (
        r"^52A[ABC]?\d?$|\b52A\b|\bDJ ?\d+$|РПВ|合位",
        rf"{_BREAKER}.*\b(CLOSED|FECH\w*|CERR\w*|EIN)\b",
    ),
    "open": (r"\b52B\d?\b|РПО|[分跳]位", rf"{_BREAKER}.*\b(OPEN|OPENED|ABI?ERT\w*)\b"),
    "trip": (
        r"TRIP|^(TRP|TR|3PT|TP[ABC]\d?|OPERATE)$|PTRC\w* (TR|OP)\b",
        r"\b(DISP|DISPARO|AUS|DECL\w*)\b|РЕЛЕ ОТКЛ|ОТКЛ (ЭМО|ВЫКЛ)|^ОТКЛ$|ОТКЛЮЧЕНИЕ|СРАБ",
        r"跳闸|跳[ABC]|[三永]跳|保护动作",
    ),
    "forward": (r"^(F32QG?|32[QG]F|TD32F)$", r"\b(FWD|FORWARD)\b|ПРЯМОНАПР"),
    "reverse": (r"^(R32QG?|32[QG]R|TD32R)$", r"\b(REV|REVERSE)\b"),
}
_RULES = {role: re.compile("|".join(patterns)) for role, patterns in _NAMES.items()}
_POLE = re.compile(
    r"^(?:TP|52A)([ABC])\d?$|\b(?:L|PHS)?([ABC])\b|\bL([123])\b|\b([RST])\b|([ABC])相|跳([ABC])"
)
_POLES = dict(zip("ABC123RST", "ABC" * 3, strict=True))
_ZONE = re.compile(r"(?:Z|ZON[EA]? ?|ZM0?|^M[ABC]{0,2}G?)([1-5])|距离(I{1,3})")


@lru_cache(maxsize=4096)
def guess_role(name: str) -> BitRole | None:
    text = " ".join(re.sub(r"[\W_]+", " ", name[:80].upper()).split()).removesuffix(" ON")
    role = next((role for role, pattern in _RULES.items() if pattern.search(text)), None)
    if role == "zone":
        number = _ZONE.search(text)
        return BitRole(role, zone=int(number[1] or len(number[2]))) if number else None
    if role not in ("trip", "closed", "open", "target"):
        return BitRole(role) if role else None
    marks = {mark for found in _POLE.findall(text) for mark in found if mark}
    pole = _POLES[marks.pop()] if len(marks) == 1 else ""
    return BitRole(role, pole or "G" * (role == "target"))
