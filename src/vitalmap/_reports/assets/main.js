// The chosen point, and everything that moves it.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const isNetwork = data.matroid.kind === "graphic";
const mapSides = Math.min(2, data.chart.sides.length);
const sliders = [];
/** `held` are the sliders' positions; `view` is the drawn map; `effect` is what the readout shows. */
const state = { held: [], view: null, effect: null };

function redraw() {
  if (!data.hasMap) return;
  const { width, height } = byId("map").getBoundingClientRect();
  state.view = data.curve ? drawCurve(width, height) : drawMap(width, height, state.held);
  byId("outside").hidden = state.view.parts.length > 0;
  const values = parametersAt([...state.effect.point.slice(0, 2), ...state.held]);
  sliders.forEach(({ input, output, parameter }, i) => {
    input.value = state.held[i].toNumber();
    output.value = coordinate(values[parameter]);
    input.setAttribute("aria-valuetext", output.value);
  });
}

const mapPositions = () => state.effect.point.slice(0, mapSides).map((x) => x.toNumber());

function show() {
  showReadout(state.effect);
  (isNetwork ? showNetwork : showCatalogue)(state.effect);
  if (state.view) byId("cursor").replaceChildren(...state.view.cursor(mapPositions()));
}

/** Go to the grid point nearest to these positions, and say whether it is in the polytope. */
function moveTo(positions) {
  const point = [...positions.slice(0, mapSides).map((x, side) => snapped(side, x)), ...state.held];
  const region = regionAt(point, state.view.parts);
  if (!region) return false;
  state.effect = effectAt(point, region.strategy);
  show();
  return true;
}

function visit(index) {
  const point = Rational.list(data.strategies[index].example);
  state.held = point.slice(2);
  state.effect = effectAt(point, index);
  redraw();
  show();
}

/** If the new slice has left the point outside, it goes to the nearest corner that can hold it. */
function slide(side, position) {
  state.held[side - 2] = snapped(side, position);
  redraw();
  const [x, y] = mapPositions();
  if (moveTo([x, y])) return;
  const corners = state.view.parts.flatMap((part) => part.polygon);
  corners.sort((a, b) => Math.hypot(a[0] - x, a[1] - y) - Math.hypot(b[0] - x, b[1] - y));
  if (!corners.some(moveTo)) byId("cursor").replaceChildren();
}

function addSlider({ parameter }, side) {
  const input = html("input", { type: "range", min: 0, max: 1, step: "any" });
  const output = html("output");
  input.addEventListener("input", () => slide(side, input.valueAsNumber));
  input.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const [across, up] = ARROWS[event.key];
    slide(side, input.valueAsNumber + (across + up) * gridSteps[side]);
  });
  byId("sliders").append(html("label", {}, html("span", {}, clipped(data.chart.names[parameter], 24)), input, output));
  sliders.push({ input, output, parameter });
}

/** The arrows go the same way on a triangle as on a square, so the frame says which positions change. */
function onMapKey(event) {
  if (!(event.key in ARROWS)) return;
  event.preventDefault();
  const [across, up] = ARROWS[event.key];
  const [from, to] = [[0, 0], [across, -up]].map(state.view.frame.fromScreen);
  const stride = (side) => (event.shiftKey ? gridSteps[side] : 0.02);
  moveTo(mapPositions().map((position, side) => position + Math.sign(to[side] - from[side]) * stride(side)));
}

function listenToMap() {
  const map = byId("map");
  const point = (event) => {
    const { left, top } = map.getBoundingClientRect();
    const positions = state.view.frame.fromScreen([event.clientX - left, event.clientY - top]);
    if (positions.every((x) => x > -0.03 && x < 1.03)) moveTo(positions);
  };
  map.addEventListener("pointermove", (event) => {
    if (event.pointerType !== "mouse" || !map.classList.contains("held")) point(event);
  });
  map.addEventListener("pointerdown", (event) => {
    map.classList.toggle("held", event.pointerType === "mouse" && !map.classList.contains("held"));
    point(event);
  });
  map.addEventListener("keydown", onMapKey);
}

showHeader();
showLists(visit);
byId("map-panel").hidden = !data.hasMap;
byId(isNetwork ? "network-panel" : "catalogue-panel").hidden = false;
if (isNetwork && !data.matroid.sparse) {
  byId("network-note").textContent = `Only the edges in use are drawn. ${omissionNote("edges")}`;
}
if (data.hasMap) {
  data.chart.sides.slice(2).forEach((side, i) => addSlider(side, i + 2));
  listenToMap();
}
byId("zoom").addEventListener("change", show);
window.addEventListener("resize", () => {
  redraw();
  show();
});
visit(0);
