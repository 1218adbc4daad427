// The results as Markdown: the ratios side by side, then the measurements on each runtime.
import { holds, printTarget, targetOf } from "./targets.js";

const unique = (values) => [...new Set(values)];

function table(head, body) {
  return [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`).join(
    "\n",
  );
}

function printFigure(result) {
  if (result?.figure === undefined) return "";
  const text = result.row.scale.print(result.figure);
  return holds(result, "required") === false ? `${text} (missed)` : text;
}

/** The first runtime's target, and those that differ from it. */
function printTargets(row, level, runtimes) {
  const [first, ...others] = runtimes.map(({ id }) => targetOf(row, level, id));
  if (first === undefined) return "";
  const exceptions = others.map((target, i) =>
    target === first ? "" : ` (${runtimes[i + 1].name} ${row.scale.print(target)})`
  );
  return printTarget(row, first) + exceptions.join("");
}

function printBasis({ scale, rivals, basis }) {
  if (rivals.length === 0) return "";
  return `${scale.quantity} ÷ ${basis ?? (rivals.length > 1 ? "fastest peer" : rivals[0].label)}`;
}

function ratios(results, runtimes) {
  const body = unique(results.map(({ row }) => row)).map((row) => [
    row.title,
    printBasis(row),
    printTargets(row, "required", runtimes),
    printTargets(row, "aim", runtimes),
    ...runtimes.map(({ id }) =>
      printFigure(results.find((result) => result.row === row && result.runtime === id))
    ),
  ]);
  return table(["Job", "Ratio", "Required", "Aim", ...runtimes.map(({ name }) => name)], body);
}

function measurements(results) {
  const body = results.filter(({ row }) => row.scale.detail).map((result) => {
    const { row: { title, scale }, own, rivals: [rival], limit } = result;
    const named = (one) => one ? `${scale.detail(one)} (${one.label})` : "";
    const median = own.median === undefined ? "" : scale.print(own.median);
    return [title, printFigure(result), median, scale.detail(own), named(rival), named(limit)];
  });
  return table(["Job", "Ratio", "Median", "chunkwise", "Against", "Limit"], body);
}

/** `runtimes` holds `{ id, name, version }` for each one that ran. */
export function tables(results, runtimes) {
  const sections = runtimes.map(({ id, name, version }) =>
    `### ${name} ${version}\n\n${measurements(results.filter(({ runtime }) => runtime === id))}`
  );
  return [ratios(results, runtimes), ...sections].join("\n\n");
}
