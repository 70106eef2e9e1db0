// The tables in which a follower shows the effect under the pointer, and how tables fit a phone.

/** A table lists so many rows, until more are asked for. Each row makes the page slower to follow the pointer. */
const [FIRST_ROWS, FURTHER_ROWS] = [100, 1000];

/** A section with a table that is filled anew for each effect. */
class EffectTable {
  room = FIRST_ROWS;
  heading = html("h2");
  note = html("p", { class: "note" });

  constructor(id) {
    this.table = html("table", { id, class: "figures" }, html("thead"), html("tbody"));
    this.scroll = html("div", { class: "scroll", tabindex: 0 }, this.table);
    this.section = html("section", {}, this.heading, this.scroll, this.note);
  }

  /** `row` makes the row of an item, and is called only for those that are listed. */
  show(content) {
    const { title, header, items, row, note } = content;
    const [listed, all] = [withCommas(`${this.room}`), counted(items.length, "row")];
    this.heading.textContent = title;
    this.table.tHead.replaceChildren(html("tr", {}, ...header.map((name) => html("th", {}, name))));
    this.table.tBodies[0].replaceChildren(...items.slice(0, this.room).map(row));
    this.note.textContent = note;
    printNote(this.table, PRINTED_ROWS, items.length);
    if (items.length <= this.room) return;
    const more = html("button", { type: "button" }, "List more");
    more.addEventListener("click", () => {
      this.room += FURTHER_ROWS;
      this.show(content);
    });
    this.note.append(html("span", { class: "screen" }, ` The first ${listed} of ${all} are listed. `, more));
  }
}

/** Each cell is a child, or a list of them. */
function tableRow(role, cells) {
  return html("tr", { class: role }, ...cells.map((cell) => filled(html("td"), {}, [cell].flat())));
}

/** On a phone, all cells of a row but the first two get a line each, which starts with the title of the column. */
function stackOnPhones(table) {
  const titles = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
  table.classList.add("stacked");
  for (const row of table.tBodies[0].rows) for (const cell of row.cells) cell.dataset.title = titles[cell.cellIndex];
}
