// Measures rows: it finds the best rival, and has the library take turns with that one.
import { isInstalled } from "../scripts/runtimes.js";
import { answers } from "./answers.js";
import { inputsIn } from "./inputs.js";
import { hasStd, launch } from "./launch.js";

/** A rival that takes this many times as long as another is not run again. */
const HOPELESS = 1.5;

/** All that decides what an entrant does in a row. */
function specOf(row, entrant, runtime) {
  const extra = entrant === row.limit ? {} : row.with;
  return {
    input: row.input,
    once: row.scale.once || row.fresh,
    runtime,
    ...entrant,
    ...extra,
    label: undefined,
  };
}

async function finish(side) {
  await side.stop();
  return side.result;
}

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
    const entrants = row.rivals.filter((rival) => this.#canRun(rival, runtime));
    const isRace = entrants.length > 0 && !row.scale.once;
    const rivals = [];
    for (const entrant of isRace && entrants.length === 1 ? [] : entrants) {
      rivals.push(await this.#measure(row, entrant, runtime, rivals[0] && rivals[0].ms * HOPELESS));
      rivals.sort((a, b) => a.ms - b.ms);
    }
    const [own, raced] = isRace
      ? await this.#race(row, rivals[0]?.entrant ?? entrants[0], runtime)
      : [await this.#measure(row, row.own, runtime)];
    // A peer can be slow for the life of one process, so its earlier runs count too.
    if (raced && !(rivals[0]?.ms < raced.ms)) rivals[0] = raced;
    const limit = row.limit && await this.#measure(row, row.limit, runtime);
    return { row, runtime, own, rivals, limit, figure: row.scale.figure(own, rivals[0]) };
  }

  /**
   * A shared machine changes its speed from one second to the next, so the two take turns. This
   * gives the best run of each, and with the first the median of the ratios of two runs in a row.
   */
  async #race(row, rival, runtime) {
    const entrants = [row.own, rival];
    const sides = [];
    const pairs = [];
    const start = (entrant) => this.#launch(entrant, specOf(row, entrant, runtime), { runs: 1 });
    try {
      for (const entrant of row.fresh ? [] : entrants) sides.push(await start(entrant));
      const turn = async (i) => {
        const result = await (row.fresh ? start(entrants[i]).then(finish) : sides[i].again());
        return { ...result, label: entrants[i].label };
      };
      while (pairs.length < this.#options.rounds) pairs.push([await turn(0), await turn(1)]);
    } finally {
      await Promise.all(sides.map(finish));
    }
    const best = (i) => pairs.map((pair) => pair[i]).sort((a, b) => a.ms - b.ms)[0];
    const ratios = pairs.map((pair) => row.scale.figure(...pair)).sort((a, b) => a - b);
    return [{ ...best(0), median: ratios[ratios.length >> 1] }, best(1)];
  }

  #canRun({ module, std, command, label }, runtime) {
    if (module === "peers" && !this.#options.peers || std && runtime !== "deno") return false;
    const isHere = std
      ? this.#hasStd ??= hasStd(this.#options.importMap)
      : !command || isInstalled(command);
    if (!isHere) this.leftOut.add(label);
    return isHere;
  }

  /** The best of a few runs. An entrant that several rows share is measured once on each runtime. */
  async #measure(row, entrant, runtime, giveUpAbove) {
    const spec = specOf(row, entrant, runtime);
    const key = JSON.stringify(spec);
    let result = this.#results.get(key);
    if (!result || result.gaveUp && !(result.ms > giveUpAbove)) {
      const side = await this.#launch(entrant, spec, { runs: this.#options.runs, giveUpAbove });
      this.#results.set(key, result = await finish(side));
    }
    return { ...result, label: entrant.label, entrant };
  }

  async #launch({ label }, spec, more) {
    return launch(
      spec.runtime,
      { ...spec, ...await this.#work(spec), label, ...more },
      this.#options,
    );
  }

  async #work({ job, input: name, tuned }) {
    if (!job) return { expected: {} };
    const input = await this.#input(name);
    const { ask, expected } = answers[job](input);
    const sample = tuned ? (await this.#input(name, { sample: true })).file.path : undefined;
    return { file: { ...input.file, ...ask }, sample, expected };
  }
}
