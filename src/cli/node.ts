// The `node:` modules of the command. A static import of one would break type checks for some who
// run it by URL.
import { nodeModule } from "../fs/node.ts";

export type { NodeFile } from "../fs/node.ts";
export const process = nodeModule("process");
export const isDeno = process.versions.deno !== undefined;
export const { Buffer, isUtf8 } = nodeModule("buffer");
export const fs = nodeModule("fs");
export const os = nodeModule("os");
export const paths = nodeModule("path");
export const tty = nodeModule("tty");
export const urls = nodeModule("url");
