// The network: the bulk on a canvas, and above it the loss, its replacements and the names.

const NAMED_NODES = 80;
const NUMBERED_LOSSES = 30;
const FEW_SOURCES = 12;
const PRINTED_ASPECT = 1.5;
const BUSY_NODES = 2500;
const STROKE_BATCH = 100;
/** More arrows in view would hide the network, so they wait for a closer zoom. */
const MOST_ARROWS = 400;
/** More sources than this would cover the links if they were drawn at full size. */
const CROWDED_SOURCES = 150;
/** A link of fewer pixels would vanish under its arrow. */
const SHORTEST_ARROWED = 9;
/** The pixels of a line on the page, for each point of width that it has in a figure. */
const PIXELS_PER_POINT = 1.5;
/** In pixels. The scale bar has the greatest round length that fits into this. */
const LONGEST_SCALE_BAR = 110;

/** The entry of the key for a layer of links that a figure has too. */
function lineSign({ legend, colour, width, is_dotted }) {
  const line = `${PIXELS_PER_POINT * width}px ${is_dotted ? "dotted" : "solid"} ${colour}`;
  return ["layer", legend[0].toLowerCase() + legend.slice(1), `--line: ${line}`];
}

class NetworkPanel {
  constructor() {
    const { places, ends, lines, remark, sparse } = data.network;
    this.courses = ends.map(
      ([u, v], edge) => lines[edge] ?? [places[2 * u], places[2 * u + 1], places[2 * v], places[2 * v + 1]],
    );
    this.boxes = this.courses.map((course) => boundsOf([course]));
    this.view = new Viewport(byId("viewport"), boundsOf([places, ...Object.values(lines)]), () => this.paint(true));
    this.step = null;
    this.built = data.built ?? [];
    this.arrows = data.network.arrows ?? [];
    this.singles = new SingleLosses();
    this.hit = null;
    new SearchBox(this);
    byId("network-note").textContent =
      `${remark} ${sparse ? "" : `Only the links in use are drawn. ${omissionNote()}`}`;
    const actions = {
      previous: () => this.stepTo((this.step ?? 0) - 1),
      next: () => this.stepTo((this.step ?? -1) + 1),
      "zoom-in": () => this.view.zoomBy(2),
      "zoom-out": () => this.view.zoomBy(0.5),
      whole: () => this.stepTo(null),
    };
    for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
  }

  /** While the reader steps through the losses, the view follows them. */
  show(effect) {
    const isSame = effect.loss === this.effect?.loss;
    this.effect = effect;
    this.lost = effect.loss.removed.filter((risk) => !effect.loss.padding.includes(risk));
    this.showKey();
    byId("previous").disabled = byId("next").disabled = !this.lost.length;
    if (this.step === null || isSame) this.paint();
    else this.stepTo(this.step);
  }

  showKey() {
    const { loss, shortBefore } = this.effect;
    const where = (isShown, role, words) => (isShown ? [[role, words]] : []);
    const ofCase = [
      ["removed", "lost"],
      ...follower.layerKey(this.effect),
      ...where(follower.explainsShort(this.effect), "short", follower.shortWords),
      ...where(shortBefore.length, "short-before", "short before any loss"),
      ...where(data.bridges.length, risks.uncountedRole, "not counted"),
    ];
    const ofSingles = [...this.singles.key(), ...where(this.lost.length, "ringed", "lost in the case shown")];
    const key = [
      ...(this.singles.isShown ? ofSingles : ofCase),
      ...where(data.network.sources.length, "source", "source"),
      ...where(follower.ends.length, "route-end", "end of a route"),
      ...where(this.arrows.length, "one-way", "one-way (zoom in to see all)"),
      ...where(loss.secured.length, "secured", this.singles.isShown ? "protected by the plan" : "protected"),
      ...where(this.built.length, "built", "built"),
    ];
    const signs = key.map(([role, words, style]) => html("span", { class: role, ...(style && { style }) }, words));
    byId("key").replaceChildren(...signs.flatMap((sign) => [sign, " "]));
    byId("colour-note").textContent = this.singles.isShown ? this.singles.note() : "";
  }

  /** The coordinates of these nodes, in a flat list. */
  placesOf(nodes) {
    return nodes.flatMap((node) => data.network.places.slice(2 * node, 2 * node + 2));
  }

  /** The pixels of a risk's rings: on its node, or on each of its links, or if `isCrowded` on the central one. */
  ringsOf(risk, isCrowded) {
    const nodes = risks.lostNodes([risk]);
    if (nodes.length) return this.view.pixels(this.placesOf(nodes));
    const middles = risks.takenBy([risk]).map((edge) => {
      const line = this.view.pixels(this.courses[edge]);
      const [a, b] = [line[(line.length - 1) >> 1], line[line.length >> 1]];
      return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
    });
    if (!isCrowded) return [...new Map(middles.map((middle) => [`${middle}`, middle])).values()];
    const [x, y] = [0, 1].map((axis) => middles.reduce((sum, middle) => sum + middle[axis], 0) / middles.length);
    return middles.sort((a, b) => Math.hypot(a[0] - x, a[1] - y) - Math.hypot(b[0] - x, b[1] - y)).slice(0, 1);
  }

  /** Zoom to a loss, with its surroundings and with the nearest replacement if that is close by. */
  stepTo(step) {
    const { view, lost } = this;
    this.step = step === null || !lost.length ? null : ((step % lost.length) + lost.length) % lost.length;
    byId("step").textContent =
      this.step === null ? "" : `${this.step + 1} of ${lost.length}: ${risks.name(lost[this.step])}`;
    if (this.step === null) view.look(view.bounds, 1);
    else {
      const risk = lost[this.step];
      const courses = risks.takenBy([risk]).map((edge) => this.courses[edge]);
      for (const node of risks.lostNodes([risk])) courses.push(this.placesOf([node]));
      const own = courses.length ? boundsOf(courses) : view.bounds;
      const pairs = this.effect.replacements.map((other) => boundsOf([...courses, this.courses[other]]));
      const near = pairs.filter((box) => this.zoomFor(box) > this.zoomFor(own) / 2);
      const box = near.sort((a, b) => view.scaleFor(b, 0) - view.scaleFor(a, 0))[0] ?? own;
      view.look(box, this.zoomFor(box));
    }
    this.paint();
  }

  /** The zoom at which a box fits with its surroundings. A small one shows about a dozen nodes. */
  zoomFor(box) {
    const closest = Math.max(1.5, Math.sqrt(data.network.nodes.length / 12));
    return Math.min(closest, this.view.scaleFor(box, 70) / this.view.unit);
  }

  /** Zoom to the `links` and `nodes` that the search box has found, and mark them. Null ends that. */
  mark(hit) {
    this.hit = hit;
    const courses = hit ? [...hit.links.map((link) => this.courses[link]), this.placesOf(hit.nodes)] : [];
    if (courses.flat().length) {
      const box = boundsOf(courses);
      this.view.look(box, this.zoomFor(box));
      this.step = null;
      byId("step").textContent = "";
    }
    this.paint();
  }

  /** While a large network moves, its last picture is stretched, and painted anew once it rests. */
  paint(isMoving = false) {
    const { width, height } = this.view;
    const pixels = this.view.pixels(data.network.places);
    const seen = [...pixels.keys()].filter(
      (n) => pixels[n][0] > 0 && pixels[n][0] < width && pixels[n][1] > 0 && pixels[n][1] < height,
    );
    clearTimeout(this.timer);
    if (isMoving && this.painted.nodes > BUSY_NODES) {
      const [[x, y]] = this.view.pixels(this.painted.centre);
      byId("ground").style.transform =
        `translate(${x - width / 2}px, ${y - height / 2}px) scale(${this.view.zoom / this.painted.zoom})`;
      this.timer = setTimeout(() => this.paint(), 120);
    } else this.paintGround(pixels, seen);
    this.paintMarks(pixels, seen);
    // A print crops the empty sides of a wide view, leaving room for the names.
    const reach = seen.reduce((most, node) => Math.max(most, Math.abs(pixels[node][0] - width / 2)), 0) + 90;
    const crop = Math.min(width / 2 / reach, width / height / PRINTED_ASPECT);
    byId("viewport").style.setProperty("--crop", Math.max(1, crop));
  }

  paintGround(pixels, seen) {
    const { width, height, unit, zoom, x, y } = this.view;
    const [canvas, scale] = [byId("ground"), unit * zoom];
    this.painted = { centre: [x, y], zoom, nodes: seen.length };
    canvas.style.transform = "";
    const density = Math.max(devicePixelRatio, seen.length > BUSY_NODES ? 1 : 2);
    [canvas.width, canvas.height] = [width * density, height * density];
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    const [across, up] = [width / 2 / scale, height / 2 / scale];
    const thin = Math.min(1, (1500 / (seen.length + 1)) ** 0.3);
    const isVisible = (edge) => {
      const { left, right, low, high } = this.boxes[edge];
      return left < x + across && right > x - across && low < y + up && high > y - up;
    };
    const dot = (node, radius) => {
      pen.beginPath();
      pen.arc(...pixels[node], radius, 0, 2 * Math.PI);
      pen.fill();
    };
    const stroke = (edges, colour, thickness, { dashes = [], nodes = [], thinning = thin } = {}) => {
      pen.strokeStyle = pen.fillStyle = colour.startsWith("--") ? styleOf(colour) : colour;
      Object.assign(pen, { lineWidth: thickness * thinning, lineJoin: "round" });
      pen.setLineDash(dashes);
      const visible = edges.filter(isVisible);
      // One long path is far slower to draw than many short ones.
      for (let start = 0; start < visible.length; start += STROKE_BATCH) {
        pen.beginPath();
        for (const edge of visible.slice(start, start + STROKE_BATCH)) {
          this.view.pixels(this.courses[edge]).forEach(([px, py], i) => (i ? pen.lineTo(px, py) : pen.moveTo(px, py)));
        }
        pen.stroke();
      }
      for (const node of nodes) dot(node, (2 + thickness) * thinning);
    };
    const area = (nodes, colour) => {
      if (!nodes.length) return;
      const inside = new Set(follower.shadesLinks ? nodes : []);
      stroke([...this.courses.keys()].filter((edge) => data.network.ends[edge].every((n) => inside.has(n))), colour, 9);
      pen.fillStyle = styleOf(colour);
      for (const node of nodes) dot(node, 7 * thin);
    };
    const { isShown: showsSingles } = this.singles;
    const uncounted = showsSingles ? [] : data.bridges;
    if (!showsSingles) {
      area(this.effect.shortBefore, "--short-before");
      area(this.effect.short, "--short");
    }
    stroke(this.hit?.links ?? [], "--hit", 16, { nodes: this.hit?.nodes, thinning: 1 });
    stroke(this.built, "--built", 12, { thinning: 1 });
    stroke([], "--route-end", 6, { nodes: follower.ends, thinning: 1 });
    for (const layer of showsSingles ? this.singles.strokes(this.effect) : follower.layers(this.effect)) stroke(...layer);
    stroke(risks.markedLinks(uncounted), "--bridge", 1.7);
    Object.assign(pen, { fillStyle: styleOf("--soft"), strokeStyle: styleOf("--ink"), lineWidth: 1 });
    const hasDots = seen.length <= BUSY_NODES && !(showsSingles && this.singles.hasNodes);
    if (hasDots) for (const node of seen) dot(node, seen.length > 200 ? 1 : 2.2);
    const arrows = this.arrows.filter(([edge]) => isVisible(edge));
    if (arrows.length <= MOST_ARROWS) for (const arrow of arrows) this.paintArrow(pen, ...arrow);
    pen.fillStyle = styleOf("--bridge");
    for (const node of risks.lostNodes(uncounted)) dot(node, 3.5 * thin);
    pen.fillStyle = "white";
    for (const node of data.network.invented) {
      dot(node, 3);
      pen.stroke();
    }
    const { sources } = data.network;
    // A source must not hide the colour of its node or of its links.
    const isCrowded = seen.length > CROWDED_SOURCES && sources.length > CROWDED_SOURCES;
    const half = (sources.length > FEW_SOURCES ? 3.5 * thin : 5) * (showsSingles || isCrowded ? 0.5 : 1);
    pen.fillStyle = styleOf("--source");
    for (const node of sources) pen.fillRect(pixels[node][0] - half, pixels[node][1] - half, 2 * half, 2 * half);
  }

  /** An arrowhead in the middle of a link. The `sign` is 1 if it points towards the second end. */
  paintArrow(pen, edge, sign) {
    const line = this.view.pixels(this.courses[edge]);
    const [[x0, y0], [x1, y1]] = line.slice((line.length >> 1) - 1);
    if (Math.hypot(line[0][0] - line.at(-1)[0], line[0][1] - line.at(-1)[1]) < SHORTEST_ARROWED) return;
    pen.save();
    pen.translate((x0 + x1) / 2, (y0 + y1) / 2);
    pen.rotate(Math.atan2(sign * (y1 - y0), sign * (x1 - x0)));
    pen.fill(new Path2D("M3.5 0L-2.5 2.2V-2.2Z"));
    pen.restore();
  }

  paintMarks(pixels, seen) {
    const { view, lost, hit, singles } = this;
    const { loss } = this.effect;
    const { replacements, short } = singles.isShown ? { replacements: [], short: [] } : this.effect;
    const labels = new Labels(view.width, view.height);
    const scaleBar = this.scaleBar(labels);
    if (this.step !== null) labels.keepClear([0, 0], byId("step").offsetWidth, byId("step").offsetHeight);
    const marked = (role, edges) =>
      edges.map((edge) => {
        const line = view.pixels(this.courses[edge]);
        labels.keepClearOfLine(line);
        return svg("path", { class: role, d: polyline(line) }, svg("title", {}, data.labels[edge]));
      });
    const [gone, secured] = [lost, loss.secured].map((own) => risks.takenBy(own));
    const drawn = data.network.sparse ? (edges) => edges : risks.drawnInDense(this.effect);
    const roles = { secured, replacement: replacements, removed: gone, "removed padding": risks.takenBy(loss.padding) };
    const paths = Object.entries(singles.isShown ? { secured } : roles).flatMap(([role, edges]) =>
      marked(role, role === "replacement" ? edges : drawn(edges)),
    );
    const spots = lost.map((risk) => this.ringsOf(risk, gone.length > NUMBERED_LOSSES));
    const shields = loss.secured.flatMap((risk) => this.ringsOf(risk, secured.length > NUMBERED_LOSSES));
    const middles = spots.flat();
    for (const middle of [...middles, ...shields]) labels.keepClear(middle, 9);
    const numbers = spots
      .slice(0, NUMBERED_LOSSES)
      .flatMap((own, i) => own.flatMap((middle) => labels.place(`${i + 1}`, middle, 14, [9.5, 18], "number")));
    const few = (nodes, most) => (nodes.length > most ? [] : nodes);
    const names = this.nodeNames(labels, pixels, seen, [
      ...(hit ? [...hit.nodes, ...hit.links.flatMap((link) => data.network.ends[link])] : []),
      ...risks.lostNodes([...lost, ...loss.secured]),
      ...few(data.network.sources, FEW_SOURCES),
      ...follower.ends,
      ...[...drawn([...gone, ...secured]), ...this.built, ...replacements].flatMap((edge) => data.network.ends[edge]),
      ...few(short, NUMBERED_LOSSES),
    ]);
    const rings = Object.entries({ shield: shields, ring: middles }).flatMap(([role, spots]) =>
      spots.map(([cx, cy]) => svg("circle", { class: role, cx, cy, r: 10 })),
    );
    byId("network").setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
    byId("network").replaceChildren(...names, ...paths, ...rings, ...numbers, ...scaleBar);
  }

  /** It holds across the middle of the view, and stands where a print does not crop it. */
  scaleBar(labels) {
    const { metres } = data.network;
    if (!metres.length) return [];
    const { width, height, unit, zoom, y, bounds } = this.view;
    const row = (metres.length - 1) * ((y - bounds.low) / (bounds.high - bounds.low || 1));
    const [below, above] = [metres[Math.floor(row)], metres[Math.ceil(row)]];
    const perPixel = (below + (above - below) * (row % 1)) / (unit * zoom);
    const power = 10 ** Math.floor(Math.log10(LONGEST_SCALE_BAR * perPixel));
    const length = power * ([5, 2].find((digit) => digit * power <= LONGEST_SCALE_BAR * perPixel) ?? 1);
    const [number, name] = length < 1000 ? [length, "m"] : [length / 1000, "km"];
    const [left, base, bar] = [Math.max(0, (width - PRINTED_ASPECT * height) / 2) + 8, height - 6, length / perPixel];
    labels.keepClear([left + bar / 2, base - 8], bar / 2 + 10, 12);
    const d = `M${left} ${base - 5}v5h${bar.toFixed(2)}v-5`;
    const text = svgText(`${withCommas(`${Number(number.toPrecision(1))}`)} ${name}`, [left + bar / 2, base - 5], "middle");
    return [svg("g", { id: "scale" }, svg("path", { class: "halo", d }), svg("path", { d }), text)];
  }

  /** The marked nodes come first. Other nodes are named only if few are in view. */
  nodeNames(labels, pixels, seen, marked) {
    const { nodes } = data.network;
    const [major, inView] = [new Set(marked), new Set(seen)];
    const first = [...major].filter((node) => inView.has(node)).slice(0, NAMED_NODES);
    return [...new Set([...first, ...(seen.length > NAMED_NODES ? [] : seen)])].flatMap((node) => {
      // A long number names nothing to a reader.
      if (/^\d{7,}$/.test(nodes[node])) return [];
      const style = major.has(node) ? [11, [1, 7, 12, 20], "major"] : [10, [1], "minor"];
      return labels.place(clipped(nodes[node], 28), pixels[node], ...style);
    });
  }
}
