// The controls, the tables and the tooltips.
const state = { level: null, focus: null, view: null };
const fixed = (value, digits = 3) => (value === null ? "∞" : value.toFixed(digits));
const clusterName = (cluster) => (cluster ? String(cluster) : "0 (set aside)");

function addRow(body, texts, classes) {
  const row = body.appendChild(document.createElement("tr"));
  texts.forEach((text, column) => {
    Object.assign(row.appendChild(document.createElement("td")), { textContent: text, className: classes[column] });
  });
  return row;
}

function fillClusters() {
  const body = byId("clusters").tBodies[0];
  body.replaceChildren();
  for (const { number, size, explained, representative } of state.level.clusters) {
    const texts = [clusterName(number), size, number ? `${fixed(explained, 0)}%` : "", data.names[representative] ?? ""];
    const row = addRow(body, texts, ["chip", "number", "number", ""]);
    row.cells[0].style.borderLeftColor = colour(number);
    row.tabIndex = 0;
    row.onclick = () => {
      state.focus = state.focus === number ? null : number;
      for (const other of body.rows) other.classList.toggle("chosen", other === row && state.focus !== null);
      showDetails();
    };
    row.onkeydown = (event) => event.key === "Enter" && row.click();
  }
}

function fillVariables() {
  const { level, focus } = state, wanted = byId("search").value.trim().toLowerCase(), best = bestOf(level);
  const shown = everyone.filter((j) => (focus === null || level.cluster[j] === focus) && data.names[j].toLowerCase().includes(wanted));
  shown.sort((i, j) => (level.cluster[i] || Infinity) - (level.cluster[j] || Infinity) || level.r2_own[j] - level.r2_own[i] || i - j);
  const body = document.createElement("tbody");
  for (const j of shown) {
    const texts = [data.names[j], clusterName(level.cluster[j]), fixed(level.r2_own[j]), level.next_cluster[j] || "none"];
    const classes = [best.has(j) ? "best" : "", "chip", "number", "number", "number", "number"];
    const row = addRow(body, [...texts, fixed(level.r2_next[j]), fixed(level.ratio[j])], classes);
    row.cells[1].style.borderLeftColor = colour(level.cluster[j]);
  }
  byId("variables").tBodies[0].replaceWith(body);
  byId("count").textContent = `${shown.length} of ${p} variables${focus === null ? "" : `, in cluster ${focus}`}`;
}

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

function showDetails() {
  const { level } = state, view = (state.view = drawPicture(level, state.focus));
  const notes = [state.focus === null ? "" : `Around cluster ${state.focus}.`, "Point at it for full names and R²."];
  notes.push(view.named ? "Representatives are in bold." : "There are too many names to show: choose a cluster above.");
  if (everyone.some((j) => moved(level, j))) {
    notes.push("Branches and boxes show the cut of the tree, and the band the clusters after consolidation (→ marks a move).");
  }
  byId("picture-note").textContent = notes.join(" ");
  fillVariables();
}

function show(k) {
  const level = data.levels.findLast((other) => other.k <= k);
  Object.assign(state, { level, focus: null });
  byId("slider").value = byId("k").value = level.k;
  byId("evidence").textContent = level.sentence;
  if (level.cohesion !== null) drawCurve();
  fillClusters();
  showDetails();
}

function about(j) {
  const { level } = state, next = level.next_cluster[j];
  const own = `cluster ${clusterName(level.cluster[j])}, R² ${fixed(level.r2_own[j])}`;
  return `${data.names[j]}\n${own}${next ? `; next is ${next}, R² ${fixed(level.r2_next[j])}` : ""}`;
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
  const { level } = state, columns = ["cluster", "r2_own", "next_cluster", "r2_next", "ratio"];
  // An apostrophe keeps a spreadsheet from running a name as a formula.
  const cell = (name) => `"${(/^([\t\r]|\s*[-=+@])/.test(name) ? `'${name}` : name).replaceAll('"', '""')}"`;
  const rows = everyone.map((j) => [cell(data.names[j]), ...columns.map((name) => level[name][j] ?? "inf")]);
  const text = `\ufeff${[["variable", ...columns], ...rows].map((row) => `${row.join()}\r\n`).join("")}`;
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `memberships-${level.k}.csv` }).click();
}

function start() {
  const hide = (id, hidden) => byId(id).toggleAttribute("hidden", hidden), slider = byId("slider");
  Object.assign(slider, { min: data.levels[0].k, max: data.levels.at(-1).k, oninput: () => show(Number(slider.value)) });
  Object.assign(byId("suggested"), { textContent: `Suggested: ${data.suggested}`, onclick: () => show(data.suggested) });
  hide("slider", data.levels.length < 2);
  hide("suggested", data.suggested === null);
  for (const id of ["curve", "about-cohesion"]) hide(id, data.levels[0].cohesion === null);
  for (const id of ["heat", "key"]) hide(id, !triangle);
  hide("tree", !data.tree);
  byId("picture-title").textContent = data.tree ? (triangle ? "Tree and heat map" : "Tree") : triangle ? "Heat map" : "Clusters";
  const stops = data.signed ? [-100, -50, 0, 50, 100] : [0, 50, 100];
  byId("key-bar").style.background = `linear-gradient(to right, ${stops.map((value) => `rgb(${shade(value)})`)})`;
  byId("key-low").textContent = data.signed ? "−1" : "0";
  byId("key-name").textContent = data.signed ? "correlation" : "association (the root of mixedVarSim)";
  for (const part of byId("picture").children) {
    Object.assign(part, { onpointermove: point, onpointerdown: point, onpointerleave: () => hide("tip", true) });
  }
  byId("download").onclick = download;
  byId("search").oninput = fillVariables;
  window.onresize = () => (state.view = drawPicture(state.level, state.focus));
  show(data.first);
}

start();
