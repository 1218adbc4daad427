// The methods of `Records` that need no function of the caller's, as stages of the data path.
import type { Puller } from "../base/puller.ts";
import { type ReadyValues, sliceValues } from "./cursor.ts";

type Batches<T> = Puller<ReadyValues<T>>;

/** Changes each batch as it passes. */
export function changeBatches<T, U>(
  input: Batches<T>,
  change: (batch: ReadyValues<T>) => ReadyValues<U>,
): Batches<U> {
  const changed = (batch: ReadyValues<T> | undefined) => batch && change(batch);
  return {
    next: () => input.next().then(changed),
    poll: () => changed(input.poll?.()),
    close: (reason) => input.close(reason),
  };
}

/** All but the first `count` values. */
export function dropValues<T>(input: Batches<T>, count: number): Batches<T> {
  return changeBatches(input, (batch) => {
    const dropped = Math.min(count, batch.values.length);
    count -= dropped;
    return sliceValues(batch, dropped);
  });
}

/** The first `count` values. The input is closed as soon as the last of them has come. */
export function takeValues<T>(input: Batches<T>, count: number): Batches<T> {
  let closing: Promise<void> | undefined;
  const close = (reason?: unknown) => closing ??= input.close(reason);
  const taken = changeBatches(input, (batch) => {
    const wanted = sliceValues(batch, 0, count);
    if ((count -= wanted.values.length) === 0) close();
    return wanted;
  });
  return {
    next: () => count > 0 ? taken.next() : Promise.resolve(undefined),
    poll: () => count > 0 ? taken.poll!() : undefined,
    close,
  };
}
