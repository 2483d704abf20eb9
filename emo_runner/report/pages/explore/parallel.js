// Parallel coordinates. The short list and the chosen design are drawn over Plotly's lines.
// So are the ticks: Plotly merges labels that read the same, and snaps brushes to given ticks.

const parallel = {
  plot: byId("parallel"),
  margin: { r: 50, t: 50, b: 22 },
  // On the left, for half of the first axis's title.
  LEAST_MARGIN: 60,
  // Plotly draws no more than 60.
  MOST_AXES: 60, FIRST_AXES: 12, AXIS_WIDTH: 95,
  // More would only make a solid band, and take seconds without a graphics card.
  MOST_LINES: 1000,
  // The plot grows to give each option a line of text, until it fills a screen.
  LEAST_HEIGHT: 330, MOST_HEIGHT: 900, LABEL_HEIGHT: 13,
  // Axes move apart for labels up to this wide. Wider ones are shortened if room is lacking.
  WIDE_LABEL: 150,
  // Between a label and its axis; it also keeps the label from the axis before.
  LABEL_GAP: 7,
  // Even a label of wide letters fits with the fewest, and few names need more than the most.
  FEWEST_LETTERS: 10, MOST_LETTERS: 60,
  ruler: Object.assign(element("canvas").getContext("2d"), { font: `10px ${FONT.family}` }),

  async start() {
    const variables = columns.filter((column) => column.kind === "variable");
    const uncertainty = columns.filter((column) => column.kind === "uncertainty");
    const others = columns.length - variables.length - uncertainty.length;
    const hidden = new Set([...variables.slice(Math.max(this.FIRST_AXES - others, 4)), ...uncertainty]);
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
    this.plot.on("plotly_restyle", ([changes]) => this.read(changes));
    // Plotly is told its size, since the ticks must be drawn for the same one.
    new ResizeObserver(() => {
      if (this.plot.clientWidth !== this.plot.layout.width) this.draw();
    }).observe(this.plot);
  },

  // With a little room, so that a brush can take in the extremes.
  rangeOf({ low, high, discrete }) {
    const room = discrete ? 0.5 : (high - low) * 0.03 || Math.abs(low) || 1;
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
    this.makeRoom();
    const dimensions = this.axes.map((column) => {
      const range = this.rangeOf(column), ranges = state.filters.get(column);
      // A brush snaps to these. The outer two keep its ends clear of the first and last value.
      const tickvals = column.discrete && [range[0], ...sequence(column.low, column.high), range[1]];
      return {
        name: String(columns.indexOf(column)), range,
        label: inert(titleOf(column), 22),
        values: rows.map((row) => (Number.isNaN(column.places[row]) ? range[0] : column.places[row])),
        constraintrange: ranges?.map((each) => [...each]),
        ...(tickvals && { tickvals, ticktext: tickvals.map(String) }),
      };
    });
    // Plotly itself greys out what fails on an axis.
    const unseen = [...state.filters].filter(([column]) => !this.axes.includes(column));
    const color = rows.map((row) => Number(passesAll(unseen, row)));
    const trace = {
      type: "parcoords", dimensions, labelfont: FONT,
      rangefont: { size: 1, color: "rgba(0,0,0,0)" },
      line: { color, cmin: 0, cmax: 1, colorscale: [[0, GREY], [1, "#6aaed6"]] },
      unselected: { line: { color: GREY, opacity: 0.5 } },
    };
    const { clientWidth: width, clientHeight: height } = this.plot;
    const layout = { font: FONT, margin: { ...this.margin }, width, height };
    await Plotly.react(this.plot, [trace], layout, { displayModeBar: false });
    this.drawTicks();
    this.overlay();
  },

  // After a brush has moved, or an axis. Other filters stay as they were set, not as Plotly snaps them.
  read(changes) {
    const { dimensions } = this.plot.data[0];
    this.axes = dimensions.map(({ name }) => columns[name]);
    const brushed = dimensions.filter((_, i) => `dimensions[${i}].constraintrange` in changes);
    const filters = brushed.map(({ name, constraintrange: ranges }) => {
      const nested = ranges?.length && !Array.isArray(ranges[0]) ? [ranges] : ranges;
      return [columns[name], nested?.length ? nested.map((each) => [...each]) : null];
    });
    // A moved axis may need other room for its labels, and so a new drawing.
    filter(filters, brushed.length ? this : null);
  },

  // For the labels.
  makeRoom() {
    const options = greatest(this.axes.map(({ labels, high }) => (labels ? high + 1 : 0)));
    const height = options * this.LABEL_HEIGHT + this.margin.t + this.margin.b;
    this.plot.style.height = `${Math.min(Math.max(height, this.LEAST_HEIGHT), this.MOST_HEIGHT)}px`;
    const rooms = this.axes.map((column) =>
      this.widthOf(this.ticksWithin(column, this.WIDE_LABEL)) + 2 * this.LABEL_GAP);
    this.margin.l = Math.max(Math.ceil(rooms[0]), this.LEAST_MARGIN);
    const gap = Math.ceil(greatest([this.AXIS_WIDTH, ...rooms]));
    byId("lines").style.minWidth = `${this.margin.l + (this.axes.length - 1) * gap + this.margin.r}px`;
  },

  widthOf(ticks) {
    return greatest(ticks.map(({ text }) => this.ruler.measureText(text).width));
  },

  // With labels as long as the width allows.
  ticksWithin(column, width) {
    const options = Math.floor((this.plot.clientHeight - this.margin.t - this.margin.b) / this.LABEL_HEIGHT);
    let letters = this.MOST_LETTERS;
    let ticks = ticksOf(column, { options, letters });
    while (column.labels && letters > this.FEWEST_LETTERS && this.widthOf(ticks) > width) {
      letters -= 2;
      ticks = ticksOf(column, { options, letters });
    }
    return ticks;
  },

  get gap() {
    return (this.plot.clientWidth - this.margin.l - this.margin.r) / Math.max(this.axes.length - 1, 1);
  },

  // In pixels. Plotly leaves two free at either end of an axis, and puts unknown values at its foot.
  pointAt(axis, place) {
    const { l, t, b } = this.margin;
    const [low, high] = this.rangeOf(this.axes[axis]);
    const share = (place - low) / (high - low) || 0;
    return [l + axis * this.gap, t + 2 + (1 - share) * (this.plot.clientHeight - t - b - 4)];
  },

  drawTicks() {
    let widest = 0;
    byId("ticks").replaceChildren(...this.axes.map((column, axis) => {
      const room = axis ? this.gap : this.margin.l;
      const ticks = this.ticksWithin(column, room - 2 * this.LABEL_GAP);
      widest = Math.max(widest, this.widthOf(ticks));
      const group = svgElement("g");
      for (const { place, text } of ticks) {
        const [x, y] = this.pointAt(axis, place);
        const label = svgElement("text", { x: x - this.LABEL_GAP, y });
        label.textContent = text;
        label.classList.toggle("off-scale", !column.labels && text === OFF_SCALE);
        group.append(svgElement("line", { x1: x - 4, x2: x, y1: y, y2: y }), label);
      }
      return group;
    }));
    this.plot.style.setProperty("--reach", `${widest + this.LABEL_GAP}px`);
  },

  overlay() {
    const rows = [...pickNumbers.keys()].filter((row) => state.passes[row] && row !== state.chosen);
    byId("overlay").replaceChildren(...[...rows, state.chosen].map((row) => {
      const points = this.axes.map((column, axis) => this.pointAt(axis, column.places[row]));
      const line = svgElement("polyline", { points: points.join(" ") });
      line.classList.toggle("chosen", row === state.chosen);
      return line;
    }));
  },
};
