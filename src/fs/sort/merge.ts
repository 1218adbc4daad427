import { EMPTY } from "../../base/bytes.ts";
import { compareBytes, type SortedEntries, viewOf } from "./entries.ts";

/** Several runs of sorted entries as one. Of equal keys, that of the earlier run comes first. */
export class MergedEntries implements SortedEntries {
  bytes = EMPTY;
  view = viewOf(EMPTY);
  start = 0;
  keyEnd = 0;
  end = 0;
  readonly #runs: SortedEntries[];
  readonly #sign: number;
  /** The indexes of the runs that have an entry left, as a binary heap with the next one on top. */
  readonly #heap: number[];
  #hasBegun = false;

  constructor(runs: SortedEntries[], reverse: boolean) {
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
