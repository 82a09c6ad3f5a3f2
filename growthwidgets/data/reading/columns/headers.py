"""What a column's header says that it holds. `evidence` says whether the values agree."""

import re
from functools import lru_cache
from typing import NamedTuple

from growthwidgets.data.labels import SEX_HEADERS, words
from growthwidgets.data.units import AGE_UNITS, SIZE_UNITS, quantity_of


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_AGE = _set(
    "age ages aac annuli annulus ring rings winterrings alter alters jahresringe edad idade anillos aneis "
    "alder aldur ika leeftijd eta wiek"
)
_TIME = _set("t years yrs quarters qtrs months weeks days dph dpf dah hours hrs hph hpf hah jahre")
_LENGTH = _set(
    "l length lengths len leng lgth lngth lngt lng lenght longueur longueurs lange langen laenge longitud "
    "largo talla taille comprimento laa bcl langd lengd lengde længde laengde pituus lengte lunghezza "
    "długosc dlugosc"
)
_MASS = _set(
    "w weight weights wt wgt wght weigth mass masse poids gewicht peso masa massa bw tw pt vikt vekt vægt vaegt "
    "paino þyngd"
)
# The usual measures of sharks, billfish, reptiles, crustaceans, shellfish and squid.
_OTHER_LENGTHS = _set("stl pcl ljfl efl svl sul ccl scl cl dml")
_OTHER_BREADTHS = _set("cw ccw scw sh")
_BODY = _set("shell valve carapace carapax caparazon plastron mantle disc disk test bell")
_BREADTH = _set("height ht hgt width breadth diameter diam hauteur largeur altura ancho largura breite hohe")
_SIZE = _set("size sizes grosse groesse tamano tamanho")
# In order of preference: abbreviations, then the words that qualify 'length'.
_LENGTH_KINDS = (
    (_set("tl lt ct tlen tlength"), _set("total totale tot gesamt kokonais")),
    (_set("fl lf lh cf flen flength"), _set("fork fourche gabel gaffel horquilla furcal")),
    (_set("sl ls cp slen slength"), _set("standard std estandar padrao")),
)
NAMED_LENGTHS = len(_LENGTH_KINDS)  # these rank below this number, and any other length at it
_ABBREVIATIONS = frozenset().union(*(short for short, _ in _LENGTH_KINDS))
_MEAN = _set("mean means avg average moyen moyenne mittel mittlere mittleres mittelwert media medio promedio")
_NOT_A_VALUE = _set(
    "sd se sem cv var variance stdev stddev dev deviation error err ci min max minimum maximum range log ln "
    "diff difference residual ratio percent pct id code type method reader confidence quality flag unit "
    "units date source comment comments notes maturity agreement precision lower upper structure "
    "predicted pred fitted expected modelled modeled theoretical readability legibility clarity score grade grading "
    "certainty uncertainty reliability qual qc conf lisibilite lesbarkeit lesbarhet kvalitet calidad"
)
_NOT_THE_FISH = _set(
    "radius radii rad rayon radio raio scale scales otolith oto otolithe otolito ecaille schuppe schuppen "
    "escama increment increments inc incr anu annulus annuli gonad gonads gonade gonaden gonada ovary liver "
    "stomach egg mesh net gear tow haul trawl hook sample head fin jaw snout spine prey catch maille maschen "
    "malla malha depth transect sweep warp rope cable line vessel boat otoliths otolit otolitt vertebra vertebral "
    "centrum sagitta lapillus operculum cleithrum ol ow statolith "
    "clasper uterus oviduct testis gut intestine tail claw chela ring"
)
_OFFSPRING = _set("embryo embryos embryonic emb embrion embryon fetus foetus fetal pup pups litter offspring clutch")
_STRUCTURE = _set(
    "otolith oto scale shell valve spine vertebra statolith bone section slide envelope structure sample "
    "clam mussel oyster scallop turtle shark crab lobster subject"
)
# Mean sizes at age by site or by year look just like the sizes of a few fish.
_SET_OF_FISH = _set(
    "site station stn haul tow set net trip cruise survey lake river pond tank cage area region zone location loc "
    "year cohort class group stock population pop species spec aphia sex treatment family study reader gear"
)
_CLASS = _set("class clas klasse classe clase group gruppe bin interval cat")
_COUNT = _set(
    "count counts freq frequency frequence effectif effectifs anzahl haufigkeit frecuencia frequencia antal antall "
    "aantal lukumaara fjoldi"
)
_NUMBER_AT = re.compile(r"(ca|hl|total|fish)?(n|no|nr|num|number|numbers|count|freq)(fish)?(at|per)(l[a-z]*|alk|size)")
_NUMBER = _set("n no nr num number numbers nb nombre numero cantidad quantidade qty quantity")
_FISH = _set(
    "fish fishes individual individuals ind indiv specimen specimens animal poisson poissons individu "
    "individus fisch fische individuum pez peces individuo individuos ejemplar ejemplares peixe peixes fisk individ"
)
_ID = _set("id ident identifier identifiant tag pit kennung")
_AND_SPREAD = re.compile(r"(?<=\S) ?\(?(?:±|\+/-) ?s\.?[de]m?\b", re.IGNORECASE)
_FILLER = _set("of at in de del do da la le en em a au der the")
_QUALIFIERS = _set(
    "cap capture catch est bc back calc calculated body whole wet korper final frac obs observed measured "
    "curved straight stretched precaudal vent"
)
_KNOWN = frozenset().union(
    *(_AGE, _LENGTH, _MASS, _SIZE, _ABBREVIATIONS, _MEAN, _CLASS, _FILLER, _QUALIFIERS, _FISH),
    *(long for _, long in _LENGTH_KINDS),
    *(SIZE_UNITS, AGE_UNITS.keys() - {"q"}, _OTHER_LENGTHS, _OTHER_BREADTHS, _BODY, _BREADTH),
)
_PIECES = frozenset(
    word
    for word in (_KNOWN - _FILLER) | _NOT_THE_FISH | _OFFSPRING | _COUNT | _set("id no nr num in at sd max min log")
    if len(word) > 1
) - _set("an ans ano ol ow mes mo tag ct cp cf pt ar eta ika cl cw sh ht sul emb line ring")


class Header(NamedTuple):
    """A header's meaning. Among columns of one role, the lowest `rank` is preferred.

    `is_plain` is false if the header holds words that are not known, which may change its meaning. A header
    with no `role` may have a `hint`: "size" or "individual" if the values could make it one, "offspring" for
    the size of young, and "other" for what is surely no age or size of the animal.
    """

    role: str | None
    rank: tuple[int, ...] = ()
    quantity: str = "size"
    unit: str | None = None
    age_unit: str | None = None
    is_mean: bool = False
    is_plain: bool = True
    hint: str | None = None


def _pieces(word: str, most: int = 3) -> list[str] | None:
    """Split 'agecap' or 'gesamtlange' into known words. 'stage' does not split: 'st' is not one."""
    if word in _PIECES or (word == "g" and most < 3):
        return [word]
    for cut in range(min(len(word) - 1, 12), 1, -1):
        if most > 1 and word[:cut] in _PIECES and (rest := _pieces(word[cut:], most - 1)):
            return [word[:cut], *rest]
    return None


def terms(header: str) -> list[str]:
    """Give a header's words, with compounds taken apart."""
    return [piece for word in words(header[:200]) for piece in _pieces(word) or [word]]


def is_vocabulary(text: str) -> bool:
    """Say whether a cell holds only words that headers are made of, as in 'Fork (mm)'."""
    parts = set(terms(text))
    return bool(parts) and parts <= _KNOWN | _NOT_A_VALUE | _NOT_THE_FISH | _COUNT | _NUMBER | _ID


def _size_unit(header: str, parts: list[str], quantity: str) -> str | None:
    if re.search(r"0[.,]\d|1/10|[x×*] ?10|\b10+ ?[a-z]", header):  # tenths of a mm, and the like
        return None
    found = set()
    for position, part in enumerate(parts):
        unit = SIZE_UNITS.get(part)
        bracketed = f"({part}" in header.lower() or f"[{part}" in header.lower()
        # 'in' is also a preposition, and a bare M is as likely to be the males.
        if part in ("in", "m", "t") and not bracketed and position < len(parts) - 1:
            continue
        if part in ("m", "t") and not bracketed and not header.rstrip().endswith(part):
            continue
        if unit and quantity in ("size", quantity_of(unit)) and (part != "t" or quantity == "mass"):
            found.add(unit)
    return found.pop() if len(found) == 1 else None


def _age_unit(header: str, parts: list[str]) -> str | None:
    for position, part in enumerate(parts, 1):
        # Q1 is a season, and a capital H is as likely to be a reader's initial.
        if part in ("q", "h") and (position < len(parts) or (part == "h" and "h" not in header)):
            continue
        if part in AGE_UNITS:
            return AGE_UNITS[part]
    return None


def _size_kind(parts: list[str]) -> tuple[int, str] | None:
    """Rank total, fork and standard length, any other length, a bare 'size', then mass."""
    present = set(parts)
    if not _is_plain(parts):
        present -= {"l", "w", "ct", "cp", "cf", "pt", "ls", "lh", "cl", "cw", "sh"}
    if present & _MASS and not present & (_LENGTH | _ABBREVIATIONS):
        return 5, "mass"
    for rank, (short, long) in enumerate(_LENGTH_KINDS):
        if present & short or (present & long and present & _LENGTH):
            return rank, "length"
    if present & (_LENGTH | _OTHER_LENGTHS) or "vent" in present:
        return 3, "length"
    if present & _OTHER_BREADTHS or (present & _BODY and present & _BREADTH):
        return 4, "length"
    return (4, "size") if present & _SIZE else None


def _is_plain(parts: list[str]) -> bool:
    return all(part in _KNOWN or part.isdigit() for part in parts)


def starts_like_age(header: str) -> bool:
    """Say whether a header could be a word for age with a subscript, as in 'Agei' and 'Agecpt'."""
    return any(word[:cut] in _AGE for word in terms(header)[:1] for cut in range(max(3, len(word) - 4), len(word)))


def is_number_at_length(header: str) -> bool:
    """Say whether a header names a survey's count of the fish in one size class, as 'CANoAtLngt' does."""
    return bool(_NUMBER_AT.fullmatch("".join(words(header))))


def _tally_role(parts: list[str]) -> Header | None:
    """Tell 'number of fish', a count, from 'fish number', an ID."""
    core = ["n", "fish"] if parts == ["nfish"] else [part for part in parts if part not in _FILLER]
    present = set(core)
    if core in (["sample", "size"], ["sample", "sizes"], ["class", "size"]):
        return Header("count", (0,))
    if present & {"freq", "frequency"} and present <= _COUNT | _LENGTH:
        return Header("count", (0,))
    if present and present <= _COUNT | _NUMBER | _FISH | _set("total obs aged measured sampled caught"):
        if present & _COUNT or (core[0] in _NUMBER and len(core) > 1 and "numero" not in present):
            return Header("count", (0 if present & _COUNT else 1,))
        if core[0] in _NUMBER - {"no", "nr", "numero"}:
            return Header("count", (1,))
    if core in (["n", "age"], ["no", "age"], ["number", "age"], ["numbers", "age"], ["individuals"], ["abundance"]):
        return Header("count", (1,))
    if present & (_ID | _FISH) and present <= _ID | _FISH | _NUMBER | {"code", "unique", "name"}:
        return Header("individual", (not present & _FISH, not present & _ID))
    return None


@lru_cache(maxsize=4096)
def meaning(header: str) -> Header:
    """Say whether a header names an age, a size, a count, a fish's ID or its sex."""
    if is_number_at_length(header):
        return Header("count", (0,))
    parts = terms(_AND_SPREAD.sub(" ", header))
    if {"vent", "fork"} & set(parts):  # snout to vent and lower jaw to fork span the body
        parts = [part for part in parts if part not in ("snout", "lower", "jaw", "eye", "to")]
    if (_OTHER_LENGTHS | _BODY) & set(parts):  # a shell has a least and a greatest length
        parts = [part for part in parts if part not in ("min", "max", "minimum", "maximum")]
    present = set(parts)
    kind = _size_kind(parts)
    quantity = kind[1] if kind else "size"
    unit = _size_unit(header, parts, quantity)
    facts = Header(
        None,
        quantity=quantity_of(unit) if unit else quantity,
        unit=unit,
        age_unit=_age_unit(header, parts),
        is_mean=bool(present & _MEAN),
        is_plain=_is_plain(parts),
    )
    if tally := _tally_role(parts):
        return tally
    if _may_identify(present):
        return facts._replace(hint="individual")
    if present & _NOT_A_VALUE or parts[-1:] == ["std"] or "%" in header:
        return facts._replace(role="sex" if present & SEX_HEADERS else None, hint="other")
    if present & _AGE and not kind and unit == "m":
        return Header("age", (0,), age_unit="month")
    if present & _AGE and not (kind and (parts[0] not in _AGE or "at" not in present)):
        one_ring = "ring" in present and number_in(header) is not None
        if unit or one_ring or present & (_BREADTH | {"radius", "rad", "sample", "distance"}):
            return facts._replace(hint="other")
        return facts._replace(role="age", rank=(0,))
    of_a_part = present & _NOT_THE_FISH
    if "at" in present:  # length at catch, length at annulus
        of_a_part -= {"catch", "annulus", "ring"}
    if quantity == "length":
        of_a_part -= {"catch"}
    if of_a_part or present & (_COUNT | {"n"}):
        return facts._replace(role="sex" if present & SEX_HEADERS else None, hint="other")
    if present & _OFFSPRING:
        return facts._replace(hint="offspring" if kind else "other")
    if kind:
        return facts._replace(role="size", rank=(kind[0], not facts.is_plain, bool(present & _CLASS)))
    if len(parts) == 1 and unit and parts[0] != "m":
        return facts._replace(role="size", rank=(6,))
    if parts and parts[0] in _TIME and present <= _TIME | set(AGE_UNITS):
        return facts._replace(role="age", rank=(1,))
    if present & SEX_HEADERS:
        return facts._replace(role="sex")
    if unit or (present & (_BREADTH | _BODY) and facts.is_plain) or re.fullmatch(r"[A-Z]{1,3}L|DW", header):
        return facts._replace(hint="size")
    return facts._replace(hint="other" if present & _SET_OF_FISH else None)


def _may_identify(present: set[str]) -> bool:
    """Say whether words could name one animal by its structure or its sample, as 'shell_num' does."""
    if present & (_SET_OF_FISH | _AGE | _LENGTH | _MASS | _ABBREVIATIONS | SEX_HEADERS):
        return False
    numbered_thing = present & (_ID | {"no", "nr", "num", "number", "code", "name", "label", "key"})
    return bool(numbered_thing or (present and present <= _STRUCTURE))


def number_in(header: str) -> float | None:
    """Give the one number in a header, if it has just one: 3 for 'L3 (mm)', and 1.5 for 'Age 1.5'."""
    found = re.findall(r"\d+(?:[.,]\d+)?", header[:200])
    return float(found[0].replace(",", ".")) if len(found) == 1 else None


def numbered(header: str) -> tuple[str, float] | None:
    """Split the header of a wide table's column, 'L3 (mm)', into its stem and its age."""
    age = number_in(header)
    if age is None or age > 999:
        return None
    parts = [part for part in terms(header) if not part.isdecimal()]
    stem = " ".join(parts)
    first = parts[0] if parts else ""
    # 'Year 3' and '30 d' are ages, while 'D3' and 'an3' may be the distances of annuli.
    in_time = first in AGE_UNITS and (len(first) > 3 or first in ("yr", "day") or header[0].isdigit())
    names_an_age = (first in _AGE - {"ring"} or in_time) and set(parts) <= _KNOWN
    if stem in ("", "x", "a", "bc") or meaning(stem).role == "size" or names_an_age:
        return stem, age
    return None
