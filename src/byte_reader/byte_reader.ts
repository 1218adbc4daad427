import { EMPTY } from "../base/bytes.ts";
import { checkChoice, checkLimit, checkOptions, requireInteger } from "../base/checks.ts";
import { ChunkwiseError } from "../base/chunkwise_error.ts";
import { checkDelimiter, type Config, configFor } from "../blocks/config.ts";
import { type Format, recogniseFormat } from "../blocks/format.ts";
import type { InputOptions } from "../blocks/options.ts";
import { RawFeed } from "../blocks/raw_feed.ts";
import { tooLargeToRead } from "../scan/record_errors.ts";
import type { Input } from "../sources/input.ts";
import { openHandle } from "../sources/open_handle.ts";
import { createRecords, type Records } from "../streams/records.ts";
import { type Attempt, ByteBuffer, NEEDS_MORE } from "./byte_buffer.ts";
import { DelimitedReads } from "./delimited_reads.ts";

/** The options of a {@linkcode ByteReader}. */
export interface ByteReaderOptions extends InputOptions {
  /** The most bytes in a line, and in what one call may ask for. The default is 64 MiB. */
  maxRecordBytes?: number | undefined;
  /** What ends a line. The default is LF, CRLF or a lone CR. */
  delimiter?: string | undefined;
  /** `false` makes a lone CR data. */
  allowCR?: boolean | undefined;
  /** The encoding of lines and string delimiters. It is UTF-8 by default, and never guessed. */
  encoding?: string | undefined;
  /** Whether malformed text is an error (the default), or becomes U+FFFD. */
  invalid?: "error" | "replace" | undefined;
  /** The first byte to read. */
  start?: number | undefined;
  /** The byte after the last one to read. */
  end?: number | undefined;
}

/** The options of {@linkcode ByteReader.readLine}. */
export interface ReadLineOptions {
  /** At most this many bytes, in whole characters (at least one). The next call goes on. */
  max?: number | undefined;
  /** `"suffix"` keeps the line end. */
  disposition?: "discard" | "suffix" | undefined;
}

/**
 * Reads input that mixes text and binary, a piece at a time. Calls are served in the order in which
 * they are made, and `null` means a clean end. A call that fails consumes nothing.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { ByteReader } from "@chunkwise/core";
 *
 * const reader = new ByteReader(new Blob(["2 bytes\n", Uint8Array.of(10, 255)]));
 * assert.equal(await reader.readLine(), "2 bytes");
 * assert.deepEqual(await reader.readExactly(2), Uint8Array.of(10, 255));
 * assert.equal(await reader.readByte(), null);
 * ```
 */
export class ByteReader {
  readonly #config: Config;
  readonly #buffer: ByteBuffer;
  readonly #delimited: DelimitedReads;
  #format: Format | undefined;
  #handedOver = false;

  /** Reads nothing yet. Call `close` unless you read to the end. */
  constructor(input: Input, options?: ByteReaderOptions) {
    const config = this.#config = { ...configFor("strings", options), isText: false };
    if (config.csv || config.resume || config.disposition === "prefix") {
      throw new TypeError(
        'A ByteReader takes no `csv`, no `resume` and no `disposition: "prefix"`.',
      );
    }
    const feed = new RawFeed(openHandle(input), config, config.start, config.end);
    this.#buffer = new ByteBuffer(feed, config.signal);
    this.#delimited = new DelimitedReads(this.#buffer, config.maxRecordBytes);
  }

  /** The offset of the next byte: the number consumed so far, plus `start`. */
  get offset(): number {
    return this.#buffer.offset;
  }

  /** The next byte. */
  readByte(): Promise<number | null> {
    const buffer = this.#buffer;
    const isReady = buffer.length > 0 && buffer.isIdle && !this.#handedOver;
    if (isReady) return Promise.resolve(buffer.bytes[buffer.at++]!);
    return this.#serve(() => this.#whenBuffered(1, () => buffer.bytes[buffer.at++]!));
  }

  /** From 1 to `n` bytes: as many as there are without waiting. */
  read(n: number): Promise<Uint8Array | null> {
    return this.#serve(() => {
      requireInteger("n", n, 1);
      return this.#whenBuffered(1, () => this.#buffer.take(n));
    });
  }

  /** The next `n` bytes, fewer only at the end, without consuming them. */
  peek(n: number): Promise<Uint8Array | null> {
    const buffer = this.#buffer;
    return this.#serve(() => {
      requireInteger("n", n, 0);
      return this.#whenBuffered(n, () => buffer.bytes.slice(buffer.at, buffer.at + n));
    });
  }

  /** Exactly `n` bytes. If only some are left, that is an `unexpected_end` error. */
  readExactly(n: number): Promise<Uint8Array | null> {
    const buffer = this.#buffer;
    return this.#serve(() =>
      this.#whenBuffered(requireInteger("n", n, 0), () => {
        if (buffer.length >= n) return buffer.take(n);
        const { offset, length } = buffer;
        throw new ChunkwiseError(
          "unexpected_end",
          `The input ended after ${length} of the ${n} bytes wanted at byte ${offset}. ` +
            "`read` gives what is left.",
          { offset },
        );
      })
    );
  }

  /** The bytes before a delimiter, or before the end. The delimiter is consumed. */
  readUntil(delimiter: string | Uint8Array): Promise<Uint8Array | null> {
    return this.#serve(() => {
      const config = { ...this.#config, delimiter: checkDelimiter(delimiter, true) };
      return this.#delimited.until(recogniseFormat(EMPTY, true, config)!);
    });
  }

  /** The next line. */
  readLine(options?: ReadLineOptions): Promise<string | null> {
    return this.#serve(() => {
      const { max, disposition = this.#config.disposition } = checkOptions(
        options,
        "max disposition",
      );
      const keep = checkChoice("disposition", disposition, ["discard", "suffix"]) === "suffix";
      return this.#delimited.line(this.#lineFormat(), keep, checkLimit("max", max, 1) ?? Infinity);
    });
  }

  /**
   * Whole lines until their bytes, with line ends, exceed `hint`; all of them for 0; none at the end.
   * With a hint, the lines before a fault come first, and the next call raises it.
   */
  readLines(hint = 0): Promise<string[]> {
    const lines: string[] = [];
    return this.#serve(() => {
      checkLimit("hint", hint, 0);
      return this.#delimited.lines(this.#lineFormat(), hint === Infinity ? 0 : hint, lines);
    }).catch((error) => {
      if (hint === 0 || hint === Infinity || lines.length === 0) throw error;
      return this.#buffer.isClosed ? Promise.reject(error) : lines;
    });
  }

  /** Passes over `n` bytes, by seeking where it can. Tells how many there were. */
  async skip(n: number): Promise<number> {
    this.#checkNotHandedOver();
    const length = n === Infinity ? n : requireInteger("n", n, 0);
    return await this.#buffer.enqueue(() => this.#buffer.skip(length));
  }

  /** Whether all has been consumed. It waits for a byte or the end. */
  atEnd(): Promise<boolean> {
    const buffer = this.#buffer;
    return this.#serve(() => () => buffer.length > 0 ? false : buffer.ended || NEEDS_MORE);
  }

  /** Hands over what is left, buffered bytes included. The reader cannot be used after that. */
  rest(): Records<Uint8Array> {
    this.#checkNotHandedOver();
    this.#handedOver = true;
    const buffer = this.#buffer;
    let passed = 0;
    return createRecords({
      next: async () => {
        const chunk = await buffer.serve(this.#whenBuffered(1, () => buffer.take(Infinity)));
        if (!chunk) return undefined;
        const end = buffer.offset;
        const start = end - chunk.length;
        const place = { start, end, linesBefore: passed++ };
        return { values: [chunk], place: () => place };
      },
      close: (reason) => buffer.close(reason),
    }, this.#config.signal);
  }

  /** Cancels the input, and closes what the reader opened. Calls that still wait are rejected. */
  close(): Promise<void> {
    return this.#buffer.close(new TypeError("The ByteReader is closed."));
  }

  #lineFormat(): Format {
    return this.#format ??= recogniseFormat(EMPTY, true, this.#config)!;
  }

  #checkNotHandedOver(): void {
    if (this.#handedOver) {
      throw new TypeError("This ByteReader has handed its input over to rest().");
    }
  }

  /** Serves a call. Whatever `prepare` or the attempt throws becomes a rejection. */
  #serve<T>(prepare: () => Attempt<T>): Promise<T> {
    try {
      this.#checkNotHandedOver();
      return this.#buffer.serve(prepare());
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** An attempt that calls `use` once `n` bytes are buffered, or all that are left, if any. */
  #whenBuffered<T>(n: number, use: () => T): Attempt<T | null> {
    const buffer = this.#buffer;
    return () => {
      if (n > this.#config.maxRecordBytes) {
        throw tooLargeToRead(buffer.offset, this.#config.maxRecordBytes);
      }
      if (buffer.length < n && !buffer.ended) return NEEDS_MORE;
      return n > 0 && buffer.length === 0 ? null : use();
    };
  }
}
