// The designs, and the state that all views share.

const byId = (id) => document.getElementById(id);
const content = JSON.parse(byId("content").textContent);
const everyRow = content.run.map((_, row) => row);
const pickNumbers = new Map(content.picks.map((pick, i) => [pick.row, i + 1]));
const BLUE = "#0072b2", GREY = "#dfe3e7", ORANGE = "#c45500";
const FONT = { family: "system-ui, sans-serif", size: 12, color: "#1f2933" };

const columns = content.columns.filter(({ repeats, values }) =>
  !repeats && values.some((value) => value !== null));
for (const column of columns) {
  column.objective = column.kind.endsWith("imised");
  addScale(column);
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

function textOf(column, row) {
  const value = column.values[row];
  if (value === null) return "";
  if (column.labels) return column.labels[value];
  return numberText(column, value, Math.max(column.digits, column.rowDigits?.[row] ?? 0));
}

function titleOf(column) {
  return column.name + (column.objective ? ` (${column.kind.slice(0, 3)})` : "");
}

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function svgElement(tag, attributes = {}) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function csvOf(rows) {
  const cell = ({ values, cells }, row) =>
    values[row] === null ? "" : cells ? cells[values[row]] : String(values[row]);
  const line = (row) =>
    [...content.runs[content.run[row]].cells, ...content.columns.map((each) => cell(each, row))];
  return [content.header, ...rows.map((row) => line(row).join(","))].join("\n") + "\n";
}
