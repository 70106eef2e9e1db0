// The catalogue as a table: what changes comes first, group by group, then the rest from cheap to dear.

const CATALOGUE_ROWS = 100;
const ROLES = { removed: "lost", secured: "protected", unused: "spare" };

function showCatalogue({ loss, after, replacements, order, weight }) {
  const roles = new Map();
  const ranked = {
    removed: loss.removed,
    secured: loss.secured,
    replacement: replacements,
    chosen: after.basis,
    unused: order,
  };
  for (const [role, elements] of Object.entries(ranked)) {
    for (const element of elements) if (!roles.has(element)) roles.set(element, role);
  }
  const { names, groups } = data.matroid;
  const changes = loss.removed.length + loss.secured.length + replacements.length;
  const count = Math.max(CATALOGUE_ROWS, changes);
  const listed = [...roles].slice(0, count);
  const byGroup = listed.slice(0, changes).sort(([a], [b]) => (names ? groups[a] - groups[b] : 0));
  const rows = [...byGroup, ...listed.slice(changes)].map(([element, role]) => {
    const cells = [
      data.labels[element],
      ...(names ? [names[groups[element]]] : []),
      ROLES[role] ?? role,
      withCommas(weight(element).rounded()),
    ];
    return html("tr", { class: role }, ...cells.map((cell) => html("td", {}, cell)));
  });
  const header = ["Name", ...(names ? ["Group"] : []), "Role", data.unit ? `Weight (${data.unit})` : "Weight"].map(
    (name) => html("th", {}, name),
  );
  byId("catalogue").tHead.replaceChildren(html("tr", {}, ...header));
  byId("catalogue").tBodies[0].replaceChildren(...rows);
  const more = roles.size > count ? `The first ${count} rows are listed. ` : "";
  byId("catalogue-note").textContent = more + omissionNote();
}
