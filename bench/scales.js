// The ways to turn the measurements of a row into one figure, and to print it.

const digits = (value) => String(Number(value.toPrecision(3)));
const mebibytes = (bytes) => `${digits(bytes / 2 ** 20)} MiB`;
const milliseconds = ({ ms }) => `${ms >= 100 ? Math.round(ms) : digits(ms)} ms`;

/** `figure` is undefined without a rival; `detail` prints what one contender measured. */
export const speed = {
  higherIsBetter: true,
  figure: (own, rival) => rival && rival.ms / own.ms,
  print: (value) => `${digits(value)}×`,
  quantity: "speed",
  detail: milliseconds,
};

export const time = {
  ...speed,
  higherIsBetter: false,
  figure: (own, rival) => rival && own.ms / rival.ms,
  quantity: "time",
};

export const memory = {
  once: true,
  figure: (own, rival) => own.peak / rival.peak,
  print: speed.print,
  quantity: "memory",
  detail: ({ peak }) => mebibytes(peak),
};

const amount = (print) => ({ once: true, figure: (own) => own.amount, print });

export const bytesRead = amount(mebibytes);
export const kilobytes = amount((bytes) => `${digits(bytes / 1000)} KB`);
export const share = amount((part) => `${digits(part * 100)}%`);
