"""The units of size and age, and their spellings."""

from growthwidgets.errors import DataError

CM_PER_UNIT = {"µm": 1e-4, "mm": 0.1, "cm": 1.0, "dm": 10.0, "m": 100.0, "in": 2.54, "ft": 30.48}
PER_YEAR = {"year": 1.0, "month": 12.0, "week": 365.25 / 7, "day": 365.25, "quarter": 4.0, "hour": 365.25 * 24}
GRAMS_PER_UNIT = {"µg": 1e-6, "mg": 1e-3, "g": 1.0, "kg": 1e3, "t": 1e6, "oz": 28.349523125, "lb": 453.59237}
MASS_UNITS = tuple(GRAMS_PER_UNIT)

_SIZE_SPELLINGS = {
    "µm": "µm μm um micron microns",
    "mm": "mm millimeter millimeters millimetre millimetres milimetros",
    "cm": "cm cms centimeter centimeters centimetre centimetres zentimeter centimetros",
    "dm": "dm",
    "m": "m meter meters metre metres metros",
    "in": "in inch inches pouces zoll pulgadas polegadas",
    "ft": "ft foot feet",
    "µg": "µg μg ug",
    "mg": "mg milligram milligrams",
    "g": "g gr gm gms grs gram grams gramm gramme grammes gramos gramas",
    "kg": "kg kgs kilo kilos kilogram kilograms kilogramm",
    "t": "t tonne tonnes",
    "oz": "oz ounce ounces",
    "lb": "lb lbs pound pounds",
}
_AGE_SPELLINGS = {
    "year": "y yr yrs year years an ans annee annees jahr jahre jahren ano anos ar vuotta",
    "month": "mo mos mon mth mths month months mois monat monate monaten mes meses manader maneder",
    "week": "wk wks week weeks semaine semaines woche wochen semana semanas",
    "day": "d day days dph dpf dah jour jours tag tage tagen dia dias dagar dager dage",
    "quarter": "q qtr qtrs qrt qrtr qrtrs quarter quarters quarterly trimestre trimestres quartal quartale kvartal",
    "hour": "h hr hrs hour hours hph hpf hah heure heures stunde stunden hora horas timmar timer",
}
SIZE_UNITS = {word: unit for unit, words in _SIZE_SPELLINGS.items() for word in words.split()}
AGE_UNITS = {word: unit for unit, words in _AGE_SPELLINGS.items() for word in words.split()}


def size_unit(spelling: object) -> str:
    """Give the symbol of a unit that the user named."""
    unit = SIZE_UNITS.get(str(spelling).strip().lower().rstrip("."))
    if unit is None:
        raise DataError(f"The unit {spelling!r} is not known. Use one of: {', '.join(_SIZE_SPELLINGS)}.")
    return unit


def age_unit(spelling: object) -> str:
    """Give the name of a unit of age that the user named."""
    unit = AGE_UNITS.get(str(spelling).strip().lower().rstrip("."))
    if unit is None:
        raise DataError(f"The unit of age {spelling!r} is not known. Use one of: {', '.join(_AGE_SPELLINGS)}.")
    return unit


def quantity_of(unit: str | None) -> str:
    """Say what a unit measures: 'length', 'mass', or 'size' when there is no unit."""
    return "length" if unit in CM_PER_UNIT else "mass" if unit in MASS_UNITS else "size"


def measure_in_words(quantity: str, unit: str | None) -> str:
    """Say what was measured: 'length in cm', or 'size'."""
    if unit is None:
        return quantity
    return f"{quantity} in {'inches' if unit == 'in' else unit}"
