// A plan that builds has a problem of its own, so the page is made anew whenever the reader turns to another.

const blankMain = document.querySelector("main").cloneNode(true);

/** The reverse of `_changes` in `_questions/protect/plan_page.py`. */
function patched(old, change) {
  if (!change) return old;
  if (change.more) return [...old, ...change.more];
  if (!change.members) return change.value;
  return Object.fromEntries(Object.entries(change.members).map(([key, own]) => [key, patched(old[key], own)]));
}

/** The page starts with the scene at `place`, which is the number of a section and of a row, if there is one. */
function openPage(place) {
  const whole = JSON.parse(document.getElementById("data").textContent);
  const [section, row] = place ?? whole.opening ?? [];
  const start = whole.sections[section]?.rows[row].scene ?? whole.start;
  return { start, stage: showPage({ ...whole, ...patched(whole, whole.plans?.[start.plan]), start }) };
}

/** What was scrolled or had the focus stays so. */
function reopenPage(sections, scene, ...staging) {
  const rowIn = ({ rows }) => rows.findIndex((row) => row.scene === scene);
  const section = sections.findIndex((each) => rowIn(each) >= 0);
  const [top, focus, { scrollTop, scrollLeft }] = [scrollY, document.activeElement.id, scene.row.closest(".scroll")];
  document.querySelector("main").replaceWith(blankMain.cloneNode(true));
  const { start, stage } = openPage([section, rowIn(sections[section])]);
  start.row.closest(".scroll").scrollTo(scrollLeft, scrollTop);
  scrollTo(0, top);
  (document.getElementById(focus) ?? start.row.querySelector("button")).focus({ preventScroll: true });
  stage(start, ...staging);
}

openPage();
