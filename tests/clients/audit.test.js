import assert from "node:assert/strict";
import { test } from "node:test";
import { auditServer } from "graphql-http";
import { startGateway } from "./gateway.js";

const gateway = await startGateway();

test("all 61 audits of GraphQL over HTTP pass", async () => {
  const fetchFn = (url, init) => fetch(url, { ...init, headers: { ...init?.headers, ...gateway.headers } });
  const results = await auditServer({ url: gateway.url, fetchFn });
  const failures = results
    .filter(({ status }) => status !== "ok")
    .map(({ name, reason }) => `${name}: ${reason}`);
  assert.deepEqual(failures, []);
  assert.equal(results.length, 61);
});
