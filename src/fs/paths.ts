import { wrongType } from "../base/checks.ts";
import { nodeModule } from "./node.ts";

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
