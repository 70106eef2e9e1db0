// Shortest routes. The script finds none itself: each loss comes with snapshots, each worked out at one point.

/** The pixels of a line on the page, for each point of width that it has in a figure. */
const PIXELS_PER_POINT = 1.5;

class RoutesFollower extends Follower {
  shortWords = "destination of a stranded trip";
  shadesLinks = false;
  ends = data.follower.ends;
  work = 10 * Math.max(1, ...data.strategies.map(({ snapshots }) => snapshots.length));
  tables = ["trips", "origins"].map((id) => new EffectTable(id));
  colouring = html("select", { id: "colouring", class: "screen", "aria-label": "What the colours show" });
  colourNote = html("span");

  /** The page of a ranking opens with the colours of all single closures. */
  constructor() {
    super();
    byId("readout").after(...this.tables.map(({ section }) => section));
    byId("network-note").before(this.colourNote, " ");
    if (!data.singles.layers.length) return;
    this.colouring.append(html("option", {}, "Detours"), html("option", {}, "Each single closure"));
    this.colouring.selectedIndex = !data.strategies.length && data.sections[0].key === "rank-table" ? 1 : 0;
    this.colouring.addEventListener("change", () => show());
    byId("tools").before(this.colouring);
  }

  get showsSingles() {
    return this.colouring.selectedIndex === 1;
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

  shownLayers({ snapshot }) {
    return (this.showsSingles ? data.singles : snapshot).layers;
  }

  /** The layers of the single closures hold risks, and thin out in a large network. */
  layers(effect) {
    const strokes = this.shownLayers(effect).map(({ elements, colour, width, is_dotted }) => {
      const pixels = PIXELS_PER_POINT * width;
      if (this.showsSingles) return [risks.markedLinks(elements), colour, pixels, { nodes: risks.lostNodes(elements) }];
      return [elements, colour, pixels, { thinning: 1, dashes: is_dotted ? [2, 3] : [] }];
    });
    return [[[...data.labels.keys()], "--spare", 1.2], ...strokes];
  }

  layerKey(effect) {
    const explained = this.shownLayers(effect).filter(({ legend }) => legend);
    const signs = explained.map(({ legend, colour, width, is_dotted }) => [
      "layer",
      legend[0].toLowerCase() + legend.slice(1),
      `--line: ${PIXELS_PER_POINT * width}px ${is_dotted ? "dotted" : "solid"} ${colour}`,
    ]);
    return [...signs, ["unused", this.showsSingles ? "adds nothing, or cannot be closed" : "other link"]];
  }

  uncounted() {
    return this.showsSingles ? [] : data.bridges;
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
    let note = data.singles.isSkipped ? "This network is too large to colour by every single closure." : "";
    if (this.showsSingles) {
      const unit = data.unit && `, in ${data.unit}`;
      note = `The colours show what closing each ${data.riskNoun} alone adds${this.where(data.singles)}${unit}.`;
    }
    this.colourNote.textContent = note;
  }
}
