// Reads the rows to show at any byte of a file. A row is a line, or a piece of a long line.
import { readChunks, readLines } from "@chunkwise/core";

const PAGE_BYTES = 64 * 1024;
const PIECE_BYTES = 1024;
/** A page is read with this much on each side, so that the rows that start in it are whole. */
const MARGIN_BYTES = 4 * PIECE_BYTES;

export async function readBytes(source, options) {
  return new Uint8Array(await new Blob(await readChunks(source, options).toArray()).arrayBuffer());
}

export class TextFile {
  #pages = new Map();

  /** Rows have line numbers if there is an `index`. `isPartial`: the source is only a file's start. */
  constructor({ source, size, encoding, index, isPartial, signal }) {
    Object.assign(this, { source, size, encoding, index, isPartial, signal });
  }

  /** `count` rows, from `shift` rows after the one that holds byte `offset`, or the last `count`. */
  async rowsAt(offset, shift, count) {
    const lastPage = Math.floor(this.size / PAGE_BYTES);
    let low = Math.min(Math.floor(offset / PAGE_BYTES), lastPage);
    let high = low;
    let rows = await this.#page(low);
    for (;;) {
      const wanted = rows.findLastIndex((row) => row.start <= offset) + shift;
      const top = Math.min(wanted, rows.length - count);
      if (top < wanted && high < lastPage) rows = rows.concat(await this.#page(++high));
      else if (low > 0 && (top < 0 || rows[0].start > offset)) {
        rows = (await this.#page(--low)).concat(rows);
      } else return rows.slice(Math.max(0, top)).slice(0, count);
    }
  }

  async #page(number) {
    if (this.#pages.size > 16) this.#pages.clear();
    const rows = this.#pages.get(number) ?? await this.#readPage(number * PAGE_BYTES);
    this.#pages.set(number, rows);
    return rows;
  }

  /** Splits a bounded stretch: `readLines` on the source would follow a line of gigabytes to its end. */
  async #readPage(pageStart) {
    const { source, encoding, index, signal } = this;
    const from = Math.max(0, pageStart - MARGIN_BYTES);
    const pageEnd = pageStart + PAGE_BYTES;
    const bytes = await readBytes(source, { start: from, end: pageEnd + MARGIN_BYTES, signal });
    const lines = readLines(bytes, { encoding, invalid: "replace", decompress: false });
    const rows = (await lines.withOffsets().toArray())
      .flatMap((line) => piecesOf(line, bytes, encoding))
      .map((row) => ({ ...row, start: from + row.start, end: from + row.end }))
      .filter(({ start }) => start >= pageStart && start < pageEnd);
    if (index && rows.length > 0) {
      let line = await index.lineNumberAt(source, rows[0].start, { signal });
      rows.forEach((row, i) => row.line = i === 0 || row.continues ? line : ++line);
    }
    return rows;
  }
}

/** Cuts a long line at multiples of `PIECE_BYTES`, so that every page cuts it in the same places. */
function piecesOf({ value, start, end }, bytes, encoding) {
  if (end - start <= 2 * PIECE_BYTES) return [{ text: value, start, end }];
  const decoder = new TextDecoder(encoding);
  const pieces = [];
  let to = Math.ceil(start / PIECE_BYTES + 1) * PIECE_BYTES;
  for (let at = start; at < end; at = to, to += PIECE_BYTES) {
    to = Math.min(to, end);
    const text = decoder.decode(bytes.subarray(at, to), { stream: true });
    pieces.push({ text: text.replace(/[\r\n]/g, ""), start: at, end: to, continues: at > start });
  }
  return pieces;
}
