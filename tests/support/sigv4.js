// Checks an AWS Signature Version 4 as S3 does: against the headers that have arrived.
import { createHash, createHmac } from "node:crypto";

export const credentials = {
  accessKeyId: "TESTKEY",
  secretAccessKey: "test secret",
  service: "s3",
};

/** Wraps a script for `withServer`, so that a request that is not rightly signed gets a 403. */
export const requireSignature = (script, keys = credentials) => (request) =>
  isSigned(request, keys)
    ? script(request)
    : { status: 403, body: "<Error><Code>SignatureDoesNotMatch</Code></Error>" };

/** What a request claims: in the query of a presigned URL, or else in its headers. */
function claimsOf(query, headers) {
  if (query.has("X-Amz-Signature")) {
    const [credential, names, signature, date] = [
      "Credential",
      "SignedHeaders",
      "Signature",
      "Date",
    ]
      .map((name) => query.get(`X-Amz-${name}`));
    return { credential, names, signature, date, payload: "UNSIGNED-PAYLOAD" };
  }
  const [, credential, names, signature] =
    /^AWS4-HMAC-SHA256 Credential=(\S+), SignedHeaders=(\S+), Signature=(\w+)$/
      .exec(headers.authorization) ?? [];
  const { "x-amz-date": date, "x-amz-content-sha256": payload } = headers;
  return { credential, names, signature, date, payload };
}

function isSigned({ method, path: target, headers }, { accessKeyId, secretAccessKey }) {
  const [path, search = ""] = target.split("?");
  const { credential, names, signature, date, payload } = claimsOf(
    new URLSearchParams(search),
    headers,
  );
  if (!credential?.startsWith(`${accessKeyId}/`)) return false;
  const scope = credential.slice(accessKeyId.length + 1);
  const query = search.split("&").filter((pair) => !pair.startsWith("X-Amz-Signature=")).sort();
  const fields = names.split(";").map((name) => `${name}:${headers[name]}\n`).join("");
  const canonical = [method, path, query.join("&"), fields, names, payload].join("\n");
  const digest = createHash("sha256").update(canonical).digest("hex");
  const signed = ["AWS4-HMAC-SHA256", date, scope, digest].join("\n");
  const hmac = (key, data) => createHmac("sha256", key).update(data).digest();
  const expected = [...scope.split("/"), signed].reduce(hmac, `AWS4${secretAccessKey}`);
  return signature === expected.toString("hex");
}
