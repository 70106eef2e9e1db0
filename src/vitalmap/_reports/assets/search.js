// Finding a link, a node or a shared risk by its name or its id.

/** So many hits fit above the drawing on a phone. */
const LISTED_HITS = 8;
/** So many of the risks that take a link are named with their figures. */
const NAMED_TAKERS = 3;

/** Case, accents and the kind of a dash make no difference. */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").replace(/ ?\p{Pd} ?/gu, "-").toLowerCase();

/** A hit has a `name` and a `noun`. It is a `link`, a `node` or a `risk`, or one of the first two and a risk as well. */
class SearchBox {
  input = byId("search");
  list = byId("hits");
  hits = [];

  constructor(network) {
    this.network = network;
    const nouns = new Set([data.noun, "node", data.riskNoun]);
    this.input.placeholder = `Find a ${[...nouns].join(", ").replace(/, (?!.*, )/, " or ")}`;
    this.input.setAttribute("aria-label", this.input.placeholder);
    this.input.addEventListener("input", () => this.search());
    this.input.addEventListener("keydown", (event) => this.onKey(event));
    this.input.addEventListener("blur", () => this.offer([]));
    // The box keeps the focus, or else the list would close before a click on it ends.
    this.list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  /** It is made on the first keystroke, so that the page opens no later for it. */
  get entries() {
    if (this.known) return this.known;
    const { nodes, nodeIds, linkIds } = data.network;
    const entry = (noun, name, id, more) => ({ noun, name, keys: (id ? [name, id] : [name]).map(folded), ...more });
    const links = data.labels.map((name, link) => entry(data.noun, name, linkIds[link], { link }));
    const places = nodes.map((name, node) => entry("node", name, nodeIds[node], { node }));
    const [labels, shared] = [new Set(data.labels), []];
    data.singles.bandOf.forEach((_, risk) => {
      const [name, [node], taken] = [risks.name(risk), risks.lostNodes([risk]), risks.takenBy([risk])];
      if (node !== undefined) places[node].risk = risk;
      else if (taken.length === 1 && labels.has(name)) links[taken[0]].risk = risk;
      else shared.push(entry(data.riskNoun, name, "", { risk }));
    });
    return (this.known = [...shared, ...places, ...links]);
  }

  /** A whole name comes first, then one that starts with the text, and among equals the most vital. */
  search() {
    const text = folded(this.input.value.trim());
    if (!text) return this.choose(null);
    const words = text.split(/\s+/);
    // A name may be followed by an explanation or an id in brackets.
    const isWhole = (key) => key === text || key.split(/ [([]|[)\]]$/).includes(text);
    const { bandOf, places } = data.singles;
    const found = this.entries
      .filter(({ keys }) => words.every((word) => keys.some((key) => key.includes(word))))
      .map((hit) => ({
        hit,
        fit: hit.keys.some(isWhole) ? 2 : Number(hit.keys.some((key) => key.startsWith(text))),
        band: bandOf[hit.risk] ?? -1,
        place: places[hit.risk] ?? 0,
      }))
      .sort((a, b) => b.fit - a.fit || b.band - a.band || a.place - b.place);
    this.offer(found.slice(0, LISTED_HITS).map(({ hit }) => hit));
    const first = found.length > LISTED_HITS ? `; the first ${LISTED_HITS} are listed` : "";
    byId("found").textContent = found.length ? `${counted(found.length, "hit")}${first}.` : `No hit. ${omissionNote()}`;
  }

  offer(hits) {
    this.hits = hits;
    const options = hits.map((hit, i) => {
      const option = html("li", { id: `hit-${i}`, role: "option" }, hit.name, " ", html("small", {}, hit.noun));
      option.addEventListener("click", () => this.choose(hit));
      return option;
    });
    this.list.replaceChildren(...options);
    this.input.setAttribute("aria-expanded", hits.length > 0);
    this.activate(0);
  }

  activate(index) {
    this.active = index;
    [...this.list.children].forEach((option, i) => option.setAttribute("aria-selected", i === index));
    this.input.setAttribute("aria-activedescendant", this.list.children[index]?.id ?? "");
  }

  /** An arrow or Enter opens a closed list again. */
  onKey(event) {
    const [step, count] = [{ ArrowDown: 1, ArrowUp: -1 }[event.key], this.hits.length];
    if (event.isComposing || !(step || ["Enter", "Escape"].includes(event.key))) return;
    event.preventDefault();
    if (event.key === "Escape") this.input.value = "";
    if (event.key === "Escape" || !count) this.search();
    else if (step) this.activate((this.active + step + count) % count);
    else this.choose(this.hits[this.active]);
  }

  choose(hit) {
    this.offer([]);
    byId("found").replaceChildren(...(hit ? [html("b", {}, hit.name), ` ${this.figures(hit).join(" ")}`] : []));
    if (!hit) return this.network.mark(null);
    const { link, node, risk } = hit;
    if (node !== undefined) this.network.mark({ links: [], nodes: [node] });
    else this.network.mark({ links: link === undefined ? risks.takenBy([risk]) : [link], nodes: [] });
  }

  /** Sentences on what a hit is, and on what its loss does. */
  figures({ link, node, risk }) {
    const { ends, nodes, sources } = data.network;
    const { singles } = this.network;
    const said = [];
    if (node !== undefined) {
      const degree = counted(ends.filter((own) => own.includes(node)).length, data.noun);
      said.push(`is a ${sources.includes(node) ? "source" : "node"}${data.network.sparse ? ` with ${degree}` : ""}.`);
    } else if (link !== undefined) said.push(`joins ${ends[link].map((end) => nodes[end]).join(" and ")}.`);
    else said.push(`takes ${counted(risks.takenBy([risk]).length, data.noun)}.`);
    if (risk !== undefined) said.push(singles.figures(risk));
    else if (link !== undefined) {
      const { bandOf } = data.singles;
      const takers = [...bandOf.keys()].filter((each) => risks.takenBy([each]).includes(link));
      for (const taker of takers.sort((a, b) => bandOf[b] - bandOf[a]).slice(0, NAMED_TAKERS)) {
        said.push(`It goes with ${data.riskNoun} ${risks.name(taker)}.`, singles.figures(taker));
      }
    }
    const ranked = data.hasMap && data.ranking.find((entry) => entry.risk === risk);
    if (ranked) said.push(`It is part of a worst loss on ${ranked.percent} of the map.`);
    return said;
  }
}
