// The controls, the curve and the tooltips.
const state = { level: null, focus: null, view: null, onPaper: false };

function drawCurve() {
  const svg = byId("curve"), first = data.levels[0].k, last = data.levels.at(-1).k;
  const x = (k) => 42 + (266 * (k - first)) / (last - first || 1), y = (cohesion) => 118 - cohesion;
  svg.replaceChildren();
  shape(svg, "path", { d: "M36 18V118H312", fill: "none", stroke: GREY });
  for (const value of [0, 50, 100]) shape(svg, "text", { x: 32, y: y(value) + 4, "text-anchor": "end" }, `${value}%`);
  for (const k of [first, last]) shape(svg, "text", { x: x(k), y: 133, "text-anchor": "middle" }, k);
  shape(svg, "text", { x: 174, y: 145, "text-anchor": "middle" }, "number of clusters");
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
}

function showDetails() {
  redraw();
  const { level, focus, view } = state;
  const notes = [focus === null ? "" : `Around cluster ${fullName(level, focus)}.`];
  notes.push(view.named ? "Representatives are in bold." : "There are too many names to show: choose a cluster above.");
  if (level.rank?.length > 2 && focus === null) notes.push("Related clusters lie side by side.");
  if (view.named && level.sign.includes(-1)) notes.push("(−) marks a reversed variable.");
  if (view.named && level.strangers.length) notes.push("(?) marks one that belongs nowhere.");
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

// Shows the level nearest to k: a method may offer only a few.
function show(k) {
  const level = data.levels.reduce((best, other) => (Math.abs(other.k - k) < Math.abs(best.k - k) ? other : best));
  byId("slider").value = level.k;
  if (level === state.level) return;
  Object.assign(state, { level, focus: null });
  byId("k").textContent = level.k;
  byId("evidence").textContent = level.sentence;
  byId("nowhere").textContent = level.nowhere;
  byId("pairs").textContent = level.pairs;
  byId("level-cautions").replaceChildren();
  for (const text of level.cautions) {
    const caution = add(byId("level-cautions"), "p", { className: "caution" });
    add(caution, "strong", { textContent: "Caution:" }).after(` ${text}`);
  }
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
  const own = `cluster ${fullName(level, level.cluster[j])}, R² ${fixed(level.r2_own[j])}`;
  const note = noteOn(level, j);
  const fit = `${own}${next ? `; next is ${fullName(level, next)}, R² ${fixed(level.r2_next[j])}` : ""}`;
  return [`${data.names[j]}${note && ` (${note})`}`, wordingOf(j), fit].filter(Boolean).join("\n");
}

function point(event) {
  const { shown, step, width } = state.view, box = event.currentTarget.getBoundingClientRect(), tip = byId("tip");
  const row = shown[Math.floor((event.clientY - box.top) / step)];
  const column = event.currentTarget.id === "heat" ? shown[Math.floor(((event.clientX - box.left) * shown.length) / width)] : row;
  tip.hidden = row === undefined || column === undefined;
  if (tip.hidden) return;
  const link = () => `${data.signed ? "correlation" : "association"} ${fixed(hundredths(row, column) / 100, 2)}`;
  tip.textContent = row === column ? about(row) : [about(row), about(column), link()].join("\n\n");
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${event.clientY + (event.clientY + tip.offsetHeight + 20 > innerHeight ? -tip.offsetHeight - 10 : 16)}px`;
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
  byId("key-name").textContent = data.signed ? "correlation" : "association: 0 for unrelated variables, 1 if one gives the other";
  for (const part of byId("picture").children) {
    Object.assign(part, { onpointermove: point, onpointerdown: point, onpointerleave: () => hide("tip", true) });
  }
  byId("download").onclick = download;
  byId("search").oninput = () => fillVariables(state.level, state.focus);
  // In a notebook's frame, following the link would load the notebook itself.
  byId("to-terms").onclick = (event) => {
    event.preventDefault();
    byId("terms").focus();
  };
  window.onresize = redraw;
  window.onbeforeprint = window.onafterprint = (event) => {
    state.onPaper = event.type === "beforeprint";
    redraw();
  };
  show(data.first);
}

start();
