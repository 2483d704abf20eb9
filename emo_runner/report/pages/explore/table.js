// The table of the designs that pass. Only the rows in view exist.

const table = {
  box: byId("rows"),
  body: document.querySelector("tbody"),
  ROW_HEIGHT: 27, ROWS_DRAWN: 40, MOST_COLUMNS: 120,

  start() {
    const shown = columns.filter((column, i) => column.kind !== "variable" || i < this.MOST_COLUMNS);
    this.fields = [
      { name: "pick", key: (row) => pickNumbers.get(row) ?? null },
      ...shown.map((column) => ({
        name: titleOf(column),
        text: (row) => textOf(column, row),
        key: (row) => (column.labels ? textOf(column, row) : column.values[row]),
      })),
    ];
    if (content.hasRuns) {
      this.fields.push(
        { name: "run", text: (row) => content.runs[content.run[row]].name, key: (row) => content.run[row] });
    }
    const heading = document.querySelector("thead").insertRow();
    for (const field of this.fields) {
      field.cell = heading.appendChild(element("th"));
      field.cell.append(element("button", field.name));
      field.cell.onclick = () => this.sortBy(field, field === this.field ? -this.direction : 1);
    }
    this.box.onscroll = () => this.drawRows();
    this.body.onclick = ({ target }) => {
      const row = target.closest("tr")?.dataset.row;
      if (row) choose(Number(row));
    };
    this.sortBy(this.fields[0], 1);
  },

  // Empty cells come last either way.
  sortBy(field, direction) {
    this.field?.cell.removeAttribute("aria-sort");
    field.cell.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    Object.assign(this, { field, direction });
    const keys = everyRow.map(field.key), words = new Intl.Collator(undefined, { numeric: true });
    const order = (a, b) => (typeof a === "string" ? words.compare(a, b) : a - b);
    this.sorted = [...everyRow].sort((a, b) =>
      keys[a] === null || keys[b] === null
        ? (keys[a] === null) - (keys[b] === null)
        : direction * order(keys[a], keys[b]));
    this.draw();
  },

  draw() {
    this.rows = this.sorted.filter((row) => state.passes[row]);
    this.box.scrollTop = 0;
    this.drawRows();
  },

  reveal(row) {
    const top = this.rows.indexOf(row) * this.ROW_HEIGHT - this.box.scrollTop;
    if (state.passes[row] && (top < 0 || top > this.box.clientHeight - this.ROW_HEIGHT)) {
      this.box.scrollTop += top - this.box.clientHeight / 2;
    }
    this.drawRows();
  },

  drawRows() {
    const first = Math.max(Math.floor(this.box.scrollTop / this.ROW_HEIGHT) - 10, 0);
    const rows = this.rows.slice(first, first + this.ROWS_DRAWN);
    const spacer = (count) => {
      const line = element("tr");
      line.style.height = `${count * this.ROW_HEIGHT}px`;
      return count > 0 ? [line] : [];
    };
    const lines = rows.map((row) => {
      const line = element("tr", "", row === state.chosen ? "chosen" : "");
      line.dataset.row = row;
      line.append(...this.fields.map((field) => element("td", field.text?.(row))));
      if (pickNumbers.has(row)) line.firstChild.append(element("span", pickNumbers.get(row), "badge"));
      return line;
    });
    this.body.replaceChildren(...spacer(first), ...lines, ...spacer(this.rows.length - first - rows.length));
  },
};
