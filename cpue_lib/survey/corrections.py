"""Faults of earlier versions in reading data, which can make an archived result differ from today's.

`Account.corrections` names those that an index's data can have met with. The last three refuse input that
used to be read, and are named by `Problem.kind`.
"""

CORRECTIONS = {
    "apportion": "Under 'unmeasured: apportion', a set with catch but no length takes the shares of its "
    "year. It used to be removed, which lowered the index.",
    "codes": "Codes such as 37E9, 1.10 and 07 stay as they are written. They used to be read as numbers.",
    "durations": "hour() gives the whole of a duration, in hours. It used to lose whole days, and to ignore "
    "the unit of R's difftime.",
    "merged-cells": "A merged cell holds for every row that it covers. It used to hold for the first alone.",
    "broken-cells": "An error cell is refused where a blank would become a zero. It used to be a blank.",
    "uncalculated": "A formula without its result is refused. It used to be read as a blank or as 0.",
    "odd-cell": "One odd cell is refused. It used to change how the rest of its column was read.",
}
