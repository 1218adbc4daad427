import { ignore } from "../base/waiting.ts";
import { type NodeFile, nodeModule, type Stats } from "./node.ts";
import { checkPath } from "./paths.ts";
import type { RangeCopier } from "./edit/range_copier.ts";

/** The files that a split writes, one after another. They let in nobody whom the original keeps out. */
export class PartFiles {
  readonly paths: string[] = [];
  readonly #copier: RangeCopier;
  readonly #name: (index: number) => string | URL;
  readonly #mode: number;
  readonly #group: number;
  #file: NodeFile | undefined;

  constructor(copier: RangeCopier, name: (index: number) => string | URL, original: Stats) {
    this.#copier = copier;
    this.#name = name;
    this.#mode = Number(original.mode) & 0o666 | 0o600;
    this.#group = Number(original.gid);
  }

  /** Ends the current part, and starts the next. */
  async begin(): Promise<void> {
    await this.end();
    const path = checkPath("name(index)", this.#name(this.paths.length));
    await this.#create(path, this.#mode);
    if (this.#mode !== forAnyGroup(this.#mode)) await this.#keepGroup(path);
    this.#copier.begin(this.#file!.fd);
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
    for (const path of this.paths) await nodeModule("fs").promises.unlink(path).catch(ignore);
  }

  async #create(path: string, mode: number): Promise<NodeFile> {
    this.#file = await nodeModule("fs").promises.open(path, "wx", mode);
    this.paths.push(path);
    return this.#file;
  }

  /** Gives the new, empty part the original's group, or else a mode that is safe with any group. */
  async #keepGroup(path: string): Promise<void> {
    // The umask has been taken from this mode.
    const { uid, gid, mode } = await this.#file!.stat();
    if (gid === this.#group) return;
    // A member of the wrong group may have opened this file already, and would keep that access.
    await this.#file!.close();
    await nodeModule("fs").promises.unlink(path);
    this.paths.pop();
    const file = await this.#create(path, forAnyGroup(this.#mode));
    // Only root and the group's members may do this, and some file systems ignore it.
    await file.chown(uid, this.#group).catch(ignore);
    if ((await file.stat()).gid === this.#group) await file.chmod(mode & 0o666).catch(ignore);
  }
}

/** A mode in which the group and others have only the permissions that both have in `mode`. */
function forAnyGroup(mode: number): number {
  const shared = mode & (mode >> 3) & 0o7;
  return mode & 0o700 | shared << 3 | shared;
}
