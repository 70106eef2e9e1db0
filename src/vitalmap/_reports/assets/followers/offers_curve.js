// The supply curve of one group before and after a loss. `subjects/offers/volumes_figure.py` draws the same.

/** The axes reach one part in so many beyond what is bought. Fewer show more reserve, and the purchase smaller. */
const MARGIN_PARTS = 4n;
/** In pixels. Narrower columns are drawn together, so that a curve of any length stays quick to draw. */
const NARROWEST_COLUMN = 1.5;
/** So many lost columns are drawn wide enough to be seen. With more, that would overstate the loss. */
const MOST_WIDENED = 20;

/** An exact range of positive width along one side of a chart. */
class ChartSide {
  constructor(title, low, high) {
    Object.assign(this, { title, low, width: high.minus(low) });
    this.ticks = this.roundValues(high);
  }

  position(value) {
    return value.minus(this.low).over(this.width).toNumber();
  }

  /** Each as its position and label. Values that differ only in late digits get longer labels, and are fewer. */
  roundValues(high) {
    const exponent = ({ top, bottom }) => `${magnitude(top)}`.length - `${bottom}`.length;
    const ends = [this.low, high].filter(({ top }) => top);
    const digits = 4 + Math.max(0, ...ends.map((end) => exponent(end) - exponent(this.width)));
    const power = exponent(this.width) - 2;
    const unit = power < 0 ? new Rational(1, 10n ** BigInt(-power)) : new Rational(10n ** BigInt(power));
    const steps = [1, 2, 5, 10, 20, 50, 100, 200, 500].map((factor) => unit.times(factor));
    const step = steps.find((each) => each.times(digits > 8 ? 3 : 6).compare(this.width) >= 0);
    const first = this.low.over(step);
    const values = Array.from({ length: 8 }, (_, i) => step.times(first.top / first.bottom + BigInt(i)));
    return values
      .filter((value) => value.compare(this.low) >= 0 && value.compare(high) <= 0)
      .map((value) => [this.position(value), withCommas(value.rounded(digits))]);
  }
}

/** It starts at 0 unless that would hide the differences. */
function priceSide(prices) {
  const zero = new Rational(0);
  const sorted = prices.toSorted((a, b) => a.compare(b));
  const [least, most] = [sorted[0] ?? zero, sorted.at(-1) ?? zero];
  const spread = [most.minus(least), most.times(most.top < 0n ? -1 : 1), new Rational(1)].find(({ top }) => top);
  const margin = spread.over(new Rational(MARGIN_PARTS));
  const isFromZero = least.top >= 0n && least.times(2).compare(most) <= 0;
  return new ChartSide(priceTitle(), isFromZero ? zero : least.minus(margin), most.plus(margin));
}

class SupplyChart {
  drawing = svg("svg", { role: "img", "aria-label": "The supply curve before and after the loss" });
  box = html("div", { id: "supply", class: "drawing" }, this.drawing);
  key = html("p", { class: "note key" });

  /**
   * `before` and `after` each have the `steps` of a curve, what is `missing`, and the `marginal` price. A step has
   * an `offer`, its `price`, its `start` and its `end`. `supply` is how much of the `need` could be had.
   */
  show({ before, after, need, supply, lost }) {
    const { clientWidth: width, clientHeight: height } = this.box;
    const extent = follower.exact(supply || follower.scale).times(MARGIN_PARTS + 1n).over(new Rational(MARGIN_PARTS));
    const paid = [before, after].flatMap(({ steps, marginal }) => {
      const needed = steps.filter(({ start }) => start < supply);
      return [needed[0]?.price, needed.at(-1)?.price, marginal].filter(Boolean);
    });
    this.across = new ChartSide("Amount", new Rational(0), extent);
    this.up = priceSide(paid.map((price) => (penalty && price.compare(penalty) > 0 ? penalty : price)));
    this.frame = boxFrame(width, height, this.across, this.up);
    this.frame.drawing.firstChild.removeAttribute("id");
    [this.floor, this.ceiling] = [0, 1].map((up) => this.frame.toScreen([0, up])[1]);

    // The columns before the loss cover all of what is paid after it but the added cost. As they may hide a
    // part of what is unmet, that also gets a strip on top of them.
    const bought = supply - after.missing;
    const [old, fresh] = [before, after].map(({ steps }) => this.columns(steps, lost));
    const gone = old.filter(({ isLost }) => isLost);
    const paidAfter = fresh.map((column) => ({ ...column, right: Math.min(column.right, this.x(bought)) }));
    const unmet = { left: this.x(bought), right: this.x(supply), top: penalty ? this.y(penalty) : this.ceiling };
    this.drawing.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.drawing.replaceChildren(
      this.area("added", paidAfter.filter(({ left, right }) => left < right)),
      this.area("unmet", after.missing ? [unmet] : []),
      this.area("offered", old),
      this.area(gone.length <= MOST_WIDENED ? "removed widened" : "removed", gone),
      ...old.filter(({ left, right }) => right - left > 2 * NARROWEST_COLUMN).map((column) => this.outlined(column)),
      this.area("unmet", after.missing ? [{ ...unmet, top: this.floor - 8 }] : []),
      this.line("before", old),
      this.line("after", fresh),
      this.frame.drawing,
      ...this.needMark(need, supply),
      ...this.marginalMark("before", before, supply, 15),
      ...this.marginalMark("after", after, supply, -6),
    );
    const roles = { offered: "before the loss", gone: "lost", after: "after the loss", added: "added cost" };
    if (after.missing) roles.unmet = "unmet";
    const entries = Object.entries(roles).map(([role, words]) => html("span", { class: role }, words));
    this.key.replaceChildren(...entries.flatMap((entry) => [entry, " "]));
  }

  x(count) {
    return this.frame.toScreen([Math.min(this.across.position(follower.exact(count)), 1), 0])[0];
  }

  y(price) {
    return this.frame.toScreen([0, Math.min(this.up.position(price), 1)])[1];
  }

  /** The steps in pixels. A lost offer shares no column with one that is left, so that it always shows. */
  columns(steps, lost) {
    const columns = [];
    let [left, first] = [this.x(0n), 0];
    steps.forEach((step, index) => {
      const [right, isLost, next] = [this.x(step.end), lost.has(step.offer), steps[index + 1]];
      if (right - left < NARROWEST_COLUMN && next && isLost === lost.has(next.offer)) return;
      columns.push({ left, right, top: this.y(step.price), isLost, step: first === index ? step : null });
      [left, first] = [right, index + 1];
    });
    return columns;
  }

  area(role, columns) {
    const corners = ({ left, right, top }) => [[left, this.floor], [left, top], [right, top], [right, this.floor]];
    return svg("path", { class: role, d: columns.map((column) => `${polyline(corners(column))}Z`).join("") });
  }

  /** A column that names its offer under the pointer. */
  outlined({ left, right, top, step }) {
    const column = svg("rect", { class: "column", x: left, y: top, width: right - left, height: this.floor - top });
    if (step) column.append(svg("title", {}, `${data.labels[step.offer]}, at ${amount(step.price)}`));
    return column;
  }

  /** It ends where it leaves the chart. */
  line(role, columns) {
    const points = columns.flatMap(({ left, right, top }) => [[left, top], [right, top]]);
    const beyond = points.findIndex(([, y]) => y <= this.ceiling);
    if (beyond >= 0) points.length = beyond + 1;
    return svg("path", { class: `steps ${role}`, d: points.length ? polyline(points) : "" });
  }

  needMark(need, supply) {
    const x = this.x(supply);
    const [needed, supplied] = [need, supply].map((count) => follower.quantity(count));
    const said = supply < need ? `At most ${supplied} of the need of ${needed}` : `Need: ${needed}`;
    const line = svg("path", { class: "need", d: polyline([[x, this.ceiling], [x, this.floor]]) });
    const [shift, anchor] = supply ? [-5, "end"] : [5, "start"];
    return [line, svgText(said, [x + shift, this.ceiling + 10], anchor, { id: "need", class: "mark" })];
  }

  /** Its words stand `shift` pixels below its line. */
  marginalMark(word, { marginal, missing }, supply, shift) {
    if (!marginal) return [];
    const [left, right, y] = [this.x(0n), this.x(supply), this.y(marginal)];
    const said = `Marginal price ${word}: ${amount(marginal)}${missing ? ", the penalty" : ""}`;
    const label = svgText(said, [left + 6, y + shift], "start", { id: `marginal-${word}`, class: `mark ${word}` });
    label.append(svg("title", {}, `exactly ${marginal}`));
    return [
      svg("path", { class: `marginal ${word}`, d: polyline([[left, y], [right, y]]) }),
      svg("circle", { class: word, cx: right, cy: y, r: 4 }),
      label,
    ];
  }
}
