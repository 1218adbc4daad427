#!/usr/bin/env node
/**
 * The `chunkwise` command. Importing this module runs it, with the arguments of the process.
 *
 * @module
 */

import { process } from "./node.ts";
import { run } from "./run.ts";

// Standard input may still be open, and would keep the process alive.
run(process.argv.slice(2)).then((status) => process.exit(status));
