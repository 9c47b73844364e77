"""The words by which a column's purpose is guessed, beyond those that the table reader knows."""

from __future__ import annotations

import re
from functools import cache

from mfsl.compiler.tables import headers

_MORE = {
    "name": "job|so|wo|mo|po|of|ot|lot|reference|document|*auftrag|aufnr|auftragsnr|ordre de fabrication|batch",
    "route": "sku|model|bom|*artikel|artikelnummer|artikelnr|materialnummer|matnr|teil|teilenummer|produkt|pieza|"
    "referencia|reference|codigo",
    "quantity": "units|amount|gamng",
    "release": "starting date|gstrp",
    "due": "finish|ship date|delivery|required|needed|livraison|fin|ende|endtermin|limite|gltrp",
    "step": "operation|operacion|task|vorg|vornr|nr",
    "machine": "maq|arbpl|cell|line|centro",
    "time": "run|cycle|min|mins|hrs|sec|secs|std|te|tr|ciclo|prep|takt",
    "status": "state|estado|statut|etat|*status|zustand|stage",
    "customer": "client|cliente|kunde|sold to|ship to|buyer|debitor",
    "into": "part of|parent|teil von|assembly|ensemble|conjunto",
    "deadline": "latest|spatestens|au plus tard",
    "setup": "set up|changeover|prep|preparation|preparacion|rust[a-z]*|ruest[a-z]*|ruezeit|tr|reglage",
    "run": "runtime|bearbeitung[a-z]*|operatoire|execution|usinage|ejecucion|proceso|machining",
    "each": "cycle|ciclo|takt[a-z]*|stuckzeit|stueckzeit|te|unitaire|unitario|each|unit|piece|pieza|pc|stk|stuck",
    "total": "gesamt[a-z]*|expected",
    "past": "actual|done|produced|completed|delivered|shipped|scrap|confirmed|ist|geliefert[a-z]*|reel|real|created",
    "prose": "description|desc|descr|text|name|*bezeichnung|*text|designation|libelle|descripcion|nombre|nom",
    "code": "id|no|nr|number|num|n|code|codigo|*nummer|numero|ref",
    "unit": "uom|*einheit|unite|unidad",
}
_PATTERNS = {key: re.compile(rf"\b(?:{key}|{words.replace('*', '[a-z]*')})\b") for key, words in _MORE.items()}
_CLOSED = re.compile(
    r"closed?|done|completed?|finished|cancell?(ed)?|shipped|delivered|invoiced|teco|clsd|void|"
    r"(ab)?geschlossen|erledigt|fertig|beendet|storniert|(aus)?geliefert|"
    r"terminee?|annulee?|cloturee?|livree?|soldee?|clos|"
    r"(cerrad|terminad|finalizad|cancelad|anulad|entregad|completad)[oa]"
)


def says(header: str, purpose: str) -> bool:
    text = " ".join(headers.words(header))
    return headers.may_be(header, purpose) or (purpose in _PATTERNS and bool(_PATTERNS[purpose].search(text)))


def fit(header: str, purpose: str) -> int:
    """How well a header suits a purpose; 0 for not at all. A code goes before a description of the same thing."""
    if not says(header, purpose) or says(header, "past"):
        return 0
    last = header.rpartition("/")[2] if "/" in header[1:] else header
    is_prose = says(header, "prose") and purpose not in ("name", "customer")
    return 3 + 2 * headers.may_be(header, purpose) + says(last, purpose) + says(header, "code") - 2 * is_prose


@cache
def is_closed(status: str) -> bool:
    """Whether an order of this status needs no more work."""
    return bool(_CLOSED.fullmatch(" ".join(headers.words(status))))


def looks_like_header(cells: list[str]) -> int:
    purposes = ("name", "route", "quantity", "due", "step", "machine", "time", "status")
    return sum(any(says(cell, purpose) for cell in cells if not re.search("[0-9]", cell)) for purpose in purposes)
