import { describe } from "../../base/checks.ts";
import type { LineOptions, Span } from "../../blocks/options.ts";
import { readLines } from "../../read/read_lines.ts";
import type { SeekableSource } from "../../sources/input.ts";
import type { Records } from "../../streams/records.ts";

/**
 * The default export of a module for `mapFile`. Its result must survive `structuredClone`. In place
 * of `lines`, it may read `range` of `source` with another reader, such as `readCsv`.
 */
export type Mapper<T = unknown> = (
  lines: Records<string>,
  range: Span,
  source: SeekableSource,
) => T | Promise<T>;

/** Imports a module's default export. */
export async function loadMapper(url: string): Promise<Mapper> {
  // Without these hints a bundler warns, and webpack looks for the module inside the bundle.
  const { default: mapper } = await import(/* webpackIgnore: true */ /* @vite-ignore */ url);
  if (typeof mapper === "function") return mapper;
  throw new TypeError(
    `The default export of ${url} must be a function (lines, range, source), not ${
      describe(mapper)
    }.`,
  );
}

/** Runs a mapper on one range, and closes the lines however far it read them. */
export async function runMapper(
  mapper: Mapper,
  source: SeekableSource,
  range: Span,
  options: LineOptions,
): Promise<unknown> {
  const over = new AbortController();
  const abort = () => over.abort(options.signal?.reason);
  options.signal?.throwIfAborted();
  options.signal?.addEventListener("abort", abort);
  try {
    return await mapper(
      readLines(source, { ...options, signal: over.signal }),
      { ...range },
      source,
    );
  } finally {
    options.signal?.removeEventListener("abort", abort);
    abort();
  }
}

/** Runs `send`, which clones a mapper's result, and explains it if that fails. */
export function explainCloneError<T>({ start, end }: Span, send: () => T): T {
  try {
    return send();
  } catch (cause) {
    throw new TypeError(
      `The result for bytes ${start} to ${end} cannot be cloned, as it must be to leave a thread. ` +
        "Return plain data, without functions, symbols or streams.",
      { cause },
    );
  }
}
