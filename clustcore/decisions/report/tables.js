// The tables of clusters, variables and items. A column is [heading, class, the text of a row's cell].
const fixed = (value, digits = 3) => (value === null ? "∞" : value.toFixed(digits));
const optional = (value, digits) => (value === null ? "–" : value.toFixed(digits));
const percent = (share) => (share === null ? "–" : `${(100 * share).toFixed(0)}%`);
const clusterName = (cluster) => (cluster ? String(cluster) : `0 (${words.outside})`);
const givenName = (level, cluster) => level.names?.whole[cluster] ?? "";
const fullName = (level, cluster) => clusterName(cluster) + (givenName(level, cluster) && ` (${givenName(level, cluster)})`);

function add(parent, tag, properties) {
  return Object.assign(parent.appendChild(document.createElement(tag)), properties);
}

// Returns the rows, one for each item.
function fillTable(id, columns, items) {
  const table = byId(id), headings = document.createElement("tr"), body = document.createElement("tbody");
  for (const [textContent, className] of columns) add(headings, "th", { textContent, className, scope: "col" });
  for (const item of items) {
    const row = add(body, "tr");
    for (const [, className, text] of columns) add(row, "td", { textContent: text(item), className });
  }
  table.tHead.replaceChildren(headings);
  table.tBodies[0].replaceWith(body);
  return [...body.rows];
}

function addWording(cell, j) {
  if (wordingOf(j)) add(cell, "span", { className: "wording", textContent: wordingOf(j) });
}

function direction(level, { number, size, representative }) {
  if (!number) return "";
  const members = everyone.filter((j) => level.cluster[j] === number);
  const reversed = members.filter((j) => level.sign[j] < 0).length;
  // A category has no high end, so the closest member that has one tells the direction.
  const signed = members.filter((j) => level.sign[j]).sort((i, j) => level.r2_own[j] - level.r2_own[i]);
  const guide = level.sign[representative] ? representative : signed[0];
  if (guide === undefined) return "no direction: categories only";
  const way = `${level.sign[guide] > 0 ? "high" : "low"} “${data.short[guide]}”`;
  return reversed ? `${way}; ${reversed} of ${size} reversed` : way;
}

function fillClusters(level, choose) {
  const columns = [
    [capitalised(words.cluster), "chip", () => ""],
    ["Size", "number", (cluster) => cluster.size],
    ["Variance explained", "number", (cluster) => (cluster.number ? `${fixed(cluster.explained, 0)}%` : "")],
    ["Representative", "name", (cluster) => data.names[cluster.representative] ?? ""],
    ["A high score means", "words", (cluster) => direction(level, cluster)],
  ];
  if (level.names) columns.splice(1, 0, ["Name", "group", (cluster) => givenName(level, cluster.number)]);
  const [first] = level.clusters;
  if ("reliability" in first) columns.push(["Reliability", "number", (cluster) => optional(cluster.reliability, 2)]);
  if ("bp" in first) columns.push(["Support", "number", (cluster) => percent(cluster.bp)]);
  if ("au" in first) columns.push(["AU", "number", (cluster) => percent(cluster.au)]);
  fillTable("clusters", columns, level.clusters).forEach((row, place) => {
    const { number, representative } = level.clusters[place];
    addWording(row.querySelector(".name"), representative);
    row.cells[0].style.borderLeftColor = colour(number);
    // The button gives the keyboard its way in: pressing it clicks the row.
    const button = add(row.cells[0], "button", { type: "button", textContent: clusterName(number), value: number });
    button.setAttribute("aria-label", `${capitalised(words.cluster)} ${fullName(level, number)}`);
    row.onclick = () => choose(number);
  });
}

function markChosen(focus) {
  for (const button of byId("clusters").querySelectorAll("button")) {
    const isChosen = Number(button.value) === focus;
    button.setAttribute("aria-pressed", isChosen);
    button.closest("tr").classList.toggle("chosen", isChosen);
  }
}

const misfit = (level, j) => (!level.cluster[j] ? words.outside : level.weak.includes(j) ? words.weak : "");

function noteOn(level, j) {
  const isSingle = level.cluster[j] && level.clusters.find((cluster) => cluster.number === level.cluster[j]).size === 1;
  const notes = [level.sign[j] < 0 && "reversed", misfit(level, j), isSingle && "only member"];
  return notes.filter(Boolean).join(", ");
}

// A table with a row for each of the variables that are shown.
function fillMembers(id, level, figures, note, shown) {
  const best = bestOf(level);
  const first = [["Variable", "name", (j) => data.names[j]], [capitalised(words.cluster), "chip", (j) => clusterName(level.cluster[j])]];
  if (level.names) first.push(["Name", "group", (j) => givenName(level, level.cluster[j])]);
  fillTable(id, [...first, ...figures, ["Note", "words", note]], shown).forEach((row, place) => {
    const j = shown[place];
    addWording(row.cells[0], j);
    row.classList.toggle("misfit", Boolean(misfit(level, j)));
    row.classList.toggle("opens", !place || level.cluster[j] !== level.cluster[shown[place - 1]]);
    row.cells[0].classList.toggle("best", best.has(j));
    row.cells[1].style.borderLeftColor = colour(level.cluster[j]);
  });
}

function fillItems(level, shown) {
  const { places, columns } = level.items ?? { places: [], columns: [] };
  const rowOf = new Map(places.map((j, row) => [j, row])), items = shown.filter((j) => rowOf.has(j));
  // A mean and a spread can be in any unit.
  const spreads = new Map(columns).get("SD") ?? [];
  const figure = (heading, value, spread) => {
    const isExtreme = Math.abs(value) >= 1e6 || (["Mean", "SD"].includes(heading) && spread < 0.05);
    return value && isExtreme ? value.toPrecision(3) : optional(value, 2);
  };
  const figures = columns.map(([heading, values]) => [heading, "number", (j) => figure(heading, values[rowOf.get(j)], spreads[rowOf.get(j)])]);
  byId("item-section").hidden = !items.length;
  fillMembers("items", level, figures, (j) => (level.sign[j] < 0 ? "reversed" : ""), items);
}

function fillVariables(level, focus) {
  const wanted = byId("search").value.trim().toLowerCase();
  const matches = (j) => [data.names[j], wordingOf(j), givenName(level, level.cluster[j])].some((text) => text.toLowerCase().includes(wanted));
  const found = everyone.filter(matches), shown = found.filter((j) => focus === null || level.cluster[j] === focus);
  shown.sort((i, j) => (level.cluster[i] || Infinity) - (level.cluster[j] || Infinity) || level.r2_own[j] - level.r2_own[i] || i - j);
  const columns = [
    ["Own R²", "number", (j) => fixed(level.r2_own[j])],
    [`Next ${words.cluster}`, "number", (j) => level.next_cluster[j] || "none"],
    ["Next R²", "number", (j) => fixed(level.r2_next[j])],
    ["Ratio", "number", (j) => fixed(level.ratio[j])],
  ];
  const kept = (j) => optional(level.cluster[j] ? level.r2_representative[j] : null, 2);
  if (level.r2_representative) columns.push(["Rep. R²", "number", kept]);
  if (level.rows) columns.push(["Rows", "number", (j) => level.rows[j]]);
  if (level.certainty) columns.push(["Certainty", "number", (j) => optional(level.certainty[j], 2)]);
  if (level.stays) columns.push(["Stays", "number", (j) => percent(level.stays[j])]);
  fillMembers("variables", level, columns, (j) => noteOn(level, j), shown);
  fillItems(level, shown);
  const elsewhere = wanted ? found.length - shown.length : 0;
  const place = focus === null ? "" : `, in ${words.cluster} ${fullName(level, focus)}`;
  const others = elsewhere ? `; ${elsewhere} ${elsewhere === 1 ? "match is" : "matches are"} outside it` : "";
  byId("count").textContent = `${shown.length} of ${p} variables${place}${others}`;
  byId("everywhere").hidden = !elsewhere;
}
