"""What survey files call their columns. Each pattern is searched in a name's lower-case words."""

from cpue_lib.survey.screening import COUNT, WEIGHT

YEAR = r"\b(year|yr|yyyy|yy|ano|año|annee|année|jahr)\b|year$"
DATE = r"date|\b(fecha|datum)\b"
MONTH = r"\b(month|mon|mo|mes|mois)\b"
PAPERWORK = (
    r"calcul|process|modif|updat|creat|load|ent(ry|ered)|export|extract|edit|valid|version|publi|identif"
)
LATITUDE = r"\blat(itude|dd)?\b|latitude"
LONGITUDE = r"\b(lon|long|lng|londd)\b|longitude"
HOOKS = r"hooks|\bhook (count|no|num)"
DURATION = r"soak|duration|\b(dur|hours|hrs|minutes)\b"
EFFORT = r"effort|swept|\b(effective skates|traps|pots)\b"
SKATES = r"\bskates (hauled|set)\b"
COMMON_NAME = r"\b(common|comm?|vernacular|english) ?name\b|^common$"
SCIENTIFIC_NAME = r"\b(scientific|sci ?name|latin|accepted name)"
SPECIES = (
    rf"{COMMON_NAME}|{SCIENTIFIC_NAME}|species|taxon|\bsp\b|spp\b|\bsp(ec|p)? ?(code|name)\b|aphia|^tsn$"
)
NOT_THE_CAUGHT = (
    r"\b(target|bait|richness)|^(n|num|number|no)( of)? spe?|\b(type|val|validity|rank)$|rec code$"
)
PROJECT = r"^(project|program(me)?|survey type|data ?set|data source)( ?(name|id|code))?$"
STATION = r"^(station|stn|sta)( ?(id|no|num|number))?$"
VOYAGE = r"^(quarter|cruise|trip|ship|vessel|strat(um|a))( ?(id|no|num|number|code|6))?$"
KEY = r"key$|\b(set|haul|tow|trawl|event|sample|collection|reference)(id|name|no|num|number)?\b"
CATCH = (
    r"catch|caught|abundance|^(count|number|num|n|total|total (number|count)|hlno at lngt|number at length)$"
)
AMOUNT = rf"{COUNT}|{WEIGHT}|\b(cpue|density)\b"
RATE = r"\b(cpue|cpua|density|per)\b"
RAISING = r"^(sub(sampling)? factor|rais(e|ing)( factor)?)$"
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
NO_SPECIES = rf"{AMOUNT}|\b(catch|caught|total|tot|exp|individual|observed|per|km 2|ha|mt|g|hlno at lngt)\b"
