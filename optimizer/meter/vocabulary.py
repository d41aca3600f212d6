"""What the name of a column, a register or a sensor says about its values, in the languages that portals use."""

import re
from enum import Enum, auto
from functools import lru_cache

from optimizer.tables import simplify
from optimizer.tables.units import unit_in


class Meaning(Enum):
    IMPORT = auto()
    """Drawn from the grid."""
    EXPORT = auto()
    GRID = auto()
    """The exchange with the grid, in no stated direction."""
    CONSUMPTION = auto()
    """The import to a distributor, but the home's whole use to an inverter."""
    PRODUCTION = auto()
    SELF_CONSUMPTION = auto()
    BATTERY = auto()
    ENERGY = auto()
    """A word such as `value`, which says no more."""
    UNKNOWN = auto()


_GRID = r"(?:the |la |le |du |dem |het )?(?:grid|red|rede|xarxa|rete|reseau|netz|net|sieci)\b"
_OBIS = r"(?:^|\D){direction} (?:5|8|9|29) \d\b"  # IEC 62056-61: 1.8.0 counts the energy drawn, and 2.8.0 that sent
_HOME = r"\b(home|house(hold)?)\b"
_NEUTRAL = r"(total|active|net|ac|meter|power|energy|leistung|l[123]|[km]?wh?)"
_MEANINGS = (  # the first that matches holds
    (Meaning.EXPORT, rf"\b(to|a|al|au|na|para a|in|ins|verso|naar|aan|do) {_GRID}|togrid"),
    (Meaning.IMPORT, r"\bgrid to\b"),
    (Meaning.BATTERY, r"bat+er|batt\b|powerwall|discharg|\bcharg(ed|ing)|\bakku|speicher|accumulo"),
    (
        Meaning.EXPORT,
        r"vertid|exced|surplus|export|injec|injek|inyec|return|feed ?in|\bfed\b|saliente|salida|devuelt|vendid|sold|"
        r"abocad|bolcad|einspeis|eingespeist|ubersch|terug|immess|immission|cedut|oddan|dodavk|pretok|inn?matn|"
        r"rucklief|rueckl|ruckspeis|netzabgabe|verkauf|\bvent[ae]\b|vendut|refoul|energy out\b|produ\w+ tarif+ [12]|"
        r"ylijaam|myynti|\bsalg|betaplal|visszatap|outflow|\bsell|^as( k?wh)?$|^ehex|" + _OBIS.format(direction=2),
    ),
    (Meaning.IMPORT, rf"\b(from|de|da|dalla|du|vom|aus|van|z) {_GRID}|fromgrid|to ?user\b"),
    (
        Meaning.SELF_CONSUMPTION,
        r"auto ?cons|self ?(consum|use)|eigen(verbr|deck)|direkt ?verbr|consum\w* direct|direct\w* consum|"
        r"\bto (home|house|load|consumers)\b|\ba la (casa|vivienda)|^eh(ac|cca|csa)",
    ),
    (
        Meaning.PRODUCTION,
        r"genera(?!l)|produ[ckz]|solar|\b(pv|fv)\b|f?otovolt|erzeug|ertrag|opwek|tuotanto|vyrob|\byield|^ehng|"
        r"tootmine|gamyb|termel|proizvod",
    ),
    (
        Meaning.IMPORT,
        r"import(?![eo]\b)|grid consum|entrante|entrada|\bcompra\b|comprad|purchas|bought|\bbuy|bezug|bezogen|"
        r"afname|offtake|levering|prel[ei]+v|soutir|prelevement|pobor|pobran|odber|vetelez|"
        r"\bdelivered|inflow|^ae( k?wh)?$|^ehcr|" + _OBIS.format(direction=1),
    ),
    (Meaning.GRID, rf"^({_NEUTRAL} )*(grid|netz|red|rete|reseau)( ?{_NEUTRAL})*$|\bmains\b"),
    (
        Meaning.CONSUMPTION,
        r"consum|consom|usage|demand|\bload\b|\bused?\b|verbrauch|verbruik|forbru[gk]|tarbimi|suvartoj|poraba|kulutus|zuzyci|spotreb|"
        rf"fogyaszt|potrosnja|tuketim|kontsumo|forbrukn|aggregate|^(carga|carico|last) k?wh?$|{_HOME}",
    ),
    (
        Meaning.ENERGY,
        r"activ|energ|poten|power|puissance|leistung|\b[km]?wh?\b|valor|value|valeur|lectura|reading|total|volume|"
        r"wert\b|menge|waarde|ma?engde|maara|wartosc|hodnota|quantit",
    ),
)
_SIGNED_REGISTER = re.compile(r"(?<![A-Za-z])(?:A ?([-+])(?![ \w]*[A-Za-z]{4})|([-+])A(?![A-Za-z])|P([-+])$)")

_NOT_ENERGY = re.compile(
    r"rea[ck]tiv|reattiv|blind|jalov|biern|\breact\b|capaciti|inducti|(?<!wh )\bk?va(rh?)?\b|preci|price|"
    r"preco|preis|pris\b|prijs|prix|prezzo|"
    r"\bcost|kost(en|nad)|revenue|importe\b|"
    r"standing charge|\b(eur|usd|gbp|dollars?|percentage)\b|co2|\b(gas|water|agua|m3)\b"
)
_MONEY_SIGNS = re.compile(r"[€$£]")
_OTHER_SIGNS = re.compile(r"[%°]")
_NOT_ENERGY_WITHOUT_A_UNIT = re.compile(
    r"temp|volt(?!aic)|tension|current|corriente|intensi[dt]|calidad|qualit|weather|duration|"
    r"spannung|stromstarke|ladestand|\b(min|max) v\b|factor|frequen|humid|"
    r"\b(period[oe]?|tarifa|firmeza|factura|index|indice|unnamed.*|ano|year|mes|month|dia|day|semana|week(day)?|dow|"
    r"contador|soc|hz|flag|(import|export|buy|sell|feed ?in|unit) (rate|tariff))$"
)
_IDENTIFIER = re.compile(
    r"(\b(id|no|nr|num|ean|nmi|mprn|mpan|pod|prm|esiid|meter|device|account|serial|register|channel)|"
    r"number|nummer|numero|code|codigo|tunnus|tyyppi|type)$|^(nr|id|no)\b"
)
_SHARE = re.compile(
    r" ?\b(p[1-6]|t[1-4]|f[1-3]|(tarie?f+a?|rate|register) ?[1-6]|punta|llano|valle|l[123]|(phase|fase) ?[abc123rst]|"
    r"[abc]$|(?<=mains )[abc]|(?<=delivered )[12]|(?<=returned )[12]|"
    r"(?<!per )day|night|dag|nacht|tag|jour|nuit|dia|noche|(off |on |mid )?peak|shoulder|h[pct]|nt|"
    r"dal|piek|normaal|laag|"
    r"hoog|hochtarif|niedertarif|ponta|cheias?|vazio|(?<=[12] 8 )[1-4]|(?<=grid to )\w+|\w+(?= to grid))\b"
)
_LOOSE = re.compile(
    rf"\b(buy|sell|fed|grid|red|mains|volume|quantity|wert|menge|waarde)\b|{_HOME}"
)  # `Buy` may be a price, and `House` a number
_MAYBE_CONSUMPTION = re.compile(r"\bconsum|usage|\buse\b|\byield|ertrag|\bto (home|house|load)\b")
_COUNTER = re.compile(r"za?e?hlerstand|meterstand|a[ck]+umul|cumul|meter reading|lifetime")
_SECOND_CIRCUIT = re.compile(r"\bcontrolled ?load|dedicated circuit")
_DERIVED = re.compile(
    r"\b(net[oa]?|max|min|maxim\w*|medido|daily|today|po z?bilans\w*|netead\w*|saldiert\w*|"
    r"limit[ei]?|begrenzung|contra[ct]t?(ed|ada)|forecast|previs\w*|prognose)\b"
)
_POWER = re.compile(r"poten|power|demand|\bload\b|puissance|leistung|vermogen|(?:^|\D)[12] [45] \d\b")
_REACTIVE_REGISTER = re.compile(r"(?<![A-Za-z])[QR][-+](?!\w)")
_OTHER_SCRIPTS = {  # `simplify` keeps only Latin letters
    "export": "上网|卖电|馈电|并网电量|売電|отдача|выдача|віддача|έγχυση|εξαγωγή",
    "import": "购电|买电|下网|買電|απορρόφηση|εισαγωγή",
    "self consumption": "自用|自家消費",
    "production": "发电|發電|発電|발전|выработка|генерация|генерація|παραγωγή",
    "battery": "电池|充电|放电|蓄電|充電|放電",
    "consumption": "用电|用電|使用量|使用電力量|消費電力量|사용량|потребление|споживання|κατανάλωση|צריכה",
}


@lru_cache(maxsize=1024)
def meaning_of(name: str) -> Meaning:
    if register := _SIGNED_REGISTER.search(name):
        return Meaning.IMPORT if "+" in register.groups() else Meaning.EXPORT
    key = simplify(name) + _word_for_other_script(name)
    return next((meaning for meaning, words in _MEANINGS if re.search(words, key)), Meaning.UNKNOWN)


def _word_for_other_script(name: str) -> str:
    return next((f" {word}" for word, spellings in _OTHER_SCRIPTS.items() if re.search(spellings, name.lower())), "")


def names_another_quantity(name: str) -> bool:
    """Such as a price, or reactive energy."""
    if _REACTIVE_REGISTER.search(name):
        return True
    has_other_unit = _OTHER_SIGNS.search(name) and not unit_in(name)
    return bool(_NOT_ENERGY.search(simplify(name)) or _MONEY_SIGNS.search(name) or has_other_unit)


def names_loosely(name: str) -> bool:
    """Whether the name's whole meaning rests on a word that has other senses."""
    rest, count = _LOOSE.subn("", simplify(name))
    return bool(count) and meaning_of(rest) is Meaning.UNKNOWN


def may_name_the_consumption(name: str) -> bool:
    """Whether a name of another flow could be a careless one for consumption, as `Consumo a red` is."""
    key = simplify(name)
    is_another_flow = meaning_of(name) in (Meaning.EXPORT, Meaning.PRODUCTION, Meaning.SELF_CONSUMPTION)
    return is_another_flow and bool(_MAYBE_CONSUMPTION.search(key))


def names_a_second_circuit(name: str) -> bool:
    """A water heater that the distributor switches has a register of its own, which the general one leaves out."""
    return bool(_SECOND_CIRCUIT.search(simplify(name)))


def names_a_counter(name: str) -> bool:
    return bool(_COUNTER.search(simplify(name)))


def suggests_another_quantity(name: str) -> bool:
    """Such as `day`, which a unit of energy beside it would overrule."""
    return bool(_NOT_ENERGY_WITHOUT_A_UNIT.search(simplify(name)))


def names_an_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.search(simplify(name)))


def names_only_the_home(name: str) -> bool:
    """Such as `Home power`, which says less than `Consumption`."""
    key = simplify(name)
    return meaning_of(name) is Meaning.CONSUMPTION and meaning_of(re.sub(_HOME, "", key)) is not Meaning.CONSUMPTION


def names_a_derived_figure(name: str) -> bool:
    return bool(_DERIVED.search(simplify(name)))


def without_share(name: str) -> str:
    """The simplified name without its tariff period or phase."""
    key = simplify(name)
    stem = _SHARE.sub("", key).strip()
    return key if _SIGNED_REGISTER.search(name) and key == f"{stem} a".strip() else stem  # `A+` is no phase


def names_energy(name: str) -> bool:
    """Rather than power, or either."""
    key = simplify(name)
    if re.search(r"consum|energ|usage|import|export|volum|quantit|cantidad|menge|ma?engde", key):
        return True
    return meaning_of(name) in (Meaning.IMPORT, Meaning.EXPORT, Meaning.CONSUMPTION) and not mentions_power(name)


def mentions_power(name: str) -> bool:
    return bool(_POWER.search(simplify(name)))
