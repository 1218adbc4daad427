import type { Decompressor } from "../compress/decompress.ts";
import type { Input } from "../sources/input.ts";
import type { Checkpoint } from "./checkpoint.ts";

/** How far reading has come. Compressed input is counted in compressed bytes. */
export interface Progress {
  /** The bytes read so far. */
  bytesRead: number;
  /** The bytes that there are to read, if that is known: the input's size, or the range's. */
  totalBytes: number | undefined;
}

/** The bytes `[start, end)` of an input. */
export interface Span {
  /** The first byte. */
  start: number;
  /** The byte after the last. */
  end: number;
}

/** The options of every reader. */
export interface InputOptions {
  /**
   * `"gzip"`, `"zstd"`, a function for another format, or `false` for none. Readers of text recognise
   * gzip and zstd by themselves; readers of bytes decompress only when told to.
   */
  decompress?: false | "gzip" | "zstd" | Decompressor<Input> | undefined;
  /** Whether other data after gzip or zstd is an error (the default), thrown after the last record. */
  trailing?: "error" | "ignore" | undefined;
  /** The most memory that a zstd frame may ask for as its window. The default is 128 MiB. */
  maxWindowBytes?: number | undefined;
  /** Stops the reading, also while it waits for input. The error is `signal.reason`. */
  signal?: AbortSignal | undefined;
  /** Called as bytes are read. */
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** The characters of a CSV dialect. */
export interface CsvOptions {
  /** What stands between fields. By default a comma, semicolon, tab or pipe is recognised. */
  separator?: string | undefined;
  /** What a field is quoted with. The default is `"`. */
  quote?: string | undefined;
  /** What also escapes a quote, or itself, inside quotes: often a backslash. Doubling always does. */
  escape?: string | undefined;
  /** Lets a quoted field begin after spaces and tabs, as in `1, "a"`. */
  trim?: boolean | undefined;
}

/** The options that say what a record is, and which records are wanted. */
export interface RecordOptions extends InputOptions {
  /** What ends a record, matched exactly. The default is LF, CRLF or a lone CR. */
  delimiter?: string | Uint8Array | undefined;
  /** `false` makes a lone CR data. It applies to the default delimiter only. */
  allowCR?: boolean | undefined;
  /** Whether a value has no delimiter (the default), ends with it, or starts with it. */
  disposition?: "discard" | "suffix" | "prefix" | undefined;
  /** What becomes of a last record that has no delimiter. The default is `"keep"`. */
  unterminated?: "keep" | "drop" | "error" | undefined;
  /** Only records whose span begins at this byte or later. */
  start?: number | undefined;
  /** Only records whose span begins before this byte. Each is still read whole. */
  end?: number | undefined;
  /** The most bytes in one record, without its delimiter. The default is 64 MiB. */
  maxRecordBytes?: number | undefined;
  /** What becomes of a record past `maxRecordBytes`. The default is `"error"`. */
  oversize?: "error" | "skip" | "truncate" | undefined;
  /** Called with the span of each record that is skipped or truncated. */
  onOversize?: ((span: Span) => void) | undefined;
  /** Makes a delimiter inside a quoted CSV field data. */
  csv?: boolean | CsvOptions | undefined;
  /** A `TextDecoder` label, `"utf-32le"` or `"utf-32be"`. By default it is recognised. */
  encoding?: string | undefined;
  /**
   * Whether malformed text is an error (the default), or becomes U+FFFD. With `"preserve"`, each bad byte
   * of UTF-8 becomes one of U+DC80 to U+DCFF, which `writeLines` and `joinLines` can turn back.
   */
  invalid?: "error" | "replace" | "preserve" | undefined;
  /** Gives each value memory of its own, to keep a few of very many, or to transfer bytes. */
  copy?: boolean | undefined;
  /** Goes on from a checkpoint, in place of `start`. */
  resume?: Checkpoint | undefined;
}

/** The options of readers that give strings. */
export interface LineOptions extends RecordOptions {
  /** What ends a line, matched exactly. The default is LF, CRLF or a lone CR. */
  delimiter?: string | undefined;
}
