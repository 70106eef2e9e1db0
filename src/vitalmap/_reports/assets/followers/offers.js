// The buyer of amounts. An amount is a BigInt that counts a common unit, and a price is a Rational.

/** So many replacements with their amounts fit the readout, and half as many above a remark. */
const READOUT_OFFERS = 6;

const lesser = (a, b) => (b < a ? b : a);
const sumOf = (amounts) => [...amounts].reduce((sum, each) => sum + each, 0n);
const withSign = (text) => (text === "0" ? "" : text.startsWith("-") ? `−${text.slice(1)}` : `+${text}`);
const priceTitle = () => (data.unit ? `Price per unit (${data.unit})` : "Price per unit");

/** A number whose exact value shows under the pointer. */
const exactly = (number, text = withCommas(number.rounded())) => html("span", { title: `exactly ${number}` }, text);

/**
 * A subclass supplies `respond` and `showPanel`.
 *
 * A response has `amounts`, a map from each offer that gives anything to its amount; what is `missing` of what
 * could be had before any loss; and what is `unmet` of the needs.
 */
class OffersFollower extends Follower {
  weights = new Weights(data.follower.weights);
  needNames = data.follower.needNames;
  /** The common denominator of all amounts. */
  scale = BigInt(data.follower.amounts[0]);
  quantities = data.follower.amounts.slice(1, data.labels.length + 1).map(BigInt);
  /** The amounts that follow the quantities. */
  limits = data.follower.amounts.slice(data.labels.length + 1).map(BigInt);
  offerTable = new EffectTable("amounts");

  /** The effect also has the price of each offer as its `weight`, their greedy `order`, and the set of the `lost`. */
  effectAt(point, loss) {
    const { weight, order } = this.weights.at(point);
    const lost = new Set(risks.takenBy(loss.removed));
    const dear = penalty ? firstWhere(order, (offer) => weight(offer).compare(penalty) > 0) : order.length;
    const [before, after] = this.respond(order.slice(0, dear), lost);
    const gain = (offer) => (after.amounts.get(offer) ?? 0n) - (before.amounts.get(offer) ?? 0n);
    const replacements = [...after.amounts.keys()].filter((offer) => gain(offer) > 0n);
    const changes = [...lost, ...replacements].map((offer) => [offer, gain(offer)]);
    const damage = after.missing && !penalty ? null : this.cost(weight, changes, after.missing - before.missing);
    return { point, loss, before, after, damage, replacements, gain, weight, order, lost };
  }

  /** What these offers cost, each with its amount, together with the penalty for what is missing. */
  cost(weight, amounts, missing) {
    const terms = Array.from(amounts, ([offer, count]) => weight(offer).times(count));
    if (missing) terms.push(penalty.times(missing));
    return Rational.sum(terms).over(new Rational(this.scale));
  }

  exact(count) {
    return new Rational(count, this.scale);
  }

  /** An amount for the cell of a table. */
  cell(count) {
    return exactly(this.exact(count));
  }

  quantity(count) {
    return withCommas(this.exact(count).rounded());
  }

  words(effect) {
    const { before, after, replacements, gain, weight } = effect;
    const baseline = this.cost(weight, before.amounts, before.missing);
    const greatest = replacements.toSorted((a, b) => Number(gain(b) - gain(a)));
    const more = (offer) => (data.follower.isOneEach ? "" : ` +${this.quantity(gain(offer))}`);
    const [unmetBefore, unmet, missing] = [before.unmet, after.unmet, after.missing].map((x) => this.quantity(x));
    let remark = after.unmet ? `Unmet: ${unmetBefore} before, ${unmet} after.` : "";
    if (after.missing && penalty) remark += ` Penalty: ${amount(penalty)} per unit, on ${missing}.`;
    return {
      ...super.words({ ...effect, before: { value: () => baseline }, replacements: [] }),
      title: "Replaced by",
      names: greatest.map((offer) => data.labels[offer] + more(offer)),
      most: remark ? READOUT_OFFERS / 2 : READOUT_OFFERS,
      remark,
    };
  }

  /** The `offers` are from cheap to dear. Those that change come first, and those that give nothing are left out. */
  showOffers({ loss, before, after, gain, weight, lost }, offers, title) {
    const secured = new Set(risks.takenBy(loss.secured));
    const roleOf = (offer) => {
      if (lost.has(offer)) return before.amounts.has(offer) ? "removed" : "idle";
      if (secured.has(offer)) return "secured";
      if (!after.amounts.has(offer)) return "unused";
      return gain(offer) ? "replacement" : "chosen";
    };
    const byRole = { removed: [], replacement: [], secured: [], chosen: [], idle: [], unused: [] };
    for (const offer of offers) byRole[roleOf(offer)].push(offer);
    const { unused, ...listed } = byRole;
    const row = (offer) => {
      const role = roleOf(offer);
      const word = { removed: "lost", idle: "lost", secured: "protected" }[role];
      const name = [html("span", {}, data.labels[offer]), word ? html("i", {}, ` ${word}`) : ""];
      const counts = [this.quantities[offer], before.amounts.get(offer) ?? 0n, after.amounts.get(offer) ?? 0n];
      const change = exactly(this.exact(gain(offer)), withSign(this.quantity(gain(offer))));
      return tableRow(role, [name, exactly(weight(offer)), ...counts.map((count) => this.cell(count)), change]);
    };
    this.offerTable.show({
      title,
      header: ["Offer", "Price", "Offered", "Before", "After", "Change"],
      items: Object.values(listed).flat(),
      row,
      note: unused.length ? `Not bought before or after the loss: ${counted(unused.length, "more offer")}.` : "",
    });
  }
}

/** The first index at which a test holds that then goes on holding, or else the length. */
function firstWhere(items, test) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
