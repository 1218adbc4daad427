import { ignore } from "../../base/waiting.ts";
import { checkPath } from "../paths.ts";
import type { Copier } from "./range_copier.ts";
import { type File, node } from "../node.ts";

/** The files that a split writes, one after another. */
export class Parts {
  readonly paths: string[] = [];
  readonly #copier: Copier;
  readonly #name: (index: number) => string | URL;
  readonly #mode: number;
  #file: File | undefined;

  /** `mode` is that of the original: its parts are open to nobody to whom it was not. */
  constructor(copier: Copier, name: (index: number) => string | URL, mode: number) {
    this.#copier = copier;
    this.#name = name;
    this.#mode = mode & 0o666 | 0o600;
  }

  /** Ends the current part, and starts the next. */
  async begin(): Promise<void> {
    await this.end();
    const path = checkPath("name(index)", this.#name(this.paths.length));
    this.#file = await node("fs").promises.open(path, "wx", this.#mode);
    this.paths.push(path);
    this.#copier.begin(this.#file);
  }

  /** Ends the current part, if there is one. */
  async end(): Promise<void> {
    if (!this.#file) return;
    await this.#copier.flush();
    await this.#file.close();
    this.#file = undefined;
  }

  /** Removes every part. It never rejects. */
  async discard(): Promise<void> {
    await this.#copier.settle();
    await this.#file?.close().catch(ignore);
    for (const path of this.paths) await node("fs").promises.unlink(path).catch(ignore);
  }
}
