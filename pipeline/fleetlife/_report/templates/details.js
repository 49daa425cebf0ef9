// The view of one unit or one host.
const findUnit = (part, serial) => VIEWS.units.find((unit) => unit.part === part && unit.unit === serial);
const findHost = (name) => VIEWS.hosts.find((host) => host.host === name);
const link = (text, ...names) => element("a", { href: `#${names.map(encodeURIComponent).join("/")}` }, text);
const unitLink = (part, serial) => (findUnit(part, serial) ? link(serial, "unit", part, serial) : serial);
const hostLink = (name) => (findHost(name) ? link(name, "host", name) : name);
const soft = (...text) => element("p", { className: "soft" }, ...text);
const prose = (text) => element("p", {}, ...text.split("`").map((piece, at) => (at % 2 ? element("code", {}, piece) : piece)));
const capital = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

function facts(labels, values) {
  const shown = labels.map((label, at) => [label, values[at]]).filter(([, value]) => value && value !== "–");
  return element("dl", { className: "facts" }, ...shown.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))));
}

function table(headings, rows) {
  const isName = (cell) => /^\S{1,24}$/.test(cell.textContent ?? cell);
  const row = (kind, cells) => element("tr", {}, ...cells.map((cell) => element(kind, { className: isName(cell) ? "name whole" : "name" }, cell)));
  const whole = element("table", {}, element("thead", {}, row("th", headings)), element("tbody", {}, ...rows.map((cells) => row("td", cells))));
  return element("div", { className: "across" }, whole);
}

function readingsPlot(unit, part, { name, read: [ages, values], wild, band: [ahead, low, median, high] }) {
  const [limits, maintainAt, shownAs] = part.limits[name] ?? [[], null, _("as logged")];
  const some = (isWild) => ({ x: ages, y: values.map((value, at) => (wild.includes(at) === isWild ? value : null)) });
  const across = { label: _("Age ({unit})", { unit: part.ageUnit }), ends: spanOf([...ages, ...ahead], 0.04) };
  const marks = [
    { kind: "band", x: ahead, low, high, colour: COLOURS.blue, label: _("forecast, {share} each side", { share: part.gamma }) },
    { kind: "line", x: ahead, y: median, colour: COLOURS.blue },
    ...limits.map((y, at) => ({ kind: "rule", y, colour: COLOURS.red, label: at ? "" : _("limit") })),
    { kind: "dots", ...some(false), colour: COLOURS.ink, label: _("readings") },
    { kind: "crosses", ...some(true), colour: COLOURS.red, label: _("wild, left out") },
  ];
  if (maintainAt !== null) marks.push({ kind: "rule", y: maintainAt, colour: COLOURS.orange, dashes: "7 4", label: _("maintain at") });
  const due = unit.age + unit.due;
  if (due > across.ends[0] && due < across.ends[1]) marks.push({ kind: "rule", x: due, colour: COLOURS.green, dashes: "9 3 2 3", label: _("maintenance due") });
  const up = { label: `${name} (${shownAs})`, ends: spanOf([...values, ...limits, maintainAt], 0.1) };
  const readings = ages.length;
  const caption = ahead.length ? _("Its last {readings}, and the forecast from them.", { readings }) : _("Its last {readings}.", { readings });
  return plot(_("Readings of {name}", { name }), caption, across, up, marks);
}

function chancePlot(unit, part) {
  const [x, y] = [[0, ...unit.chance[0]], [0, ...unit.chance[1].map((chance) => 100 * chance)]];
  const marks = [
    { kind: "line", x, y, colour: COLOURS.blue, dashes: unit.isBound ? "7 4" : "none", label: unit.isBound ? _("at most") : _("estimate") },
    { kind: "rule", x: unit.horizon, colour: COLOURS.grey, dashes: "2 3", label: _("end of the horizon") },
    { kind: "rule", x: unit.due, colour: COLOURS.green, dashes: "9 3 2 3", label: _("maintenance or review") },
  ].filter((mark) => mark.kind === "line" || (mark.x >= 0 && mark.x <= 1.02 * x.at(-1)));
  const across = { label: _("Further operating time ({unit})", { unit: part.ageUnit }), ends: [0, 1.02 * x.at(-1)] };
  const up = { label: _("Chance of having failed (%)"), ends: [0, 1.05 * Math.max(...y, 0.1)] };
  return plot(_("Chance of failing"), _("If it is left in service, counted from the age above."), across, up, marks);
}

function limitBar({ name, share, text, governs }) {
  const used = element("span", { className: share > 1 ? "past" : "" });
  used.style.width = `${100 * Math.min(share ?? 0, 1)}%`;
  const bar = element("span", { className: "used", role: "img", ariaLabel: share === null ? text : _("{percent}% used", { percent: Math.round(100 * share) }) }, used);
  const mark = governs ? element("span", { className: "tag" }, _("governs")) : "";
  return element("li", { className: governs ? "governs" : "" }, element("span", {}, capital(name).slice(0, -1)), bar, element("span", {}, text, " ", mark));
}

const unitLabels = (share) => [
  _("Age"), _("Maintenance"), _("Inspection"), _("{share} life, lower bound", { share }), _("{share} life, estimate", { share }), _("Mean life left"),
  _("Chance of failing in the horizon"), _("Chance of failing before its maintenance"), _("Assigned life left"), _("Usage per day"), _("Group"), _("Model"),
  _("Storage life left, lower bound"),
];

function unitView(unit) {
  const part = VIEWS.parts[unit.part];
  const plots = [...(unit.readings ?? []).map((one) => readingsPlot(unit, part, one)), ...(unit.chance ? [chancePlot(unit, part)] : [])];
  const history = (unit.history ?? []).map(([date, age, event, host]) => [date, age, event, hostLink(host)]);
  return [
    element("h2", {}, _("Unit {name}", { name: unit.unit })),
    soft(_("Part"), " ", part.address ? element("a", { href: part.address }, unit.part) : unit.part, ...(unit.host ? [", ", _("on {host}", { host: hostLink(unit.host) })] : []), unit.state && `, ${unit.state}`),
    element("p", { className: "callout" }, element("b", {}, capital(unit.task))),
    facts(unitLabels(part.gamma), unit.facts),
    ...(unit.bars.length ? [element("h3", {}, _("Its limits")), element("ul", { className: "limits" }, ...unit.bars.map(limitBar))] : []),
    element("h3", {}, _("Why this date")),
    ...unit.why.map(prose),
    ...(unit.tasks.length > 1 ? [element("h3", {}, _("All its tasks")), table([_("Task"), _("Due"), _("Rule"), _("Remark")], unit.tasks)] : []),
    element("div", { className: "columns" }, ...plots),
    ...(unit.faults ? [element("h3", {}, _("Faults that it logged, latest first")), table([_("Code"), _("Times"), _("First"), _("Last"), _("Age at the last ({unit})", { unit: part.ageUnit })], unit.faults)] : []),
    element("h3", {}, _("History")),
    history.length ? table([_("Date"), _("Age ({unit})", { unit: part.ageUnit }), _("Event"), _("Host")], history) : soft(_("It has no rows in an operating log.")),
  ];
}

function hostView(host) {
  const first = findUnit(...host.first);
  const [part, serial] = host.first;
  const units = host.units.map((at) => VIEWS.units[at]).map((unit) => [unitLink(unit.part, unit.unit), unit.part, unit.task, ...[1, 3, 6].map((at) => unit.facts[at] || "–")]);
  const work = host.work.map(([date, task, part, serial, due]) => [date, task, part, unitLink(part, serial), due]);
  const history = host.history.map(([date, part, serial, event]) => [date, part, unitLink(part, serial), event]);
  const why = serial ? _("Its first element due is {part} {unit}.", { part, unit: unitLink(part, serial) }) : _("None of its elements is serviced.");
  return [
    element("h2", {}, _("Host {name}", { name: host.host })),
    facts([_("Elements"), _("Next maintenance"), _("Next inspection"), _("Chance of a failure within the horizon and before its maintenance")], host.facts),
    element("h3", {}, _("Why this date")),
    element("p", {}, why, first ? ` ${capital(first.facts[1] || first.task)}` : ""),
    first ? prose(first.why[0]) : "",
    element("h3", {}, _("Its units, most urgent first")),
    table([_("Unit"), _("Part"), _("Next"), _("Maintenance"), _("Life left, lower bound"), _("Chance of failing in the horizon")], units),
    host.unlisted ? soft(_("Further rows in {file}: {rows}.", { file: "units.csv", rows: localNumber(host.unlisted) })) : "",
    element("h3", {}, _("Planned visits")),
    work.length ? table([_("Visit"), _("Task"), _("Part"), _("Unit"), _("Due")], work) : soft(_("None is planned within the horizon.")),
    host.laterTasks ? soft(_("Further rows in {file}: {rows}.", { file: "work.csv", rows: localNumber(host.laterTasks) })) : "",
    element("h3", {}, _("Failures and removals")),
    history.length ? table([_("Date"), _("Part"), _("Unit"), _("Event")], history) : soft(_("None is on record.")),
    VIEWS.whole ? "" : soft(_("In so large a fleet, this history has only the parts that have a unit on this page.")),
  ];
}

function detailView(kind, names) {
  const isOfFleet = names.length > 0 && (kind === "unit" || kind === "host");
  const found = isOfFleet && (kind === "unit" ? findUnit(...names) : findHost(names[0]));
  if (found) return kind === "unit" ? unitView(found) : hostView(found);
  const absent = VIEWS.whole ? _("It is not in service in this report.") : _("This page holds only the most urgent; units.csv has every unit in service.");
  const name = (isOfFleet ? names : [kind, ...names]).join(" ");
  return [element("h2", {}, _("No view of {name}", { name })), soft(isOfFleet ? absent : _("This report has nothing at that address."))];
}
