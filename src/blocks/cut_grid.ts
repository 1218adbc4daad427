import type { Span } from "./options.ts";

/** How far apart cuts are meant to be. */
export type Spacing = { parts: number } | { bytes: number };

/** Evenly spaced places at which to cut a span. They are not stored: there may be one per byte. */
export class CutGrid {
  /** The number of stretches between the places. */
  readonly count: number;
  readonly #start: number;
  readonly #end: number;
  readonly #step: number;

  /** The span must not be empty. */
  constructor({ start, end }: Span, spacing: Spacing) {
    const length = end - start;
    this.#start = start;
    this.#end = end;
    this.count = "parts" in spacing
      ? Math.min(spacing.parts, length)
      : Math.ceil(length / spacing.bytes);
    this.#step = "parts" in spacing ? length / this.count : spacing.bytes;
  }

  /** Place `index`: the start for 0, and the end from `count` on. */
  at(index: number): number {
    return index >= this.count ? this.#end : this.#start + Math.round(index * this.#step);
  }

  /** The first place after `offset`, or else the end. */
  after(offset: number): number {
    let index = Math.floor((offset - this.#start) / this.#step);
    while (index < this.count && this.at(index) <= offset) index++;
    return this.at(index);
  }
}
