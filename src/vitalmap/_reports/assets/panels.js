// The parts of the page that are words and numbers.

const LISTED_ELEMENTS = 6;
const READOUT_LETTERS = 80;
const PRINTED_ROWS = 15;

function omissionNote() {
  const [held, all] = [data.labels.length, data.elementCount].map((count) => count.toLocaleString("en"));
  if (held === all) return "";
  return `This page holds ${held} of the ${all} ${data.noun}s; no other is lost or chosen in this result.`;
}

function riskNames(tag, removed, padding = []) {
  return removed.map((risk) => html(tag, padding.includes(risk) ? { class: "padding" } : {}, risks.name(risk)));
}

function listItems(names, most) {
  const more = names.length > most ? [`and ${withCommas(`${names.length - most}`)} more`] : [];
  return [...names.slice(0, most), ...more].map((name) => html("li", {}, name));
}

/** A print holds only the first rows of a table, and says so. */
function printNote(table, most = PRINTED_ROWS, total = table.tBodies[0].rows.length) {
  const rows = [...table.tBodies[0].rows];
  for (const row of rows.slice(most)) row.classList.add("screen");
  table.deleteCaption();
  if (rows.length > most) {
    table.createCaption().textContent = `The first ${most} of ${counted(total, "row")} are printed.`;
  }
}

/** A decimal, unless that is much longer than a short fraction, as for 1/3. */
function coordinate(value) {
  const [decimal, fraction] = [value.rounded(data.chart.digits), `${value}`];
  if (decimal.length <= Math.min(fraction.length + 6, data.chart.digits - 4)) return `=\u00a0${decimal}`;
  return fraction.length < 6 ? `=\u00a0${fraction}` : `≈\u00a0${value.rounded(data.chart.digits - 12)}`;
}

const placeOf = (values) => data.chart.names.map((name, i) => `${name}\u00a0${coordinate(values[i])}`).join(", ");

function showReadout(effect) {
  const { point, loss, isEstimate } = effect;
  // What a plan builds may lower the baseline, and the damage is counted from today's.
  const damage = loss.saving ? effect.damage.minus(Rational.list(loss.saving)[0]) : effect.damage;
  const { share, change, title, names, most, remark } = { ...follower.words(effect), ...loss.words };
  byId("strategy").replaceChildren(loss.colour ? swatch(loss) : "", loss.name);
  byId("point").textContent = loss.place ?? placeOf(parametersAt(point));
  byId("damage").textContent = damage ? `${isEstimate ? "≈\u00a0" : ""}${amount(damage)}` : "infinite";
  byId("measure").textContent = damage ? `${data.unit} ${share}` : "";
  byId("damage").onpointerenter = (event) => (event.target.title = damage && !isEstimate ? `exactly ${damage}` : "");
  byId("change").textContent = change;
  const ordered = [...loss.removed.filter((risk) => !loss.padding.includes(risk)), ...loss.padding];
  byId("removed").replaceChildren(...riskNames("li", ordered, loss.padding));
  const taken = risks.takenApart(ordered).map((element) => data.labels[element]);
  const named = Math.ceil(READOUT_LETTERS / (taken[0]?.length || 1));
  const more = taken.length > named ? ` and ${taken.length - named} more` : "";
  byId("taken").textContent = taken.length
    ? `With ${counted(taken.length, data.noun)}: ${taken.slice(0, named).join("; ")}${more}`
    : "";
  byId("outcome").textContent = title;
  byId(follower.outcomeList).replaceChildren(...listItems(names, most));
  byId("bought").textContent = remark;
  for (const row of document.querySelectorAll("tr.current")) row.classList.remove("current");
  loss.row?.classList.add("current");
}

/** Fade the areas of all other strategies; of none if there is no list. */
function highlight(strategies) {
  for (const group of document.querySelectorAll(".area")) {
    group.classList.toggle("dimmed", Boolean(strategies) && !strategies.includes(Number(group.dataset.strategy)));
  }
}

/** Each cell is a list of children. The first is a button, and the second has a bar behind it. */
function barRow([first, second, ...others], bar, action) {
  const row = html(
    "tr",
    {},
    html("td", {}, html("button", { type: "button" }, ...first)),
    html("td", bar === null ? {} : { class: "share" }, html("span", { style: `--share:${100 * bar}%` }, ...second)),
    ...others.map((cell) => html("td", {}, ...cell)),
  );
  row.addEventListener("click", action);
  return row;
}

/** A row that shows its strategies on the map when pointed at, and goes to the first when clicked. */
function shareRow(cells, share, strategies, visit) {
  const row = barRow(cells, share, () => {
    visit(strategies[0]);
    highlight(strategies);
  });
  for (const type of ["pointerenter", "focusin"]) row.addEventListener(type, () => highlight(strategies));
  for (const type of ["pointerleave", "focusout"]) row.addEventListener(type, () => highlight(null));
  return row;
}

/** The rarest risks come first, since they tell a long removal from the others. */
function removalDetails({ removed, padding }, shares) {
  const shown = [...removed];
  if (shown.length > LISTED_ELEMENTS) shown.sort((a, b) => (shares.get(a) ?? 1) - (shares.get(b) ?? 1));
  const rest = shown.splice(LISTED_ELEMENTS).length;
  const names = riskNames("span", shown, padding).flatMap((name) => ["; ", name]);
  return names.length ? [...names.slice(1), rest ? ` and ${rest} more` : ""] : ["nothing"];
}

function showLists(visit) {
  const shares = new Map(data.ranking.map(({ risk, share }) => [risk, share]));
  data.strategies.forEach((strategy, index) => {
    const range = strategy.range.flatMap((end) => [" to ", html("span", { class: "end" }, end)]).slice(1);
    const cells = [[swatch(strategy), strategy.name], [strategy.percent], range, removalDetails(strategy, shares)];
    strategy.row = shareRow(cells, strategy.share, [index], visit);
    byId("strategies").tBodies[0].append(strategy.row);
  });
  for (const { risk, strategies, share, percent, everywhere } of data.ranking) {
    const names = strategies.map((index) => data.strategies[index].name);
    const users = names.length > 5 ? `${names.slice(0, 4).join(", ")} and ${names.length - 4} more` : names.join(", ");
    const where = everywhere ? html("b", {}, data.sampled ? "at every sampled point" : "everywhere") : percent;
    byId("ranking").tBodies[0].append(shareRow([[risks.name(risk)], [where], [users]], share, strategies, visit));
  }
  byId("strategies-note").textContent = `A loss's share is the part of the map on which it is shown. ${data.rangeNote}`;
  byId("ranking-note").textContent = `How often each ${data.riskNoun} adds damage to a worst loss: ${data.rankingNote}.`;
  for (const id of ["strategies", "ranking"]) printNote(byId(id));
  byId("strategies-panel").hidden = !data.hasMap;
  byId("ranking-panel").hidden =
    !data.ranking.length ||
    (!data.hasMap && data.rankingNote === "exact" && data.ranking.length <= data.strategies[0].removed.length);
}

/** The tables of answers come before the background, and the long list of what is not counted after it. */
function showSections(stage) {
  for (const { key, title, header, rows, note } of data.sections) {
    for (const { cells, bar, scene } of rows) {
      scene.row = barRow(
        cells.map((cell) => [cell]),
        header.length > 2 ? bar : null,
        () => stage(scene, key === "bridges"),
      );
    }
    const head = html("thead", {}, html("tr", {}, ...header.map((name) => html("th", {}, name))));
    const table = html("table", { id: key }, head, html("tbody", {}, ...rows.map(({ scene }) => scene.row)));
    printNote(table);
    const scroll = html("div", { class: "scroll", tabindex: 0 }, table);
    const section = html(
      "section",
      { class: "listing" },
      html("h2", {}, title),
      scroll,
      html("p", { class: "note" }, note),
    );
    if (key === "bridges") byId("about").after(section);
    else byId("about").before(section);
  }
}

function showConclusion() {
  const term = (name, attributes, ...text) => html("div", attributes, html("dt", {}, name), html("dd", {}, ...text));
  document.title = byId("title").textContent = data.title;
  for (const list of byId("readout").querySelectorAll("ul")) if (list.id !== follower.outcomeList) list.remove();
  byId("facts").textContent = data.facts.join(" · ");
  const finding = ({ key, lead, text, warns }) => term(lead, { id: key, class: warns ? "warns" : "" }, text);
  const [headline, ...others] = data.findings;
  const paragraphs = (texts) => texts.map((text) => html("p", {}, text));
  const caveats = paragraphs(data.caveats);
  // Whatever changes the meaning of the headline follows it at once.
  byId("findings").append(
    finding(headline),
    ...(caveats.length ? [term("About the data", { id: "caveats", class: "warns" }, ...caveats)] : []),
    ...others.filter(({ warns }) => warns).map(finding),
    ...others.filter(({ warns }) => !warns).map(finding),
  );
  byId("background").append(...data.background.map(([name, text]) => term(name, {}, ...paragraphs(text.split("\n")))));
}
