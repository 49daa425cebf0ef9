// Text goes in as text, never as markup.
function element(name, properties, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children);
  return node;
}

// A sentence in the report's language. A figure may be text or an element.
function _(template, figures = {}) {
  const pieces = (WORDS[template] ?? template).split(/\{(\w+)\}/).map((piece, at) => (at % 2 ? figures[piece] : piece));
  return pieces.some((piece) => piece instanceof Node) ? element("span", {}, ...pieces) : pieces.join("").replace(/\.\.$/, ".");
}

const localNumber = (value) => value.toLocaleString(document.documentElement.lang, { maximumSignificantDigits: 7 });

// On Back or a reload, a browser puts the user's entries back into a form without saying so.
function keepInStep(form, update) {
  form.addEventListener("input", update);
  addEventListener("pageshow", () => setTimeout(update));
  update();
}
