import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { registerHooks } from "node:module";
import { dirname, join } from "node:path";
import { test } from "node:test";
import relay from "relay-runtime";
import { startGateway, tool, workspace } from "./gateway.js";

const gateway = await startGateway();

function project(files) {
  const folder = workspace();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content));
  }
  return folder;
}

test("relay-compiler compiles a pagination fragment and a refetchable one, and both queries run", async () => {
  const folder = project({
    "schema.graphql": gateway.cli("schema", "--tenant", "default"),
    "relay.config.json": {
      src: "src",
      schema: "schema.graphql",
      language: "javascript",
      eagerEsModules: true,
    },
    "src/Account.js": `
      graphql\`fragment Account_summary on Account @refetchable(queryName: "AccountSummaryQuery") { name annualRevenue }\`;
      graphql\`fragment Account_contacts on Account @refetchable(queryName: "AccountContactsQuery")
        @argumentDefinitions(count: {type: "Int", defaultValue: 1}, cursor: {type: "String"}) {
        contacts(first: $count, after: $cursor, orderBy: [{lastName: ASC}]) @connection(key: "Account_contacts") {
          edges { node { lastName } } } }\`;`,
  });
  tool("relay-compiler", [], folder);
  // Relay's imports have no file ending, which bundlers add and Node does not.
  registerHooks({ resolve: (name, context, next) => next(name.replace(/\.graphql$/, "$&.js"), context) });
  const compiled = async (name) =>
    (await import(join(folder, `src/__generated__/${name}.graphql.js`))).default;
  const network = relay.Network.create(({ text }, variables) => gateway.send(text, variables));
  const environment = new relay.Environment({ network, store: new relay.Store(new relay.RecordSource()) });
  const read = async (query, fragment, variables) => {
    const { node } = await relay.fetchQuery(environment, await compiled(query), variables).toPromise();
    return environment.lookup(relay.getSelector(await compiled(fragment), node)).data;
  };

  const { accounts } = await gateway.data(`{ accounts(first: 1, filter: {contactCount: {gte: 2}}) {
    nodes { id name contacts(first: 2, orderBy: {lastName: ASC}) { nodes { lastName } } } } }`);
  const [{ id, name, contacts }] = accounts.nodes;
  assert.equal((await read("AccountSummaryQuery", "Account_summary", { id })).name, name);
  const first = await read("AccountContactsQuery", "Account_contacts", { id });
  const both = await read("AccountContactsQuery", "Account_contacts", {
    id,
    cursor: first.contacts.pageInfo.endCursor,
  });
  assert.deepEqual(
    both.contacts.edges.map(({ node }) => ({ lastName: node.lastName })),
    contacts.nodes,
  );
});

test("GraphQL Code Generator reads the running schema, and its output passes tsc", () => {
  const scalars = {
    Date: "string",
    Time: "string",
    DateTime: "string",
    Decimal: "string",
    JSON: "unknown",
    Upload: "File",
  };
  const folder = project({
    "codegen.json": {
      schema: [{ [gateway.url]: { headers: gateway.headers } }],
      documents: "src/app.ts",
      generates: {
        "src/gql/": { preset: "client", config: { scalars, strictScalars: true, enumsAsTypes: true } },
      },
    },
    "tsconfig.json": {
      compilerOptions: {
        strict: true,
        noEmit: true,
        target: "es2022",
        module: "esnext",
        moduleResolution: "bundler",
        types: [],
        skipLibCheck: true,
      },
    },
    "src/app.ts": `
      import type { ResultOf, VariablesOf } from "@graphql-typed-document-node/core";
      import { graphql } from "./gql";
      const list = graphql(\`query List($filter: AccountFilter) { accounts(filter: $filter) { nodes { name annualRevenue } } }\`);
      const create = graphql(\`mutation Create($input: AccountCreateInput!) { createAccount(input: $input) { id } }\`);
      export const names = (data: ResultOf<typeof list>): string[] => data.accounts.nodes.map((node) => node.name);
      export const filter: VariablesOf<typeof list> = { filter: { industry: { in: ["FINANCE"] }, contacts: { some: {} } } };
      // @ts-expect-error: an account needs a name
      export const input: VariablesOf<typeof create> = { input: { employees: 3 } };`,
  });
  tool("graphql-codegen", ["--config", "codegen.json"], folder);
  assert.equal(tool("tsc", [], folder), "");
});
