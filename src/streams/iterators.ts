import { ignore } from "../base/waiting.ts";
import type { DirectReader } from "./direct_reader.ts";

type Result<T> = IteratorResult<T, undefined>;

/** Where the runtime lacks `await using`, compilers that rewrite it look for the second symbol. */
const ASYNC_DISPOSE: symbol = (Symbol as { asyncDispose?: symbol }).asyncDispose ??
  /* @__PURE__ */ Symbol.for("Symbol.asyncDispose");

/** The base of both iterators. Steps that have to wait run in order, even if their calls overlap. */
abstract class QueueingIterator<T, Value> {
  /** How many steps are pending. It starts at 1, so that the first step takes the slow path. */
  protected waiting = 1;
  protected readonly reader: DirectReader<T>;
  #started = false;
  #last: Promise<unknown> = Promise.resolve();

  constructor(reader: DirectReader<T>) {
    this.reader = reader;
  }

  protected abstract take(): Value;

  protected step(): Promise<Result<Value>> {
    if (this.waiting > 0 || !this.reader.cursor.poll()) return this.#wait();
    return Promise.resolve({ value: this.take(), done: false });
  }

  #wait(): Promise<Result<Value>> {
    // The first step always comes here, because an earlier reader may have left a value queued.
    if (this.#started) this.waiting++;
    this.#started = true;
    const run = async (): Promise<Result<Value>> => {
      const { cursor } = this.reader;
      try {
        while (await this.reader.fill()) {
          if (cursor.index < cursor.values.length) return { value: this.take(), done: false };
        }
        return { value: undefined, done: true };
      } finally {
        this.waiting--;
      }
    };
    return this.#last = this.waiting > 1 ? this.#last.then(run, run) : run();
  }

  async return(reason?: unknown): Promise<Result<Value>> {
    this.waiting++;
    if (!this.reader.usesUp) {
      await this.#last.catch(ignore);
      this.reader.release();
    } else await this.reader.close(reason);
    return { value: undefined, done: true };
  }

  async [ASYNC_DISPOSE](): Promise<void> {
    await this.return();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}

/** Gives one value at a time, as an already resolved promise while the batch lasts. */
export class ValueIterator<T> extends QueueingIterator<T, T> {
  protected take(): T {
    const { cursor } = this.reader;
    return cursor.values[cursor.index++]!;
  }

  next(): Promise<Result<T>> {
    const { cursor } = this.reader;
    if (this.waiting > 0 || cursor.index >= cursor.values.length) return this.step();
    return Promise.resolve({ value: cursor.values[cursor.index++]!, done: false });
  }
}

/** Gives each batch whole. */
export class BatchIterator<T> extends QueueingIterator<T, T[]> {
  protected take(): T[] {
    return this.reader.cursor.takeBatch().values;
  }

  next(): Promise<Result<T[]>> {
    return this.step();
  }
}
