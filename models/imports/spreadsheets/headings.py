"""What the heading of a column means, in English or German."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# Spelled as `squeezed` leaves them. Where a table has two headings for one meaning, the earlier one here counts.
_SYNONYMS = {
    "part": """part teil product produkt article artikel item sku bauteil werkstueck workpiece erzeugnis sachnummer
        sachnr parttype producttype teiletyp teile material matnr""",
    "routing": "routing route arbeitsplan",
    "order": """order auftrag workorder productionorder manufacturingorder shoporder fertigungsauftrag
        produktionsauftrag auftrags fertigungsauftrags job wo fa""",
    "operation": """seq sequence opseq operationsequence operationseq reihenfolge folge op step operation schritt
        arbeitsschritt vorgang vorgangs arbeitsgang arbeitsgangs ag afo avo arbeitsfolge vrg pos position task""",
    "machine": """machine maschine maschinen workcenter workcentre arbeitsplatz arbeitsplaetze arbpl resource
        ressource workstation anlage betriebsmittel equipment wc""",
    "alternative": """alternative alternativemachine alternatemachine altmachine alternativeworkcenter
        alternativeworkcentre alternateworkcenter altworkcenter alternativeresource alternativmaschine
        alternativemaschine ausweichmaschine ausweicharbeitsplatz alternativarbeitsplatz alternativerarbeitsplatz""",
    "helper": "operator tool fixture worker bediener werker werkzeug vorrichtung",
    "person": "person employee staff people mitarbeiter personal",
    "skill": "skill qualification requiredskill canrun qualifiedfor qualifikation qualifikationen faehigkeit",
    "group": "machinegroup resourcegroup workstationtype pool maschinengruppe",
    "time": """time duration processingtime processtime proctime operationtime optime runtime run machinetime
        machiningtime zeit dauer bearbeitungszeit bearbeitungsdauer laufzeit maschinenzeit prozesszeit vorgabezeit
        traveltime drivetime transporttime fahrzeit fahrtzeit transportzeit wegzeit""",
    "time_each": """timeeach unittime piecetime cycletime cycle te stueckzeit einzelzeit taktzeit zykluszeit""",
    "lot_time": "lottime batchtime loszeit chargenzeit",
    "throughput": "throughput",
    "wait": "wait waittime waitingtime cooling coolingtime dryingtime curingtime liegezeit wartezeit abkuehlzeit",
    "attended": "attended attendedtime attendedfor operatortime bedienzeit",
    "when_closed": "whenclosed atshiftend beischichtende",
    "setup": "setup setuptime changeover changeovertime ruestzeit ruesten ruestdauer tr",
    "alternative_time": "alternativetime alternatetime alttime alternativzeit ausweichzeit",
    "family": "family setupfamily setupgroup familie ruestfamilie ruestgruppe teilefamilie",
    "quantity": """quantity qty orderquantity orderqty menge auftragsmenge sollmenge stueckzahl anzahl amount count
        pieces pcs stueck stk""",
    "lot_size": "lotsize batchsize losgroesse",
    "transfer_batch": """transferbatch transferbatchsize transferlot transferlotsize transferquantity transferqty
        transportlos weitergabemenge""",
    "release": """release releasedate releasetime earlieststart ready readytime arrival arrivaltime freigabe
        freigabedatum freigabetermin fruehesterstart starttermin startdatum eckstart eckstarttermin startdate start""",
    "due": """due duedate duetime dueby deadline deliverydate needdate faellig faelligam faelligkeit faelligkeitsdatum
        liefertermin lieferdatum endtermin eckende eckendtermin fertigstellungstermin termin""",
    "weight": "weight tardinessweight gewichtung",
    "after": "after predecessor predecessors dependson waitsfor afterorder vorgaenger",
    "parent_order": "parentorder assemblyorder fororder kopfauftrag",
    "parent": "parent assembly parentpart parentitem baugruppe oberteil",
    "component": "component child childpart childitem componentpart componentitem komponente unterteil",
    "component_quantity": "componentquantity componentqty quantityper qtyper einsatzmenge",
    "level": "level bomlevel skilllevel stufe ebene",
    "base_quantity": "basequantity baseqty basismenge",
    "status": "status state operationstatus orderstatus zustand",
    "quantity_done": """quantitydone qtydone donequantity doneqty quantitycompleted qtycompleted completedquantity
        completedqty quantitycomplete qtycomplete quantityproduced qtyproduced producedquantity producedqty
        quantityfinished finishedquantity finishedqty goodquantity goodqty produced gutmenge istmenge fertigmenge""",
    "done": """done stepsdone operationsdone donesteps completedoperations lastoperationdone finished completed erledigt
        fertig actualend actualfinish actualenddate istende""",
    "started": "actualstart actualstartdate iststart istbeginn",
    "next": "nextoperation nextstep nextop currentoperation currentstep currentop naechstervorgang",
    "at": "at currentlocation standort",
    "running": "running runningoperation runningstep underway laeuft",
    "left": "left timeleft remainingtime timeremaining restzeit restdauer",
    "fixed": "fixedstart fixedat firmstart fixtermin fixstart",
    "fixed_step": "fixedstep fixedoperation",
    "calendar": "calendar shift shifts shiftmodel shiftpattern workinghours kalender schicht schichten schichtmodell",
    "days": "days day weekdays weekday workdays workingdays dayofweek tage wochentage wochentag arbeitstage",
    "opens": "starttime fromtime shiftstart opens schichtbeginn",
    "closes": "endtime totime shiftend closes schichtende",
    "break_from": "breakfrom breakstart lunchfrom lunchstart pausevon pausenbeginn",
    "break_to": "breakto breakend breakuntil lunchto lunchend pausebis pausenende",
    "date": "date holidaydate datum",
    "first_day": "firstday fromdate datefrom",
    "last_day": "lastday todate dateto enddate enddatum",
    "holiday": "holiday holidays closed feiertag feiertage",
    "mon": "mon monday mo montag",
    "tue": "tue tues tuesday tu di dienstag",
    "wed": "wed wednesday we mi mittwoch",
    "thu": "thu thur thurs thursday th do donnerstag",
    "fri": "fri friday fr freitag",
    "sat": "sat saturday sa samstag",
    "sun": "sun sunday su so sonntag",
    "batch": "batch batchcapacity jobsperbatch chargengroesse",
    "setter": "setter setupby einrichter",
    "set_up_for": "setupfor currentsetup initialsetup geruestetfuer",
    "setup_matrix": "setupmatrix ruestmatrix",
    "from_family": "fromfamily frompart fromproduct fromsetup vonfamilie",
    "to_family": "tofamily topart toproduct tosetup nachfamilie",
    "efficiency": "efficiency timeefficiency leistungsgrad",
    "name": "name",
    "id": "id reference",
    "capacity": "capacity units numberofmachines kapazitaet maschinenanzahl anzahlmaschinen",
    "input_buffer": "inputbuffer inbuffer eingangspuffer",
    "output_buffer": "outputbuffer outbuffer ausgangspuffer",
    "station": "station node lifstation knoten haltepunkt",
    "from": "from fromstation frommachine origin source von vonstation quelle begin beginn",
    "to": "to tostation tomachine destination target nach nachstation zu ziel senke end until bis ende",
    "distance": "distance length entfernung distanz strecke weg weglaenge laenge",
    "speed": "speed velocity maxspeed speedlimit geschwindigkeit",
}
FIELDS = tuple(_SYNONYMS)
DURATIONS = ("time", "time_each", "lot_time", "setup", "alternative_time", "wait", "attended", "left")
MOMENTS = ("release", "due", "fixed")
COUNTS = (
    *("quantity", "lot_size", "transfer_batch", "quantity_done", "component_quantity", "base_quantity", "weight"),
    *("capacity", "batch", "input_buffer", "output_buffer"),
)
NAMES = (
    *("part", "routing", "order", "operation", "machine", "alternative", "helper", "person", "skill", "group"),
    *("family", "station", "from", "to", "calendar", "parent", "parent_order", "component"),
)
REPEATABLE = ("alternative", "helper", "skill", "after")
_DATED = (*MOMENTS, "date", "first_day", "last_day")
TOTALS = frozenset(("total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "gesamtsumme", "ergebnis"))

METRES = "m"
SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400}
METRES_A_SECOND = {"ms": 1, "msec": 1, "mmin": 1 / 60, "kmh": 1 / 3.6, "mms": 0.001}
_UNITS = {
    word: unit
    for unit, words in {
        "s": "s sec secs second seconds sek sekunde sekunden",
        "min": "min mins minute minutes minuten mss mmss",
        "h": "h hr hrs hour hours std stunde stunden hmm hhmm hmmss hhmmss",
        "d": "d day days tag tage tagen",
        METRES: "m metre metres meter meters metern",
    }.items()
    for word in words.split()
}
_RANKS = {word: (field, 2 * rank) for field, words in _SYNONYMS.items() for rank, word in enumerate(words.split())}
_ITEM = r"(?:pcs?|pieces?|items?|units?|parts?|ea|each|st|stk|stck|stueck|teil|einheit)"
_PER_ITEM = re.compile(rf"(?:/|\b(?:per|pro|je)\b)\s*{_ITEM}\b|\beach\b")
_PER_LOT = re.compile(r"(?:/|\b(?:per|pro|je)\b)\s*(?:batch|lot|order|job|run|los|charge|auftrag)\b")
_RATE = re.compile(rf"(?:(?:speed|rate|output|throughput|ausbringung|leistung) )?{_ITEM} (?:per|pro|je) (\w+)")
_SPEED = re.compile(r"(\w+?)(?:in)?(ms|msec|mmin|kmh|mms)")
_ITEMS = re.compile(_ITEM)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_NUMBERED = re.compile(r"(.+?)(?:number|nummer|num|no|nr|id|code)")
_LONGEST = 100


class Heading(NamedTuple):
    """Of two with the same field, the one of lower rank counts."""

    field: str
    unit: str | None = None
    rank: int = 0


def squeezed(text: str) -> str:
    return "".join(_words(_lowered(text)))


def unit_named(word: str) -> str | None:
    return _UNITS.get(squeezed(word))


def unit_within(text: str) -> str | None:
    """The last one that a title or a heading names."""
    words = _words(re.sub(r"['\u2019]s\b", "", _lowered(text)))
    return next((_UNITS[word] for word in reversed(words) if word in _UNITS), None)


def is_unit(text: str) -> bool:
    """Whether it could stand in a row of units below the headings."""
    word = squeezed(_PER_ITEM.sub("", _lowered(text)))
    return word in _UNITS or bool(_ITEMS.fullmatch(word))


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading | None:
    if len(text) > _LONGEST:
        return None
    if special := _speed_or_rate(_words(_lowered(text).replace("/h", " per h").replace("/min", " per min"))):
        return special
    text, per_item = _PER_ITEM.subn(" ", _lowered(text))
    text, per_lot = (text, 0) if _field("".join(_words(text))) else _PER_LOT.subn(" ", text)
    remarks = [remark for each in _BRACKETS.findall(text) if (remark := "".join(_words(each)))]
    words = _words(_BRACKETS.sub(" ", text))
    unit = next((_UNITS[remark] for remark in remarks if remark in _UNITS), None)
    if words and words[-1] in _UNITS and not _field("".join(words)):
        is_alone, unit = len(words) == 1, _UNITS[words.pop()]
        if is_alone and unit != "d":  # a column Day or Tag is no duration
            words = ["distance" if unit == METRES else "time"]
        elif words[-1:] == ["in"]:
            words.pop()
    is_setup = unit in SECONDS and any(word.startswith(("setup", "changeover", "ruest")) for word in words)
    if not (found := _field("".join(words)) or (("setup", 1000) if is_setup else None)):
        return None
    field, rank = found
    if per_item and field == "quantity":
        field = "component_quantity"
    elif per_item or per_lot:
        if field not in ("time", "time_each", *(("setup", "wait", "attended") if per_lot else ())):
            return None
        field = "time_each" if per_item else "lot_time" if field in ("time", "time_each") else field
    # "Weight (kg)", "Capacity (h)" and "Time (min/100)" are not what their first word suggests.
    strange = [remark for remark in remarks if remark not in _UNITS and not _ITEMS.fullmatch(remark)]
    if strange and field not in NAMES and not (field in _DATED and re.search("yy|jj|date|datum", strange[0])):
        return None
    if field in ("opens", "closes"):
        return Heading(field, None, rank)
    fitting = SECONDS if field in (*DURATIONS, *MOMENTS) else [METRES] if field == "distance" else []
    return Heading(field, unit, rank) if unit is None or unit in fitting else None


def _speed_or_rate(words: list[str]) -> Heading | None:
    """Their units are ratios: m/s, or pieces per hour."""
    if (match := _SPEED.fullmatch("".join(word for word in words if word != "per"))) and _RANKS.get(match[1], [None])[
        0
    ] == "speed":
        return Heading("speed", match[2])
    if (match := _RATE.fullmatch(" ".join(words))) and _UNITS.get(match[1]) in SECONDS:
        return Heading("throughput", _UNITS[match[1]])
    return None


def _field(word: str) -> tuple[str, int] | None:
    if word in _RANKS:
        return _RANKS[word]
    bare = word.rstrip("0123456789")
    if _RANKS.get(bare, [None])[0] in REPEATABLE:
        return _RANKS[bare]
    # "Part no" is a better name than "Part", which is better than "Part name".
    numbered = _NUMBERED.fullmatch(word)
    for stem, shift in (
        (numbered[1] if numbered else "", -1),
        (word.removesuffix("s"), 0),
        (word.removesuffix("name"), 1000),
    ):
        field, rank = _RANKS.get(stem, ("", 0))
        if field in NAMES:
            return field, rank + shift
    return None


def _lowered(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().replace("#", " no").replace("_", " ")
    return text.replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text)
