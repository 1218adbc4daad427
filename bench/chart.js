// The chart: a group of bars for each of some rows, one bar for each runtime.

const WIDTH = 760;
const LEFT = 290;
const RIGHT = WIDTH - 60;
const TOP = 104;
const BAR = 14;
const GAP = 16;
/** The axis ends here at the latest, so that one huge figure does not flatten the other bars. */
const MAX_FIGURE = 6;

/** A ratio to two digits. `toPrecision` alone would write 110 as 1.1e+2. */
export const times = (ratio) => `${ratio < 10 ? ratio.toPrecision(2) : +ratio.toPrecision(2)}×`;

// It paints its own background, because a page's theme may differ from the reader's system.
const STYLE = `
  svg { --paper: #ffffff; --ink: #1f2328; --soft: #59636e; --grid: #d8dee4;
    --deno: #0072b2; --bun: #d98200; --node: #009e73; font: 13px system-ui, sans-serif; }
  @media (prefers-color-scheme: dark) {
    svg { --paper: #0d1117; --ink: #f0f6fc; --soft: #9ea7b3; --grid: #30363d;
      --deno: #56b4e9; --bun: #f0b040; --node: #2fbf94; }
  }
  text { fill: var(--ink); dominant-baseline: central; }
  .title { font-size: 17px; font-weight: 600; }
  .job { text-anchor: end; }
  .peer { fill: var(--soft); font-size: 11px; }
  .tick { fill: var(--soft); text-anchor: middle; }
  .value { font-size: 11px; stroke: var(--paper); stroke-width: 4px; paint-order: stroke; }
`;

const round = (value) => Math.round(value * 10) / 10;
const text = (x, y, kind, content) =>
  `<text x="${round(x)}" y="${y}" class="${kind}">${content}</text>`;
const box = (x, y, width, height, colour) =>
  `<rect x="${x}" y="${y}" width="${round(width)}" height="${height}" rx="2" ` +
  `style="fill: var(--${colour})"/>`;
const rule = (x, bottom, style) => `<path d="M${round(x)} ${TOP - 8}V${bottom}" style="${style}"/>`;

/** An SVG document. Each of the rows has its `results`. */
export function chart(rows, runtimes) {
  const shown = rows.flatMap((row) =>
    row.results.map(({ runtime, speed }) => ({ row, runtime, figure: speed }))
  );
  const most = Math.min(MAX_FIGURE, Math.ceil(Math.max(2, ...shown.map(({ figure }) => figure))));
  const xOf = (figure) => LEFT + (RIGHT - LEFT) * Math.min(figure, most) / most;
  const group = runtimes.length * BAR;
  const yOf = (row) => TOP + rows.indexOf(row) * (group + GAP);
  const bottom = yOf(rows.at(-1)) + group + 8;
  const height = bottom + 36;
  const title = "Speed of chunkwise, as a multiple of the fastest peer's";

  const legend = runtimes.flatMap(({ id, name, version }, i) => [
    box(20 + i * 130, 50, 12, 12, id),
    text(38 + i * 130, 56, "key", `${name} ${version}`),
  ]);
  const grid = Array.from({ length: most + 1 }, (_, tick) => tick).flatMap((tick) => [
    rule(xOf(tick), bottom, "stroke: var(--grid)"),
    text(xOf(tick), bottom + 14, "tick", `${tick}×`),
  ]);
  const jobs = rows.flatMap((row) => [
    text(LEFT - 12, yOf(row) + group / 2 - 8, "job", row.title.replaceAll("`", "")),
    text(
      LEFT - 12,
      yOf(row) + group / 2 + 8,
      "job peer",
      `against ${row.against.replaceAll("`", "")}`,
    ),
  ]);
  const bars = shown.map(({ row, runtime, figure }) => {
    const y = yOf(row) + runtimes.findIndex(({ id }) => id === runtime) * BAR;
    const label = figure > most ? `→ ${times(figure)}` : `${figure.toFixed(1)}×`;
    return [
      box(LEFT, y + 1, xOf(figure) - LEFT, BAR - 2, runtime),
      text(xOf(figure) + 5, y + BAR / 2, "value", label),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" ` +
    `viewBox="0 0 ${WIDTH} ${height}" role="img">`,
    `<title>${title}</title>`,
    `<style>${STYLE}</style>`,
    box(0, 0, WIDTH, height, "paper"),
    text(20, 26, "title", title),
    ...legend,
    ...grid,
    ...jobs,
    ...bars.map(([bar]) => bar),
    rule(xOf(1), bottom, "stroke: var(--ink); stroke-dasharray: 4 3"),
    text(xOf(1), TOP - 18, "tick", "fastest peer"),
    ...bars.map(([, value]) => value),
    "</svg>\n",
  ].join("\n");
}
