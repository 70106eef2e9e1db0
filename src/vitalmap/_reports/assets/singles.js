// The network in the colours of its single losses, and what each of them does in words.

/** The bands ascend, and a link has the highest of those of the risks that take it. */
class SingleLosses {
  constructor() {
    const { bands, bandOf, opens } = data.singles;
    const linkBands = new Int8Array(data.labels.length).fill(-1);
    this.layers = bands.map((band) => ({ ...band, links: [], nodes: [] }));
    bandOf.forEach((band, risk) => {
      for (const link of risks.markedLinks([risk])) linkBands[link] = Math.max(linkBands[link], band);
      this.layers[band].nodes.push(...risks.lostNodes([risk]));
    });
    this.plainLinks = [];
    linkBands.forEach((band, link) => (this.layers[band]?.links ?? this.plainLinks).push(link));
    this.layers = this.layers.filter(({ links, nodes }) => links.length + nodes.length);
    this.hasNodes = this.layers.some(({ nodes }) => nodes.length);
    this.choice = byId("colouring");
    const options = ["The case shown", `How vital each ${data.riskNoun} is`];
    this.choice.append(...options.map((words) => html("option", {}, words)));
    this.choice.selectedIndex = opens ? 1 : 0;
    this.choice.addEventListener("change", () => show());
  }

  get isShown() {
    return this.choice.selectedIndex === 1;
  }

  /** As `Follower.layers`. Of a dense network, only the links in use are drawn. */
  strokes({ before }) {
    const used = new Set(data.network.sparse ? [] : before.chosen);
    const drawn = (links) => (data.network.sparse ? links : links.filter((link) => used.has(link)));
    const coloured = this.layers.map(({ links, nodes, colour, width, is_dotted }) => [
      drawn(links),
      colour,
      PIXELS_PER_POINT * width,
      { nodes, dashes: is_dotted ? [2, 3] : [] },
    ]);
    return [[drawn(this.plainLinks), "--spare", 1.2], ...coloured];
  }

  /** As `Follower.layerKey`. The worst comes first. */
  key() {
    const nodeSign = ({ legend, colour }) => ["layer-node", legend, `--colour: ${colour}`];
    return this.layers.map((layer) => (layer.nodes.length ? nodeSign : lineSign)(layer)).reverse();
  }

  note() {
    const { where, losing, hasGaps } = data.singles;
    const gaps = hasGaps ? " Some would take too long for a page; `vitalmap rank --budget 1` works out all." : "";
    return `The colours show the damage of ${losing} each ${data.riskNoun} alone${where}.${gaps}`;
  }

  /** A sentence on the loss of one risk. */
  figures(risk) {
    const { bands, bandOf, damages, places, cutRemarks, reference, where, losing } = data.singles;
    const number = (text) => Number(text.replaceAll(",", ""));
    const share = reference && (100 * number(damages[risk])) / number(reference[0]);
    const percent = share && Number.isFinite(share) ? ` (${Number(share.toPrecision(2))}% of ${reference[1]})` : "";
    const damage = damages[risk] && `damage ${`${damages[risk]}\u00a0${data.unit}`.trim()}${percent}`;
    const isCut = bandOf[risk] === bands.length - 1;
    const state = isCut ? (cutRemarks[risk] ?? bands.at(-1).legend) : damage ? "" : bands[bandOf[risk]].legend;
    const place = places[risk] ? `No.\u00a0${withCommas(`${places[risk]}`)} among the single ${data.singles.losses}` : "";
    return `${capitalised(losing)} it alone${where}: ${[state, damage, place].filter(Boolean).join(", ")}.`;
  }
}
