import type { Puller } from "../base/puller.ts";
import { ignore } from "../base/waiting.ts";

/** Anything that gives items in order. */
export type Items<T> = ReadableStream<T> | AsyncIterable<T> | Iterable<T>;

/** Like a {@linkcode Puller}, but an item may be `undefined`, and may come without a wait. */
interface ItemReader<T> extends Pick<Puller<T>, "close"> {
  next(): Step<T> | Promise<Step<T>>;
}

/** An item, or the end. */
interface Step<T> {
  done?: boolean | undefined;
  value?: T | undefined;
}

/** The result streams whose values are records that have lost their delimiters. */
export const withoutDelimiters: WeakSet<object> = /* @__PURE__ */ new WeakSet();

/** Whether a value is a stream, an async iterable or an iterable. */
export function isItems(value: unknown): value is Items<unknown> {
  const items = Object(value);
  return [items.getReader, items[Symbol.asyncIterator], items[Symbol.iterator]]
    .some((method) => typeof method === "function");
}

/** Reads items. Nothing is touched before the first call. */
export function readItems<T>(items: Items<T>): ItemReader<T> {
  // Streams go through a reader: in Safari they are not iterable. A `Records` always is, and its
  // iterator refuses one that has been read.
  return "getReader" in Object(items) && !("withOffsets" in Object(items))
    ? readStream(items as ReadableStream<T>)
    : readIterable(items as AsyncIterable<T> | Iterable<T>);
}

function readStream<T>(stream: ReadableStream<T>): ItemReader<T> {
  let reader: ReadableStreamDefaultReader<T> | undefined;
  let closing: Promise<void> | undefined;
  async function close(reason: unknown): Promise<void> {
    const cancelled = (reader ?? stream).cancel(reason).catch(ignore);
    reader?.releaseLock();
    // One branch of a tee, such as a cloned Response, reports its cancellation only when the other
    // branch ends. So give the stream one turn of the event loop to clean up, and no more.
    let timer: ReturnType<typeof setTimeout> | undefined;
    await Promise.race([cancelled, new Promise((resolve) => timer = setTimeout(resolve))]);
    clearTimeout(timer);
  }
  return {
    next: () => closing ? { done: true } : (reader ??= stream.getReader()).read(),
    close: (reason) => closing ??= close(reason).catch(ignore),
  };
}

function readIterable<T>(items: AsyncIterable<T> | Iterable<T>): ItemReader<T> {
  const iterate = (): AsyncIterator<T> | Iterator<T> =>
    Symbol.asyncIterator in Object(items)
      ? (items as AsyncIterable<T>)[Symbol.asyncIterator]()
      : (items as Iterable<T>)[Symbol.iterator]();
  let iterator: AsyncIterator<T> | Iterator<T> | undefined;
  let waiting = false;
  let ended = false;
  let closing: Promise<void> | undefined;

  function arrived(step: Step<T>): Step<T> {
    waiting = false;
    ended = step.done === true;
    return step;
  }
  async function close(): Promise<void> {
    if (ended) return;
    // A Node stream's iterator cannot end it before the first read, nor during one.
    const stream = items as { pipe?: unknown; destroy?(): void };
    if (stream.pipe && (waiting || !iterator)) stream.destroy?.();
    const returned = Promise.resolve((iterator ??= iterate()).return?.()).catch(ignore);
    // A generator takes `return` only once its pending step is over, which may be never.
    if (!waiting) await returned;
  }
  return {
    next() {
      if (closing) return { done: true };
      const step = (iterator ??= iterate()).next();
      if (!("then" in step)) return arrived(step);
      waiting = true;
      return step.then(arrived);
    },
    close: () => closing ??= close().catch(ignore),
  };
}
