// Shortest routes. The script finds none itself: each loss comes with snapshots, each worked out at one point.

class RoutesFollower extends Follower {
  shortWords = "destination of a stranded trip";
  shadesLinks = false;
  ends = data.follower.ends;
  work = 10 * Math.max(1, ...data.strategies.map(({ snapshots }) => snapshots.length));
  tables = ["trips", "origins"].map((id) => new EffectTable(id));

  constructor() {
    super();
    byId("readout").after(...this.tables.map(({ section }) => section));
  }

  /** A snapshot's routes are the shortest, before and after the loss, wherever its two values have the least sum. */
  effectAt(point, loss) {
    const place = homogeneous(point);
    const { snapshot, values } = loss.snapshots
      .map((snapshot) => {
        const values = (snapshot.functions ??= snapshot.rows.map(affine)).map((value) => value(place));
        return { snapshot, values, sum: values[0].plus(values[1]) };
      })
      .reduce((a, b) => (b.sum.compare(a.sum) < 0 ? b : a));
    const [before, after] = values.map((value) => ({ value: () => value, chosen: [] }));
    const damage = snapshot.isInfinite ? null : values[1].minus(values[0]);
    const isEstimate = !loss.isComplete && `${parametersAt(point)}` !== `${Rational.list(snapshot.point)}`;
    const marks = { replacements: [], short: snapshot.short, shortBefore: [] };
    return { point, loss, before, after, damage, snapshot, isEstimate, ...marks };
  }

  words(effect) {
    const { snapshot, isEstimate } = effect;
    const remark = isEstimate ? `This is estimated from the routes${this.where(snapshot)}.` : "";
    return { ...super.words(effect), title: "Affected", names: snapshot.tallies, remark };
  }

  /** What follows words on something that was worked out at one point. */
  where({ point }) {
    return data.chart.names.length ? ` at ${placeOf(Rational.list(point))}` : "";
  }

  layers({ snapshot }) {
    const strokes = snapshot.layers.map(({ elements, colour, width, is_dotted }) => [
      elements,
      colour,
      PIXELS_PER_POINT * width,
      { thinning: 1, dashes: is_dotted ? [2, 3] : [] },
    ]);
    return [[[...data.labels.keys()], "--spare", 1.2], ...strokes];
  }

  layerKey({ snapshot }) {
    return [...snapshot.layers.filter(({ legend }) => legend).map(lineSign), ["unused", "other link"]];
  }

  showDetails({ snapshot }) {
    const shown = snapshot.tables.filter(({ items }) => items.length);
    snapshot.tables.forEach((content, i) => {
      const { section } = this.tables[i];
      section.hidden = !content.items.length;
      section.className = shown.length > 1 ? "half-row" : "whole-row";
      const title = content.title + this.where(snapshot);
      this.tables[i].show({ ...content, title, row: (cells) => tableRow("", cells) });
    });
  }
}
