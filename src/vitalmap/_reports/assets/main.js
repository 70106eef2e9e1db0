// The chosen point, and everything that moves it.

const mapSides = Math.min(2, data.chart.sides.length);
const sliders = [];
/** `held` are the sliders' positions; `view` is the drawn map; `effect` is what the readout shows. */
const state = { held: [], view: null, effect: null, meshes: new Map(), timer: null };

function redraw() {
  if (!data.hasMap) return;
  const { clientWidth: width, clientHeight: height } = byId("map");
  for (const layer of byId("map").children) layer.setAttribute("viewBox", `0 0 ${width} ${height}`);
  state.view = data.curve ? drawCurve(width, height) : drawMap(width, height, state.held);
  byId("outside").hidden = state.view.parts.length > 0;
  const values = parametersAt([...state.effect.point.slice(0, 2), ...state.held]);
  sliders.forEach(({ input, output, parameter }, i) => {
    input.value = state.held[i].toNumber();
    output.value = coordinate(values[parameter]);
    input.setAttribute("aria-valuetext", output.value);
  });
  byId("damage-layer").replaceChildren();
  byId("map").classList.remove("shaded");
  clearTimeout(state.timer);
  // A new slice's damage waits until its slider rests.
  if (state.meshes.has(`${state.held}`)) decorate(width, height);
  else state.timer = setTimeout(decorate, state.meshes.size ? 150 : 0, width, height);
}

/** Add the star at the worst point, and the layer of damage. */
function decorate(width, height) {
  const { view, held, meshes } = state;
  const [labels, worst, key] = [new Labels(width, height), Rational.list(data.worst.point), []];
  if (!view.parts.length || !data.strategies.some(({ removed }) => removed.length)) return;
  const star = `${worst.slice(2)}` === `${held}` && view.pixel(worst.map((x) => x.toNumber()));
  if (star) labels.keepClear(star, 10);
  if (!meshes.has(`${held}`)) meshes.set(`${held}`, data.curve ? [] : damageMesh(view.parts, held));
  if (!data.curve) {
    for (const spot of view.names) labels.keepClear(spot, 14, 8);
    key.push(drawDamage(meshes.get(`${held}`), view.frame, labels, byId("shading").checked));
    byId("map").classList.toggle("shaded", byId("shading").checked);
    byId("shading-choice").hidden = false;
  }
  if (star) byId("damage-layer").append(svgText("★", [star[0], star[1] + 8], "middle", { id: "star" }));
  byId("map-key").textContent = [star ? "★ marks the worst case." : "", ...key].join(" ");
}

const mapPositions = () => state.effect.point.slice(0, mapSides).map((x) => x.toNumber());

function show() {
  showReadout(state.effect);
  spending?.show(state.effect.loss);
  if (network) {
    network.show(state.effect);
    follower.showDetails(state.effect);
  } else follower.showPanel(state.effect);
  if (state.view) byId("cursor").replaceChildren(...state.view.cursor(mapPositions()));
}

/** Go to the grid point nearest to these positions, and say whether it is in the polytope. */
function moveTo(positions) {
  const point = [...positions.slice(0, mapSides).map((x, side) => snapped(side, x)), ...state.held];
  const region = regionAt(point, state.view.parts);
  if (!region) return false;
  state.effect = follower.effectAt(point, data.strategies[region.strategy]);
  show();
  return true;
}

function goTo(point, loss) {
  state.effect = follower.effectAt(Rational.list(point), loss);
  state.held = state.effect.point.slice(2);
  redraw();
  show();
}

const visit = (index) => goTo(data.strategies[index].example, data.strategies[index]);

/** Show a row of a table on the drawing. */
function stage(scene, isZoomed, scrolls = true) {
  if (scene.plan !== data.start.plan) return reopenPage(data.sections, scene, isZoomed, scrolls);
  goTo(scene.point, scene);
  network?.stepTo(isZoomed ? 0 : null);
  byId("map").classList.add("held");
  if (scrolls) byId(network ? "network-panel" : "catalogue-panel").scrollIntoView({ block: "nearest" });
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

showConclusion();
showLists(visit);
showSections(stage);
for (const table of document.querySelectorAll("#strategies, .listing table")) stackOnPhones(table);
byId("map-panel").hidden = !data.hasMap;
byId(data.network ? "network-panel" : "catalogue-panel").hidden = false;
const spending = data.spending ? new SpendingPanel((scene) => stage(scene, false, false)) : null;
const network = data.network ? new NetworkPanel() : null;
if (data.hasMap) {
  data.chart.sides.slice(2).forEach((side, i) => addSlider(side, i + 2));
  listenToMap();
}
byId("shading").addEventListener("change", ({ target }) => {
  byId("shade-key").hidden = !target.checked;
  showShadeKey();
  redraw();
});
window.onresize = () => {
  if (matchMedia("print").matches) return;
  network?.view.measure();
  redraw();
  show();
};
goTo(data.start.point, data.strategies[data.start.strategy] ?? data.start);
