// A spending decision: the table of plans, and the greatest damage by spend as a step chart in place of the map.

class SpendingPanel {
  frontier = data.spending.frontier;
  scenes = data.sections[0].rows.map(({ scene }) => scene);
  plan = html("p", { id: "plan", "aria-live": "polite" });

  /** `choose` shows a scene. */
  constructor(choose) {
    const table = byId(data.sections[0].key).closest("section");
    table.id = "plans";
    byId(this.frontier ? "readout" : "conclusion").after(table);
    if (!this.frontier) return;
    const [panel, map] = [byId("map-panel"), byId("map")];
    panel.hidden = false;
    panel.querySelector("h2").firstChild.textContent = "What spending buys";
    map.setAttribute("aria-label", "The greatest damage by spend");
    map.after(this.plan);
    byId("hint").textContent = "Click a step, or use the arrow keys, to see its plan and its worst case.";
    byId("map-key").classList.add("key");
    byId("map-key").append(...this.frontier.key.flatMap(([role, words]) => [html("span", { class: role }, words), " "]));
    map.addEventListener("click", ({ clientX }) => {
      // The first pixels to the left of a dot count as its step.
      const [place] = this.frame.fromScreen([clientX - map.getBoundingClientRect().left + 12, 0]);
      choose(this.scenes[Math.max(0, this.frontier.rows.findLastIndex(([x]) => x <= place))]);
    });
    map.addEventListener("keydown", (event) => {
      if (!ARROWS[event.key]?.[0]) return;
      event.preventDefault();
      const next = this.scenes[this.current + ARROWS[event.key][0]];
      if (next) choose(next);
    });
  }

  /** A scene that is not in the table, such as a loss that is not counted, is one of today. */
  show(scene) {
    if (!this.frontier) return;
    this.current = Math.max(0, this.scenes.indexOf(scene));
    const { name, measures } = this.scenes[this.current];
    this.plan.replaceChildren(html("b", {}, name), this.current ? `: ${measures}.` : "");
    const { clientWidth: width, clientHeight: height } = byId("map");
    this.frame = boxFrame(width, height, this.frontier.across, this.frontier.up);
    for (const layer of byId("map").children) layer.setAttribute("viewBox", `0 0 ${width} ${height}`);
    byId("areas").replaceChildren(...this.stairs(), this.frame.drawing, ...this.dots());
  }

  stairs() {
    const { steps, gaps, limit, enough, zero } = this.frontier;
    const path = (role, corners) => svg("path", { class: role, d: polyline(corners.map(this.frame.toScreen)) });
    const box = (role, [left, right, low, high]) => path(role, [[left, low], [right, low], [right, high], [left, high]]);
    const treads = steps.map(([x, y], i) => {
      const [end, next] = steps[i + 1] ?? [limit, y];
      if (y === null) return box("cut", [x, steps[i + 1] ? end : 1, 0, 1]);
      return path("stair", [[x, y], [end, y], [end, next ?? y]]);
    });
    return [
      ...gaps.map((gap) => box("gap", gap)),
      ...(zero ? [path("today", [[0, zero], [1, zero]])] : []),
      ...(enough ? [path("enough", [enough, [limit, enough[1]]])] : []),
      ...treads,
    ];
  }

  /** That of a cut is at the top. */
  dots() {
    return this.frontier.rows.map(([x, y], row) => {
      const [cx, cy] = this.frame.toScreen([x, y ?? 1]);
      const isCurrent = row === this.current;
      return svg("circle", { class: isCurrent ? "dot current" : "dot", cx, cy, r: isCurrent ? 7 : 4 });
    });
  }
}
