import { describe } from "../../base/checks.ts";
import type { Puller } from "../../base/puller.ts";
import { dueTurn, isTurnOverdue, prepareTurns } from "../../base/turns.ts";
import { ignore } from "../../base/waiting.ts";
import { closedError } from "../../sources/handle.ts";
import type { ReadyValues } from "../../streams/cursor.ts";
import { nodeModule } from "../node.ts";
import type { SortedEntries } from "./entries.ts";
import { EntryBuffer } from "./entry_buffer.ts";
import { RunFiles } from "./run_files.ts";
import { MemorySorter } from "./sort_in_memory.ts";

/** The options of a sort, checked and with their defaults. */
export interface SortConfig {
  by: ((line: string) => string | number) | undefined;
  reverse: boolean;
  maxBytes: number;
  tempDir: string | undefined;
}

/** Reads all lines and sorts them, on disk if need be. Then it gives what `take` makes of the entries. */
export class SortStage<T> implements Puller<ReadyValues<T>> {
  readonly #input: Puller<ReadyValues<string>>;
  readonly #config: SortConfig;
  readonly #take: (entries: SortedEntries) => T[] | undefined;
  readonly #runs: RunFiles;
  #sorting: Promise<SortedEntries> | undefined;
  #keyType: string | undefined;
  #closed = false;

  /** `take` gives the next values, of which there may be none, or `undefined` after the last. */
  constructor(
    input: Puller<ReadyValues<string>>,
    config: SortConfig,
    take: (entries: SortedEntries) => T[] | undefined,
  ) {
    this.#input = input;
    this.#config = config;
    this.#take = take;
    this.#runs = new RunFiles(config.tempDir, config.reverse, this.#pause);
  }

  async next(): Promise<ReadyValues<T> | undefined> {
    const entries = await (this.#sorting ??= this.#sort());
    await this.#pause();
    // Once it is closed, the descriptor of the runs may be that of another file.
    if (this.#closed) throw closedError();
    const values = this.#take(entries);
    return values && { values };
  }

  readonly #pause = async (): Promise<void> => {
    await dueTurn();
    if (this.#closed) throw closedError();
  };

  async #sort(): Promise<SortedEntries> {
    const { by, reverse, maxBytes } = this.#config;
    await prepareTurns(() => new Promise((resolve) => nodeModule("timers").setImmediate(resolve)));
    const buffer = new EntryBuffer(maxBytes);
    const sorter = new MemorySorter(buffer, reverse);
    const spill = async (): Promise<void> => {
      await this.#runs.add(await sorter.sort(this.#pause));
      buffer.clear();
    };
    for (let batch; (batch = await this.#input.next());) {
      const { values: lines, place } = batch;
      for (let i = !by && buffer.addAscii(lines) ? lines.length : 0; i < lines.length; i++) {
        if (buffer.isFull) await spill();
        const line = lines[i]!;
        if (!by) buffer.add(line);
        else {
          if (isTurnOverdue()) await this.#pause();
          const key = by(line);
          if (typeof key !== this.#keyType || key !== key) {
            this.#checkKey(key, line, place!(i).linesBefore + 1);
          }
          buffer.add(line, key);
        }
      }
    }
    await this.#pause();
    if (this.#runs.isEmpty) return await sorter.sort(this.#pause);
    await spill();
    return await this.#runs.merged();
  }

  /** Takes the type of the first key for that of all, and refuses any other. */
  #checkKey(key: unknown, line: string, number: number): void {
    const isKey = typeof key === "string" || typeof key === "number" && !Number.isNaN(key);
    if (isKey && !this.#keyType) return void (this.#keyType = typeof key);
    // If an async `by` also rejects, that must not end the process.
    if (key instanceof Promise) key.catch(ignore);
    const rule = isKey
      ? `It gave a ${this.#keyType} before, and all keys must have one type.`
      : "It must give a string, or a number other than NaN.";
    throw new TypeError(
      `\`by\` gave ${describe(key)} for line ${number}, ${describe(line)}. ${rule}`,
    );
  }

  async close(reason?: unknown): Promise<void> {
    this.#closed = true;
    await this.#input.close(reason);
    await this.#sorting?.catch(ignore);
    await this.#runs.remove();
  }
}
