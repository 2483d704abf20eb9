// The designs, and the state that all views share.

const byId = (id) => document.getElementById(id);
const content = JSON.parse(byId("content").textContent);
const everyRow = content.run.map((_, row) => row);
const pickNumbers = new Map(content.picks.map((pick, i) => [pick.row, i + 1]));
const BLUE = "#0072b2", GREY = "#dfe3e7", ORANGE = "#c45500";
const FONT = { family: "system-ui, sans-serif", size: 12, color: "#1f2933" };

// `places` are the values as axes show them: the logarithms of a log variable.
const columns = content.columns.filter((column) => column.values.some((value) => value !== null));
for (const column of columns) {
  column.objective = column.kind.endsWith("imised");
  column.places = column.values.map((v) => (v === null ? NaN : column.log ? Math.log10(v) : v));
  const known = column.places.filter(Number.isFinite);
  column.low = known.reduce((a, b) => Math.min(a, b));
  column.high = known.reduce((a, b) => Math.max(a, b));
  column.whole = !column.log && known.every(Number.isInteger);
}

const state = {
  // From a column to the ranges of places, of which a design must be in one.
  filters: new Map(),
  rows: everyRow,
  passes: new Uint8Array(everyRow.length).fill(1),
  chosen: content.picks[0].row,
};

function passesAll(filters, row) {
  return filters.every(([{ places }, ranges]) =>
    ranges.some(([low, high]) => low <= places[row] && places[row] <= high));
}

function applyFilters() {
  const filters = [...state.filters];
  state.passes = new Uint8Array(everyRow.length);
  state.rows = everyRow.filter((row) => passesAll(filters, row));
  for (const row of state.rows) state.passes[row] = 1;
}

function brief(value, digits = 5) {
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e9)) {
    return Number(value.toPrecision(digits)).toExponential();
  }
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

function textOf(column, row) {
  const value = column.values[row];
  return value === null ? "" : column.labels ? column.labels[value] : brief(value);
}

function titleOf(column) {
  return column.name + (column.objective ? ` (${column.kind.slice(0, 3)})` : "");
}

// Plotly reads some HTML in every text, and fills in %{...} in some.
function inert(text, most = 60) {
  const short = [...text].length > most ? [...text].slice(0, most - 1).join("") + "\u2026" : text;
  return short.replace(/[&<>$%]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

// Where the axis's own numbers would mislead.
function ticksOf(column) {
  const { low, high } = column;
  const between = (first, last, step = 1) =>
    Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, i) => first + i * step);
  if (column.labels) {
    const tickvals = between(low, high);
    return { tickvals, ticktext: tickvals.map((i) => column.labels[i]) };
  }
  if (column.log) {
    const decades = between(Math.ceil(low), Math.floor(high), Math.ceil((high - low) / 8) || 1);
    const tickvals = decades.length > 2 ? decades : [...new Set([low, (low + high) / 2, high])];
    return { tickvals, ticktext: tickvals.map((place) => brief(10 ** place, 3)) };
  }
  if (low === high) return { tickvals: [low], ticktext: [brief(low)] };
  const tickvals = column.whole && high - low <= 8 && between(low, high);
  return tickvals ? { tickvals, ticktext: tickvals.map(String) } : {};
}

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function csvOf(rows) {
  const cell = ({ values, cells }, row) =>
    values[row] === null ? "" : cells ? cells[values[row]] : String(values[row]);
  const line = (row) =>
    [content.runs[content.run[row]].cells, ...content.columns.map((each) => cell(each, row))];
  return [content.header, ...rows.map((row) => line(row).join(","))].join("\n") + "\n";
}
