// Posts: who fills each before and after a loss, who moves, and which stay empty.

/** A post names so many of those who stay, and counts the rest. */
const STAYING_NAMES = 3;

function chip(role, text, remark) {
  return html("span", { class: `chip ${role}` }, text, remark ? html("i", {}, ` ${remark}`) : "");
}

class PostsFollower extends OffersFollower {
  needs = this.limits.slice(0, -1);
  neverMet = this.limits.at(-1);
  postTable = new EffectTable("posts");

  constructor() {
    super();
    this.work = data.follower.serves.reduce((sum, posts) => sum + posts.length, 1);
    const { heading, scroll, note } = this.postTable;
    byId("catalogue-panel").replaceChildren(heading, scroll, note);
    byId("readout").after(this.offerTable.section);
    this.offerTable.section.classList.add("whole-row");
  }

  /** The responses before and after the loss, which also have what each post has `held`. */
  respond(order, lost) {
    const allocation = new Allocation(data.follower.serves, this.needs);
    const filled = (offers, given) => {
      const amounts = new Map();
      for (const offer of offers) {
        const count = given.get(offer) ?? 0n;
        const total = count + allocation.place(offer, this.quantities[offer] - count);
        if (total) amounts.set(offer, total);
      }
      const unmet = sumOf(allocation.rooms);
      return { amounts, unmet, missing: unmet - this.neverMet, held: allocation.held.map((own) => new Map(own)) };
    };
    const before = filled(order, new Map());
    for (const offer of lost) allocation.withdraw(offer);
    return [before, filled(order.filter((offer) => !lost.has(offer)), before.amounts)];
  }

  showPanel(effect) {
    const { before, after, order } = effect;
    const changes = changesInChains(movesBetween(before.held, after.held));
    const steady = [...this.needs.keys()].filter((post) => !changes.has(post));
    const isFilled = (post) => sumOf(after.held[post].values()) === this.needs[post];
    const open = steady.filter((post) => !isFilled(post));
    const row = (post) => {
      const { leaving = [], arriving = [] } = changes.get(post) ?? {};
      const cells = [this.holders(post, before, leaving), this.holders(post, after, arriving)];
      const role = leaving.some(({ target }) => target === null) ? "changed vacated" : "changed";
      return tableRow(changes.has(post) ? role : "steady", [this.needNames[post], ...cells]);
    };
    this.postTable.show({
      title: "Who fills which post",
      header: ["Post", "Before the loss", "After the loss"],
      items: [...changes.keys(), ...open, ...steady.filter(isFilled)],
      row,
      note:
        `The loss changes ${withCommas(`${changes.size}`)} of ${counted(this.needs.length, "post")}. ` +
        "Those come first: each vacancy, and then the posts that others leave to fill it.",
    });
    this.showOffers(effect, order, "What each offer gives");
  }

  /** A cell with the `moves` from or to a post, those who stay there, and what it lacks. */
  holders(post, response, moves) {
    const named = (offer, count) => data.labels[offer] + (data.follower.isOneEach ? "" : `: ${this.quantity(count)}`);
    const staying = new Map(response.held[post]);
    const chips = moves.map(({ offer, source, target, count }) => {
      staying.set(offer, staying.get(offer) - count);
      if (source === null) return chip("replacement", named(offer, count), "steps in");
      if (target === null) return chip("removed", named(offer, count), "lost");
      const way = source === post ? `to ${this.needNames[target]}` : `from ${this.needNames[source]}`;
      return chip("moved", named(offer, count), way);
    });
    const others = [...staying].filter(([, count]) => count);
    chips.push(...others.slice(0, STAYING_NAMES).map((entry) => chip("stays", named(...entry))));
    const rest = others.length - STAYING_NAMES;
    if (rest > 0) chips.push(chip("stays", `and ${withCommas(`${rest}`)} more`));
    const lack = this.needs[post] - sumOf(response.held[post].values());
    if (lack) chips.push(chip("unmet", response.held[post].size ? `short by ${this.quantity(lack)}` : "empty"));
    return chips;
  }
}
