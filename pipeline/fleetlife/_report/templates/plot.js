// Draws a unit's plots when its view is opened: thousands of them drawn beforehand would not fit the page.
const COLOURS = { blue: "#0072B2", red: "#D55E00", green: "#009E73", orange: "#E69F00", grey: "#767676", ink: "#1c2430" };

function shape(name, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.append(...children);
  return node;
}

function spanOf(values, margin) {
  const known = values.filter(Number.isFinite);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const spare = margin * (high - low || Math.abs(high) || 1);
  return [low - spare, high + spare];
}

function roundTicks([low, high]) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = [1, 2, 5, 10].map((times) => times * power).find((size) => size >= (high - low) / 6);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step + 0);
}

// An axis has a label and its ends. A mark is a line, dots, crosses, a band, or a rule at one x or y.
function plot(title, caption, across, up, marks) {
  const [left, right, top, bottom] = [66, 482, 8, 238];
  const scale = ([low, high], from, to) => (value) => from + Math.max(-20, Math.min(20, (value - low) / (high - low))) * (to - from);
  const [x, y] = [scale(across.ends, left, right), scale(up.ends, bottom, top)];
  const points = (xs, ys) => xs.flatMap((at, row) => (ys[row] === null ? [] : [`${x(at)} ${y(ys[row])}`]));
  const svg = shape("svg", { viewBox: "0 0 500 280", "font-size": 11.5, fill: COLOURS.ink, "text-anchor": "middle", role: "img", "aria-label": title });
  for (const at of roundTicks(across.ends)) {
    svg.append(shape("path", { d: `M${x(at)} ${top}V${bottom}`, stroke: "#e4e7eb" }), shape("text", { x: x(at), y: bottom + 15 }, localNumber(at)));
  }
  for (const at of roundTicks(up.ends)) {
    svg.append(shape("path", { d: `M${left} ${y(at)}H${right}`, stroke: "#e4e7eb" }), shape("text", { x: left - 5, y: y(at) + 4, "text-anchor": "end" }, localNumber(at)));
  }
  const area = shape("svg", { x: left, y: top, width: right - left, height: bottom - top, viewBox: `${left} ${top} ${right - left} ${bottom - top}` });
  const legend = element("p", { className: "legend" });
  for (const mark of marks) {
    const stroke = { fill: "none", stroke: mark.colour, "stroke-width": 1.8, "stroke-dasharray": mark.dashes ?? "none" };
    const marker = mark.kind === "dots" ? "m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0 -5 0" : "m-4 -4l8 8m0 -8l-8 8";
    const each = () => points(mark.x, mark.y).map((at) => `M${at}${marker}`).join("");
    const [outline, swatch, style] = {
      line: () => [`M${points(mark.x, mark.y).join(" ")}`, "M0 6h20", stroke],
      rule: () => ["x" in mark ? `M${x(mark.x)} ${top}V${bottom}` : `M${left} ${y(mark.y)}H${right}`, "M0 6h20", stroke],
      dots: () => [each(), `M10 6${marker}`, { fill: mark.colour }],
      crosses: () => [each(), `M10 6${marker}`, stroke],
      band: () => [`M${[...points(mark.x, mark.low), ...points(mark.x, mark.high).reverse()].join(" ")}z`, "M0 1h20v10H0z", { fill: mark.colour, opacity: 0.16 }],
    }[mark.kind]();
    if (outline.length < 3) continue;
    area.append(shape("path", { d: outline, ...style }));
    if (mark.label) legend.append(element("span", {}, shape("svg", { width: 20, height: 12 }, shape("path", { d: swatch, ...style })), mark.label));
  }
  svg.append(
    shape("path", { d: `M${left} ${top}V${bottom}H${right}`, fill: "none", stroke: COLOURS.grey }),
    shape("text", { x: (left + right) / 2, y: bottom + 34 }, across.label),
    shape("text", { transform: `translate(12 ${(top + bottom) / 2})rotate(-90)` }, up.label.slice(0, 40)),
    area,
  );
  return element("figure", {}, element("figcaption", {}, title, element("span", {}, caption)), legend, svg);
}
