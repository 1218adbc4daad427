import { wrongType } from "../base/checks.ts";
import { codeOf, nodeModule } from "./node.ts";

/** Whether a value names a file. */
export function isPath(value: unknown): value is string | URL {
  return typeof value === "string" || value instanceof URL;
}

/** Checks a path or a file: URL, which may be a string too, and gives the path. */
export function checkPath(name: string, path: unknown): string {
  if (!isPath(path)) throw wrongType(name, "a path or a file: URL", path);
  const isUrl = typeof path !== "string" || /^file:\//i.test(path);
  return isUrl ? nodeModule("url").fileURLToPath(path) : path;
}

/** Makes a path absolute. `path.resolve` would drop `link/..`, and so may name another file. */
export function absolutePath(path: string): string {
  const { isAbsolute, resolve, sep } = nodeModule("path");
  if (isAbsolute(path)) return path;
  return sep === "/" ? `${resolve()}/${path}` : resolve(path);
}

/** Whether reading is allowed. Deno would ask a user who has allowed only one file of a folder. */
export function mayRead(path: string): boolean {
  const { Deno } = globalThis as {
    Deno?: { permissions: { querySync(what: object): { state: string } } };
  };
  if (Deno) return Deno.permissions.querySync({ name: "read", path }).state === "granted";
  return nodeModule("process").permission?.has("fs.read", path) ?? true;
}

/** The names in a folder. One that is missing, or that may not be listed, has none. */
export function namesIn(folder: string): string[] {
  try {
    return mayRead(folder) ? nodeModule("fs").readdirSync(folder) : [];
  } catch (error) {
    if (["ENOENT", "EACCES", "EPERM"].includes(codeOf(error)!)) return [];
    throw error;
  }
}

/** Whether a path stands for an open descriptor of some process, as `/dev/stdout` does. */
export function isDescriptor(path: string): boolean {
  return /^\/(dev\/std(in|out|err)|(dev|proc\/[\w/-]+)\/fd\/\d+)$/.test(path);
}

/**
 * The absolute path of the file or descriptor that `path` leads to. Its folder must exist, but the
 * file need not. `realpath` would pass a descriptor, and on Bun gives the new name of a file that is
 * renamed meanwhile.
 */
export function followLinks(path: string): string {
  const fs = nodeModule("fs");
  const { basename, dirname, isAbsolute, sep } = nodeModule("path");
  // After as many links as Linux follows, the error is left to the call that opens the path.
  for (let links = 0; links < 40 && !isDescriptor(path); links++) {
    // With a final slash, the path itself is a folder.
    if (path === "" || path.endsWith(sep)) return fs.realpathSync.native(path);
    const given = absolutePath(dirname(path));
    const folder = mayRead(given) ? fs.realpathSync.native(given) : given;
    const prefix = folder.endsWith(sep) ? folder : folder + sep;
    path = prefix + basename(path);
    if (isDescriptor(path) || !mayRead(path)) break;
    if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    const link = fs.readlinkSync(path);
    path = isAbsolute(link) ? link : prefix + link;
  }
  return path;
}
