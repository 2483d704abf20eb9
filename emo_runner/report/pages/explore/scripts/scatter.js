// The scatter plot's menus, and what a pointer does on it. scatter_drawing.js draws it.

const scatter = {
  plot: byId("scatter"),
  MENUS: ["across", "up", "colour"],
  // A menu with longer names would not fit a phone, and the browser would cut their ends off.
  MENU_LETTERS: 32,
  // A click opens a design from so many times the pointer's reach.
  CLICK_REACHES: 2,
  // The two axes as they were last drawn.
  x: null,
  y: null,

  start() {
    byId("colour").add(new Option("none", ""));
    const texts = shortNames(columns.map(({ name }) => name), this.MENU_LETTERS);
    for (const key of this.MENUS) {
      const menu = byId(key);
      columns.forEach(({ name }, i) => menu.add(new Option(texts[i], name)));
      menu.onchange = () => change({ [key]: columnsByName.get(menu.value) ?? null });
    }
    byId("zoomed").onchange = ({ target }) => change({ zoomed: target.checked });
    followPointer(this.plot, this.plot, {
      // The plot fills a phone's screen, so a finger on it must scroll the page.
      canDrag: (event) => event.pointerType === "mouse",
      show: (start, end) => this.showBox(start, end),
      drop: (start, end, reach) => this.limitToBox(start, end, reach),
      click: (point, reach) => {
        const row = this.rowNear(point, reach);
        if (row !== undefined) change({ chosen: row });
      },
    });
    this.plot.addEventListener("mousemove", (event) => this.showHint(event));
    this.plot.addEventListener("mouseleave", () => (byId("hint").hidden = true));
  },

  draw() {
    for (const key of this.MENUS) byId(key).value = state[key]?.name ?? "";
    byId("zoomed").checked = state.zoomed;
    byId("hint").hidden = true;
    const { across, up, colour, zoomed, limits } = state;
    this.drawAllFor(across, up, colour, zoomed, limits, widthFor(this.plot.parentElement));
    this.plot.querySelector(".marks").replaceChildren(...scatterMarks(this.x, this.y));
  },

  drawAllFor: whenChanged((across, up) => {
    Object.assign(scatter, drawScatter(scatter.plot, widthFor(scatter.plot.parentElement)));
    const blank = passing.rows.filter((row) => across.values[row] === null || up.values[row] === null);
    byId("undrawn").textContent = blank.length ? `Not drawn, for lack of a value: ${counted(blank.length, "design")}.` : "";
  }),

  // Only designs that pass are found. A pick's mark hides those around it, so it comes first.
  rowNear(point, reach) {
    const distance = (row) => Math.hypot(
      this.x.pixelOf(state.across.places[row]) - point.x,
      this.y.pixelOf(state.up.places[row]) - point.y);
    const nearest = (rows, most) =>
      rows.filter((row) => distance(row) <= most).sort((a, b) => distance(a) - distance(b))[0];
    const picks = [...pickNumbers.keys()].filter((row) => passing.flags[row]);
    return nearest(picks, PICK_RADIUS) ?? nearest(passing.rows, this.CLICK_REACHES * reach);
  },

  showHint(event) {
    const hint = byId("hint"), point = pointOf(event, this.plot);
    const row = event.buttons ? undefined : this.rowNear(point, MOUSE_REACH);
    hint.hidden = row === undefined;
    if (hint.hidden) return;
    const shown = new Set([state.across, state.up, state.colour].filter(Boolean));
    const lines = [...shown].map((column) => {
      const remark = isOffScale(column, column.values[row]) ? ` (${OFF_SCALE})` : "";
      return element("div", {}, `${column.name}: ${textOf(column, row)}${remark}`);
    });
    hint.replaceChildren(element("strong", {}, nameOfDesign(row)), ...lines);
    // On the side of the pointer that has more room.
    const isOnLeft = point.x > this.plot.clientWidth / 2;
    hint.style.left = `${isOnLeft ? point.x - hint.offsetWidth : point.x}px`;
    hint.style.top = `${point.y}px`;
  },

  showBox(start, end) {
    const outline = start ? `M${start.x} ${start.y}H${end.x}V${end.y}H${start.x}Z` : "";
    this.plot.querySelector(".box").setAttribute("d", outline);
  },

  limitToBox(start, end, reach) {
    const { x, y } = this;
    let sideways = [start.x, end.x];
    const pairs = [];
    if (x.column === y.column) {
      // Both sides of the box limit the one column, so the limit is what they share.
      const upright = [start.y, end.y].map((pixel) => x.pixelOf(y.placeAt(pixel)));
      sideways = [Math.max(least(sideways), least(upright)), Math.min(greatest(sideways), greatest(upright))];
      if (sideways[0] > sideways[1]) return say(NOTHING_THERE);
    } else {
      pairs.push([y.column, limitBetween(y, [start.y, end.y], reach)]);
    }
    setDraggedLimits([[x.column, limitBetween(x, sideways, reach)], ...pairs]);
  },
};
