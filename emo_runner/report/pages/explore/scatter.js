// The scatter plot. A box drawn on it filters its two columns.

const scatter = {
  plot: byId("scatter"),
  menus: ["across", "up", "colour"].map(byId),
  // Few points are sharper without WebGL, and need none.
  type: everyRow.length > 1500 ? "scattergl" : "scatter",
  // As many labels of options, and as long, as leave the plot most of its room.
  MOST_OPTIONS: 20, MOST_LETTERS: 24,

  async start() {
    const objectives = columns.filter((column) => column.objective).length;
    const first = objectives > 1 ? [0, 1] : [Math.min(1, columns.length - 1), 0];
    this.menus[2].add(new Option("none", -1));
    this.menus.forEach((menu, i) => {
      columns.forEach((column, place) => menu.add(new Option(column.name, place)));
      menu.value = first[i] ?? (objectives > 2 ? 2 : -1);
      menu.onchange = () => this.redraw();
    });
    await this.redraw();
    this.plot.on("plotly_click", ({ points: [point] }) => {
      // Until it is drawn again, the plot still offers what a new filter excludes.
      if (state.passes[point.customdata]) choose(this.meant(point));
    });
    // A zoom needs other ticks.
    this.plot.on("plotly_relayout", (changes) => {
      if (Object.keys(changes).some((key) => /^[xy]axis/.test(key))) setTimeout(() => this.draw());
    });
    this.plot.on("plotly_selected", (box) => {
      if (!box?.range) return;
      const [across, up] = this.shown();
      const ascending = (range) => [[Math.min(...range), Math.max(...range)]];
      filter([[across, ascending(box.range.x)], [up, ascending(box.range.y)]]);
    });
  },

  // A pick's mark hides the designs around it.
  meant({ customdata: row, xaxis, yaxis }) {
    const [across, up] = this.shown();
    const apart = (other) => Math.hypot(
      xaxis.l2p(across.places[row]) - xaxis.l2p(across.places[other]),
      yaxis.l2p(up.places[row]) - yaxis.l2p(up.places[other]));
    const covering = [...pickNumbers.keys()].filter((pick) => state.passes[pick] && apart(pick) < 9);
    return covering.sort((a, b) => apart(a) - apart(b))[0] ?? row;
  },

  shown() {
    return this.menus.map((menu) => columns[menu.value]);
  },

  // Plotly's own ticks serve only where places are values, and few digits tell those apart.
  ticks(column, view) {
    const { discrete, shelves, scale, digits } = column;
    const isLinear = !discrete && !shelves.length && !scale.sign;
    if (isLinear && scale.start < scale.end && digits === USUAL_DIGITS) return {};
    const ticks = ticksOf(column, { view, options: this.MOST_OPTIONS, letters: this.MOST_LETTERS });
    return { tickvals: ticks.map(({ place }) => place), ticktext: ticks.map(({ text }) => inert(text)) };
  },

  axis(column, name) {
    const drawn = this.plot.layout?.uirevision === this.revision ? this.plot.layout[name] : null;
    const view = drawn && !drawn.autorange ? drawn.range : undefined;
    return {
      title: { text: inert(titleOf(column)), standoff: 8 }, type: "linear", automargin: true,
      zeroline: false, gridcolor: "#eef1f3", exponentformat: "e", ...this.ticks(column, view),
      autorangeoptions: { include: [column.low, column.high] },
    };
  },

  // A zoom lasts as long as this stays the same.
  get revision() {
    return `${this.menus[0].value} ${this.menus[1].value}`;
  },

  // A design that is off the scale is an arrowhead, which points to where it lies.
  symbols(rows) {
    const [across, up] = this.shown();
    if (!across.limits && !up.limits) return "circle";
    const arrow = (column, row, below, above) =>
      isOffScale(column, column.values[row]) && (column.values[row] < column.limits[0] ? below : above);
    return rows.map((row) =>
      arrow(up, row, "triangle-down", "triangle-up")
      || arrow(across, row, "triangle-left", "triangle-right")
      || "circle");
  },

  draw() {
    const [across, up, colour] = this.shown();
    const size = everyRow.length > 5000 ? 4 : everyRow.length > 500 ? 6 : 8;
    const trace = (rows, more) => ({
      type: this.type, mode: "markers", customdata: rows,
      x: rows.map((row) => across.places[row]), y: rows.map((row) => up.places[row]),
      hoverinfo: "text", hovertext: rows.map((row) => this.hints[row]), ...more,
    });
    const shades = colour && {
      color: state.rows.map((row) => colour.places[row]), cmin: colour.low, cmax: colour.high,
      colorscale: [[0, "#2c1e6b"], [0.5, "#1f8a9e"], [1, "#a5d64c"]],
      colorbar: {
        title: { text: inert(titleOf(colour), 40), side: "right" }, thickness: 10, outlinewidth: 0,
        exponentformat: "e", ...this.ticks(colour),
      },
    };
    const picks = (passes, color, more) => {
      const rows = [...pickNumbers.keys()].filter((row) => state.passes[row] === passes);
      return trace(rows, {
        mode: "markers+text", text: rows.map((row) => String(pickNumbers.get(row))),
        textfont: { color: "white", size: 12 }, marker: { size: 20, opacity: 1, color }, ...more,
      });
    };
    const excluded = everyRow.filter((row) => !state.passes[row]);
    // What the pointer skips cannot be clicked either.
    const traces = [
      trace(excluded, { marker: { size, color: GREY, symbol: this.symbols(excluded) }, hoverinfo: "skip" }),
      trace(state.rows, { marker: { size, color: BLUE, symbol: this.symbols(state.rows), ...shades } }),
      picks(0, "#b4bcc4", { hoverinfo: "skip" }),
      trace([state.chosen], {
        marker: { size: 28, color: "rgba(0,0,0,0)", line: { width: 2.5, color: "#8f2d00" } }, hoverinfo: "skip",
      }),
      picks(1, ORANGE),
    ];
    const layout = {
      font: FONT, margin: { l: 50, r: 10, t: 28, b: 40 }, showlegend: false, dragmode: "select",
      selectdirection: "d", selections: [], hovermode: "closest",
      xaxis: this.axis(across, "xaxis"), yaxis: this.axis(up, "yaxis"),
      uirevision: this.revision, selectionrevision: Math.random(),
      hoverlabel: { bgcolor: "white", font: FONT, align: "left" },
    };
    const modeBarButtons = [["select2d", "zoom2d", "autoScale2d", "toImage"]];
    return Plotly.react(this.plot, traces, layout, { responsive: true, displaylogo: false, modeBarButtons });
  },

  // After the columns have changed.
  redraw() {
    const shown = [...new Set(this.shown().filter(Boolean))];
    const line = (column, row) => {
      const remark = isOffScale(column, column.values[row]) ? ` (${OFF_SCALE})` : "";
      // The value is never cut, since its end may be all that tells it from another.
      return `${inert(column.name)}: ${inert(textOf(column, row), Infinity)}${remark}`;
    };
    this.hints = everyRow.map((row) => shown.map((column) => line(column, row)).join("<br>"));
    return this.draw();
  },
};
