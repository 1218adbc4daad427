// What each job must give, worked out naively from the tile that an input repeats. `ask` is passed
// to the contender.
import { Buffer } from "node:buffer";
import { tally } from "./contenders/tally.js";
import { dateOf } from "./inputs.js";
import { RARE, TERMS } from "./texts.js";

const linesOf = (tile) => tile.split(/\r?\n/).slice(0, -1);

function repeated(values, repeats) {
  const { count, length } = tally(values);
  return { count: count * repeats, length: length * repeats };
}

const find = (terms, ignoreCase = false) => ({ tile, repeats }) => {
  const pattern = new RegExp(terms.join("|"), ignoreCase ? "i" : "");
  const found = linesOf(tile).filter((line) => pattern.test(line));
  return { ask: { terms, ignoreCase }, expected: repeated(found, repeats) };
};

const tail = (n) => ({ tile }) => ({ ask: { n }, expected: tally(linesOf(tile).slice(-n)) });

/** A line well inside a dated log, on no round offset. */
function inside({ tile, repeats }) {
  const lines = linesOf(tile);
  const day = Math.floor(repeats * 0.618);
  return { lines, day, index: Math.floor(lines.length * 0.618) };
}

export const answers = {
  lines: ({ tile, repeats }) => ({ expected: repeated(linesOf(tile), repeats) }),
  count: ({ tile, repeats }) => ({ expected: { count: linesOf(tile).length * repeats } }),
  bytes: ({ tile, repeats }) => ({ expected: { length: Buffer.byteLength(tile) * repeats } }),
  characters: ({ tile, repeats }) => ({ expected: { length: tile.length * repeats } }),
  rows: ({ tile, repeats }) => ({ expected: repeated(tile.match(/(?:"[^"]*"|.)+/g), repeats) }),
  last10: tail(10),
  last5000: tail(5000),
  rare: find([RARE]),
  rareInAnyCase: find([RARE.toUpperCase()], true),
  manyTerms: find(TERMS),
  offsetOfTime(input) {
    const { lines, day, index } = inside(input);
    const offset = day * input.tile.length + input.tile.indexOf(lines[index]);
    return { ask: { time: dateOf(day) + lines[index].slice(10, 24) }, expected: { offset } };
  },
  tenLines(input) {
    const { lines, day, index } = inside(input);
    const first = day * lines.length + index + 1;
    return { ask: { first, n: 10 }, expected: tally(lines.slice(index, index + 10)) };
  },
};
