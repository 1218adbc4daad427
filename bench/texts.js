// Seeded text. Each maker gives a function that returns the next line, with its line end.
import { random } from "../tests/support/random.js";

const WORDS = ("request served cache miss user session opened closed query took retry upstream " +
  "connection queue worker job done payment order token expired for from in to").split(" ");
const WORLD = ("café größer señal año déjà naïve przesyłka přihlášení 请求 缓存 用户 连接 " +
  "注文 完了しました セッション 결제 사용자 user cache job").split(" ");
const LEVELS = ["INFO", "INFO", "INFO", "DEBUG", "WARN", "ERROR"];

const STATES = ["paid", "paid", "open", "refunded"];

const hex = (draw) => draw.int(0, 2 ** 32 - 1).toString(16).padStart(8, "0");
const phrase = (draw, words, low, high) =>
  Array.from({ length: draw.int(low, high) }, () => draw.pick(words)).join(" ");

/** Made of common letters, and on one line of the log in 20,000. */
const RARE = "connection refused";

/** A log of about 90 bytes a line, sorted unless it is `shuffled`. 100,000 lines fit in one day. */
export function log({ words = WORDS, most = 10, shuffled = false } = {}) {
  const draw = random(1);
  let time = Date.UTC(2020, 0, 1);
  let number = 0;
  return () => {
    number++;
    const stamp = new Date(shuffled ? time + draw.int(0, 2e9) : time += draw.int(1, 1500))
      .toISOString();

    const message = number % 20_000 === 1000 ? RARE : phrase(draw, words, 3, most);
    return `${stamp} ${draw.pick(LEVELS)} id=${hex(draw)} ${message} ${draw.int(1, 999)}ms\n`;
  };
}

/** The log with accents and CJK on nearly every line. */
export const worldLog = () => log({ words: WORLD, most: 8 });

/** Orders as a spreadsheet saves them: quotes where needed, some around quotes and line ends. */
export function orders() {
  const draw = random(3);
  const words = (low, high) => phrase(draw, WORDS, low, high);
  let number = 100_000;
  function note() {
    if (draw.chance(0.02)) return `"${words(2, 5)}\n${words(2, 5)}"`;
    if (draw.chance(0.05)) return `"${words(1, 3)} ""${words(1, 2)}"""`;
    return draw.chance(0.3) ? `"${words(1, 4)}, ${words(1, 4)}"` : words(2, 8);
  }
  return () => {
    const name = `"${words(1, 1)}, ${words(1, 1)}"`;
    const date = `2020-0${draw.int(1, 9)}-${draw.int(10, 28)}`;
    const price = draw.int(100, 99_999) / 100;
    return `${number++},${date},${name},${hex(draw)},${draw.pick(STATES)},${price},${note()}\n`;
  };
}

export const ORDERS_HEADER = "id,date,name,reference,status,price,note\n";

/** Events as JSON objects of 7 members and about 300 bytes, each followed by `end`. */
export function events(end = "\n") {
  const draw = random(4);
  let time = Date.UTC(2020, 0, 1);
  return () =>
    JSON.stringify({
      id: hex(draw) + hex(draw),
      time: new Date(time += draw.int(1, 1500)).toISOString(),
      status: draw.pick(STATES),
      amount: draw.int(100, 99_999) / 100,
      user: {
        id: draw.int(1, 9_999_999),
        name: phrase(draw, WORDS, 2, 2),
        active: draw.chance(0.8),
      },
      tags: phrase(draw, WORDS, 1, 5).split(" "),
      message: phrase(draw, WORDS, 8, 20) + (draw.chance(0.05) ? ' "again"\n' : ""),
    }) + end;
}
