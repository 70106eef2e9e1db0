// Building the page. Strings only ever become text nodes or attribute values, never markup.
// All scripts but `opening.js` are the body of `showPage` in `page.html`, which is given the `data`.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("areas").namespaceURI, tag), attributes, children);

const polyline = (points) => `M${points.map(([x, y]) => `${x.toFixed(2)} ${y.toFixed(2)}`).join("L")}`;
const clipped = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);
const capitalised = (text) => text.replace(/^[a-z]/, (letter) => letter.toUpperCase());
const withCommas = (number) => number.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const amount = (number) => withCommas(number.rounded(4));
const percentOf = (part, whole, digits = 2) => `${part.over(whole).times(100).rounded(digits)}%`;
const styleOf = (variable) => getComputedStyle(document.documentElement).getPropertyValue(variable);
const swatch = (strategy) => html("span", { class: "swatch", style: `background:${strategy.colour}` });

/** The items are elements or nodes. */
function without(items, others) {
  const isOther = new Uint8Array(Math.max(data.labels.length, data.network?.nodes.length ?? 0));
  for (const item of others) isOther[item] = 1;
  return items.filter((item) => !isOther[item]);
}

function svgText(text, [x, y], anchor, attributes = {}) {
  return svg("text", { x, y, "text-anchor": anchor, ...attributes }, text);
}
