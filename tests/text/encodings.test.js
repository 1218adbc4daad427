import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { countLines, head, readLines, readLinesReverse, tail } from "@chunkwise/core";
import { anyInput, bytes, drain, hex, watched } from "../support/inputs.js";
import { encode } from "../support/oracle.js";
import { forSeeds } from "../support/random.js";

const fixture = (name) =>
  new Uint8Array(readFileSync(new URL(`../fixtures/encodings/${name}.txt`, import.meta.url)));
const lines = (input, options) => readLines(input, options).toArray();
const byteByByte = (data) => Array.from(data, (byte) => Uint8Array.of(byte));
const WIDE = ["utf-16le", "utf-16be", "utf-32le", "utf-32be"];

/** Reads forward in one piece and a byte at a time, in reverse, and cut in two at every byte. */
async function assertLines(data, options, expected) {
  assert.deepEqual(await lines(data, options), expected);
  assert.deepEqual(await lines(byteByByte(data), options), expected);
  assert.deepEqual(await readLinesReverse(data, options).toArray(), expected.toReversed());
  assert.equal(await countLines(data, options), expected.length);
  for (let cut = 0; cut <= data.length; cut++) {
    const halves = [{ end: cut }, { start: cut }].map((half) =>
      lines(data, { ...options, ...half })
    );
    assert.deepEqual((await Promise.all(halves)).flat(), expected);
  }
}

for (const name of ["sample", ...WIDE, ...WIDE.map((name) => `${name}-bom-crlf`)]) {
  test(`${name}.txt is recognised`, () =>
    assertLines(fixture(name), {}, ["id;name", "1;Zoë “€5” ✊", "", "2;日本語 😀"]));
}

for (
  const [encoding, expected] of Object.entries({
    "windows-1252": ["Zoë “€5”", "œuvre"],
    "koi8-u": ["Привіт", "світ"],
    "iso-8859-16": ["Știință", "€"],
    "ibm866": ["Привет", "\x1a"],
    "shift_jis": ["日本語ｱ", "ソ表"],
    "euc-jp": ["日本語ｱ", "丂"],
    "euc-kr": ["한국어", "똠방각하 힣"],
    "gb18030": ["中文€", "😀"],
    "big5": ["中文", "許功蓋"],
  })
) {
  test(`${encoding} is read when it is named, and refused when it is not`, async () => {
    await assertLines(fixture(encoding), { encoding }, expected);
    await assert.rejects(lines(fixture(encoding)), { code: "invalid_encoding" });
  });
}

test("a delimiter never matches across characters", async () => {
  await assertLines(encode("\ufeff✊\nb", "utf-16le"), {}, ["✊", "b"]);
  assert.deepEqual(await tail(encode("✊\nb", "utf-16le")), ["✊", "b"]);
  await assertLines(encode("\u0a41\u4100\n", "utf-16le"), { encoding: "utf-16le" }, [
    "\u0a41\u4100",
  ]);
});

test("UTF-16 and UTF-32 without a BOM are recognised in many scripts, for any chunks", async () => {
  for (
    const text of ["a", "ab\n", "\nb\n", "Привет\nмир\n", "日本語\r\n不\r\n", "é\n", "😀 x\ny"]
  ) {
    for (const encoding of WIDE.slice(0, text.length > 1 ? 4 : 2)) {
      await assertLines(encode(text, encoding), {}, await lines(bytes(text)));
    }
  }
});

test("UTF-16 whose characters hold the bytes of line ends is recognised", async () => {
  const tables = ["ਨਾਮ,ਉਮਰ", "പേര്,id", "上不 x", "名,姓"].map((header) =>
    `${header}\nalice,30\nbob,41\n`
  );
  const words = ["ਨਾਮ ਉਮਰ\nਪਤਾ ਦੇਸ਼\n", "नमस्ते\nभारत\n", "あさがお\nかき\n", "塞浦路斯\r\n"];
  for (const text of [...tables, ...words]) {
    const expected = text.trim().split("\n");
    for (const data of WIDE.map((encoding) => encode(text, encoding))) {
      assert.deepEqual(await lines(data), expected);
      assert.deepEqual(await lines([data]), expected);
      assert.deepEqual(await tail(data), expected);
    }
  }
});

test("UTF-16 with no line end in its first kilobyte is recognised by its words", async () => {
  for (const encoding of WIDE.slice(0, 2)) {
    for (const words of ["длинная строка ", "लंबी पंक्ति ", "ਲੰਬੀ ਲਾਈਨ ", "سطر طويل "]) {
      const line = words.repeat(80);
      assert.deepEqual(await lines(encode(`${line}\nx\n`, encoding)), [line, "x"]);
    }
  }
});

test("UTF-16 that begins like plain UTF-8 is read right, or refused on a live stream", async () => {
  const data = encode("你好\n世界\n", "utf-16le");
  assert.deepEqual(await lines(data), ["你好", "世界"]);
  assert.deepEqual(await lines([data]), ["你好", "世界"]);
  await assert.rejects(lines(byteByByte(data)), { code: "invalid_encoding", message: /utf-16le/ });
});

test("NUL bytes in UTF-8 are data", async () => {
  for (
    const text of [
      "\0\0\0\0log\n",
      "first\nse\0cond\n",
      "line\n\0\0\0\0\0\0",
      "a\n\0\0",
      "x\0yz w\nb\n",
      "temp=21.50\n\0temp=21.75\n\0",
      "sensor ready\0\nsensor start\0\n",
      '{"ok":1}\n\0',
      "Zoë wrote this\n\0and this",
      "0\n1\n".repeat(20) + "\0 \n",
    ]
  ) await assertLines(bytes(text), {}, text.replace(/\n$/, "").split("\n"));
  await assertLines(bytes("a\0b\0"), { delimiter: "\0" }, ["a", "b"]);
  await assertLines(bytes("a\0\n\0"), { encoding: "utf-8" }, ["a\0", "\0"]);
});

test("recognition does not hold up a live stream", async () => {
  for (const encoding of ["utf-8", ...WIDE]) {
    for (const text of ["a", "ab", "PK", "BZh", "\ufeffa"]) {
      const { stream } = watched(byteByByte(encode(`${text}\n`, encoding)), { hang: true });
      assert.deepEqual(await head(stream, 1), [text.replace("\ufeff", "")]);
    }
  }
});

test("NUL bytes in plain text do not hold up a live stream", async () => {
  const { stream } = watched([bytes("server started\nuser=alice\0administrator\n")], {
    hang: true,
  });
  assert.deepEqual(await head(stream, 2), ["server started", "user=alice\0administrator"]);
});

test("a BOM gives the byte order of a label that has none; any other label wins", async () => {
  assert.deepEqual(await lines(encode("\ufeffa\n", "utf-16be"), { encoding: "UTF-16" }), ["a"]);
  assert.deepEqual(await lines(bytes("\ufeffa\n"), { encoding: "utf8" }), ["a"]);
  assert.deepEqual(await lines(hex("ff fe 0a"), { encoding: "latin1" }), ["ÿþ"]);
});

test("malformed text is reported at its first byte, or replaced", async () => {
  for (
    const [encoding, digits, offset, replaced] of [
      ["utf-16le", "61 00 0a 00 62 00 00 d8 0a 00", 6, "b\ufffd"],
      ["utf-16be", "00 61 00 0a dc 00 00 62", 4, "\ufffdb"],
      ["utf-16le", "61 00 0a 00 62 00 63", 6, "b\ufffd"],
      ["utf-16le", "61 00 0a 00 00 d8 63", 4, "\ufffd"],
      ["utf-32le", "61 00 00 00 0a 00 00 00 00 00 11 00", 8, "\ufffd"],
      ["utf-32be", "00 00 00 61 00 00 00 0a 00 00", 8, "\ufffd"],
      ["utf-8", "61 0a ef bf bd ed a0 80", 5, "\ufffd".repeat(4)],
      ["windows-1253", "61 0a 62 aa", 3, "b\ufffd"],
      ["shift_jis", "61 0a 93 fa 93 20 0a", 4, "日\ufffd "],
      ["euc-kr", "61 0a 80 0a", 2, "\ufffd"],
    ]
  ) {
    assert.deepEqual(await drain(readLines(hex(digits), { encoding })), {
      items: ["a"],
      fault: { code: "invalid_encoding", offset },
    });
    assert.deepEqual(await lines(hex(digits), { encoding, invalid: "replace" }), ["a", replaced]);
  }
});

test("long text is decoded like short text, malformed or not", async () => {
  const long = "\ufeffé😀\ufffd".repeat(200);
  for (const encoding of ["utf-8", "utf-16le", "utf-16be"]) {
    const data = encode(`\ufeff${long}\n${long}\n`, encoding);
    assert.deepEqual(await lines(data), [long, long]);
    const offset = data.length - encode("\ufffd\n", encoding).length;
    data.fill(0xdc, offset, offset + 2);
    assert.deepEqual(await drain(readLines(data)), {
      items: [long],
      fault: { code: "invalid_encoding", offset },
    });
  }
});

test("a delimiter that cannot be found safely is unsupported", async () => {
  for (
    const options of [
      { encoding: "shift_jis", delimiter: "\\" },
      { encoding: "gbk", delimiter: "1" },
      { encoding: "big5", delimiter: "。" },
      { encoding: "big5", csv: { separator: "|" } },
      { encoding: "windows-1252", delimiter: "✊" },
      { encoding: "iso-2022-jp" },
    ]
  ) await assert.rejects(lines(bytes("a"), options), { code: "unsupported" });
  assert.deepEqual(await lines(hex("61 80 62"), { encoding: "latin1", delimiter: "€" }), [
    "a",
    "b",
  ]);
});

test("truncation keeps whole characters of a multi-byte encoding", () =>
  forSeeds(5, async (rng) => {
    const options = { encoding: "shift_jis", maxRecordBytes: 3, oversize: "truncate" };
    assert.deepEqual(await lines(anyInput(fixture("shift_jis"), rng), options), ["日", "ソ"]);
  }));

// The digests are those of Deno's TextDecoder, which follows the Encoding Standard.
test("legacy encodings decode alike on every runtime", async () => {
  const singles = Array.from({ length: 245 }, (_, i) => [i + 11, 10]).filter(([byte]) =>
    byte !== 13
  );
  const pairs = [];
  for (let lead = 0x81; lead < 0xff; lead++) {
    for (let trail = 0x40; trail < 0xff; trail++) pairs.push([lead, trail, 10]);
  }
  const codePages = [
    ...[2, 3, 4, 5, 6, 7, 8, 10, 13, 14, 15, 16].map((part) => `iso-8859-${part}`),
    ...[874, 1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 1258].map((page) => `windows-${page}`),
    ..."ibm866 koi8-r koi8-u macintosh x-mac-cyrillic x-user-defined".split(" "),
  ];
  for (
    const [encodings, codes, expected] of [
      [codePages, singles, "36c3d2cd7bdca058"],
      [
        ["shift_jis", "euc-jp", "euc-kr", "gbk", "gb18030"],
        [...singles, ...pairs],
        "7c263622f6316b6d",
      ],
    ]
  ) {
    const hash = createHash("sha256");
    for (const encoding of encodings) {
      const read = await lines(Uint8Array.from(codes.flat()), { encoding, invalid: "replace" });
      hash.update(read.join("\n") + "\n");
    }
    assert.equal(hash.digest("hex").slice(0, 16), expected);
  }
});

test("ISO-2022 is refused by name, and the escapes of a terminal are text", async () => {
  const samples = [
    ["\x1b$BF|K\\8l\x1b(B\n", /ISO-2022-JP/],
    ["Subject: test\n\n\x1b$@F|K\\\x1b(J\n", /ISO-2022-JP/],
    ["\x1b$)C\x0elm\\be^\x0f\n", /ISO-2022-KR/],
  ];
  for (const [text, message] of samples) {
    for (const input of [bytes(text), byteByByte(bytes(text))]) {
      await assert.rejects(countLines(input), { code: "unsupported", message });
    }
    await assert.rejects(tail(bytes(text), 1), { code: "unsupported", message });
    assert.deepEqual(
      await lines(bytes(text), { encoding: "utf-8" }),
      text.split("\n").slice(0, -1),
    );
  }
  for (const encoding of ["iso-2022-jp", "csISO2022JP", "iso2022_kr"]) {
    await assert.rejects(lines(bytes("a"), { encoding }), /is unsupported\. Convert it to UTF-8/);
  }
  const coloured = "\x1b[1;32m$ ok\x1b(B\x1b[m \x1b]0;title\x07\x1b[0m$Bash";
  await assertLines(bytes(`${coloured}\n`), {}, [coloured]);
});

test("short lines that each end with a NUL are UTF-8, and short lines of Chinese are UTF-16", async () => {
  for (const word of ["done", "ok", "OK", "1234", "Failed", "exit 1", "[ok]", "it's"]) {
    await assertLines(bytes(`${word}\n\0`.repeat(3)), {}, [word, `\0${word}`, `\0${word}`, "\0"]);
    assert.equal((await lines(bytes(`${word}\n\0`.repeat(900))))[0], word);
  }
  for (const word of ["你好", "汉字", "です", "江湖"]) {
    assert.deepEqual(await lines(encode(`${word}\n`.repeat(3), "utf-16le")), [word, word, word]);
  }
});

test("the names that Windows and Python have for encodings are accepted", async () => {
  const texts = {
    "cp932": ["93 fa", "日"],
    "cp936": ["c8 d5", "日"],
    "CP949": ["c7 d1", "한"],
    "cp950": ["a4 e9", "日"],
    "cp874": ["a1", "ก"],
    "latin-1": ["e9", "é"],
    "latin_9": ["a4", "€"],
    "utf16le": ["e9 00", "é"],
    "utf_16_be": ["00 e9", "é"],
    "utf16": ["fe ff 00 e9", "é"],
    "utf-8-sig": ["ef bb bf c3 a9", "é"],
    "macroman": ["8e", "é"],
    "mac_roman": ["8e", "é"],
    "euc_kr": ["c7 d1", "한"],
    "iso8859_2": ["b1", "ą"],
  };
  for (const [encoding, [digits, text]] of Object.entries(texts)) {
    assert.deepEqual(await lines(hex(digits), { encoding }), [text], encoding);
  }
});
