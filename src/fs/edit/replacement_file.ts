import { ChunkwiseError } from "../../base/chunkwise_error.ts";
import { ignore } from "../../base/waiting.ts";
import { cleanUpOnExit } from "../exit_cleanup.ts";
import { type NodeFile, nodeModule, type Stats } from "../node.ts";

const VERSION_STATS = ["dev", "ino", "size", "mtimeNs", "ctimeNs"] as const;

/** A new file beside an old one, which takes its place in one step or not at all. */
export class ReplacementFile {
  readonly #target: string;
  readonly #before: Stats | undefined;
  readonly #folder: string;
  readonly #path: string;
  #file: NodeFile | undefined;
  #callOffCleanup = ignore;

  /** `target` is no symbolic link, and `before` is its metadata from before it was read, if it exists. */
  constructor(target: string, before: Stats | undefined) {
    const { dirname, join } = nodeModule("path");
    this.#target = target;
    this.#before = before;
    this.#folder = dirname(target);
    this.#path = join(this.#folder, `.chunkwise-${crypto.randomUUID()}.tmp`);
  }

  /** Makes the new file, with the owner of the old one. Nobody else can then read it yet. */
  async create(): Promise<NodeFile> {
    const fs = nodeModule("fs");
    this.#callOffCleanup = cleanUpOnExit(() => fs.unlinkSync(this.#path));
    const file = this.#file = await fs.promises.open(
      this.#path,
      "wx",
      this.#before ? 0o600 : 0o666,
    );
    if (!this.#before) return file;
    const { uid, gid } = this.#before;
    const made = await file.stat({ bigint: true });
    if (made.uid !== uid || made.gid !== gid) await file.chown(Number(uid), Number(gid));
    return file;
  }

  /** Puts it in the place of the old one, unless that has changed, or there was none and now is. */
  async commit(signal: AbortSignal | undefined): Promise<void> {
    const fs = nodeModule("fs");
    const file = this.#file!;
    // After the writes and the change of owner, each of which clears the set-ID bits.
    const before = this.#before;
    if (before) await file.chmod(Number(before.mode) & 0o7777);
    await file.sync();
    await file.close();
    signal?.throwIfAborted();
    // Synchronous, to leave a writer as little time as possible between the check and the rename.
    const now = fs.lstatSync(this.#target, { bigint: true, throwIfNoEntry: false });
    if (VERSION_STATS.some((key) => now?.[key] !== before?.[key])) {
      throw new ChunkwiseError(
        "source_changed",
        `${this.#target} changed while it was being edited, so the edit was dropped. Stop what ` +
          "writes to it, and try again.",
      );
    }
    fs.renameSync(this.#path, this.#target);
    this.#file = undefined;
    // Syncing the folder makes the rename survive a crash. Windows cannot open a folder.
    const folder = await fs.promises.open(this.#folder, "r").catch(ignore);
    await folder?.sync().catch(ignore);
    await folder?.close().catch(ignore);
  }

  /** Removes the new file, unless it has been committed. It never rejects. */
  async discard(): Promise<void> {
    if (this.#file) {
      await this.#file.close().catch(ignore);
      await nodeModule("fs").promises.unlink(this.#path).catch(ignore);
    }
    this.#callOffCleanup();
  }
}
