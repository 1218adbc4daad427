import { wrongType } from "../base/checks.ts";
import { nodeModule } from "./node.ts";

/** Whether a value names a file. */
export function isPath(value: unknown): value is string | URL {
  return typeof value === "string" || value instanceof URL;
}

/** Checks a path or a file: URL, and gives it as a string. */
export function checkPath(name: string, path: unknown): string {
  if (!isPath(path)) throw wrongType(name, "a path or a file: URL", path);
  return typeof path === "string" ? path : nodeModule("url").fileURLToPath(path);
}

/** Makes a path absolute. `path.resolve` would drop `link/..`, and so may name another file. */
export function absolutePath(path: string): string {
  const { isAbsolute, resolve, sep } = nodeModule("path");
  if (isAbsolute(path)) return path;
  return sep === "/" ? `${resolve()}/${path}` : resolve(path);
}
