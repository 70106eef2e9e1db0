// The catalogue as a table: what changes comes first, group by group, then the rest from cheap to dear.

const CATALOGUE_ROWS = 100;
const MOST_CHANGES = 1000;
const ROLES = { removed: "lost", "removed idle": "spare, lost", secured: "protected", unused: "spare" };
/** The groups get a column unless the names begin with them. */
const NAMES_GROUPS =
  data.matroid.names && data.labels.some((name, e) => !name.startsWith(data.matroid.names[data.matroid.groups[e]]));

function showCatalogue({ loss, before, after, replacements, order, weight }) {
  const roles = new Map();
  const [lost, secured] = [loss.removed, loss.secured].map(takenBy);
  // A shared risk takes many offers that were not in use, and these would hide what changes.
  const idle = data.risks ? without(lost, before.basis) : [];
  const ranked = {
    removed: without(lost, idle),
    ...(data.risks ? {} : { secured }),
    replacement: replacements,
    "removed idle": idle,
    ...(data.risks ? { secured } : {}),
    chosen: after.basis,
    unused: order,
  };
  for (const [role, elements] of Object.entries(ranked)) {
    for (const element of elements) if (!roles.has(element)) roles.set(element, role);
  }
  const { names, groups } = data.matroid;
  const changes = ranked.removed.length + (data.risks ? 0 : secured.length) + replacements.length;
  const count = Math.max(CATALOGUE_ROWS, Math.min(MOST_CHANGES, lost.length + secured.length + replacements.length));
  const listed = [...roles];
  const takers = new Map(loss.removed.flatMap((risk) => takenBy([risk]).map((element) => [element, riskName(risk)])));
  const byGroup = listed.slice(0, changes).sort(([a], [b]) => (names ? groups[a] - groups[b] : 0));
  const rows = [...byGroup, ...listed.slice(changes, count)].slice(0, count).map(([element, role]) => {
    const cells = [
      data.labels[element],
      ...(NAMES_GROUPS ? [names[groups[element]]] : []),
      (ROLES[role] ?? role) + (data.risks && takers.has(element) ? ` with ${takers.get(element)}` : ""),
      withCommas(weight(element).rounded()),
    ];
    return html("tr", { class: role }, ...cells.map((cell) => html("td", {}, cell)));
  });
  const header = ["Name", ...(NAMES_GROUPS ? ["Group"] : []), "Role", data.unit ? `Weight (${data.unit})` : "Weight"].map(
    (name) => html("th", data.risks && name === "Role" ? { class: "wide" } : {}, name),
  );
  byId("catalogue").tHead.replaceChildren(html("tr", {}, ...header));
  byId("catalogue").tBodies[0].replaceChildren(...rows);
  printNote(byId("catalogue"), data.hasMap ? PRINTED_ROWS : 2 * PRINTED_ROWS);
  const more = roles.size > count ? `The first ${count} rows are listed. ` : "";
  byId("catalogue-note").textContent = more + omissionNote();
}
