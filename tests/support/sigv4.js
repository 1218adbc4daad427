// Checks an AWS Signature Version 4 as S3 does: against the headers that have arrived.
import { createHash, createHmac } from "node:crypto";

export const credentials = {
  accessKeyId: "TESTKEY",
  secretAccessKey: "test secret",
  service: "s3",
};

/** Wraps a script for `withServer`, so that a request that is not rightly signed gets a 403. */
export const requireSignature = (script) => (request) =>
  isSigned(request)
    ? script(request)
    : { status: 403, body: "<Error><Code>SignatureDoesNotMatch</Code></Error>" };

function isSigned({ method, path, headers }) {
  const [, scope, names, signature] =
    /^AWS4-HMAC-SHA256 Credential=TESTKEY\/(\S+), SignedHeaders=(\S+), Signature=(\w+)$/
      .exec(headers.authorization) ?? [];
  if (!scope) return false;
  const fields = names.split(";").map((name) => `${name}:${headers[name]}\n`).join("");
  const canonical = [method, path, "", fields, names, headers["x-amz-content-sha256"]].join("\n");
  const digest = createHash("sha256").update(canonical).digest("hex");
  const signed = ["AWS4-HMAC-SHA256", headers["x-amz-date"], scope, digest].join("\n");
  const hmac = (key, data) => createHmac("sha256", key).update(data).digest();
  const expected = [...scope.split("/"), signed].reduce(hmac, `AWS4${credentials.secretAccessKey}`);
  return signature === expected.toString("hex");
}
