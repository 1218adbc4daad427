import { node } from "./node.ts";

/** A path that outlasts a change of directory. Not `resolve`, which takes `link/..` for `.`. */
export function absolute(path: string): string {
  const { isAbsolute, resolve, sep } = node("path");
  if (isAbsolute(path)) return path;
  return sep === "/" ? `${resolve()}/${path}` : resolve(path);
}
