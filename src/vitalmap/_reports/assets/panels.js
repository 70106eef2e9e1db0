// The parts of the page that are words and numbers.

const LISTED_ELEMENTS = 6;

function omissionNote(noun) {
  const [held, all] = [data.labels.length, data.elementCount].map((count) => count.toLocaleString("en"));
  if (held === all) return "";
  return `This page holds ${held} of the ${all} ${noun}; no other is removed or chosen in this result.`;
}

function elementNames(tag, elements, padding = []) {
  return elements.map((e) => html(tag, padding.includes(e) ? { class: "padding" } : {}, data.labels[e]));
}

/** A decimal, unless that is much longer than the fraction, as for 1/3. */
function coordinate(value) {
  const [decimal, fraction] = [value.rounded(data.chart.digits), `${value}`];
  return decimal.length > fraction.length + 6 ? fraction : decimal;
}

function showReadout({ point, index, strategy, before, after, replacements, damage }) {
  const values = parametersAt(point).map(coordinate);
  byId("strategy").replaceChildren(swatch(strategy), strategy.name);
  byId("point").textContent = data.chart.names.map((name, i) => `${name}\u00a0=\u00a0${values[i]}`).join(", ");
  byId("damage").textContent = damage ? damage.rounded() : "infinite";
  byId("damage").onpointerenter = (event) => (event.target.title = damage ? `exactly ${damage}` : "");
  byId("weights").textContent = damage
    ? `The cheapest basis weighs ${before.value.rounded()} before and ${after.value.rounded()} after.`
    : "No basis is left. Solve with --keep-rank or --penalty for a finite answer.";
  byId("removed").replaceChildren(...elementNames("li", strategy.removed, strategy.padding));
  byId("replacements").replaceChildren(...elementNames("li", replacements));
  byId("bought").textContent =
    penalty && after.missing ? `Penalties paid: ${before.missing} before, ${after.missing} after.` : "";
  [...byId("strategies").tBodies[0].rows].forEach((row, i) => row.classList.toggle("current", i === index));
}

/** Fade the areas of all other strategies; of none if there is no list. */
function highlight(strategies) {
  for (const group of document.querySelectorAll(".area")) {
    group.classList.toggle("dimmed", Boolean(strategies) && !strategies.includes(Number(group.dataset.strategy)));
  }
}

/** A row that shows its strategies on the map when pointed at, and goes to the first when clicked. */
function shareRow(title, { share, percent, everywhere }, details, strategies, visit) {
  const bar = html("span", { style: `--share:${100 * share}%` }, everywhere ? "everywhere" : percent);
  const row = html(
    "tr",
    {},
    html("td", {}, html("button", { type: "button" }, ...title)),
    html("td", { class: everywhere ? "share everywhere" : "share" }, bar),
    html("td", {}, ...details),
  );
  for (const type of ["pointerenter", "focusin"]) row.addEventListener(type, () => highlight(strategies));
  for (const type of ["pointerleave", "focusout"]) row.addEventListener(type, () => highlight(null));
  row.addEventListener("click", () => {
    visit(strategies[0]);
    highlight(strategies);
  });
  return row;
}

/** The rarest elements come first, since they tell a long removal from the others. */
function removalDetails({ removed, padding }, shares) {
  const shown = [...removed];
  if (shown.length > LISTED_ELEMENTS) shown.sort((a, b) => (shares.get(a) ?? 1) - (shares.get(b) ?? 1));
  const rest = shown.splice(LISTED_ELEMENTS).length;
  const names = elementNames("span", shown, padding).flatMap((name) => [", ", name]);
  return names.length ? [...names.slice(1), rest ? ` and ${rest} more` : ""] : ["nothing"];
}

function showLists(visit) {
  const shares = new Map(data.ranking.map(({ element, share }) => [element, share]));
  data.strategies.forEach((strategy, index) => {
    const details = removalDetails(strategy, shares);
    const title = [swatch(strategy), strategy.name];
    byId("strategies").tBodies[0].append(shareRow(title, strategy, details, [index], visit));
  });
  for (const entry of data.ranking) {
    const names = entry.strategies.map((index) => data.strategies[index].name);
    const users = names.length > 5 ? `${names.slice(0, 4).join(", ")} and ${names.length - 4} more` : names.join(", ");
    byId("ranking").tBodies[0].append(shareRow([data.labels[entry.element]], entry, [users], entry.strategies, visit));
  }
}

function showHeader() {
  byId("facts").textContent = data.facts.join(" · ");
  byId("guarantee").textContent = data.guarantee;
  byId("guarantee").className = data.status;
}
