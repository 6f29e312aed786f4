"""Units of measure and money, which a translator must not swap for those of its own country."""

import re
from dataclasses import dataclass
from functools import cache

_LANGUAGES = ("en", "fr", "de", "es", "ro")
# Symbols, and then for each language the singular, the plural and other spellings.
_TABLE = """
mm | millimetre millimetres millimeter millimeters | millimètre millimètres | Millimeter Millimeter Millimetern | milímetro milímetros | milimetru milimetri
cm | centimetre centimetres centimeter centimeters | centimètre centimètres | Zentimeter Zentimeter Zentimetern | centímetro centímetros | centimetru centimetri
m | metre metres meter meters | mètre mètres | Meter Meter Metern | metro metros | metru metri
km | kilometre kilometres kilometer kilometers | kilomètre kilomètres | Kilometer Kilometer Kilometern | kilómetro kilómetros | kilometru kilometri
po | inch inches | pouce pouces | Zoll | pulgada pulgadas | țol țoli inci
ft | foot feet | pied pieds | Fuß | pie pies | picior picioare
yd | yard yards | yard yards verge verges | Yard Yards | yarda yardas | yard yarzi
mi | mile miles | mile miles mille milles | Meile Meilen | milla millas | milă mile
mg | milligram milligrams | milligramme milligrammes | Milligramm | miligramo miligramos | miligram miligrame
g | gram grams | gramme grammes | Gramm | gramo gramos | gram grame
kg | kilogram kilograms kilo kilos | kilogramme kilogrammes kilo kilos | Kilogramm Kilogramm Kilo | kilogramo kilogramos kilo kilos | kilogram kilograme
oz | ounce ounces | once onces | Unze Unzen | onza onzas | uncie uncii
lb lbs £ | pound pounds | livre livres | Pfund | libra libras | livră livre liră lire
ml | millilitre millilitres milliliter milliliters | millilitre millilitres | Milliliter | mililitro mililitros | mililitru mililitri
l | litre litres liter liters | litre litres | Liter Liter Litern | litro litros | litru litri
gal | gallon gallons | gallon gallons | Gallone Gallonen | galón galones | galon galoane
pt | pint pints | pinte pintes | Pint Pints | pinta pintas | halbă halbe
ac | acre acres | acre acres | Acre Acres Morgen | acre acres | acru acri
ha | hectare hectares | hectare hectares | Hektar | hectárea hectáreas | hectar hectare
mph | mph | mph | mph | mph | mph
km/h | km/h | km/h | km/h | km/h | km/h
°F | °F | °F | °F | °F | °F
°C | °C | °C | °C | °C | °C
$ USD | dollar dollars | dollar dollars | Dollar Dollar US-Dollar | dólar dólares | dolar dolari
€ EUR | euro euros | euro euros | Euro | euro euros | euro
¥ JPY | yen | yen yens | Yen | yen yenes | yen yeni
₹ INR | rupee rupees | roupie roupies | Rupie Rupien | rupia rupias | rupie rupii
sec | second seconds | seconde secondes | Sekunde Sekunden | segundo segundos | secundă secunde
min | minute minutes | minute minutes | Minute Minuten | minuto minutos | minut minute
hr | hour hours | heure heures | Stunde Stunden | hora horas | oră ore
"""  # noqa: E501
_ROWS = [[cell.split() for cell in row.split("|")] for row in _TABLE.strip().splitlines()]
_AFTER = re.compile(
    r"[\s-]*(?:(?:de|of) |d['’])?(km/h|°[CF]|US-Dollar|[^\W\d]+(?![\w'’/])|[$€£¥₹])"
)


@dataclass(frozen=True)
class Unit:
    """The rows of the table that a word may mean, and where it stands."""

    kinds: frozenset[int]
    span: tuple[int, int]


def unit_after(text: str, place: int, language: str) -> Unit | None:
    """The unit of the number that ends at `place`."""
    match = _AFTER.match(text, place)
    kinds = match and _kinds(language).get(match[1].lower())
    return Unit(kinds, match.span(1)) if match and kinds else None


def unit_name(unit: Unit, language: str, is_plural: bool) -> str:
    row = _ROWS[min(unit.kinds)]
    if language not in _LANGUAGES:
        return row[0][0]
    names = row[1 + _LANGUAGES.index(language)]
    return names[min(is_plural, len(names) - 1)]


@cache
def _kinds(language: str) -> dict[str, frozenset[int]]:
    kinds: dict[str, frozenset[int]] = {}
    for number, row in enumerate(_ROWS if language in _LANGUAGES else ()):
        for name in map(str.lower, row[0] + row[1 + _LANGUAGES.index(language)]):
            kinds[name] = kinds.get(name, frozenset()) | {number}
    return kinds
