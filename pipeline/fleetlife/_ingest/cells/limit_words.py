"""The words of status lists and tables of life limits. They are compared as those of `vocabulary` are."""

from fleetlife._ingest.cells.vocabulary import meanings
from fleetlife._settings.life_limits import (
    FITTING,
    INSPECT,
    INSTALLATION,
    MANUFACTURE,
    NEW,
    OVERHAUL,
    RETIRE,
    STORAGE,
)

START_HEADERS = meanings({
    "manufactured": """manufactured, date of manufacture, manufacture date, manufacturing date, mfg date, mfg,
        date manufactured, dom, made, date made, build date, production date, year of manufacture,
        дата виготовлення, дата випуску, виготовлено, дата изготовления, дата выпуска, herstelldatum,
        date de fabrication, fecha de fabricación, data produkcji""",
    "overhauled": """overhauled, last overhaul, last overhaul date, date of overhaul, date of last overhaul,
        overhaul date, date overhauled, last overhauled, last oh, oh date, дата ремонту, дата ремонта,
        дата останнього ремонту, дата последнего ремонта""",
    "stored": """stored, in store since, stored since, in storage since, storage date, date stored, stored on,
        into store, storage start, на зберіганні з, дата постановки на зберігання, на хранении с,
        дата постановки на хранение""",
    "checked": """checked, last check, last checked, check date, date checked, last tested, storage check,
        дата перевірки, дата проверки""",
})  # fmt: skip

# One of these among a header's words, or its last two together, says from when it counts.
STARTS_IN_HEADERS = meanings({
    NEW: "since new, total, tsn, csn, lsn, ssn, зпе, снэ",
    OVERHAUL: "since overhaul, since oh, tso, cso, lso, sso, tsoh, csoh, ппр, пор",
    FITTING: "since fitting, since fit, since installation, since install, tsi, csi, lsi",
})  # fmt: skip
COUNTERS_IN_HEADERS = meanings(
    {"cycles": "csoh, cbo", "landings": "lsn, lso, lsi, ldg, ldgs", "starts": "ssn, sso"}
)
# With one of these among its words, a header is of what lies ahead.
NOT_USED_UP = meanings({"ahead": "remaining, left, due, to, next, per, month, monthly, залишок, остаток"})

LIMIT_HEADERS = meanings({
    RETIRE: """life limit, retirement life, ultimate life, assigned life, service life limit, scrap life,
        safe life, calendar limit, calendar life, hour limit, hours limit, cycle limit, cycles limit,
        landing limit, landings limit, призначений ресурс, назначенный ресурс""",
    OVERHAUL: """tbo, cbo, time between overhauls, time between overhaul, overhaul limit, overhaul interval,
        overhaul life, міжремонтний ресурс, межремонтный ресурс""",
})  # fmt: skip
# In place of a count since overhaul, and in place of a limit.
NEVER_OVERHAULED = ("new", "nsn", "новий", "новый")
NO_LIMIT = ("oc", "o/c", "on condition", "unlimited", "0", "за станом", "по состоянию")

# The columns of a table of limits, beside those that every table may have.
TABLE_HEADERS = meanings({
    "counter": "measure, basis, uom, unit of measure, limit unit, parameter, лічильник, одиниця виміру",
    "since": "from, counted from, start, відлік",
    "limit": "value, life, life limit, interval, ресурс",
    "mtbf": "declared mtbf, maker mtbf",
    "gamma_life": "gamma life, declared gamma life",
    "task": "action, work, робота",
})  # fmt: skip
STARTS = meanings({
    NEW: "new, since new, зпе, снэ",
    MANUFACTURE: "manufacture, manufactured, since manufacture, mfg, dom, виготовлення, изготовление",
    OVERHAUL: "overhaul, since overhaul, last overhaul, oh, ппр, пор, ремонт",
    FITTING: "fitting, fitted, fit, since fitting",
    INSTALLATION: "installation, installed, install, since installation, встановлення, установка",
    STORAGE: "storage, store, stored, in store, in storage, зберігання, хранение",
})  # fmt: skip
TASKS = meanings({
    RETIRE: "retire, retirement, scrap, discard, replace, life, списання, списание",
    OVERHAUL: "overhaul, oh, tbo, ремонт, капітальний ремонт, капитальный ремонт",
    INSPECT: "inspect, inspection, check, огляд, контроль, осмотр",
})  # fmt: skip
