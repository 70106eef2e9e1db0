// What random points say where there is no map: charts of bars, and the points by two parameters.

/** Each row is a label and its bars, which have a text and a length from 0 to 1. */
function barTable(header, rows) {
  const bar = (text, length) => html("td", { class: "share" }, html("span", { style: `--share:${100 * length}%` }, text));
  const line = ([label, bars]) => html("tr", {}, html("td", {}, label), ...bars.map((each) => bar(...each)));
  const head = html("thead", {}, html("tr", {}, ...header.map((name) => html("th", {}, name))));
  const table = html("table", {}, head, html("tbody", {}, ...rows.map(line)));
  printNote(table);
  return html("div", { class: "scroll", tabindex: 0 }, table);
}

/** `marks` gets the function from positions between 0 and 1 to pixels. */
function framedChart(label, [across, up], marks) {
  const [width, height, left, bottom] = [560, 300, 60, 42];
  const pixel = (x, y) => [left + x * (width - left - 20), 10 + (1 - y) * (height - bottom - 10)];
  const tick = { class: "tick" };
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label, style: "width:100%;max-height:330px" },
    ...marks(pixel),
    svg("path", { class: "frame", d: polyline([pixel(0, 1), pixel(0, 0), pixel(1, 0)]) }),
    ...across.ticks.map(([x, text]) => svgText(text, [pixel(x, 0)[0], height - bottom + 15], "middle", tick)),
    ...up.ticks.map(([y, text]) => svgText(text, [left - 5, pixel(0, y)[1] + 4], "end", tick)),
    svgText(clipped(across.title, 70), [pixel(0.5, 0)[0], height - 6], "middle"),
    svgText(clipped(up.title, 40), [-pixel(0, 0.5)[1], 13], "middle", { transform: "rotate(-90)" }),
  );
}

function histogram(title, { sides, heights }) {
  const bar = (pixel, height, i) => {
    const [[x, y], [right, floor]] = [pixel(i / heights.length, height), pixel((i + 1) / heights.length, 0)];
    return svg("rect", { x, y, width: right - x - 1, height: floor - y, fill: styleOf("--faint") });
  };
  return [framedChart(title, sides, (pixel) => heights.map((height, i) => bar(pixel, height, i)))];
}

function scatter(title, { sides, groups }) {
  const dot = ([cx, cy], fill) => svg("circle", { cx: cx.toFixed(1), cy: cy.toFixed(1), r: 2.6, fill });
  const dots = (pixel) => groups.toReversed().flatMap(({ colour, points }) => points.map((at) => dot(pixel(...at), colour)));
  const key = groups.flatMap((group) => [swatch(group), `${group.name}\u2003`]);
  return [framedChart(title, sides, dots), html("p", { class: "note" }, ...key)];
}

for (const { key, title, note, ...panel } of data.patterns ?? []) {
  const body = panel.rows ? [barTable(panel.header, panel.rows)] : (panel.heights ? histogram : scatter)(title, panel);
  const section = html("section", { id: key }, html("h2", {}, title), ...body, html("p", { class: "note" }, note));
  section.append(...panel.sentences.map((sentence) => html("p", { style: "margin-top:6px" }, sentence)));
  section.style.gridColumn = "auto";
  byId("map-panel").before(section);
}
