// The JSON and CSV readers, with and without `pick`, for tests that cross them with other things.
import { readCsv } from "@chunkwise/core/csv";
import { readJsonArray, readJsonLines } from "@chunkwise/core/json";

const json = (id) => JSON.stringify({ id, note: "é\n" });

const formats = [
  ["readJsonLines", readJsonLines, "invalid_json", "", "\r\n", "", json],
  ["readJsonArray", readJsonArray, "invalid_json", "[", ",\n", "]", json],
  ["readCsv", readCsv, "invalid_csv", "id,note\r\n", "\r\n", "", (id) => `${id},"é\n"`],
];

/**
 * An input for `read` is `front`, any number of `record(id)`, and `last(id)`. Each gives `value(id)`.
 * `bad` is a malformed record, whose error has `code`.
 */
export const valueReaders = formats.flatMap(([name, read, code, front, between, back, textOf]) =>
  [undefined, ["id"]].map((pick) => ({
    name: name + (pick ? " with pick" : ""),
    read: (input, options) => read(input, { pick, ...options }),
    front,
    record: (id) => textOf(id) + between,
    last: (id) => textOf(id) + back,
    bad: `oops${between}`,
    code,
    value: (id) => pick ? { id } : { id, note: "é\n" },
  }))
);
