// Parallel coordinates. The short list and the chosen design are drawn over Plotly's lines.

const parallel = {
  plot: byId("parallel"),
  margin: { l: 60, r: 50, t: 50, b: 22 },
  // Plotly draws no more than 60.
  MOST_AXES: 60, FIRST_AXES: 12, AXIS_WIDTH: 95,
  // More would only make a solid band, and take seconds without a graphics card.
  MOST_LINES: 1000,

  async start() {
    const variables = columns.filter((column) => column.kind === "variable");
    const room = Math.max(this.FIRST_AXES - (columns.length - variables.length), 4);
    const hidden = new Set(variables.slice(room));
    this.axes = columns.filter((column) => !hidden.has(column)).slice(0, this.MOST_AXES);
    byId("more-axes").querySelector("summary").textContent +=
      this.axes.length < columns.length ? ` (there are ${columns.length})` : "";
    for (const column of columns) {
      const box = Object.assign(element("input"), { type: "checkbox", checked: this.axes.includes(column) });
      box.onchange = () => {
        const axes = box.checked ? [...this.axes, column] : this.axes.filter((each) => each !== column);
        if (axes.length && axes.length <= this.MOST_AXES) this.axes = axes;
        box.checked = this.axes.includes(column);
        this.draw();
      };
      byId("axes").appendChild(element("label")).append(box, ` ${column.name}`);
    }
    await this.draw();
    this.plot.on("plotly_restyle", () => this.read());
    new ResizeObserver(() => this.overlay()).observe(this.plot);
  },

  // With a little room, so that a brush can take in the extremes.
  rangeOf({ low, high }) {
    const room = (high - low) * 0.03 || Math.abs(low) || 1;
    return [low - room, high + room];
  },

  get sampled() {
    return everyRow.length > this.MOST_LINES;
  },

  // Mostly designs that pass, so that a narrow filter shows all of them.
  lines() {
    if (!this.sampled) return everyRow;
    const GOLDEN = 0.6180339887;
    this.mixed ??= [...everyRow].sort((a, b) => ((a * GOLDEN) % 1) - ((b * GOLDEN) % 1));
    const some = (passes, count) => this.mixed.filter((row) => state.passes[row] === passes).slice(0, count);
    const passing = some(1, this.MOST_LINES);
    byId("sampled").textContent = passing.length < state.rows.length
      ? `The lines are a sample of ${passing.length.toLocaleString("en")}; filters act on all designs.` : "";
    return [...some(0, this.MOST_LINES / 4), ...passing];
  },

  async draw() {
    const rows = this.lines();
    byId("lines").style.minWidth = `${this.axes.length * this.AXIS_WIDTH}px`;
    const dimensions = this.axes.map((column) => {
      const range = this.rangeOf(column), ranges = state.filters.get(column);
      // With ticks of its own, a brush snaps to them.
      const { tickvals, ticktext } = column.log ? {} : ticksOf(column);
      return {
        name: String(columns.indexOf(column)), range,
        label: inert(titleOf(column), 22) + (column.log ? " (log10)" : ""),
        values: rows.map((row) => (Number.isNaN(column.places[row]) ? range[0] : column.places[row])),
        constraintrange: ranges?.map((each) => [...each]), tickformat: ".4~g",
        // Plotly shows these as they are.
        ...(tickvals && { tickvals, ticktext: ticktext.map((text) => text.slice(0, 14)) }),
      };
    });
    // Plotly itself greys out what fails on an axis.
    const unseen = [...state.filters].filter(([column]) => !this.axes.includes(column));
    const color = rows.map((row) => Number(passesAll(unseen, row)));
    const trace = {
      type: "parcoords", dimensions, labelfont: FONT, tickfont: { ...FONT, size: 10 },
      rangefont: { size: 1, color: "rgba(0,0,0,0)" },
      line: { color, cmin: 0, cmax: 1, colorscale: [[0, GREY], [1, "#6aaed6"]] },
      unselected: { line: { color: GREY, opacity: 0.5 } },
    };
    await Plotly.react(this.plot, [trace], { font: FONT, margin: this.margin }, { responsive: true, displayModeBar: false });
    this.overlay();
  },

  // After a brush has moved, or an axis.
  read() {
    const { dimensions } = this.plot.data[0];
    this.axes = dimensions.map(({ name }) => columns[name]);
    const changes = dimensions.map(({ name, constraintrange: ranges }) => {
      const nested = ranges?.length && !Array.isArray(ranges[0]) ? [ranges] : ranges;
      return [columns[name], nested?.length ? nested.map((each) => [...each]) : null];
    });
    filter(changes, this);
  },

  overlay() {
    const { l, r, t, b } = this.margin, { clientWidth, clientHeight } = this.plot;
    const gap = (clientWidth - l - r) / Math.max(this.axes.length - 1, 1);
    const rows = [...pickNumbers.keys()].filter((row) => state.passes[row] && row !== state.chosen);
    byId("overlay").replaceChildren(...[...rows, state.chosen].map((row) => {
      const line = document.createElementNS(byId("overlay").namespaceURI, "polyline");
      line.setAttribute("points", this.axes.map((column, i) => {
        const [low, high] = this.rangeOf(column), share = (column.places[row] - low) / (high - low);
        return [l + i * gap, t + 2 + (1 - (share || 0)) * (clientHeight - t - b - 4)];
      }).join(" "));
      line.classList.toggle("chosen", row === state.chosen);
      return line;
    }));
  },
};
