"""What survey files call their columns. Each pattern is searched in a name's lower-case words."""

from cpue_lib.survey.screening import COUNT, WEIGHT

YEAR = r"\b(year|yr|yyyy|yy|ano|año|annee|année|jahr)\b|year$"
DATE = r"date|\b(fecha|datum)\b"
MONTH = r"\b(month|mon|mo|mes|mois)\b"
PAPERWORK = r"calcul|process|modif|updat|creat|load|ent(ry|ered)|export|extract|edit|valid|version|publi"
LATITUDE = r"\blat(itude|dd)?\b|latitude"
LONGITUDE = r"\b(lon|long|lng|londd)\b|longitude"
HOOKS = r"hooks|\bhook (count|no|num)"
DURATION = r"soak|duration|\b(dur|hours|hrs|minutes)\b"
EFFORT = r"effort|swept|\b(effective skates|traps|pots)\b"
SKATES = r"\bskates (hauled|set)\b"
COMMON_NAME = r"\b(common|vernacular|english) ?name\b|^common$"
SCIENTIFIC_NAME = r"\b(scientific|latin|accepted name)"
SPECIES = rf"{COMMON_NAME}|{SCIENTIFIC_NAME}|species|taxon|\bspp?\b|^spec code$|aphia"
PROJECT = r"^(project|program(me)?)( ?(name|id|code))?$"
KEY = r"key$|\b(set|haul|tow|trawl|event|sample|collection|reference)(id|name|no|num|number)?\b"
CATCH = r"catch|caught|abundance|^(count|number|num|n|total|total (number|count)|hlno at lngt)$"
AMOUNT = rf"{COUNT}|{WEIGHT}|\b(cpue|density)\b"
RATE = r"\b(cpue|cpua|density|per)\b"
RAISING = r"^(sub factor|rais(e|ing)( factor)?)$"
CLASS = r"\b(area|region|zone|site|strat(um|a)|bay|season|quarter|project|gear|bait|type|habitat|bottom)\b"
VESSEL = r"vessel|\b(boat|ship)\b"
LABEL = r"\b(id|row|code|station|st no|trip|cruise|grid|rep|val|identifier)\b"
MEASUREMENTS = {
    "depth": r"depth|\bprof",
    "temperature": r"temp|\bsst\b",
    "salinity": r"salin|\bsal\b",
    "oxygen": r"oxygen|\bdo\b",
}
NO_CATCH = (
    *(YEAR, DATE, MONTH, LATITUDE, LONGITUDE, HOOKS, DURATION, EFFORT, VESSEL, LABEL, RAISING),
    r"\b(day|time|hour|hook|skates?|length|fl|tl|sl|pcl|stl|age|sex|door|wind|swell)\b",
    *MEASUREMENTS.values(),
)
NO_SPECIES = rf"{AMOUNT}|\b(catch|caught|total|tot|observed|per|km 2|ha|mt|g|hlno at lngt)\b"
