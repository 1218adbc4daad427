import { wrongType } from "../base/checks.ts";
import { node } from "./node.ts";

/** Whether a value names a file. */
export function isPath(value: unknown): value is string | URL {
  return typeof value === "string" || value instanceof URL;
}

/** Checks a path or a file: URL, and gives it as a string. */
export function checkPath(name: string, path: unknown): string {
  if (!isPath(path)) throw wrongType(name, "a path or a file: URL", path);
  return typeof path === "string" ? path : node("url").fileURLToPath(path);
}
