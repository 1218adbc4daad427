// New files that hold pieces of another, and so let in nobody whom that one keeps out.
import { ignore } from "../base/waiting.ts";
import { type NodeFile, nodeModule } from "./node.ts";
import { checkPath } from "./paths.ts";

/** Who may use a file. */
export interface Access {
  mode: number | bigint;
  gid: number | bigint;
}

/**
 * Has `write` make the files of a split, and gives their paths. `begin` closes the current part and
 * gives the descriptor of the next. If `write` fails, no part is left.
 */
export async function writeParts(
  name: (index: number) => string | URL,
  access: Access | undefined,
  write: (begin: () => Promise<number>) => Promise<void>,
): Promise<string[]> {
  const paths: string[] = [];
  const open: NodeFile[] = [];
  try {
    await write(async () => {
      await open.pop()?.close();
      const path = checkPath("name(index)", name(paths.length));
      open.push(await createLike(path, access));
      paths.push(path);
      return open[0]!.fd;
    });
    await open.pop()?.close();
    return paths;
  } catch (error) {
    await open.pop()?.close().catch(ignore);
    for (const path of paths) await nodeModule("fs").promises.unlink(path).catch(ignore);
    throw error;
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
