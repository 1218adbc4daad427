// Runs a caller's function on the values of a result stream, for `map`, `filter` and `forEach`. A
// function that returns no promise runs in a plain loop over each batch.
import type { Puller } from "../base/puller.ts";
import { dueTurn, isTurnOverdue } from "../base/turns.ts";
import { ignore } from "../base/waiting.ts";
import type { Place, ReadyValues } from "./cursor.ts";
import type { DirectReader } from "./direct_reader.ts";

/** A caller's function of a value and its index. */
type Callback<T, Result> = (value: T, index: number) => Result;

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && value !== null &&
    typeof (value as PromiseLike<unknown>).then === "function";
}

/** Calls `fn` on every value. It rejects with the first error, once no call is under way. */
export async function callForEach<T>(
  reader: DirectReader<T>,
  fn: Callback<T, unknown>,
  concurrency: number,
): Promise<void> {
  const { cursor } = reader;
  let count = 0;
  let running = 0;
  let wake = ignore;
  let failure: { error: unknown; closing: Promise<void> } | undefined;
  const fail = (error: unknown): unknown => failure ??= { error, closing: reader.close(error) };
  const oneSettled = (): Promise<void> => new Promise((resolve) => wake = resolve);
  function settle(): void {
    running--;
    wake();
  }
  function reject(error: unknown): void {
    fail(error);
    settle();
  }

  /** Goes through the ready values, up to a call that gives a promise. An abort empties the cursor. */
  function callReady(): PromiseLike<unknown> | undefined {
    while (cursor.index < cursor.values.length) {
      const result = fn(cursor.values[cursor.index++]!, count++);
      if (isThenable(result)) return result;
    }
  }

  try {
    while (await reader.fill()) {
      while (!failure && cursor.poll()) {
        const call = callReady();
        if (!call) continue;
        if (concurrency === 1) await call;
        else {
          Promise.resolve(call).then(settle, reject);
          if (++running >= concurrency) await oneSettled();
        }
      }
    }
  } catch (error) {
    fail(error);
  }
  while (running > 0) await oneSettled();
  await failure?.closing;
  if (failure) throw failure.error;
}

/** A call whose result has not been handed on yet. */
interface Call<T> {
  value: T;
  place: Place | undefined;
  outcome: { result: unknown } | { error: unknown } | undefined;
}

/**
 * The stage of `map` and `filter`. Results keep their order, so one that is ready may have to wait
 * for an earlier one. It counts towards `concurrency` until then, which bounds memory.
 */
export class MapStage<T, U> implements Puller<ReadyValues<U>> {
  readonly #input: DirectReader<T>;
  readonly #fn: Callback<T, unknown>;
  readonly #concurrency: number;
  /** Whether a result only says if its value is kept. */
  readonly #filters: boolean;
  /** The input's latest batch, and the index in it of the next value to call `fn` on. */
  #batch: ReadyValues<T> = { values: [] };
  #at = 0;
  #count = 0;
  /** The calls not yet handed on, numbered from `#oldest`. An array would move all when one leaves. */
  readonly #calls = new Map<number, Call<T>>();
  #oldest = 0;
  #isReading = false;
  /** Whether `poll` has stopped calling `fn` because the event loop has to get a turn. */
  #owesTurn = false;
  /** Set once no more calls are to begin: the input has ended, or something has failed. */
  #stopped = false;
  #wake = ignore;
  readonly #woken = (): Promise<void> => new Promise((resolve) => this.#wake = resolve);

  constructor(
    input: DirectReader<T>,
    fn: Callback<T, unknown>,
    concurrency: number,
    filters: boolean,
  ) {
    this.#input = input;
    this.#fn = fn;
    this.#concurrency = concurrency;
    this.#filters = filters;
  }

  async next(): Promise<ReadyValues<U> | undefined> {
    for (;;) {
      const ready = this.poll();
      if (ready) return ready;
      const first = this.#calls.get(this.#oldest);
      if (first?.outcome && "error" in first.outcome) {
        // As for `forEach`, the caller may clean up after an error, so no call may still be running.
        const closing = this.#input.close(first.outcome.error);
        for (const call of this.#calls.values()) {
          while (!call.outcome && this.#calls.size > 0) await this.#woken();
        }
        await closing;
        throw first.outcome.error;
      }
      if (!first && this.#stopped) return undefined;
      const mayCall = this.#hasRoom && !this.#isReading;
      if (mayCall && this.#owesTurn) await dueTurn();
      else {
        if (mayCall) this.#read();
        await this.#woken();
      }
    }
  }

  poll(): ReadyValues<U> | undefined {
    while (this.#hasRoom && !this.#isReading && !(this.#owesTurn = isTurnOverdue())) {
      if (this.#at === this.#batch.values.length) {
        const batch = this.#input.poll();
        if (!batch) break;
        [this.#batch, this.#at] = [batch, 0];
      }
      if (this.#calls.size > 0) this.#callOne();
      else {
        const ready = this.#callUntilPromise();
        if (ready.values.length > 0 || this.#calls.size === 0) return ready;
      }
    }
    return this.#takeSettled();
  }

  get #hasRoom(): boolean {
    return !this.#stopped && this.#calls.size < this.#concurrency;
  }

  #read(): void {
    this.#isReading = true;
    this.#input.next().then((batch) => {
      if (batch) [this.#batch, this.#at] = [batch, 0];
      else this.#stopped = true;
    }, (error) => this.#queueFailure(error)).then(() => {
      this.#isReading = false;
      this.#wake();
    });
  }

  /** The results of the batch's next values, up to one that is a promise or an error. */
  #callUntilPromise(): ReadyValues<U> {
    const { values, place } = this.#batch;
    const fn = this.#fn;
    const filters = this.#filters;
    const first = this.#at;
    const offset = this.#count - first;
    const results: unknown[] = [];
    const kept: number[] = [];
    let at = first;
    try {
      for (; at < values.length && !this.#stopped && (at === first || !isTurnOverdue()); at++) {
        const result = fn(values[at]!, offset + at);
        if (isThenable(result)) {
          this.#queue(at++, result);
          break;
        }
        if (!filters) results.push(result);
        else if (result) {
          results.push(values[at]);
          kept.push(at);
        }
      }
    } catch (error) {
      this.#queueFailure(error);
    }
    this.#at = at;
    this.#count = offset + at;
    return {
      values: results as U[],
      place: place && ((i) => place(filters ? kept[i]! : first + i)),
    };
  }

  #callOne(): void {
    const fn = this.#fn;
    try {
      this.#queue(this.#at, fn(this.#batch.values[this.#at++]!, this.#count++));
    } catch (error) {
      this.#queueFailure(error);
    }
  }

  /** Adds the call on value `at` of the batch. */
  #queue(at: number, result: unknown): void {
    const { values, place } = this.#batch;
    const call: Call<T> = { value: values[at]!, place: place?.(at), outcome: undefined };
    this.#calls.set(this.#oldest + this.#calls.size, call);
    if (!isThenable(result)) return void (call.outcome = { result });
    Promise.resolve(result).then((result) => {
      call.outcome = { result };
      this.#wake();
    }, (error) => {
      call.outcome = { error };
      this.#stopped = true;
      this.#wake();
    });
  }

  #queueFailure(error: unknown): void {
    const call = { value: undefined as T, place: undefined, outcome: { error } };
    this.#calls.set(this.#oldest + this.#calls.size, call);
    this.#stopped = true;
  }

  /** The results at the front of the queue, if there are any. */
  #takeSettled(): ReadyValues<U> | undefined {
    const first = this.#oldest;
    const values: unknown[] = [];
    const places: (Place | undefined)[] = [];
    for (let call; (call = this.#calls.get(this.#oldest))?.outcome && "result" in call.outcome;) {
      this.#calls.delete(this.#oldest++);
      if (this.#filters && !call.outcome.result) continue;
      values.push(this.#filters ? call.value : call.outcome.result);
      places.push(call.place);
    }
    if (this.#oldest === first) return undefined;
    return { values: values as U[], place: places[0] && ((i) => places[i]!) };
  }

  close(reason?: unknown): Promise<void> {
    this.#stopped = true;
    this.#calls.clear();
    this.#wake();
    return this.#input.close(reason);
  }
}
