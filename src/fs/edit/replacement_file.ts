import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { ignore } from "../../base/waiting.ts";
import { cleanUpOnExit } from "../exit_cleanup.ts";
import { nodeModule, type Stats, syncFile } from "../node.ts";
import { mayRead } from "../paths.ts";
import { findReplacements, temporaryPathFor } from "../temporary_names.ts";

const VERSION_STATS = ["dev", "ino", "size", "mtimeNs", "ctimeNs"] as const;

/** A new file beside an old one, which takes its place in one step or not at all. */
export class ReplacementFile {
  readonly #name: string;
  readonly #target: string;
  readonly #before: Stats | undefined;
  readonly #path: string;
  #fd: number | undefined;
  /** Set for as long as the new file has its temporary name. */
  #callOffCleanup: (() => void) | undefined;

  /**
   * `target` is where the caller's path `name` leads, and `before` is its metadata from before it was
   * read, if it exists.
   */
  constructor(name: string, target: string, before: Stats | undefined) {
    this.#name = name;
    this.#target = target;
    this.#before = before;
    this.#path = temporaryPathFor(target);
  }

  /** Makes the new file, with the owner of the old one, and gives its descriptor. */
  create(): number {
    const fs = nodeModule("fs");
    const before = this.#before;
    this.#callOffCleanup = cleanUpOnExit(() => fs.unlinkSync(this.#path));
    return this.#explainingErrors(() => {
      // Nobody else can read it until it gets the mode of the old one.
      const fd = this.#fd = fs.openSync(this.#path, "wx", before ? 0o600 : 0o666);
      const made = fs.fstatSync(fd, { bigint: true });
      if (!before || made.uid === before.uid && made.gid === before.gid) return fd;
      const owner = [Number(before.uid), Number(before.gid)] as const;
      if (needsPaths()) fs.lchownSync(this.#path, ...owner);
      else fs.fchownSync(fd, ...owner);
      return fd;
    });
  }

  /** Puts it in the place of the old one, unless that has changed, or there was none and now is. */
  async commit(signal: AbortSignal | undefined): Promise<void> {
    const fs = nodeModule("fs");
    const before = this.#before;
    // After the writes and the change of owner, each of which clears the set-ID bits.
    const mode = before && Number(before.mode) & 0o7777;
    if (mode !== undefined && !needsPaths()) fs.fchmodSync(this.#fd!, mode);
    await syncFile(this.#fd!);
    this.#close();
    signal?.throwIfAborted();
    const removeOthers = findReplacements(this.#target);
    // Synchronous, to leave a writer as little time as possible between the check and the rename.
    const now = fs.lstatSync(this.#target, { bigint: true, throwIfNoEntry: false });
    if (VERSION_STATS.some((key) => now?.[key] !== before?.[key])) {
      throw new ChunkwiseError(
        "source_changed",
        `${this.#name} changed while it was being edited, so the edit was dropped. Stop what ` +
          "writes to it, and try again.",
      );
    }
    this.#explainingErrors(() => {
      if (mode !== undefined && needsPaths()) fs.chmodSync(this.#path, mode);
      fs.renameSync(this.#path, this.#target);
    });
    await removeOthers();
    // Syncing the folder makes the rename survive a crash. Windows cannot open a folder.
    const path = nodeModule("path").dirname(this.#target);
    const folder = mayRead(path) ? await fs.promises.open(path, "r").catch(ignore) : undefined;
    if (folder) await syncFile(folder.fd).catch(ignore).then(() => folder.close()).catch(ignore);
  }

  /** Removes the new file, unless it has been committed. No write may be under way. It never rejects. */
  async discard(): Promise<void> {
    if (!this.#callOffCleanup) return;
    await Promise.resolve().then(() => this.#close()).catch(ignore);
    await nodeModule("fs").promises.unlink(this.#path).catch(ignore);
    this.#callOffCleanup();
  }

  #close(): void {
    const fd = this.#fd;
    this.#fd = undefined;
    if (fd !== undefined) nodeModule("fs").closeSync(fd);
  }

  /** An error of the system names the temporary file, which means nothing to the caller. */
  #explainingErrors<T>(work: () => T): T {
    try {
      return work();
    } catch (caught) {
      const error = caught as Error & { path?: string };
      const folder = nodeModule("path").dirname(this.#target);
      const message = `${error.message.replaceAll(this.#path, () => this.#name)}. ` +
        `Writing ${this.#name} takes a new file in ${folder}, which then replaces it.`;
      const stack = error.stack?.replace(error.message, () => message);
      throw Object.assign(error, { message, stack, path: this.#name });
    }
  }
}

/** Node's permission model refuses to change the mode or owner by a descriptor, and Deno 2.2 cannot. */
const needsPaths = (): boolean =>
  !!nodeModule("process").permission || !nodeModule("fs").fchmodSync;
