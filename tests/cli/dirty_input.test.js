// The command on CSV dialects, and on input that is packed twice or is no text.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { fixture } from "../support/gzip_cases.js";
import { commandIn, commands, folderWith } from "./command.js";

const files = {
  "notes.tsv": 'id\tnote\n1\tsee "A," p. 2\n2\tx\n3\tsee "B"\n',
  "tie.csv": `${"1,5;x\n".repeat(40)}2,5;"a,"b;7" c;"\nd"\n3,5;x\n`,
  "sep.csv": 'sep=|\na|b\n1|"x\ny"\n2|z\n',
  "twice.gz": gzipSync(gzipSync("a\nb\n")),
  "thrice.gz": gzipSync(gzipSync(gzipSync("a\nb\n"))),
  "followed.gz": Buffer.concat([gzipSync("a\nb"), Buffer.from("\n")]),
  "lines.tgz": gzipSync(fixture("lines.tar")),
  "lines.br": fixture("lines.txt.br"),
};

for (const runtime of Object.keys(commands)) {
  const { prints, sh } = commandIn(folderWith(files), runtime);
  const fails = async (script, message, stdout = "") => {
    const result = await sh(script);
    assert.deepEqual([result.status, result.stdout], [2, stdout], script);
    assert.match(result.stderr, message);
  };

  test(`${runtime}: the separator is recognised, or given with --separator`, async () => {
    await prints("chunkwise count --csv notes.tsv", "4\n");
    await prints("chunkwise tail -n 1 --separator '\\t' notes.tsv", '3\tsee "B"\n');
    await fails("chunkwise count --csv tie.csv", /",", ";"\. Name the right one with --separator/);
    await prints("chunkwise count --separator ';' tie.csv", "42\n");
    await fails("chunkwise count --separator tab tie.csv", /--separator must be one character/);
  });

  test(`${runtime}: split puts both a sep= line and the header on each part`, () =>
    prints(
      "chunkwise split --csv --header --lines 1 sep.csv | xargs cat",
      'sep=|\na|b\n1|"x\ny"\nsep=|\na|b\n2|z\n',
    ));

  test(`${runtime}: two layers of gzip are unpacked, and other packing is refused`, async () => {
    await prints("chunkwise tac twice.gz", "b\na\n");
    await prints("chunkwise split --lines 1 twice.gz | xargs cat", "a\nb\n");
    for (const command of ["count", "tac", "split --lines 1"]) {
      await fails(`chunkwise ${command} thrice.gz`, /compressed three times/);
      await fails(`chunkwise ${command} lines.tgz`, /a tar archive/);
    }
    await fails("chunkwise count lines.br", /binary data/);
    await fails("chunkwise head followed.gz", /other data follows.*--trailing ignore/, "a\nb");
    await prints("chunkwise tac --trailing ignore followed.gz", "ba\n");
  });
}
