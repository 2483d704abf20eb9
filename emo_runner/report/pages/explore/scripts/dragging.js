// From a drag to a limit. A hand is a few pixels off, so each end goes to a tick or a round number.

// In pixels: how far from a tick a drag may end and still mean it.
const MOUSE_REACH = 5, FINGER_REACH = 12;
// In pixels: how far an end may move to become a round number.
const ROUNDING_REACH = 2;
// In pixels: a pointer that moves less has clicked.
const LEAST_DRAG = 5;
// An option counts as touched from so much of the way to its neighbour, at most.
const OPTION_REACH = 0.4;
const NOTHING_THERE = "No design that passes lies there, so the limits stay as they were.";

// Points are in pixels from the corner of `frame`. `show` gets the two ends of a drag as it goes
// on, and nothing when it is over. `drop` and `click` also get the pointer's reach.
function followPointer(target, frame, { canDrag = () => true, show, drop, click }) {
  target.addEventListener("pointerdown", (down) => {
    if (down.button || !down.isPrimary) return;
    const start = pointOf(down, frame);
    const reach = down.pointerType === "mouse" ? MOUSE_REACH : FINGER_REACH;
    const hasMoved = (point) => Math.hypot(point.x - start.x, point.y - start.y) >= LEAST_DRAG;
    const stop = () => {
      target.onpointermove = target.onpointerup = target.onpointercancel = null;
      show();
    };
    target.setPointerCapture(down.pointerId);
    target.onpointermove = (event) => {
      const point = pointOf(event, frame);
      if (canDrag(down) && hasMoved(point)) show(start, point);
    };
    target.onpointerup = (event) => {
      const end = pointOf(event, frame);
      stop();
      if (!hasMoved(end)) click(start, reach);
      else if (canDrag(down)) drop(start, end, reach);
    };
    // The browser has taken the gesture for scrolling.
    target.onpointercancel = stop;
  });
}

function pointOf(event, frame) {
  const { left, top } = frame.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}

// The limit that a drag between two pixels means. An `axis` is a pixel scale with its column and ticks.
function limitBetween(axis, pixels, reach) {
  const { column, placesPerPixel } = axis;
  const [low, high] = pixels.map(axis.placeAt).sort((a, b) => a - b);
  if (!column.labels) {
    return NumberLimit.of(column, endOfDrag(axis, low, -1, reach), endOfDrag(axis, high, 1, reach));
  }
  const slack = Math.min(reach * placesPerPixel, OPTION_REACH);
  const names = optionNames(column).filter((_, place) => low - slack <= place && place <= high + slack);
  return OptionLimit.of(column, names);
}

// The value at one end of a drag. `side` is -1 for the lower end, and 1 for the upper.
function endOfDrag({ column, ticks, placesPerPixel }, place, side, reach) {
  const { start, end, valueAt } = column.scale;
  const pixelsTo = (other) => Math.abs(other - place) / placesPerPixel;
  const outermost = side < 0 ? column.low : column.high;
  const [tick] = ticks
    .filter((each) => pixelsTo(each.place) <= reach)
    .sort((a, b) => pixelsTo(a.place) - pixelsTo(b.place));

  const isOpen = side * (place - outermost) >= 0 || (!tick && pixelsTo(outermost) <= reach);
  if (isOpen) return side * Infinity;
  if (tick) return tick.value ?? (side < 0 ? tick.first : tick.last);
  if (place < start || place > end) return nearestValueInside(column, place, side);
  const room = ROUNDING_REACH * placesPerPixel;
  const value = roundest(valueAt(place), valueAt(place - room), valueAt(place + room));
  if (!column.whole) return value;
  return side < 0 ? Math.ceil(value) : Math.floor(value);
}

// Beyond the scale a place has no value, so the first design inside the drag gives one.
function nearestValueInside({ values, places }, place, side) {
  const inside = values.filter((_, row) => side * (places[row] - place) <= 0);
  return side < 0 ? least(inside) : greatest(inside);
}

// The value with as few digits as keep it between `low` and `high`.
function roundest(value, low, high) {
  const candidates = [0, ...sequence(1, MOST_DIGITS).map((digits) => Number(value.toPrecision(digits)))];
  return candidates.find((each) => low <= each && each <= high) ?? value;
}

// A drag that leaves nothing was hardly meant.
function setDraggedLimits(pairs) {
  const limits = limitsWith(pairs);
  if (rowsPassing(limits).length) change({ limits });
  else say(NOTHING_THERE);
}
