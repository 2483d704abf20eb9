// Numbers and names, as short as they can be without being mistaken for each other.

const USUAL_DIGITS = 5;
// More would show the rounding errors of floating point.
const MOST_DIGITS = 15;
// With so many, any two numbers read differently.
const ALL_DIGITS = 17;
// Of a value's distance from the limit that its column approaches.
const DISTANCE_DIGITS = 3;

function brief(value, digits = USUAL_DIGITS) {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  const exponential = rounded.toExponential();
  if (size && size < 1e-4) return exponential;
  if (size < 1e9) return String(size >= 10 ** digits ? Math.round(value) : rounded);
  return exponential.length < String(rounded).length ? exponential : String(rounded);
}

// A whole number may be a code or a count, so it keeps all its digits.
function numberText(column, value, digits = column.digits) {
  return brief(value, column.whole && Number.isSafeInteger(value) ? MOST_DIGITS + 1 : digits);
}

// The end of a filter need not be any design's value, and it too is never rounded onto a limit.
function boundText(column, value) {
  const usual = column.digits - 1;
  if (column.approached === null || value === column.approached) return numberText(column, value, usual);
  const power = (number) => Math.floor(Math.log10(Math.abs(number)));
  const needed = power(value) - power(value - column.approached) + DISTANCE_DIGITS;
  return numberText(column, value, Math.min(Math.max(needed, usual), ALL_DIGITS));
}

function cutEnd(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}\u2026` : text;
}

function cutMiddle(text, most) {
  const letters = [...text];
  if (letters.length <= most) return text;
  const tail = letters.slice(-Math.floor(most / 2));
  return cutEnd(text, most - tail.length) + tail.join("");
}

// In names that are too long, an ellipsis replaces the words that all of those have.
function withoutSharedWords(names, most) {
  const wordsOf = (name) => name.match(/\p{L}+|\p{N}+|[^]/gu) ?? [];
  const isLong = (name) => [...name].length > most;
  const long = names.filter(isLong).map((name) => new Set(wordsOf(name)));
  const shared = new Set([...(long[0] ?? [])].filter((word) => long.every((words) => words.has(word))));
  const shorten = (name) => wordsOf(name)
    .map((word) => (shared.has(word) && /[\p{L}\p{N}]/u.test(word) ? "\u2026" : word))
    .join("")
    .replace(/[\s\p{P}]*\u2026[\s\p{P}]*/gu, "\u2026");
  return names.map((name) => (isLong(name) ? shorten(name) : name));
}

// Of at most `most` letters each, and all different. Numbering them is the last resort.
function shortNames(names, most) {
  for (const texts of [names, withoutSharedWords(names, most)]) {
    for (const cut of [cutMiddle, cutEnd]) {
      const short = texts.map((text) => cut(text, most));
      if (new Set(short).size === names.length) return short;
    }
  }
  const room = most - `#${names.length} `.length;
  return names.map((name, i) => `#${i + 1} ${cutMiddle(name, room)}`);
}

// Plotly reads some HTML in every text, and fills in %{...} in some.
function inert(text, most = 60) {
  return cutEnd(text, most).replace(/[&<>$%]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
