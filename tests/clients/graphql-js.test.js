// Version 17 follows the current specification; the other tests use 16, as their libraries do.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as graphql from "graphql17";
import { startGateway } from "./gateway.js";
import { operations } from "./operations.js";

const gateway = await startGateway();
const introspection = graphql.getIntrospectionQuery({
  specifiedByUrl: true,
  directiveIsRepeatable: true,
  inputValueDeprecation: true,
});
const schemaOf = async (key) => graphql.buildClientSchema(await gateway.data(introspection, {}, key));
const print = (schema) => graphql.printSchema(graphql.lexicographicSortSchema(schema));

test("each role's introspection is a valid schema, and equals its printed SDL", async () => {
  const { sys } = await gateway.data("{ sys { roles { name } } }");
  assert.ok(sys.roles.length >= 7);
  for (const { name } of sys.roles) {
    const schema = await schemaOf(
      gateway.cli("key", "create", "--email", `${name}.only@example.com`, "--role", name),
    );
    assert.deepEqual(graphql.validateSchema(schema), [], name);
    assert.equal(
      print(schema),
      print(graphql.buildSchema(gateway.cli("schema", "--tenant", "default", "--role", name))),
      name,
    );
  }
});

test("graphql-js and Plinth agree on which generated operations are valid", async () => {
  const schema = await schemaOf();
  const verdicts = { true: 0, false: 0 };
  const disagreements = [];
  for (const query of operations(schema, Number(process.env.SEED ?? 1)).take(
    Number(process.env.OPERATIONS ?? 600),
  )) {
    const theirs = graphql.validate(schema, graphql.parse(query));
    // Validation covers the whole document, and naming an operation that is not in it keeps any from running.
    const headers = { ...gateway.headers, "content-type": "application/json" };
    const body = JSON.stringify({ query, operationName: "NotInTheDocument" });
    const [ours] = (await (await fetch(gateway.url, { method: "POST", headers, body })).json()).errors;
    const valid = ours.extensions.code !== "GRAPHQL_VALIDATION_FAILED";
    if (valid) assert.match(ours.message, /NotInTheDocument/, query);
    if (valid !== (theirs.length === 0))
      disagreements.push({ query, theirs: theirs[0]?.message, ours: ours.message });
    verdicts[valid]++;
  }
  assert.deepEqual(disagreements, []);
  assert.ok(verdicts.true > 150 && verdicts.false > 150, JSON.stringify(verdicts));
});
