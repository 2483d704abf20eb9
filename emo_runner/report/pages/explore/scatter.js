// The scatter plot. A box drawn on it filters its two columns.

const scatter = {
  plot: byId("scatter"),
  menus: ["across", "up", "colour"].map(byId),
  // Few points are sharper without WebGL, and need none.
  type: everyRow.length > 1500 ? "scattergl" : "scatter",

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
    this.plot.on("plotly_click", ({ points: [point] }) => choose(this.meant(point)));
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
    const [nearest] = [...pickNumbers.keys()].sort((a, b) => apart(a) - apart(b));
    return apart(nearest) < 9 ? nearest : row;
  },

  shown() {
    return this.menus.map((menu) => columns[menu.value]);
  },

  draw() {
    const [across, up, colour] = this.shown();
    const size = everyRow.length > 5000 ? 4 : everyRow.length > 500 ? 6 : 8;
    const trace = (rows, more) => ({
      type: this.type, mode: "markers", customdata: rows,
      x: rows.map((row) => across.places[row]), y: rows.map((row) => up.places[row]),
      hoverinfo: "text", hovertext: rows.map((row) => this.hints[row]), ...more,
    });
    const ticks = (column) => {
      const { tickvals, ticktext } = ticksOf(column);
      return tickvals ? { tickvals, ticktext: ticktext.map((text) => inert(text, 20)) } : {};
    };
    const shades = colour && {
      color: state.rows.map((row) => colour.places[row]), cmin: colour.low, cmax: colour.high,
      colorscale: [[0, "#2c1e6b"], [0.5, "#1f8a9e"], [1, "#a5d64c"]],
      colorbar: {
        title: { text: inert(titleOf(colour), 40), side: "right" }, thickness: 10, outlinewidth: 0,
        exponentformat: "e", ...ticks(colour),
      },
    };
    const picks = [...pickNumbers.keys()];
    const axis = (column) => ({
      title: { text: inert(titleOf(column)), standoff: 8 }, type: "linear", automargin: true,
      zeroline: false, gridcolor: "#eef1f3", exponentformat: "e", ...ticks(column),
    });
    const traces = [
      trace(everyRow.filter((row) => !state.passes[row]), { marker: { size, color: GREY }, hoverinfo: "skip" }),
      trace(state.rows, { marker: { size, color: BLUE, ...shades } }),
      trace([state.chosen], {
        marker: { size: 28, color: "rgba(0,0,0,0)", line: { width: 2.5, color: "#8f2d00" } }, hoverinfo: "skip",
      }),
      trace(picks, {
        mode: "markers+text", text: picks.map((row) => String(pickNumbers.get(row))),
        textfont: { color: "white", size: 12 },
        marker: { size: 20, opacity: 1, color: picks.map((row) => (state.passes[row] ? ORANGE : "#b4bcc4")) },
      }),
    ];
    const layout = {
      font: FONT, margin: { l: 50, r: 10, t: 28, b: 40 }, showlegend: false, dragmode: "select",
      selectdirection: "d", selections: [], hovermode: "closest", xaxis: axis(across), yaxis: axis(up),
      uirevision: `${across.name} ${up.name}`, selectionrevision: Math.random(),
      hoverlabel: { bgcolor: "white", font: FONT, align: "left" },
    };
    const modeBarButtons = [["select2d", "zoom2d", "autoScale2d", "toImage"]];
    return Plotly.react(this.plot, traces, layout, { responsive: true, displaylogo: false, modeBarButtons });
  },

  // After the columns have changed.
  redraw() {
    const shown = [...new Set(this.shown().filter(Boolean))];
    const line = (column, row) => inert(`${column.name}: ${textOf(column, row)}`);
    this.hints = everyRow.map((row) => shown.map((column) => line(column, row)).join("<br>"));
    return this.draw();
  },
};
