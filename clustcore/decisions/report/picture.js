// The dendrogram, the heat map and the names, side by side. Names only ever enter the page as textContent.
const data = JSON.parse(document.getElementById("contents").textContent);
const byId = (id) => document.getElementById(id);
const { words } = data, capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const p = data.names.length;
const everyone = data.names.map((_, j) => j);
const wordingOf = (j) => data.wording?.whole[j] ?? "";
const INK = "#333333", GREY = "#8a8a8a", MOST_NAMED = 150, LINE = 14;
const NARROWEST_MAP = 220; // With less room on a screen, the heat map goes below the names.
const PAPER = { width: 680, height: 820 }; // What the picture can have of a sheet of A4 or Letter.
const colour = (cluster) => (cluster ? data.colours[cluster - 1] : GREY);
const triangle = data.correlations === null ? null : Int8Array.from(atob(data.correlations), (byte) => byte.charCodeAt(0));
const hundredths = (i, j) => (i === j ? 100 : i > j ? triangle[(i * (i - 1)) / 2 + j] : triangle[(j * (j - 1)) / 2 + i]);

function shape(parent, tag, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

function emptied(svg, width, height) {
  svg.replaceChildren();
  svg.setAttribute("width", width);
  svg.setAttribute("height", height);
  return svg;
}

// The variables from top to bottom: in the order of the tree or, without one, by cluster.
function orderOf(level) {
  const byCluster = (j) => (level.cluster[j] ? (level.rank?.[level.cluster[j] - 1] ?? level.cluster[j]) : Infinity);
  const rank = data.tree ? (j) => data.tree.places[data.tree.leaves[j]] : byCluster;
  return [...everyone].sort((i, j) => rank(i) - rank(j) || i - j);
}

// From white to red for positive hundredths, and to blue for negative ones.
function shade(value) {
  const [middle, end] = value < 0 ? [[103, 169, 207], [5, 48, 97]] : [[239, 138, 98], [103, 0, 31]];
  const size = Math.abs(value) / 50;
  const [from, to, part] = size < 1 ? [[247, 247, 247], middle, size] : [middle, end, size - 1];
  return from.map((start, channel) => Math.round(start + part * (to[channel] - start)));
}

const cells = { canvas: document.createElement("canvas"), order: "" };

function cellsFor(order) {
  if (cells.order !== order.join()) {
    const shades = new Uint32Array(Uint8Array.from({ length: 201 * 4 }, (_, i) => shade((i >> 2) - 100)[i % 4] ?? 255).buffer);
    const image = new ImageData(p, p), pixels = new Uint32Array(image.data.buffer);
    for (let row = 0; row < p; row++) {
      for (let column = 0; column < p; column++) pixels[row * p + column] = shades[hundredths(order[row], order[column]) + 100];
    }
    cells.canvas.width = cells.canvas.height = p;
    cells.canvas.getContext("2d").putImageData(image, 0, 0);
    cells.order = order.join();
  }
  return cells.canvas;
}

// Stretches of neighbours that share a label, as [start, end, label].
function runs(shown, labels) {
  const found = [];
  shown.forEach((j, place) => {
    if (place && labels[j] === found.at(-1)[2]) found.at(-1)[1] = place + 1;
    else found.push([place, place + 1, labels[j]]);
  });
  return found;
}

function drawHeat(level, view) {
  const canvas = byId("heat"), scale = window.devicePixelRatio || 1, count = view.shown.length;
  Object.assign(canvas, { width: view.width * scale, height: view.height * scale });
  Object.assign(canvas.style, { width: `${view.width}px`, height: `${view.height}px` });
  const pen = canvas.getContext("2d"), across = view.width / count;
  pen.scale(scale, scale);
  pen.imageSmoothingEnabled = across * scale < 1;
  pen.imageSmoothingQuality = "high";
  pen.drawImage(cellsFor(view.order), view.low, view.low, count, count, 0, 0, view.width, view.height);
  pen.lineWidth = 1.5;
  for (const [start, end] of runs(view.shown, level.cut ?? level.cluster)) {
    pen.strokeRect(start * across, start * view.step, (end - start) * across, (end - start) * view.step);
  }
  if (level.names || view.stacked) nameBlocks(pen, level, view);
}

// Each name lies beside its block, on the side with more room, unless it would cover the name above.
function nameBlocks(pen, level, view) {
  const across = view.width / view.shown.length;
  let taken = 0;
  Object.assign(pen, { font: ruler.font, textBaseline: "middle" });
  for (const [start, end, cluster] of runs(view.shown, level.cluster)) {
    const top = Math.min(Math.max(((start + end) * view.step - LINE) / 2, 0), view.height - LINE);
    if (!cluster || top < taken - 0.5) continue;
    const name = level.names?.short[cluster] ?? `${words.cluster} ${cluster}`, width = Math.min(pen.measureText(name).width + 6, view.width);
    const wanted = start + end <= view.shown.length ? end * across + 2 : start * across - 2 - width;
    const left = Math.min(Math.max(wanted, 0), view.width - width);
    pen.fillStyle = "#ffffffd9";
    pen.fillRect(left, top, width, LINE);
    pen.fillStyle = INK;
    pen.fillText(name, left + 3, top + LINE / 2 + 1, width - 6);
    taken = top + LINE;
  }
}

function drawTree(level, view) {
  const { children, heights, leaves, places } = data.tree, width = view.treeWidth, n = places.length;
  const svg = emptied(byId("tree"), width, view.height + 36), labels = level.cut ?? level.cluster;
  const nodes = places.map(() => ({ low: Infinity, high: 0, height: 0 }));
  view.order.forEach((j, place) => {
    const leaf = nodes[leaves[j]];
    Object.assign(leaf, { low: Math.min(leaf.low, place), high: place + 1, cluster: labels[j] });
    leaf.y = (leaf.low + leaf.high) / 2;
  });
  children.forEach(([left, right], step) => {
    const a = nodes[left], b = nodes[right], cluster = a.cluster === b.cluster ? a.cluster : 0;
    nodes.push({ low: a.low, high: b.high, height: heights[step], y: (a.y + b.y) / 2, cluster, a, b });
  });
  const merges = nodes.slice(n).filter((node) => node.low >= view.low && node.high <= view.low + view.shown.length);
  const top = Math.max(...merges.map((node) => node.height), 0) || 1;
  const x = (height) => (width - 4 - ((width - 24) * height) / top).toFixed(1);
  const y = (node) => ((node.y - view.low) * view.step).toFixed(1);
  const paths = new Map();
  for (const { a, b, height, cluster } of merges) {
    const path = `M${x(a.height)} ${y(a)}H${x(height)}V${y(b)}H${x(b.height)}`;
    paths.set(cluster, (paths.get(cluster) ?? "") + path);
  }
  for (const [cluster, d] of paths) {
    shape(svg, "path", { d, fill: "none", stroke: cluster ? colour(cluster) : INK, "stroke-width": view.named ? 1.5 : 0.7 });
  }
  shape(svg, "path", { d: `M${x(top)} ${view.height + 8}v-4H${x(0)}v4`, fill: "none", stroke: GREY });
  const below = { y: view.height + 21, fill: "#595959", "text-anchor": "middle" };
  shape(svg, "text", { ...below, x: x(top) }, String(Number(top.toPrecision(2))));
  shape(svg, "text", { ...below, x: x(0) }, "0");
  shape(svg, "text", { ...below, x: x(top / 2), y: below.y + (width < 120 ? 12 : 0) }, "height");
}

const moved = (level, j) => level.cut !== undefined && level.cut[j] !== level.cluster[j];

function labelOf(level, j, captions) {
  const marks = [level.sign[j] < 0 ? " (−)" : "", level.weak.includes(j) ? " (?)" : ""];
  return captions[j] + marks.join("") + (moved(level, j) ? ` → ${level.cluster[j]}` : "");
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "700 12px system-ui, sans-serif";

function drawNames(level, view) {
  const svg = emptied(byId("names"), view.namesWidth, view.height), best = bestOf(level);
  svg.style.fontSize = `${view.named ? Math.min(12, view.step) : 12}px`;
  for (const [start, end, cluster] of runs(view.shown, level.cluster)) {
    const top = start * view.step, height = (end - start) * view.step;
    shape(svg, "rect", { x: 3, y: top, width: 22, height, fill: colour(cluster) });
    const number = { x: 14, y: top + height / 2 + 4, fill: "#fff", "text-anchor": "middle", "font-weight": 700 };
    if (height >= 11) shape(svg, "text", number, cluster);
  }
  if (!view.named) return;
  view.shown.forEach((j, place) => {
    const style = { x: 31, y: (place + 0.5) * view.step + Math.min(4, view.step / 3), fill: INK, "font-weight": best.has(j) ? 700 : 400 };
    const text = shape(svg, "text", style, labelOf(level, j, view.captions)), room = view.namesWidth - style.x - 1;
    if (text.getComputedTextLength() > room) {
      text.setAttribute("textLength", room);
      text.setAttribute("lengthAdjust", "spacingAndGlyphs");
    }
  });
}

const bestOf = (level) => new Set(level.clusters.map((cluster) => cluster.representative));

// Draw all three for a level, or for the stretch that one cluster covers. Returns what is where.
function drawPicture(level, focus, onPaper) {
  const order = orderOf(level), labels = level.cut ?? level.cluster, inside = order.map((j) => labels[j] === focus);
  const [low, high] = inside.includes(true) ? [inside.indexOf(true), inside.lastIndexOf(true) + 1] : [0, p];
  const count = high - low, named = count <= MOST_NAMED;
  const shown = order.slice(low, high), whole = onPaper ? PAPER.width : byId("picture").clientWidth || PAPER.width;
  const captions = data.wording?.[whole > PAPER.width ? "wide" : "narrow"] ?? data.short;
  const longest = named ? Math.max(...shown.map((j) => ruler.measureText(labelOf(level, j, captions)).width)) : 0;
  const namesWidth = Math.ceil(Math.min(longest + 34, whole * 0.6));
  const slimTree = data.tree ? Math.round(Math.min(230, whole * (triangle ? 0.2 : 0.4))) : 0;
  const room = whole - slimTree - namesWidth, stacked = Boolean(triangle) && !onPaper && room < NARROWEST_MAP;
  const treeWidth = stacked && data.tree ? whole - namesWidth : slimTree;
  const wanted = named ? count * Math.max(LINE, Math.min(stacked ? 18 : 34, room / count)) : Math.min(room, 760);
  const height = onPaper ? Math.min(wanted, PAPER.height) : wanted;
  const view = { order, low, named, height, shown, captions, treeWidth, namesWidth, stacked, step: height / count };
  Object.assign(view, stacked ? { width: whole, mapHeight: whole } : { width: Math.min(room, height), mapHeight: height });
  byId("picture").classList.toggle("stacked", stacked);
  if (triangle) drawHeat(level, { ...view, height: view.mapHeight, step: view.mapHeight / count });
  if (data.tree) drawTree(level, view);
  drawNames(level, view);
  return view;
}
