import type { Puller } from "../base/puller.ts";

/** Values that became ready together, such as those of one block. There may be none. */
export interface ReadyValues<T> {
  values: T[];
  /** Where value `i` lies in the input. Valid until the next batch. */
  place?: ((i: number) => Place) | undefined;
}

/** Where a value lies in its input. */
export interface Place {
  /** Its span. */
  start: number;
  end: number;
  /** How many lines the reader passed before it. Meaningless for a reader that goes backward. */
  linesBefore: number;
}

/** The values `[from, to)` of a batch. */
export function sliceValues<T>(batch: ReadyValues<T>, from: number, to = Infinity): ReadyValues<T> {
  const { values, place } = batch;
  if (from === 0 && to >= values.length) return batch;
  return { values: values.slice(from, to), place: place && ((i) => place(from + i)) };
}

/** The read position of a result stream, shared by its iterators and standard readers. */
export class Cursor<T> {
  /** The current batch, and the index of its next value. */
  values: T[] = [];
  index = 0;
  /** That of the stream's own queue. */
  controller!: ReadableStreamDefaultController<T>;
  /** Whether a standard reader has pulled: a value may then be queued, or on its way there. */
  pulled = false;
  /** Set once a loop, a method, a pipe or a writer has finished or cancelled the stream. */
  isUsed = false;
  readonly signal: AbortSignal | undefined;
  readonly #batches: Puller<ReadyValues<T>>;
  #place: ReadyValues<T>["place"];
  #interrupt: ((batch: undefined) => void) | undefined;
  #failure: { error: unknown } | undefined;
  #closing: Promise<void> | undefined;
  readonly #abort = (): void => this.#fail(this.signal!.reason);

  constructor(batches: Puller<ReadyValues<T>>, signal: AbortSignal | undefined) {
    this.#batches = batches;
    this.signal = signal;
    if (signal?.aborted) this.#abort();
    else signal?.addEventListener("abort", this.#abort);
  }

  /** Waits until a value is ready, and gives `false` at the end. Calls must not overlap. */
  async fill(): Promise<boolean> {
    while (this.index >= this.values.length) {
      if (this.#closing) {
        await this.#closing;
        if (this.#failure) throw this.#failure.error;
        return false;
      }
      this.#letGo();
      try {
        const batch = await new Promise<ReadyValues<T> | undefined>((resolve, reject) => {
          this.#interrupt = resolve;
          this.#batches.next().then(resolve, reject);
        });
        if (batch) this.#begin(batch);
        else this.close();
      } catch (error) {
        this.#fail(error);
      }
    }
    return true;
  }

  /** Whether a value is ready without waiting. A failure is left for `fill` to raise. */
  poll(): boolean {
    if (this.index >= this.values.length && !this.#closing) {
      this.#letGo();
      try {
        const batch = this.#batches.poll?.();
        if (batch) this.#begin(batch);
      } catch (error) {
        this.#fail(error);
      }
    }
    return this.index < this.values.length;
  }

  /** Values that are still held while the next are made survive a collection, and grow the heap. */
  #letGo(): void {
    this.values = [];
    this.index = 0;
  }

  #begin(batch: ReadyValues<T>): void {
    if (this.#closing) return;
    this.values = batch.values;
    this.index = 0;
    this.#place = batch.place;
  }

  /** Hands over what is left of the current batch. */
  takeBatch(): ReadyValues<T> {
    const { values, index } = this;
    this.values = [];
    this.index = 0;
    return sliceValues({ values, place: this.#place }, index);
  }

  /** Drops what is left, ends a wait, and closes the stages before it. */
  close(reason?: unknown): Promise<void> {
    this.values = [];
    this.signal?.removeEventListener("abort", this.#abort);
    this.#interrupt?.(undefined);
    return this.#closing ??= this.#batches.close(reason);
  }

  #fail(error: unknown): void {
    if (!this.#closing) this.#failure = { error };
    this.close(error);
  }
}
