// The elements as a table: what changes comes first, group by group, and then the rest.

const CATALOGUE_ROWS = 100;
const MOST_CHANGES = 1000;

/**
 * The elements without a role come last, in this `order`. `beforeRole` and `afterRole` are further columns, each
 * a title and a function from an element to its cell.
 */
function showCatalogue(effect, roleWords, options = {}) {
  const { order = data.labels.keys(), groupOf = () => 0, beforeRole = [], afterRole = [] } = options;
  const { loss, after, replacements } = effect;
  const [changed, following] = risks.catalogueRoles(effect);
  const roles = new Map();
  for (const [role, elements] of Object.entries({ ...changed, ...following, chosen: after.chosen, unused: order })) {
    for (const element of elements) if (!roles.has(element)) roles.set(element, role);
  }
  const changes = Object.values(changed).flat().length;
  const marked = risks.takenBy(loss.removed).length + risks.takenBy(loss.secured).length + replacements.length;
  const count = Math.max(CATALOGUE_ROWS, Math.min(MOST_CHANGES, marked));
  const listed = [...roles];
  const takers = new Map(loss.removed.flatMap((risk) => risks.takenApart([risk]).map((element) => [element, risk])));
  const byGroup = listed.slice(0, changes).sort(([a], [b]) => groupOf(a) - groupOf(b));
  const rows = [...byGroup, ...listed.slice(changes, count)].slice(0, count).map(([element, role]) => {
    const cellsOf = (columns) => columns.map(([, cell]) => cell(element));
    const taker = takers.has(element) ? ` with ${risks.name(takers.get(element))}` : "";
    const words = (roleWords[role] ?? role) + taker;
    const cells = [data.labels[element], ...cellsOf(beforeRole), words, ...cellsOf(afterRole)];
    return html("tr", { class: role }, ...cells.map((cell) => html("td", {}, cell)));
  });
  const titlesOf = (columns) => columns.map(([title]) => html("th", {}, title));
  const roleTitle = html("th", risks.roleHeading, "Role");
  const header = [html("th", {}, "Name"), ...titlesOf(beforeRole), roleTitle, ...titlesOf(afterRole)];
  byId("catalogue").tHead.replaceChildren(html("tr", {}, ...header));
  byId("catalogue").tBodies[0].replaceChildren(...rows);
  printNote(byId("catalogue"), data.hasMap ? PRINTED_ROWS : 2 * PRINTED_ROWS);
  const more = roles.size > count ? `The first ${count} rows are listed. ` : "";
  byId("catalogue-note").textContent = more + omissionNote();
}
