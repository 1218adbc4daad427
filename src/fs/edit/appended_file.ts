import { concat } from "../../base/bytes.ts";
import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { abortable, ignore } from "../../base/waiting.ts";
import type { Compression } from "../../compress/signatures.ts";
import { closedError } from "../../sources/handle.ts";
import { cleanUpOnExit } from "../exit_cleanup.ts";
import { identityAt, identityOf, nodeModule, syncFile } from "../node.ts";
import { compareSample, readSample, type Sample } from "../samples.ts";
import { findReplacements } from "../temporary_names.ts";
import {
  checkCompressed,
  grownBy,
  missingLineEnd,
  NO_TEXT,
  plainEnds,
  refuseSecondEncoding,
  type TextEnds,
  type WholePart,
} from "./text_ends.ts";
import { compressed, type OutputConfig, type OutputFile } from "../text_writer.ts";

/** Text is gathered up to this size for a gzip member or zstd frame: small ones hardly compress. */
const MEMBER_BYTES = 1024 * 1024;
/** For so many compressed files, what has been checked is remembered between appends. */
const REMEMBERED_FILES = 256;

/** What the appends of this thread to one file share. */
interface Shared {
  appends: number;
  /** Set if one of them has made the file, until one succeeds. */
  isNew: boolean;
  /** They look at the file and write to it one at a time. */
  queue: Promise<unknown>;
  /** A compressed file is known to be whole up to `size`, for as long as it has these last bytes there. */
  checked?: WholePart & { format: Compression; last: Sample } | undefined;
}

/** By the identity of the file. The one that was used last comes last. */
const files = new Map<string, Shared>();

/**
 * Appends whole lines, in whole gzip members or zstd frames, so that the file is good after each
 * write. The writes block: one in the thread pool could land after the append has been undone.
 */
export class AppendedFile implements OutputFile {
  readonly #name: string;
  readonly #target: string;
  readonly #config: OutputConfig;
  readonly #callOffCleanup = cleanUpOnExit(() => this.#undo());
  #fd = -1;
  #identity = "";
  #shared: Shared | undefined;
  #held: Uint8Array[] = [];
  #heldBytes = 0;
  /** The file as it was before the first write, and the bytes written since. */
  #before: { size: number; ends: TextEnds; checked: Shared["checked"] } | undefined;
  #written = 0;
  #removeReplacements: (() => Promise<unknown>) | undefined;
  /** Set once it has been committed or undone. */
  #isOver = false;

  /** `target` is where the caller's path `name` leads. */
  constructor(name: string, target: string, config: OutputConfig) {
    this.#name = name;
    this.#target = target;
    this.#config = config;
  }

  async open(): Promise<void> {
    const fs = nodeModule("fs");
    const isNew = identityAt(this.#target) === undefined;
    this.#fd = fs.openSync(this.#target, "a+");
    this.#identity = identityOf(fs.fstatSync(this.#fd, { bigint: true }));
    const shared = files.get(this.#identity) ?? { appends: 0, isNew, queue: Promise.resolve() };
    files.delete(this.#identity);
    files.set(this.#identity, this.#shared = shared);
    if (shared.appends++ === 0) shared.isNew = isNew;
    for (const [identity, { appends }] of files) {
      if (files.size > REMEMBERED_FILES && appends === 0) files.delete(identity);
    }
    // A file that cannot take lines is refused before any is read.
    await abortable(this.#inTurn(() => this.#look()), this.#config.signal);
  }

  async write(text: Uint8Array): Promise<void> {
    if (!this.#config.compression) return await this.#inTurn(() => this.#add(text));
    this.#held.push(new Uint8Array(text));
    if ((this.#heldBytes += text.length) >= MEMBER_BYTES) await this.end();
  }

  async end(): Promise<void> {
    const text = concat(this.#held.splice(0));
    this.#heldBytes = 0;
    // A compressed file with no lines still needs a member.
    const isBare = this.#config.compression && this.#size() === 0;
    if (text.length > 0 || isBare) await this.#inTurn(() => this.#add(text));
  }

  async commit(): Promise<void> {
    await syncFile(this.#fd);
    // Some file systems count no links at all, so a file that is still at its path is not lost.
    if (nodeModule("fs").fstatSync(this.#fd).nlink === 0 && !this.#isAtPath()) {
      throw new ChunkwiseError(
        "source_changed",
        `${this.#name} was removed or replaced while lines were appended to it, so they are lost. ` +
          "Stop what changes it, and try again.",
      );
    }
    this.#config.signal?.throwIfAborted();
    this.#isOver = true;
    this.#shared!.isNew = false;
    this.#shared!.appends--;
    await this.#removeReplacements?.();
  }

  async discard(): Promise<void> {
    // Out of turn, it could take back a line end on which another append has just relied.
    if (this.#shared) await this.#inTurn(() => this.#undo()).catch(ignore);
    this.#callOffCleanup();
    if (this.#fd >= 0) await new Promise((resolve) => nodeModule("fs").close(this.#fd, resolve));
  }

  #inTurn<T>(step: () => T | Promise<T>): Promise<T> {
    const result = this.#shared!.queue.then(step);
    this.#shared!.queue = result.then(ignore, ignore);
    return result;
  }

  /** The size of the file now. Once the append is over, the descriptor may be that of another file. */
  #size(): number {
    if (this.#isOver) throw closedError();
    return nodeModule("fs").fstatSync(this.#fd).size;
  }

  /** Whether the path still names the open file. After a rotation, it names somebody else's. */
  #isAtPath(): boolean {
    return identityAt(this.#target) === this.#identity;
  }

  /** The ends of the file's text, and what has to go before the first line to end the last one. */
  async #look(): Promise<{ ends: TextEnds; lead: string }> {
    const { compression: format, delimiter, signal } = this.#config;
    const [fd, name, size] = [this.#fd, this.#name, this.#size()];
    let ends = format ? NO_TEXT : plainEnds(fd, size);
    if (format) {
      const { checked } = this.#shared!;
      const isValid = checked?.format === format && compareSample(fd, checked.last) === "same";
      let part: WholePart = isValid ? checked : { size: 0, ends };
      if (part.size < size) part = await checkCompressed({ fd, name, format }, part, size, signal);
      this.#noteChecked(format, part.size, ends = part.ends);
    }
    return { ends, lead: missingLineEnd(ends, delimiter, name) };
  }

  #noteChecked(format: Compression, size: number, ends: TextEnds): void {
    if (this.#isOver) throw closedError();
    const last = readSample(this.#fd, Math.max(0, size - 256), size);
    this.#shared!.checked = { format, size, last, ends };
  }

  async #add(text: Uint8Array): Promise<void> {
    const { compression, mixesEncodings } = this.#config;
    const { ends, lead } = this.#before ? { ...this.#before, lead: "" } : await this.#look();
    if (!mixesEncodings) refuseSecondEncoding(ends, text, this.#name);
    if (lead) text = concat([new TextEncoder().encode(lead), text]);
    const bytes = compression ? await compressed(text, compression) : text;
    const [size, { checked }] = [this.#size(), this.#shared!];
    this.#before ??= { size, ends, checked };
    this.#removeReplacements ??= findReplacements(this.#target);
    // A disk that fills up takes a part of the bytes before it reports an error.
    for (let at = 0, length; at < bytes.length; at += length) {
      this.#written += length = nodeModule("fs").writeSync(this.#fd, bytes, at, bytes.length - at);
    }
    if (compression && checked?.size === size && this.#size() === size + bytes.length) {
      this.#noteChecked(compression, size + bytes.length, grownBy(checked.ends, text));
    }
  }

  #undo(): void {
    const [fs, shared, before] = [nodeModule("fs"), this.#shared, this.#before];
    if (this.#isOver || !shared) return;
    let size = this.#size();
    this.#isOver = true;
    shared.appends--;
    // If another writer has appended too, cutting the file would lose that writer's lines.
    if (before && size === before.size + this.#written) {
      try {
        fs.ftruncateSync(this.#fd, before.size);
      } catch {
        // Windows cannot cut a file through a descriptor that appends.
        if (this.#isAtPath()) fs.truncateSync(this.#target, before.size);
      }
      [size, shared.checked] = [before.size, before.checked];
    }
    const isUnwanted = shared.isNew && shared.appends === 0 && size === 0;
    if (isUnwanted && this.#isAtPath()) fs.unlinkSync(this.#target);
  }
}
