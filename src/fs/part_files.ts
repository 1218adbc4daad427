// New files that hold pieces of another, and so let in nobody whom that one keeps out.
import { ignore } from "../base/waiting.ts";
import { type NodeFile, nodeModule } from "./node.ts";
import { checkPath } from "./paths.ts";

/** Who may use a file. */
export interface Access {
  mode: number | bigint;
  gid: number | bigint;
}

/** The files that a split writes, one after another. */
export class PartFiles {
  readonly paths: string[] = [];
  readonly #name: (index: number) => string | URL;
  readonly #access: Access | undefined;
  #file: NodeFile | undefined;

  constructor(name: (index: number) => string | URL, access: Access | undefined) {
    this.#name = name;
    this.#access = access;
  }

  /** Closes the current part, and gives the descriptor of the next. */
  async begin(): Promise<number> {
    await this.end();
    const path = checkPath("name(index)", this.#name(this.paths.length));
    this.#file = await createLike(path, this.#access);
    this.paths.push(path);
    return this.#file.fd;
  }

  /** Closes the current part, if there is one. */
  async end(): Promise<void> {
    await this.#file?.close();
    this.#file = undefined;
  }

  /** Removes every part. It never rejects. */
  async discard(): Promise<void> {
    await this.end().catch(ignore);
    for (const path of this.paths) await nodeModule("fs").promises.unlink(path).catch(ignore);
  }
}

/**
 * A part's number as text that sorts in order: `99999`, `a_100000`, `b_1000000`. A letter sorts
 * after every digit, in any locale. Without the `_`, `ls -v` would take it for an extension.
 */
export function partNumber(index: number): string {
  const digits = String(index).padStart(5, "0");
  return digits.length > 5 ? `${"abcdefghijk"[digits.length - 6]}_${digits}` : digits;
}

/**
 * Makes a file that must not exist yet, with this access less the umask. If it cannot get the group,
 * it gets only the permissions that the group and others both have.
 */
export async function createLike(path: string, access: Access | undefined): Promise<NodeFile> {
  const { open, unlink } = nodeModule("fs").promises;
  const [wanted, group] = [Number(access?.mode ?? 0o666) & 0o666 | 0o600, Number(access?.gid)];
  const shared = wanted & (wanted >> 3) & 0o7;
  const forAnyGroup = 0o600 | shared << 3 | shared;
  let file = await open(path, "wx", wanted);
  if (wanted === forAnyGroup) return file;
  // The umask has been taken from this mode.
  const { uid, gid, mode } = await file.stat();
  if (gid === group) return file;
  // A member of the wrong group may have opened this file already, and would keep that access.
  await file.close();
  await unlink(path);
  file = await open(path, "wx", forAnyGroup);
  // Only root and the group's members may do this, and some file systems ignore it.
  await file.chown(uid, group).catch(ignore);
  if ((await file.stat()).gid === group) await file.chmod(mode & 0o666).catch(ignore);
  return file;
}
