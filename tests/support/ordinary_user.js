// Root may write anywhere and give a file any group, which hides what other users meet.
import process from "node:process";
import { needs } from "./needs.js";

const isRoot = process.getuid?.() === 0;

/** The words to put before a command so that it runs without root's privileges. */
export const asOrdinaryUser = isRoot ? ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] : [];

/** Options for a test that uses `asOrdinaryUser`. */
export const needsOrdinaryUser = isRoot ? needs("setpriv") : {};

/** Options for a test that gives a file to a group which this process is not in. */
export const needsRoot = isRoot ? {} : { skip: "only root can give a file to any group" };
