// Measures rows. An entrant that several rows share runs once on each runtime.
import { isInstalled } from "../scripts/runtimes.js";
import { answers } from "./answers.js";
import { inputsIn } from "./inputs.js";
import { hasStd, launch } from "./launch.js";

/** A rival that takes this many times as long as another is not run again. */
const HOPELESS = 1.5;

export class Runner {
  /** The labels of the rivals that could not run here. */
  leftOut = new Set();
  #options;
  #input;
  #hasStd;
  #results = new Map();

  constructor(options) {
    this.#options = options;
    this.#input = inputsIn(options.folder, options.size / 256);
  }

  /** Gives the row's `figure` on a runtime, with the measurements behind it, best rival first. */
  async run(row, runtime) {
    let own = await this.#measure(row, row.own, runtime);
    const rivals = [];
    for (const entrant of row.rivals.filter((rival) => this.#canRun(rival, runtime))) {
      rivals.push(await this.#measure(row, entrant, runtime, rivals[0] && rivals[0].ms * HOPELESS));
      rivals.sort((a, b) => a.ms - b.ms);
    }
    // A machine's speed drifts, so the two that make the figure take further turns side by side.
    const rounds = rivals[0] && row.required && !row.scale.once ? this.#options.rounds : 1;
    for (let round = 1; round < rounds; round++) {
      own = await own.again();
      rivals[0] = await rivals[0].again();
    }
    const limit = row.limit && await this.#measure(row, row.limit, runtime);
    return { row, runtime, own, rivals, limit, figure: row.scale.figure(own, rivals[0]) };
  }

  #canRun({ module, std, command, label }, runtime) {
    if (module === "peers" && !this.#options.peers || std && runtime !== "deno") return false;
    const isHere = std
      ? this.#hasStd ??= hasStd(this.#options.importMap)
      : !command || isInstalled(command);
    if (!isHere) this.leftOut.add(label);
    return isHere;
  }

  async #measure(row, entrant, runtime, giveUpAbove) {
    const { label, ...spec } = {
      input: row.input,
      once: row.scale.once,
      runtime,
      ...entrant,
      ...entrant === row.limit ? {} : row.with,
    };
    const key = JSON.stringify(spec);
    const run = async () => {
      const task = { ...spec, ...await this.#work(spec), label, runs: this.#options.runs };
      return launch(spec.runtime, { ...task, giveUpAbove }, this.#options);
    };
    let result = this.#results.get(key);
    if (!result || result.gaveUp && !(result.ms > giveUpAbove)) {
      this.#results.set(key, result = await run());
    }
    async function again() {
      const next = await run();
      return next.ms < this.ms ? { ...this, ...next } : this;
    }
    return { ...result, label, again };
  }

  async #work({ job, input: name, tuned }) {
    if (!job) return { expected: {} };
    const input = await this.#input(name);
    const { ask, expected } = answers[job](input);
    const sample = tuned ? (await this.#input(name, { sample: true })).file.path : undefined;
    return { file: { ...input.file, ...ask }, sample, expected };
  }
}
