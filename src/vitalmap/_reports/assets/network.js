// The network, with a removal and its replacements marked.

const NAMED_NODES = 60;

/** Every node's pixel, such that the nodes in `focus` fill the drawing. */
function nodePixels(focus, width, height, margin) {
  const { places } = data.matroid;
  const [across, up] = [0, 1].map((axis) => {
    const values = focus.map((node) => places[node][axis]).sort((a, b) => a - b);
    return { middle: (values[0] + values.at(-1)) / 2, span: Math.max(values.at(-1) - values[0], 0.02) };
  });
  const scale = Math.min((width - 2 * margin) / across.span, (height - 2 * margin) / up.span);
  return places.map(([x, y]) => [width / 2 + scale * (x - across.middle), height / 2 - scale * (y - up.middle)]);
}

/** Each name takes the first free corner of its node, and is left out if none is free. */
function nodeNames(nodes, major, pixels, width) {
  const taken = [];
  const isFree = (box) =>
    box.left > 0 &&
    box.right < width &&
    taken.every((other) => box.right < other.left || other.right < box.left || Math.abs(box.y - other.y) > 11);
  return nodes.flatMap((node) => {
    const name = clipped(data.matroid.nodes[node], 18);
    const [x, y] = pixels[node];
    const length = 6.2 * name.length;
    const box = [y - 5, y + 13]
      .flatMap((line) => [x + 4, x - 4 - length].map((left) => ({ left, right: left + length, y: line })))
      .find(isFree);
    if (!box) return [];
    taken.push(box);
    const [start, anchor] = box.left > x ? [box.left, "start"] : [box.right, "end"];
    return [svgText(name, [start, box.y], anchor, { class: major.has(node) ? "" : "minor" })];
  });
}

function showNetwork({ strategy, after, replacements }) {
  const { nodes, ends, sparse } = data.matroid;
  const { width, height } = byId("network").getBoundingClientRect();
  const removed = strategy.removed.filter((edge) => !strategy.padding.includes(edge));
  const changed = new Set([...removed, ...replacements].flatMap((edge) => ends[edge]));
  const zoomed = byId("zoom").checked && changed.size > 0;
  const pixels = nodePixels([...(zoomed ? changed : nodes.keys())], width, height, zoomed ? 50 : 18);
  const lines = (edges) => edges.map((edge) => polyline(ends[edge].map((node) => pixels[node]))).join("");
  const marked = (role, edges) =>
    edges.map((edge) => svg("path", { class: role, d: lines([edge]) }, svg("title", {}, data.labels[edge])));
  const crosses = removed.map((edge) => {
    const [[x0, y0], [x1, y1]] = ends[edge].map((node) => pixels[node]);
    return `M${(x0 + x1) / 2 - 4} ${(y0 + y1) / 2 - 4}l8 8m0 -8l-8 8`;
  });
  const dots = pixels.map((pixel) => `${polyline([pixel])}h0`).join("");
  const named = nodes.length <= NAMED_NODES ? [...new Set([...changed, ...nodes.keys()])] : [...changed];
  byId("network").replaceChildren(
    svg("path", { class: "unused", d: sparse ? lines([...ends.keys()]) : "" }),
    svg("path", { class: "chosen", d: lines(after.basis) }),
    ...marked("replacement", replacements),
    ...marked("removed", removed),
    ...marked("removed padding", strategy.padding),
    svg("path", { class: "nodes", d: dots, "stroke-width": nodes.length > 300 ? 2 : 4.5 }),
    svg("path", { class: "cross", d: crosses.join("") }),
    ...nodeNames(named, changed, pixels, width),
  );
}
