// The controls, the curve and the tooltips.
const state = { level: null, focus: null, view: null, onPaper: false, pointer: null };

function drawCurve() {
  const svg = byId("curve"), first = data.levels[0].k, last = data.levels.at(-1).k;
  const x = (k) => 42 + (266 * (k - first)) / (last - first || 1), y = (cohesion) => 118 - cohesion;
  svg.replaceChildren();
  shape(svg, "path", { d: "M36 18V118H312", fill: "none", stroke: GREY });
  for (const value of [0, 50, 100]) shape(svg, "text", { x: 32, y: y(value) + 4, "text-anchor": "end" }, `${value}%`);
  for (const k of [first, last]) shape(svg, "text", { x: x(k), y: 133, "text-anchor": "middle" }, k);
  shape(svg, "text", { x: 174, y: 145, "text-anchor": "middle" }, `number of ${words.cluster}s`);
  shape(svg, "text", { x: 42, y: 12 }, "gain in cohesion");
  const points = data.levels.map((level) => `${x(level.k)},${y(level.cohesion)}`).join(" ");
  shape(svg, "polyline", { points, fill: "none", stroke: "#0072b2" });
  for (const level of data.levels) {
    const [r, fill] = level === state.level ? [5, "#d55e00"] : [2.5, "#0072b2"];
    shape(svg, "circle", { cx: x(level.k), cy: y(level.cohesion), r, fill }).onclick = () => show(level.k);
  }
}

function redraw() {
  state.view = drawPicture(state.level, state.focus, state.onPaper);
  showTip();
}

function showDetails() {
  redraw();
  const { level, focus, view } = state;
  const notes = [focus === null ? "" : `Around ${words.cluster} ${fullName(level, focus)}.`];
  notes.push(view.named ? "Representatives are in bold." : `There are too many names to show: choose a ${words.cluster} above.`);
  if (level.rank?.length > 2 && focus === null) notes.push(`Related ${words.cluster}s lie side by side.`);
  if (view.named && level.sign.includes(-1)) notes.push("(−) marks a reversed variable.");
  if (view.named && level.weak.length) notes.push(`(?) marks a ${words.weak} member.`);
  if (everyone.some((j) => moved(level, j))) {
    notes.push("Branches and boxes show the cut of the tree, and the band the clusters after consolidation (→ marks a move).");
  }
  byId("picture-note").textContent = notes.join(" ");
  markChosen(focus);
  fillVariables(level, focus);
}

function choose(cluster) {
  state.focus = state.focus === cluster ? null : cluster;
  showDetails();
}

function addFolded(parent, summary, text) {
  add(add(parent, "details", { className: "more" }), "summary", { textContent: summary }).after(text);
}

// A sentence that ends in a list, of which all but the first are folded away.
function addList(parent, start, items, most) {
  if (!items.length) return;
  const rest = items.slice(most), line = add(parent, "div");
  line.textContent = `${start}: ${items.slice(0, most).join(", ")}${rest.length ? "" : "."}`;
  if (rest.length) addFolded(line, `and ${rest.length} more`, `${rest.join(", ")}.`);
}

function showRemarks(level) {
  for (const id of ["misfits", "pairs", "level-cautions"]) byId(id).replaceChildren();
  const tell = (found, what) => {
    const subject = found.length === 1 ? "1 variable is" : `${found.length} variables are`;
    addList(byId("misfits"), `${subject} ${what}`, found.map((j) => `“${data.names[j]}”`), 8);
  };
  tell(everyone.filter((j) => !level.cluster[j]), `${words.outside}, in no ${words.cluster}`);
  tell(level.weak, `only ${words.weak} to the rest of ${level.weak.length === 1 ? "its" : "their"} ${words.cluster}`);
  addList(byId("pairs"), `Pairs that share more than their ${words.cluster}, with the correlation of what is left`, level.pairs, 30);
  for (const [text, names] of level.cautions) {
    const caution = add(byId("level-cautions"), "p", { className: "caution" });
    add(caution, "strong", { textContent: "Caution:" }).after(` ${text}`);
    if (names.length) addFolded(byId("level-cautions"), `The ${names.length} column${names.length === 1 ? "" : "s"} concerned`, names.join(", "));
  }
}

// Shows the level nearest to k: a method may offer only a few.
function show(k) {
  const level = data.levels.reduce((best, other) => (Math.abs(other.k - k) < Math.abs(best.k - k) ? other : best));
  byId("slider").value = level.k;
  if (level === state.level) return;
  Object.assign(state, { level, focus: null });
  byId("k").textContent = level.k;
  byId("evidence").textContent = level.sentence;
  showRemarks(level);
  for (const button of byId("levels").children) button.setAttribute("aria-pressed", Number(button.value) === level.k);
  if (level.cohesion !== null) drawCurve();
  fillClusters(level, choose);
  showDetails();
}

// A step of 1 would fall back to the same level where the next is far away.
function stepByKey(event) {
  const step = { ArrowRight: 1, ArrowUp: 1, PageUp: 1, ArrowLeft: -1, ArrowDown: -1, PageDown: -1 }[event.key];
  if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show((data.levels[data.levels.indexOf(state.level) + step] ?? state.level).k);
}

function about(j) {
  const { level } = state, next = level.next_cluster[j];
  const own = `${words.cluster} ${fullName(level, level.cluster[j])}, R² ${fixed(level.r2_own[j])}`;
  const note = noteOn(level, j);
  const fit = `${own}${next ? `; next is ${fullName(level, next)}, R² ${fixed(level.r2_next[j])}` : ""}`;
  return [`${data.names[j]}${note && ` (${note})`}`, wordingOf(j), fit].filter(Boolean).join("\n");
}

// The variables under a point of the window, as a row and a column. Beside the heat map they are the same.
function variablesAt({ x, y }) {
  const part = document.elementFromPoint(x, y)?.closest("#picture > *");
  if (!part) return [];
  const { shown, step, width, mapHeight } = state.view, { top, left } = part.getBoundingClientRect();
  const at = (distance, size) => shown[Math.floor(distance / size)];
  if (part.id !== "heat") return [at(y - top, step), at(y - top, step)];
  return [at(y - top, mapHeight / shown.length), at(x - left, width / shown.length)];
}

// The page can move or change under a pointer that is still.
function showTip() {
  const tip = byId("tip"), [row, column] = state.pointer ? variablesAt(state.pointer) : [];
  tip.hidden = row === undefined || column === undefined;
  if (tip.hidden) return;
  const link = () => `${data.measure} ${fixed(hundredths(row, column) / 100, 2)}`, { x, y } = state.pointer;
  tip.textContent = row === column ? about(row) : [about(row), about(column), link()].join("\n\n");
  tip.style.left = `${Math.max(0, Math.min(x + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.max(0, y + (y + tip.offsetHeight + 20 > innerHeight ? -tip.offsetHeight - 10 : 16))}px`;
}

function point(event) {
  // A finger leaves as it lifts, and its tip has to stay until the next touch.
  if (event.type === "pointerleave" && event.pointerType === "touch") return;
  state.pointer = ["pointerleave", "pointercancel"].includes(event.type) ? null : { x: event.clientX, y: event.clientY };
  showTip();
}

function download() {
  const { level } = state;
  const columns = ["cluster", "r2_own", "next_cluster", "r2_next", "ratio", "rows", "certainty", "stays", "sign"].filter((name) => level[name]);
  // An apostrophe keeps a spreadsheet from running a name as a formula.
  const cell = (name) => `"${(/^([\t\r]|\s*[-=+@])/.test(name) ? `'${name}` : name).replaceAll('"', '""')}"`;
  const rows = everyone.map((j) => [cell(data.names[j]), ...columns.map((name) => level[name][j] ?? (name === "ratio" ? "inf" : ""))]);
  if (data.wording) {
    columns.push("label");
    rows.forEach((row, j) => row.push(cell(wordingOf(j))));
  }
  if (level.names) {
    columns.push("name");
    rows.forEach((row, j) => row.push(cell(givenName(level, level.cluster[j]))));
  }
  columns.push("note");
  rows.forEach((row, j) => row.push(cell(noteOn(level, j))));
  const text = `\ufeff${[["variable", ...columns], ...rows].map((row) => `${row.join()}\r\n`).join("")}`;
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `memberships-${level.k}.csv` }).click();
}

function start() {
  const hide = (id, hidden) => byId(id).toggleAttribute("hidden", hidden), slider = byId("slider");
  Object.assign(slider, { min: data.levels[0].k, max: data.levels.at(-1).k, oninput: () => show(Number(slider.value)) });
  Object.assign(byId("suggested"), { textContent: `Suggested: ${data.suggested}`, onclick: () => show(data.suggested) });
  slider.onkeydown = stepByKey;
  for (const { k } of data.few_levels ? data.levels : []) {
    add(byId("levels"), "button", { type: "button", textContent: k, value: k, onclick: () => show(k) });
  }
  hide("levels", !data.few_levels || data.levels.length < 2);
  hide("slider", data.levels.length < 2);
  hide("suggested", data.suggested === null);
  hide("curve", data.levels[0].cohesion === null);
  for (const id of ["heat", "key"]) hide(id, !triangle);
  hide("tree", !data.tree);
  byId("picture-title").textContent = data.tree ? (triangle ? "Tree and heat map" : "Tree") : triangle ? "Heat map" : "Members";
  const stops = data.signed ? [-100, -50, 0, 50, 100] : [0, 50, 100];
  byId("key-bar").style.background = `linear-gradient(to right, ${stops.map((value) => `rgb(${shade(value)})`)})`;
  byId("key-low").textContent = data.signed ? "−1" : "0";
  byId("key-name").textContent = data.measure + (data.signed ? "" : ": 0 for unrelated variables, 1 if one gives the other");
  for (const type of ["pointermove", "pointerdown", "pointerleave", "pointercancel"]) document.documentElement.addEventListener(type, point);
  window.onscroll = showTip;
  // The file is a key to the whole table, so no search or choice shortens it.
  Object.assign(byId("download"), { textContent: `Download all ${p} variables (CSV)`, onclick: download });
  byId("everywhere").onclick = () => {
    choose(state.focus);
    byId("search").focus();
  };
  byId("search").oninput = () => fillVariables(state.level, state.focus);
  // In a notebook's frame, following the link would load the notebook itself.
  byId("to-terms").onclick = (event) => {
    event.preventDefault();
    byId("terms").focus();
  };
  window.onresize = redraw;
  window.onbeforeprint = window.onafterprint = (event) => {
    state.onPaper = event.type === "beforeprint";
    for (const list of document.querySelectorAll(".more")) list.open = state.onPaper;
    redraw();
  };
  show(data.first);
}

start();
