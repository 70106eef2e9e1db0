// Volumes that are bought in merit order: the groups, and the curve, the offers and the caps of one of them.

/** The needs and the caps form a forest. Its nodes are the groups, which are the roots, and then the caps. */
class VolumesFollower extends OffersFollower {
  roots = this.needNames.length;
  /** By group, how much of its need can be had before any loss. */
  supplies = this.limits.splice(data.follower.parents.length);
  /** By offer, the nodes of its caps, followed by its group. */
  paths = this.pathsUp();
  chart = new SupplyChart();
  capTable = new EffectTable("caps");
  groupTable = new EffectTable("groups");
  heading = html("span");
  /** Its first option follows the group that is hit hardest. */
  choice = html("select", { id: "group", "aria-label": capitalised(data.follower.groupNoun) }, html("option"));

  constructor() {
    super();
    const [panel, hasCaps] = [byId("catalogue-panel"), data.follower.capNames.length > 0];
    panel.replaceChildren(html("h2", {}, this.heading, this.choice), this.chart.box, this.chart.key);
    byId("readout").after(this.offerTable.section, ...(hasCaps ? [this.capTable.section] : []));
    this.offerTable.section.classList.add(hasCaps ? "half-row" : "whole-row");
    this.capTable.section.classList.add("half-row");
    this.choice.hidden = this.roots === 1;
    if (this.roots === 1) return;
    for (const name of this.needNames) this.choice.append(html("option", {}, clipped(name, 60)));
    this.choice.addEventListener("change", () => this.showPanel(this.effect));
    if (data.hasMap || data.spending?.frontier) {
      (hasCaps ? this.capTable : this.offerTable).section.after(this.groupTable.section);
      this.groupTable.section.classList.add("whole-row");
    } else {
      panel.after(this.groupTable.section);
      for (const section of [panel, this.groupTable.section]) section.classList.add("half-row", "tall");
    }
  }

  pathsUp() {
    const paths = [];
    data.follower.parents.forEach((parent, node) => paths.push([node, ...(paths[parent] ?? [])]));
    return data.follower.nodes.map((node) => paths[node]);
  }

  /** What the greedy algorithm takes of each offer in turn, within these rooms of the nodes, which it uses up. */
  taken(offers, rooms) {
    const amounts = new Map();
    for (const offer of offers) {
      const path = this.paths[offer];
      if (!rooms[path.at(-1)]) continue;
      const count = path.reduce((least, node) => lesser(least, rooms[node]), this.quantities[offer]);
      if (!count) continue;
      for (const node of path) rooms[node] -= count;
      amounts.set(offer, count);
    }
    return amounts;
  }

  /** The responses before and after the loss, which also have the `rooms` that they leave the nodes. */
  respond(order, lost) {
    return [order, order.filter((offer) => !lost.has(offer))].map((offers) => {
      const rooms = [...this.limits];
      const amounts = this.taken(offers, rooms);
      const missing = sumOf(this.supplies) - sumOf(amounts.values());
      return { amounts, rooms, missing, unmet: sumOf(rooms.slice(0, this.roots)) };
    });
  }

  /** By group: its `damage`, and `before` and `after` the loss what is `missing` and the `marginal` price. */
  groupEffects({ before, after, replacements, gain, weight, lost }) {
    const changes = this.supplies.map(() => []);
    for (const offer of [...lost, ...replacements]) changes[this.paths[offer].at(-1)].push([offer, gain(offer)]);
    const [old, fresh] = [before, after].map(({ amounts, rooms }) => {
      const lasts = [];
      for (const offer of amounts.keys()) lasts[this.paths[offer].at(-1)] = offer;
      return this.supplies.map((supply, group) => {
        const missing = supply - (this.limits[group] - rooms[group]);
        return { missing, marginal: missing ? penalty : group in lasts ? weight(lasts[group]) : null };
      });
    });
    return changes.map((own, group) => {
      const added = fresh[group].missing - old[group].missing;
      const damage = added && !penalty ? null : this.cost(weight, own, added);
      return { group, before: old[group], after: fresh[group], damage };
    });
  }

  showPanel(effect) {
    this.effect = effect;
    const ranked = this.groupEffects(effect).sort(harderHit);
    const chosen = this.choice.selectedIndex - 1;
    const shown = chosen < 0 ? ranked[0] : ranked.find(({ group }) => group === chosen);
    const offers = effect.order.filter((offer) => this.paths[offer].at(-1) === shown.group);
    const [name, hardest] = [shown, ranked[0]].map(({ group }) => clipped(this.needNames[group], 60));
    const where = this.roots > 1 ? ` in ${name}` : "";
    this.choice.options[0].text = ranked[0].damage?.top === 0n ? "None is hit" : `Hit hardest: ${hardest}`;
    this.heading.textContent = `Supply curve${where}${data.follower.capNames.length ? ", under the caps" : ""}`;
    this.showCurve(effect, shown, offers);
    this.showOffers(effect, offers, `What each offer gives${where}`);
    if (data.follower.capNames.length) this.showCaps(effect, offers, `Which caps bind${where}`);
    if (this.roots > 1) this.showGroups(effect, ranked, shown);
  }

  showCurve({ weight, lost }, { group, before, after }, offers) {
    const supply = this.supplies[group];
    const beyondChart = supply + supply / MARGIN_PARTS + (supply ? 1n : 2n * this.scale);
    const stepsOf = (own) => {
      const steps = [];
      for (const [offer, count] of this.taken(own, this.limits.with(group, beyondChart))) {
        const start = steps.at(-1)?.end ?? 0n;
        steps.push({ offer, price: weight(offer), start, end: start + count });
      }
      return steps;
    };
    this.chart.show({
      before: { ...before, steps: stepsOf(offers) },
      after: { ...after, steps: stepsOf(offers.filter((offer) => !lost.has(offer))) },
      need: this.limits[group],
      supply,
      lost,
    });
  }

  /** Those that bind after the loss come first, then those that did before, and then the fullest. */
  showCaps({ before, after }, offers, title) {
    const used = ({ rooms }, node) => this.limits[node] - rooms[node];
    const nodes = new Set(offers.flatMap((offer) => this.paths[offer].slice(0, -1)));
    const caps = [...nodes].filter((node) => used(before, node) || used(after, node));
    const stateOf = (node) => 2 * !after.rooms[node] + !before.rooms[node];
    const fuller = (a, b) => Number(used(after, b) * this.limits[a] - used(after, a) * this.limits[b]);
    const row = (node) => {
      const counts = [this.limits[node], used(before, node), used(after, node)];
      const binds = ["no", "before", "after", "both"][stateOf(node)];
      const cells = [data.follower.capNames[node - this.roots], ...counts.map((count) => this.cell(count)), binds];
      return tableRow(after.rooms[node] ? "" : "binding", cells);
    };
    this.capTable.show({
      title,
      header: ["Cap", "At most", "Before", "After", "Binds"],
      items: caps.sort((a, b) => stateOf(b) - stateOf(a) || fuller(a, b) || a - b),
      row,
      note: "A cap binds if as much is bought under it as it allows. Unused caps are left out.",
    });
  }

  showGroups({ after: { rooms } }, ranked, shown) {
    const noun = data.follower.groupNoun;
    const row = ({ group, before, after, damage }) => {
      const prices = [before, after].map(({ marginal }) => (marginal ? exactly(marginal, amount(marginal)) : "none"));
      const name = html("button", { type: "button" }, this.needNames[group]);
      const cells = [name, damage ? exactly(damage, amount(damage)) : "infinite", ...prices, this.cell(rooms[group])];
      const made = tableRow(group === shown.group ? "shown" : "", cells);
      made.addEventListener("click", () => {
        this.choice.selectedIndex = group + 1;
        this.showPanel(this.effect);
        this.groupTable.table.querySelector(".shown button").focus({ preventScroll: true });
        byId("catalogue-panel").scrollIntoView({ block: "nearest" });
      });
      return made;
    };
    this.groupTable.show({
      title: `Damage by ${noun}`,
      header: [capitalised(noun), "Damage", "Marginal price before", "Marginal price after", "Unmet"],
      items: ranked,
      row,
      note: `A click shows the supply curve of that ${noun}.`,
    });
  }
}

/** Of two groups with infinite damage, the one that misses more is hit harder. */
function harderHit(a, b) {
  if (a.damage && b.damage) return b.damage.compare(a.damage);
  return Number((b.damage ? 0n : b.after.missing) - (a.damage ? 0n : a.after.missing));
}
