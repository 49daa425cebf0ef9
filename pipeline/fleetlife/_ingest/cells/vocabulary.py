"""Every word that is recognised, in English, Ukrainian and Russian, and the common ones of German, French,
Spanish and Polish. Add a word here, or in `limit_words`.

Words are compared without letter case, spaces or punctuation, so "serial no" also covers "Serial_No.".
"""

import re
import unicodedata
from functools import lru_cache

from fleetlife._fleet.tables import (
    ADJUSTED,
    FAILED,
    FAILED_REMOVAL,
    FITTED,
    LEAD,
    LINE,
    MONITORED,
    NO_FAULT,
    ON_SHELF,
    PREVENTIVE,
    REMOVED,
    RENEWED,
    REPAIRED,
    RETIRED,
    RUNNING,
)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("#", "no")).casefold().replace("ё", "е")
    return re.sub(r"[\W_]+", "", text)


def _words(listed: str) -> frozenset[str]:
    """Latin words are also known without their accents."""
    words = {plain(word) for word in listed.split(",")}
    bare = (
        re.sub(r"(?<=[a-z])[\u0300-\u036f]", "", unicodedata.normalize("NFD", word.replace("ł", "l")))
        for word in words
    )
    return frozenset({*words, *map(plain, bare)})


def meanings(listed: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in listed.items() for word in _words(words)}


# A yes or 1 under one of these headers means that the unit has not failed.
_SURVIVAL_FLAGS = """censored, censor, cens, censoring, is censored, right censored, suspended, suspension,
    running, alive, survived, in service, active, operational, working, serviceable, цензуровано,
    цензурировано, zensiert, censuré, censurado, цензурування, цензурирование, справний, исправен, працює,
    работает"""
# The same holds for these, which alone do not make a column the status.
SURVIVAL_FLAGS = _words(f"""{_SURVIVAL_FLAGS}, ok, good, pass, passed, healthy, intact, installed, fitted,
    on wing, in use, operating, failure free, no failure, unfailed,
    цензура, справність, исправность, працездатний,
    работоспособен, в експлуатації, в эксплуатации, в роботі, в работе, встановлено, установлен""")
_GAP_HEADERS = (
    "tbf, time between failures, interarrival time, наробіток між відмовами, наработка между отказами"
)
GAP_HEADERS = _words(_GAP_HEADERS)

# Headers that say what a column is. A role's own name outranks them.
HEADERS = {
    "part": _words("""part number, part no, pn, part type, part name, part id, component type, unit type,
        equipment type, тип, тип виробу, тип изделия, тип агрегату, тип агрегата, тип блоку,
        тип блока, шифр, teilenummer, sachnummer, gerätetyp, type d'équipement,
        número de parte, número de pieza, numer części"""),
    "unit": _words("""serial, serial number, serial no, serial num, ser no, sn, unit id, unit no, unit number,
        unit serial, asset id, device id, equipment id, серійний номер, серийный номер, серійний no,
        серийный no, заводський номер, заводской номер, заводський no, заводской no, зав no, зав номер,
        сер no, номер виробу, номер изделия, номер агрегату, номер агрегата, seriennummer, seriennr,
        serien-nr, fabriknummer, numéro de série, n° de série, no de série, n° série, número de serie,
        nº de serie, nº serie, numer seryjny, nr seryjny, numer fabryczny, nr fabryczny"""),
    "age": _words(f"""tsn, csn, ttsn, time since new, hours since new, cycles since new, total time, life,
        lifetime, operating time, operating hours, operation hours, running hours, run hours, run time,
        flight hours, flight cycles, total hours, total cycles, engine hours, service hours, power on hours,
        hour meter, mileage, odometer, time to failure, ttf, failure time, time in service, ageing time,
        aging time, наробіток, напрацювання, наработка, наліт, налет, пробіг, пробег, вік, возраст,
        наробіток з початку експлуатації, напрацювання з початку експлуатації, зпе, наробіток зпе,
        напрацювання зпе, наработка с начала эксплуатации, снэ, наработка снэ, напрацювання до відмови,
        наробіток до відмови, наработка до отказа, час роботи, время работы, {_GAP_HEADERS}, since new,
        state end time, time failed, time to f or s, betriebsstunden, betriebszeit, laufzeit, laufleistung,
        flugstunden, kilometerstand, lebensdauer, alter, heures de fonctionnement, heures de vol, kilométrage,
        durée de vie, âge, horas de funcionamiento, horas de operación, horas de vuelo, horas de servicio,
        kilometraje, edad, czas pracy, godziny pracy, motogodziny, przebieg, nalot, wiek"""),
    "event": _words(f"""status, failed, fail, failure, is failed, has failed, event type, event observed,
        failure flag, статус, стан, состояние, подія, событие, відмова, отказ, відмовив, отказал,
        death, state f or s, zustand, ausfall, ausgefallen, état, statut, panne, défaillance, estado, fallo,
        falla, avería, stan, awaria,
        {_SURVIVAL_FLAGS}"""),
    "date": _words("""timestamp, datetime, event date, report date, snapshot date, reading date, log date,
        status date, record date, flight date,
        inspection date, measurement date, date measured, as of, as of date, дата, дата події, дата события,
        дата звіту, дата отчета, дата вимірювання, дата измерения, дата замера,
        дата контролю, дата контроля, stichtag, messdatum, date de mesure, fecha, data pomiaru,
        data odczytu"""),
    "count": _words("""quantity, qty, number of units, number in state, кількість, количество, кол-во, к-сть,
        anzahl, menge, quantité, cantidad, ilość, liczba sztuk"""),
    "entry_age": _words("""entry, entry time, age at entry, truncation, truncation time, trunc time,
        left truncation, початковий наробіток, начальная наработка"""),
    "last_good_age": _words("last good, last good time, last seen good, last inspected"),
    "lower": _words("lower bound, lower age, lower time, interval start, нижня межа, нижняя граница"),
    "upper": _words("upper bound, upper age, upper time, interval end, верхня межа, верхняя граница"),
    "installed": _words("""install date, installation date, installed date, installed on, date installed,
        installed at, in service date, commissioned, commissioning date, fitted, date fitted,
        дата встановлення, дата установки, встановлено, установлен, дата введення в експлуатацію,
        дата ввода в эксплуатацию, einbaudatum, inbetriebnahme, date de pose, date d'installation,
        date de mise en service, fecha de instalación, data montażu, data instalacji"""),
    "removal_date": _words("""removed date, removed on, removed at, date removed, failure date, failed on,
        date failed, дата зняття, дата снятия, дата демонтажу, дата демонтажа, дата відмови, дата отказа,
        ausbaudatum, ausfalldatum, date de dépose, fecha de retirada, fecha de fallo, data demontażu,
        data awarii"""),
    "host": _words("""aircraft, aircraft id, tail, tail number, tail no, registration, vehicle, борт,
        бортовий номер, бортовой номер, борт no, літак, самолет, носій, носитель, об'єкт, объект,
        flugzeug, fahrzeug, kennzeichen, avion, aéronef, véhicule, immatriculation, avión, aeronave, vehículo,
        matrícula, samolot, pojazd"""),
    "mode": _words("""failure mode, cause, failure cause, вид відмови, вид отказа, причина, причина відмови,
        причина отказа, ausfallart, fehlerart, mode de défaillance, modo de fallo, rodzaj uszkodzenia"""),
    "cohort": _words("когорта"),
    "parameter": _words("""param, parameter name, characteristic, параметр, показник, показатель, messgröße,
        paramètre, parámetro, parametr"""),
    "value": _words("""reading, measured value, measured, значення, значение, показання, показание, wert,
        messwert, valeur, valor, wartość"""),
    "nominal": _words("""nominal value, номінал, номинал, номінальне значення, номинальное значение, nennwert,
        sollwert, valeur nominale, valor nominal, wartość nominalna"""),
    "limit": _words("""threshold, failure limit, limit value, межа, границя, предел, граница, допуск,
        граничне значення, предельное значение, grenzwert, limite, seuil, umbral, wartość graniczna"""),
    "lower_limit": _words("""lower, min, minimum, lsl, low limit, нижня межа, нижній допуск, нижний предел,
        нижняя граница, нижний допуск"""),
    "upper_limit": _words("""upper, max, maximum, usl, high limit, верхня межа, верхній допуск,
        верхний предел, верхняя граница, верхний допуск"""),
    "maintain_at": _words("""maintenance limit, maintenance threshold, warning limit, action limit,
        попереджувальний допуск, упреждающий допуск"""),
    "valid_min": _words("valid minimum, min valid, valid from, valid low"),
    "valid_max": _words("valid maximum, max valid, valid to, valid high"),
}  # fmt: skip

# Further headers of registers, work orders and meters. In a log or a test they could mean other things.
RECORD_HEADERS = {
    "part": _words("comp, component, assembly, item type, asset type, asset class, equipment class"),
    "unit": _words("""asset, asset no, asset number, asset tag, tag, tag no, equipment, equipment no,
        equipment number, serial off, sn off, serial removed, removed serial, інвентарний номер,
        инвентарный номер"""),
    "host": _words("""ac, machine, machine id, machine no, vehicle id, vehicle no, bus, truck, locomotive,
        turbine, ship, vessel, fleet no, fleet number, parent, parent asset, host id, машина"""),
    "position": _words("pos, slot, station, позиція, позиция"),
    "date": _words("""incident date, order date, work date, work order date, wo date, completed,
        completion date, date completed, failure date, repair date, replacement date, removal date,
        service date, month, period"""),
    "event": _words("""work type, order type, wo type, maintenance type, job type, activity, action,
        вид робіт, вид работ"""),
    "mode": _words("finding, shop finding, failure code, fault code"),
    "order": _words("work order, work order no, work order id, wo, wo no, order no, order id, job no, наряд"),
    "fitted_unit": _words("serial on, sn on, serial fitted, fitted serial, serial installed, new serial"),
    "installed": _words("""install year, installation year, year installed, year built, built, in service,
        delivered, delivery date, entered service, start date, рік встановлення, год установки"""),
    "retired": _words("""retirement date, retired date, retired on, date retired, decommissioned,
        disposal date, disposed, scrapped, out of service, removed, removal date, end date, дата списання,
        дата списания"""),
    "meter": _words("""meter reading, hobbs, hours, cycles, miles, km, airframe hours, aircraft hours, tat,
        total km, total miles, лічильник, счетчик"""),
    "usage": _words("""hours flown, monthly hours, daily hours, hours in month, hours run, utilisation,
        utilization, distance driven, наліт за місяць, налет за месяц"""),
}  # fmt: skip
# On an aircraft a station is a position. Beside a position, or where nothing names a unit, it is the host.
SITES = _words("station, station id, station no, site, site id, станція, станция")
TIME_WORDS = _words("time, hour, clock, utc, local, час, время, zeit, uhrzeit, heure, hora, godzina, czas")
BLOCKS = _words("block, block type, module, блок")
# What built-in test says of a row. Under the first of these, 1 and yes are good; under the others, 0 and no.
PASS_HEADERS = _words("pass, passed, pass fail, ok, valid, go no go")
FAULT_HEADERS = _words("""fault code, error code, err code, fault, fault flag, fail flag, error flag,
    alarm code, bit code, bite code, код відмови, код помилки, код отказа, код ошибки, fehlercode""")
QUALITY_HEADERS = (
    PASS_HEADERS
    | FAULT_HEADERS
    | _words("""quality, quality flag, quality code, flag, status,
    status code, bit, bit status, bit result, test result, self test""")
)
PASSES = _words("ok, pass, passed, good, go, valid, normal, none, no fault, норма, справний, исправен")
FAILS = _words("fail, failed, fault, no go, bad, error, відмова, отказ")
FAILURE_YEAR_HEADERS = _words("failure year, year failed, year of failure, removal year, year removed")
# Ages that start again, by what they count from.
RESTARTING_AGES = meanings({
    "overhaul": """tso, cso, tsoh, time since overhaul, hours since overhaul, cycles since overhaul, ппр, пор,
        наробіток після останнього ремонту, напрацювання після останнього ремонту, напрацювання ппр,
        наробіток ппр, напрацювання пор, наработка после последнего ремонта, наработка ппр""",
    "fitting": """tsi, csi, tsf, time since installation, time since install, time since fitting,
        time since fit, hours since installation, hours since fitting, time on wing""",
})  # fmt: skip

# Above whole months, such as 12.2025, these are the date.
MONTH_HEADERS = _words("month, period, report month, місяць, період, месяц, период")
# Headers that often mean something else: used only where no better one is, and if the cells fit.
VAGUE_HEADERS = {
    "part": _words("""model, component, product, type, модель, агрегат, виріб, изделие, блок, деталь, typ,
        teil, bauteil, komponente, modell, composant, modèle, tipo, pieza, componente, modelo,
        część"""),
    "unit": _words("id, asset, specimen, номер"),
    "age": _words("""time, t, duration, distance, час, время, тривалість, длительность, термін служби,
        строк служби, срок службы, zeit, temps, durée, tiempo, czas"""),
    "date": _words("time, day, час, время, data, datum, unix time, unix, epoch, ts, utc, time utc")
    | MONTH_HEADERS,
    "count": _words("n, freq, frequency"),
    "removal_date": _words("removed, removal, знято, снят"),
    "parameter": _words("sensor, signal, channel, metric, variable, measurement, датчик"),
    "value": _words("result, measurement, результат"),
}
# Attached to a header, these show that its hours are not the age: "Hours (since overhaul)".
NOT_SINCE_NEW = _words("""remaining, left, limit, due, overhaul, repair, tso, month, monthly, залишок,
    остаток, ппр, ремонту, ремонта, місяць, месяц""")
# Above 1, 2, 3 and so on, these only number the rows.
ROW_NUMBERS = _words("no, n, nr, row, row no, line, line no, item no, index, no п/п, no з/п, n п/п, п/п, з/п")
# A limit under one of these may be a deviation from the nominal value.
TOLERANCES = _words("допуск, нижній допуск, верхній допуск, нижний допуск, верхний допуск")
# Above nothing but yes and no, or 1 and 0, these say whether the unit failed.
OUTCOME_FLAGS = _words("observed, delta, e, outcome, broken, dead")
# What a test calls the thing that it measures again and again.
MEASURED_THINGS = _words("""device, item, sample, engine, motor, pump, bearing, battery, cell, resistor,
    capacitor, laser, coupon, двигун, двигатель, зразок, образец""")

THINGS = MEASURED_THINGS - _words("sample") | _words("""vin, imei, asset, tag, asset tag, equipment,
    machine, system, truck, bus, car, van, locomotive, wagon, turbine, generator, compressor, transformer,
    valve, gearbox, drive, disk, meter, pipe, wheel, module, board, specimen, chassis, gerät, maschine,
    équipement, equipo, urządzenie""")
ID_WORDS = ("id", "no", "nr", "number", "num", "code", "tag", "name", "serial")
# A unit's own age, which outranks its host's.
OWN_AGES = _words("""component hours, component time, component cycles, component tsn, unit hours, part hours,
    item hours, comp hours""")
HOST_WORDS = _words("aircraft, airframe, ac, host, vehicle, parent, ship, літака, самолета")
# A header with one of these words tells what its column is: a condition, a group or a remark.
DESCRIPTIONS = _words("""temp, temperature, celsius, kelvin, fahrenheit, deg, degc, ambient, voltage, volts,
    volt, kv, current, power, load, stress, strain, pressure, humidity, rh, speed, rpm, torque, vibration,
    altitude, duty, flow, dose, rate, level, size, length, width, depth, diameter, thickness, mass, capacity,
    rating, dust, bias, climate, environment, condition, conditions, severity, usage, setting, x, z,
    covariate, factor, score, index, vendor, supplier, manufacturer, maker, make, company, brand, oem, batch,
    lot, series, version, revision, rev, mod, design, variant, generation, firmware, material, grade, class,
    group, treatment, test, rig, chamber, plant, site, base, depot, location, region, area, zone, country,
    city, station, line, route, shop, workshop, operator, customer, owner, airline, fleet, squadron,
    department, crew, shift, position, pos, side, slot, technician, inspector, mechanic, engineer, user, by,
    author, remark, remarks, comment, comments, note, notes, description, desc, details, text, action, defect,
    finding, symptom, order, wo, report, ref, reference, ticket, invoice, document, source, method, gauge,
    tool, cost, price, priority, criticality, colour, color, ata, manufactured, manufacture, mfg, made, built,
    production, purchase, purchased, delivery, warranty, expiry, next, year, quarter, week, примітка,
    примітки, примечание, примечания, коментар, комментарий, партія, партия, виробник, производитель,
    изготовитель, завод, база, цех, температура, напруга, напряжение, навантаження, нагрузка, тиск, давление,
    виконавець, исполнитель, виготовлення, изготовления, выпуска, випуску, bemerkung, hersteller, charge,
    standort, temperatur, remarque, commentaire, fabricant, température, observaciones, fabricante, lote,
    temperatura, uwagi, producent, partia, термін, строк, срок""")

# Headers of tables whose rows are not units. "either" may be units at risk, units inspected or a count.
TABLE_HEADERS = {
    "failures": _words("""failures, failed, fail, fails, f, failing, number failed, no failed, units failed,
        n failed, number of failures, no of failures, number failing, new failures, qty failed, deaths,
        events, cracked, відмови, відмов, отказы, отказов, число отказов, кількість відмов, ausfälle,
        défaillances, fallos, awarie"""),
    "suspensions": _words("""suspensions, suspended, s, censored, survivors, survived, surviving, running,
        withdrawn, withdrawals, removed, removals, unfailed, not failed, number censored, no censored,
        number suspended, number of suspensions, number withdrawn, призупинено, приостановки, цензуровано,
        цензурировано"""),
    "at_risk": _words("""at risk, units at risk, number at risk, no at risk, n risk, entering,
        number entering, units entering, on test, units on test, units, n, sample size, devices"""),
    "inspected": _words("""inspected, units inspected, number inspected, no inspected, tested, units tested,
        examined"""),
    "either": _words("units, n, sample size, devices"),
    "suspension_age": _words("""suspension time, suspension times, suspension age, suspension hours,
        censoring time, censored time, censor time, time suspended, time to suspension, survivor hours"""),
    "shipped": _words("""shipped, shipments, units shipped, quantity shipped, qty shipped, sold, sales,
        units sold, quantity, qty"""),
}  # fmt: skip
INTERVAL_ENDS = (
    _words("start, start time, start age, start date, tstart, begin, from, left, l, t1, time1, від, от, von"),
    _words("end, end time, end age, end date, stop, stop time, tstop, to, right, r, t2, time2, до, bis"),
)
LEFT_AND_RIGHT = _words("left, l")

# The header of a column of units of measure.
UNIT_HEADERS = _words("""uom, u/m, unit of measure, units of measure, measurement unit, eng units,
    engineering units, age unit, value unit, time unit, life unit, одиниця виміру, од вим, единица измерения,
    ед изм, maßeinheit, unité de mesure, unidad de medida, jednostka miary""")
# Above yes and no beside readings, these mark a service.
SERVICE_WORDS = _words("""changed, change, replaced, renewed, serviced, drained, заміна, замінено, замена,
    заменено, gewechselt, wechsel""")
# In a row of units of measure, these stand above the columns that have none.
KINDS_OF_CELL = _words("no, nr, number, id, code, name, text, string, date, flag, y/n, yes/no, текст, дата")
# These take SI prefixes. Symbols of three letters or more are in lower case.
SI_SYMBOLS = {
    "A": "A", "А": "A", "V": "V", "В": "V", "W": "W", "Вт": "W", "Ω": "Ω", "ohm": "Ω", "ohms": "Ω", "Ом": "Ω",
    "Hz": "Hz", "Гц": "Hz", "Pa": "Pa", "Па": "Pa", "bar": "bar", "N": "N", "Nm": "Nm", "g": "g",
    "m": "m", "м": "m", "s": "s", "F": "F", "Ah": "Ah", "Wh": "Wh", "J": "J", "l": "l", "L": "l",
}  # fmt: skip
OTHER_MEASURES = {
    "°c": "°C", "degc": "°C", "°с": "°C", "°f": "°F", "degf": "°F", "k": "K", "%": "%", "ppm": "ppm",
    "db": "dB", "dbm": "dBm", "psi": "psi", "rpm": "rpm", "ips": "ips", "mil": "mil",
    "mils": "mil", "cst": "cSt",
}  # fmt: skip

AGE_UNITS = meanings({
    "hours": """hours, hour, hrs, hr, h, fh, год, години, годин, мотогодини, ч, час, часы, часов, моточасы,
        stunden, std, heures, horas, godziny, godz""",
    "cycles": "cycles, cycle, cyc, fc, цикл, цикли, циклів, циклы, циклов, zyklen, ciclos, cykle",
    "days": "days, day, d, дні, днів, діб, доби, дни, дней, сутки, суток, сут, tage, jours, días, dni",
    "weeks": "weeks, week, тижні, тижнів, недели, недель",
    "months": "months, month, місяці, місяців, міс, месяцы, месяцев, мес, monate, mois, meses, miesiące",
    "years": "years, year, yrs, yr, роки, років, годы, лет, jahre, ans, años, lata",
    "minutes": "minutes, minute, mins, min, хв, хвилини, мин, минуты",
    "seconds": "seconds, sec, s, сек",
    "km": "km, kilometres, kilometers, км",
    "miles": "miles, mile, mi",
    "landings": "landings, посадки, посадок",
    "flights": "flights, польоти, польотів, полеты, полетов",
    "starts": "starts, запуски, запусків, запусков",
    "kilohours": "kilohours, thousand hours, 1000 h, 1000 hours, тис год, тис годин, тыс ч, тыс часов",
    "thousand km": "thousand km, 1000 km, тис км, тыс км",
    "kilocycles": "kilocycles",
    "megacycles": "megacycles",
    "kilomiles": "kilomiles",
})  # fmt: skip
# After an age these are units; alone they are more often a piece of a date, or something else.
NOT_AGES_ALONE = _words("""hour, day, d, week, month, year, yr, min, mins, minute, s, sec, mi, mile, fc, h,
    std, ans, год, час""")

# Statuses that say more than an event does.
LEFT, INTERVAL, END = "left", "interval", "end"
_CORRECTIVE = """unscheduled, unplanned, corrective, corrective maintenance, cm, breakdown, emergency,
    позаплановий, внеплановый, аварійний, аварийный"""
_PREVENTIVE = """scheduled, planned, preventive, preventative, preventive maintenance, planned maintenance,
    pm, ppm, плановий, плановый, профілактика, профилактика"""
_NO_FAULT = """nff, no fault found, cnd, could not duplicate, cannot duplicate, ntf, no trouble found, rtok,
    no defect found, не підтверджено, не подтвержден"""
NO_FAULT_FOUND = _words(_NO_FAULT)
STATUSES = meanings({
    FAILED: f"unscheduled removal, unplanned removal, {_CORRECTIVE}",
    REMOVED: f"planned removal, time expired, life expired, scrapped, {_PREVENTIVE}, {_NO_FAULT}",
}) | meanings({
    FAILED: """failed, f, fail, failure, fault, faulty, broken, dead, died, defective, unserviceable, exact,
        uncensored, відмова, відмовив, відмовила, відмовило, несправний, несправність, отказ, отказал,
        отказала, отказало, отказавший, неисправен, неисправный, неисправность, ausgefallen, ausfall,
        defekt, défaillant, défaillance, en panne, panne, défectueux, fallado, fallo, falla, averiado, avería,
        uszkodzony, uszkodzona, uszkodzone, awaria, niesprawny, несправна, несправне, непрацездатний,
        непрацездатна, непрацездатне, граничний стан, неисправна, неисправно, неисправная, неработоспособен,
        неработоспособный, неработоспособная, неработоспособное, предельное состояние""",
    RUNNING: """running, s, c, censored, right censored, right, suspended, suspension, survived, survivor,
        alive, ok, in service, in use, installed, operating, operational, working, active, serviceable,
        run out, not failed, unfailed, no failure, start, працює, в роботі, у роботі, в експлуатації,
        справний, справна, справне, працездатний, цензуровано, призупинено, призупинений, без відмови,
        работает, в работе, в эксплуатации, исправен, исправна, исправно, исправный, работоспособен,
        цензурировано, приостановлен, приостановлено, приостановка, без отказа, in betrieb, läuft, intakt,
        zensiert, en service, en fonctionnement, en marche, censuré, en servicio, operativo,
        en funcionamiento, funcionando, censurado, sprawny, sprawna, sprawne, pracuje, w eksploatacji,
        działa, працездатна, працездатне, исправная, работоспособный, работоспособная, работоспособное""",
    ON_SHELF: """on shelf, in store, in storage, stored, in stock, spare, на зберіганні, на складі,
        на хранении, на складе""",
    REMOVED: """removed, retired, withdrawn, decommissioned, scheduled removal, знято, знятий, знята, списано,
        списаний, демонтовано, снят, снята, снято, списан, демонтирован, ausgebaut, déposé, retiré,
        retirado, desmontado, wycofany, zdemontowany""",
    RENEWED: """renewed, renewal, overhauled, overhaul, serviced, restored, refurbished, відновлено,
        відновлений, оновлено, капремонт, восстановлен, восстановлено, обновлен, überholt, erneuert, révisé,
        rénové, renovado, reacondicionado, wyremontowany""",
    ADJUSTED: """adjusted, adjustment, adjust, trimmed, trim, retuned, realigned, відрегульовано, регулювання,
        підстроєно, отрегулировано, регулировка, подстройка, justiert, nachgestellt""",
    LEFT: "left, left censored",
    INTERVAL: "interval, interval censored",
    END: "end, end of observation",
})  # fmt: skip
# What a work order's word means. Single letters and words for a unit's state say too little there.
WORK = {
    word: event for word, event in STATUSES.items()
    if len(word) > 1 and event in (FAILED, REMOVED, RENEWED, ADJUSTED)
} | meanings({
    FAILED: """break, leak, burst, pm01, repair, corrective repair, corrective replacement,
        unscheduled replacement""",
    FAILED_REMOVAL: "unscheduled removal, unplanned removal",
    RENEWED: """replaced, replacement, replace, exchanged, changed, scheduled replacement,
        planned replacement, preventive replacement, rebuilt, заміна, замена""",
    REMOVED: "removal, remove, off, robbed, cannibalised, cannibalized",
    PREVENTIVE: f"pm02, {_PREVENTIVE}",
    NO_FAULT: _NO_FAULT,
    FITTED: """fitted, fit, fitting, fitment, installed, install, installation, on, встановлено, установлен,
        установка""",
    REPAIRED: "repaired, shop repair, to stock, returned to stock, відремонтовано, отремонтирован",
    RETIRED: """retired, scrapped, scrap, disposed, decommissioned, withdrawn, ber, beyond economic repair,
        sold, списано, списаний, списан""",
    RUNNING: """running, inspection, inspected, check, lubrication, cleaning, calibration, service, serviced,
        огляд, осмотр""",
})  # fmt: skip
# How words begin that tell, in a file's name, what all its work orders are.
WORK_IN_FILE_NAMES = meanings({
    FAILED: "fail, break, burst, fault, відмов, отказ",
    RENEWED: "replac, renew, overhaul, maint, замін, замен"
})  # fmt: skip
IN_SERVICE = _words("""running, in service, serviceable, suspended, censored, працює, справний,
    в експлуатації, работает, исправен, в эксплуатации""")
YES = _words("1, yes, y, true, t, так, істина, да, истина, ja, wahr, oui, vrai, sí, verdadero, tak, prawda")
NO = _words("0, no, n, false, ні, хибність, хиба, нет, ложь, nein, falsch, non, faux, falso, nie, fałsz")
NEGATIONS = _words("not, non, without, не, без, немає, нет, nicht, kein, ohne, sans, sin, nie, bez")

COHORTS = meanings({
    LEAD: "lead, leader, lead fleet, лідер, лідерний, лідерна, лидер, лидерный, лидерная",
    LINE: """line, line fleet, fleet, лінійний, лінійна, стройовий, стройова, рядовий, рядова, линейный,
        линейная, строевой, строевая, рядовой, рядовая""",
    MONITORED: "monitored, підконтрольний, підконтрольна, подконтрольный, подконтрольная",
})  # fmt: skip

# A month is known by three or more first letters of one of its names.
MONTHS = (
    "january січень січня январь января", "february лютий лютого февраль февраля",
    "march березень березня марта", "april квітень квітня апрель апреля", "may травень травня май мая",
    "june червень червня июнь июня", "july липень липня июль июля", "august серпень серпня августа",
    "september вересень вересня сентябрь сентября", "october жовтень жовтня октябрь октября",
    "november листопада ноябрь ноября", "december грудень грудня декабрь декабря",
)  # fmt: skip
# These three are patterns for the labels of summary rows.
TOTALS = "grand total|sub-?total|всього|усього|разом|(загальний )?підсумок|итого|(общий )?итог|всего"
TOTALS += "|summe|gesamt|insgesamt|razem|ogółem"
TOTALS_IN_NAMES = "totals?|sum"
AVERAGES = "average|avg|mean|median|середнє|среднее|mittelwert|moyenne|promedio|średnia"
# These are compared in lower case, with their punctuation.
NO_NAME = ("-", "--", "–", "—", "?", "n/a", "#n/a", "б/н", "н/д")
UNCALCULATED = "#uncalculated"  # stands for a formula whose result the workbook lacks
DITTOS = (
    '"', '""', "''", "〃", "”", "„", "»", '-"-', "-//-", "-„-", "-»-", "—//—", "ditto", "Ditto", "то же",
    "те саме",
)  # fmt: skip
CELL_ERRORS = (
    UNCALCULATED, "#ref!", "#value!", "#name?", "#div/0!", "#num!", "#н/д", "#ссылка!", "#знач!", "#имя?",
)  # fmt: skip
NO_SERIAL = ("null", "unknown", "unk", "tbd", "nsn", "бн", "без номера", "немає", "нет")
NO_VALUE = (*NO_NAME, "na", "n.a.", "nan", "nat", "null", "none", ".", "\\n", "<na>")
