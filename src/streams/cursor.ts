import type { Puller } from "../base/puller.ts";

/** Values that became ready together, such as those of one block. There may be none. */
export interface ReadyValues<T> {
  values: T[];
  /** Where the span of value `i` starts (`edge` 0) or ends (1). Valid until the next batch. */
  span?: ((i: number, edge: 0 | 1) => number) | undefined;
}

/** The read position of a result stream, shared by its iterators and standard readers. */
export class Cursor<T> {
  /** The current batch, and the index of its next value. */
  values: T[] = [];
  index = 0;
  readonly signal: AbortSignal | undefined;
  readonly #batches: Puller<ReadyValues<T>>;
  #span: ReadyValues<T>["span"];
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
      try {
        const batch = this.#batches.poll?.();
        if (batch) this.#begin(batch);
      } catch (error) {
        this.#fail(error);
      }
    }
    return this.index < this.values.length;
  }

  #begin(batch: ReadyValues<T>): void {
    if (this.#closing) return;
    this.values = batch.values;
    this.index = 0;
    this.#span = batch.span;
  }

  /** Hands over what is left of the current batch. */
  takeBatch(): ReadyValues<T> {
    const { values, index } = this;
    const span = this.#span;
    this.values = [];
    this.index = 0;
    if (index === 0) return { values, span };
    return { values: values.slice(index), span: span && ((i, edge) => span(index + i, edge)) };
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
