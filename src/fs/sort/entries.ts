import { EMPTY } from "../../base/bytes.ts";
// An entry is the bytes of a key and then those of its line. Without `by`, the line is its own key.
// Keys are compared as bytes, which for UTF-8 is the order of code points.

const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Entries in sorted order, one at a time. The members describe the current one, until the next call. */
export abstract class SortedEntries {
  bytes: Uint8Array;
  /** A view of the same bytes. */
  view: DataView;
  start = 0;
  keyEnd = 0;
  end = 0;

  constructor(bytes: Uint8Array) {
    this.view = viewOf(this.bytes = bytes);
  }

  /** Moves to the next entry, which at first is the first, and tells whether there is one. */
  abstract next(): boolean;
}

/** Less than 0 if the bytes `[a, aEnd)` of `aView` sort before those of `bView`, and 0 if they are equal. */
export function compareBytes(
  aView: DataView,
  a: number,
  aEnd: number,
  bView: DataView,
  b: number,
  bEnd: number,
): number {
  const end = a + Math.min(aEnd - a, bEnd - b);
  for (; a + 4 <= end && aView.getInt32(a, true) === bView.getInt32(b, true); a += 4) b += 4;
  for (; a < end; a++, b++) {
    const difference = aView.getUint8(a) - bView.getUint8(b);
    if (difference !== 0) return difference;
  }
  return (aEnd - a) - (bEnd - b);
}

/** Bytes that are gathered from many short ranges. */
export class ByteList {
  bytes: Uint8Array;
  view: DataView;
  length = 0;

  constructor(capacity: number) {
    this.view = viewOf(this.bytes = new Uint8Array(capacity));
  }

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(this.length + count, 2 * this.bytes.length));
    larger.set(this.bytes.subarray(0, this.length));
    this.view = viewOf(this.bytes = larger);
  }

  /** Adds a range of bytes, and keeps room for eight more. */
  add(
    { bytes, view: from }: Pick<SortedEntries, "bytes" | "view">,
    start: number,
    end: number,
  ): void {
    this.reserve(end - start + 8);
    const { view } = this;
    let at = this.length;
    this.length += end - start;
    // A view for `set` costs more than copying a short line by words.
    if (end - start > 256) return this.bytes.set(bytes.subarray(start, end), at);
    for (; start + 4 <= end; start += 4, at += 4) {
      view.setInt32(at, from.getInt32(start, true), true);
    }
    while (start < end) view.setUint8(at++, from.getUint8(start++));
  }
}

/** Several runs of sorted entries as one. Of equal keys, that of the earlier run comes first. */
export class MergedEntries extends SortedEntries {
  readonly #runs: SortedEntries[];
  readonly #sign: number;
  /** The indexes of the runs that have an entry left, as a binary heap with the next one on top. */
  readonly #heap: number[];
  #hasBegun = false;

  constructor(runs: SortedEntries[], reverse: boolean) {
    super(EMPTY);
    this.#runs = runs;
    this.#sign = reverse ? -1 : 1;
    this.#heap = [...runs.keys()].filter((i) => runs[i]!.next());
    for (let at = (this.#heap.length >> 1) - 1; at >= 0; at--) this.#sink(at);
  }

  next(): boolean {
    const heap = this.#heap;
    if (this.#hasBegun && heap.length > 0) {
      if (!this.#runs[heap[0]!]!.next()) {
        heap[0] = heap.at(-1)!;
        heap.pop();
      }
      if (heap.length > 1) this.#sink(0);
    }
    this.#hasBegun = true;
    if (heap.length === 0) return false;
    const run = this.#runs[heap[0]!]!;
    this.bytes = run.bytes;
    this.view = run.view;
    this.start = run.start;
    this.keyEnd = run.keyEnd;
    this.end = run.end;
    return true;
  }

  #sink(at: number): void {
    const heap = this.#heap;
    const run = heap[at]!;
    for (let child; (child = 2 * at + 1) < heap.length; at = child) {
      if (child + 1 < heap.length && this.#isBefore(heap[child + 1]!, heap[child]!)) child++;
      if (this.#isBefore(run, heap[child]!)) break;
      heap[at] = heap[child]!;
    }
    heap[at] = run;
  }

  #isBefore(i: number, j: number): boolean {
    const a = this.#runs[i]!, b = this.#runs[j]!;
    const order = compareBytes(a.view, a.start, a.keyEnd, b.view, b.start, b.keyEnd);
    return order === 0 ? i < j : order * this.#sign < 0;
  }
}
