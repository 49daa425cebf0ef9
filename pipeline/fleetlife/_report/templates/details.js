// The view of one unit or one host. Text goes in as text, never as markup.
function element(name, properties, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children);
  return node;
}

const findUnit = (part, serial) => VIEWS.units.find((unit) => unit.part === part && unit.unit === serial);
const findHost = (name) => VIEWS.hosts.find((host) => host.host === name);
const link = (text, ...names) => element("a", { href: `#${names.map(encodeURIComponent).join("/")}` }, text);
const unitLink = (part, serial) => (findUnit(part, serial) ? link(serial, "unit", part, serial) : serial);
const hostLink = (name) => (findHost(name) ? link(name, "host", name) : name);
const soft = (...text) => element("p", { className: "soft" }, ...text);
const prose = (text) => element("p", {}, ...text.split("`").map((piece, at) => (at % 2 ? element("code", {}, piece) : piece)));
const capital = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

function facts(pairs) {
  const shown = pairs.filter(([, value]) => value && value !== "–");
  return element("dl", { className: "facts" }, ...shown.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value))));
}

function table(headings, rows) {
  const row = (kind, cells) => element("tr", {}, ...cells.map((cell) => element(kind, { className: "name" }, cell)));
  const whole = element("table", {}, element("thead", {}, row("th", headings)), element("tbody", {}, ...rows.map((cells) => row("td", cells))));
  return element("div", { className: "across" }, whole);
}

function readingsPlot(unit, part, { name, read: [ages, values], wild, band: [ahead, low, median, high] }) {
  const [limits, maintainAt, shownAs] = part.limits[name] ?? [[], null, "as logged"];
  const some = (isWild) => ({ x: ages, y: values.map((value, at) => (wild.includes(at) === isWild ? value : null)) });
  const across = { label: `Age (${part.ageUnit})`, ends: spanOf([...ages, ...ahead], 0.04) };
  const marks = [
    { kind: "band", x: ahead, low, high, colour: COLOURS.blue, label: `forecast, ${part.gamma} each side` },
    { kind: "line", x: ahead, y: median, colour: COLOURS.blue },
    ...limits.map((y, at) => ({ kind: "rule", y, colour: COLOURS.red, label: at ? "" : "limit" })),
    { kind: "dots", ...some(false), colour: COLOURS.ink, label: "readings" },
    { kind: "crosses", ...some(true), colour: COLOURS.red, label: "wild, left out" },
  ];
  if (maintainAt !== null) marks.push({ kind: "rule", y: maintainAt, colour: COLOURS.orange, dashes: "7 4", label: "maintain at" });
  const due = unit.age + unit.due;
  if (due > across.ends[0] && due < across.ends[1]) marks.push({ kind: "rule", x: due, colour: COLOURS.green, dashes: "9 3 2 3", label: "maintenance due" });
  const up = { label: `${name} (${shownAs})`, ends: spanOf([...values, ...limits, maintainAt], 0.1) };
  return plot(`Readings of ${name}`, `Its last ${ages.length}${ahead.length ? ", and the forecast from them" : ""}.`, across, up, marks);
}

function chancePlot(unit, part) {
  const [x, y] = [[0, ...unit.chance[0]], [0, ...unit.chance[1].map((chance) => 100 * chance)]];
  const marks = [
    { kind: "line", x, y, colour: COLOURS.blue, dashes: unit.isBound ? "7 4" : "none", label: unit.isBound ? "at most" : "estimate" },
    { kind: "rule", x: unit.horizon, colour: COLOURS.grey, dashes: "2 3", label: "end of the horizon" },
    { kind: "rule", x: unit.due, colour: COLOURS.green, dashes: "9 3 2 3", label: "maintenance or review" },
  ].filter((mark) => mark.kind === "line" || (mark.x >= 0 && mark.x <= 1.02 * x.at(-1)));
  const across = { label: `Further operating time (${part.ageUnit})`, ends: [0, 1.02 * x.at(-1)] };
  const up = { label: "Chance of having failed (%)", ends: [0, 1.05 * Math.max(...y, 0.1)] };
  return plot("Chance of failing", "If it is left in service, counted from the age above.", across, up, marks);
}

function limitBar({ name, share, text, governs }) {
  const used = element("span", { className: share > 1 ? "past" : "" });
  used.style.width = `${100 * Math.min(share ?? 0, 1)}%`;
  const bar = element("span", { className: "used", role: "img", ariaLabel: share === null ? "unknown" : `${Math.round(100 * share)}% used` }, used);
  const mark = governs ? element("span", { className: "tag" }, "governs") : "";
  return element("li", { className: governs ? "governs" : "" }, element("span", {}, capital(name).slice(0, -1)), bar, element("span", {}, text, " ", mark));
}

function unitView(unit) {
  const part = VIEWS.parts[unit.part];
  const plots = [...(unit.readings ?? []).map((one) => readingsPlot(unit, part, one)), ...(unit.chance ? [chancePlot(unit, part)] : [])];
  const history = (unit.history ?? []).map(([date, age, event, host]) => [date, age, event, hostLink(host)]);
  return [
    element("h2", {}, `Unit ${unit.unit}`),
    soft("Part ", part.address ? element("a", { href: part.address }, unit.part) : unit.part, ...(unit.host ? [", on ", hostLink(unit.host)] : []), unit.state && `, ${unit.state}`),
    element("p", { className: "callout" }, element("b", {}, capital(unit.task))),
    facts(part.labels.map((label, at) => [label, unit.facts[at]])),
    ...(unit.bars.length ? [element("h3", {}, "Its limits"), element("ul", { className: "limits" }, ...unit.bars.map(limitBar))] : []),
    element("h3", {}, "Why this date"),
    ...unit.why.map(prose),
    ...(unit.tasks.length > 1 ? [element("h3", {}, "All its tasks"), table(["Task", "Due", "Rule", "Remark"], unit.tasks)] : []),
    element("div", { className: "columns" }, ...plots),
    ...(unit.faults ? [element("h3", {}, "Faults that it logged, latest first"), table(["Code", "Times", "First", "Last", `Age at the last (${part.ageUnit})`], unit.faults)] : []),
    element("h3", {}, "History"),
    history.length ? table(["Date", `Age (${part.ageUnit})`, "Event", "Host"], history) : soft("It has no rows in an operating log."),
  ];
}

function hostView(host) {
  const first = findUnit(...host.first);
  const units = host.units.map((at) => VIEWS.units[at]);
  const history = host.history.map(([date, part, serial, event]) => [date, part, unitLink(part, serial), event]);
  return [
    element("h2", {}, `Host ${host.host}`),
    facts(host.facts),
    element("h3", {}, "Why this date"),
    ...(first
      ? [element("p", {}, `Its first element due is ${first.part} `, unitLink(first.part, first.unit), `: ${first.facts[1] || first.task}.`), prose(first.why[0])]
      : [soft(host.first[1] ? `Its first element due is ${host.first.join(" ")}.` : "None of its elements is serviced.")]),
    element("h3", {}, "Its units, most urgent first"),
    table(["Unit", "Part", "Next", "Life left, lower bound", "Chance of failing in the horizon"], units.map((unit) => [unitLink(unit.part, unit.unit), unit.part, unit.task, unit.facts[3] || "–", unit.facts[6] || "–"])),
    host.unlisted ? soft(`Its other ${host.unlisted.toLocaleString("en")} rows are in units.csv.`) : "",
    element("h3", {}, "Failures and removals"),
    history.length ? table(["Date", "Part", "Unit", "Event"], history) : soft("None is on record."),
    VIEWS.whole ? "" : soft("In so large a fleet, this history has only the parts that have a unit on this page."),
  ];
}

function detailView(kind, names) {
  const found = kind === "unit" ? findUnit(...names) : findHost(names[0]);
  if (found) return kind === "unit" ? unitView(found) : hostView(found);
  const why = VIEWS.whole ? "It is not in service in this report." : "This page holds only the most urgent; units.csv has every unit in service.";
  return [element("h2", {}, `No view of ${names.join(" ")}`), soft(why)];
}
