// What links the views.

function filter(changes, origin) {
  for (const [column, ranges] of changes) {
    if (ranges) state.filters.set(column, ranges);
    else state.filters.delete(column);
  }
  applyFilters();
  showFilters();
  showChosen();
  table.draw();
  // Plotly must finish with the gesture before it draws again.
  clearTimeout(filter.timer);
  filter.timer = setTimeout(() => {
    scatter.draw();
    if (origin === parallel && !parallel.sampled) parallel.overlay();
    else parallel.draw();
  });
}

function choose(row) {
  state.chosen = row;
  showChosen();
  table.reveal(row);
  parallel.overlay();
  setTimeout(() => scatter.draw());
}

function rangeText(column, [low, high]) {
  if (column.labels) {
    return optionNames(column).filter((_, place) => low <= place && place <= high).join(", ") || "none";
  }
  const ends = valuesWithin(column, [low, high]) ?? [];
  return [...new Set(ends.map((value) => boundText(column, value)))].join(" to ") || "none";
}

function showFilters() {
  const [passing, all] = [state.rows, everyRow].map((rows) => rows.length.toLocaleString("en"));
  byId("count").textContent =
    `${state.filters.size ? `${passing} of ` : ""}${all} design${everyRow.length > 1 ? "s" : ""}`;
  byId("filters").replaceChildren(...[...state.filters].map(([column, ranges]) => {
    const text = ranges.map((range) => rangeText(column, range)).join(", ");
    const chip = element("button", `${column.name}: ${text} \u00d7`);
    return Object.assign(chip, { title: "Remove this filter", onclick: () => filter([[column, null]]) });
  }));
  byId("clear").disabled = !state.filters.size;
  byId("download").disabled = !state.rows.length;
}

function showChosen() {
  const row = state.chosen;
  byId("origin").textContent = content.runs[content.run[row]].name;
  byId("excluded").hidden = Boolean(state.passes[row]);
  byId("chosen").replaceChildren(...columns.flatMap((column) => {
    const className = column.objective ? "objective" : "";
    return [element("dt", column.name, className), element("dd", textOf(column, row), className)];
  }));
  byId("picks").querySelectorAll("button").forEach((button, i) =>
    button.classList.toggle("chosen", content.picks[i].row === row));
}

function download() {
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([csvOf(table.rows)], { type: "text/csv" }));
  link.download = `${content.problem.replace(/[^\p{L}\p{N}_-]+/gu, "_")}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

async function start() {
  byId("notes").append(...content.notes.map((note) => element("p", `${note[0].toUpperCase()}${note.slice(1)}.`)));
  content.picks.forEach(({ row, why }, i) => {
    const button = byId("picks").appendChild(element("li")).appendChild(element("button"));
    button.append(element("span", i + 1, "badge"), why);
    button.onclick = () => choose(row);
  });
  byId("clear").onclick = () => filter([...state.filters.keys()].map((column) => [column, null]));
  byId("download").onclick = download;
  showFilters();
  showChosen();
  table.start();
  await Promise.all([scatter.start(), parallel.start()]);
  document.body.dataset.ready = "true";
}

start();
