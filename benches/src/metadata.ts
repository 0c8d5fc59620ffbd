// The cost of metadata: changing a large schema, and serving many tenants who each have their own.

import { compare, median, report, requests } from "./measure.ts";
import { createDatabase, psql } from "./postgres.ts";
import { type Operation, Plinth, type Server, startPeer } from "./products.ts";
import { data, milliseconds, residentMiB } from "./system.ts";

const range = (length: number) => Array.from({ length }, (_, at) => at);

const addAttribute = (object: string, name: string) =>
  `${name}: sysAddAttribute(object: "${object}", input: {name: "${name}", label: "${name}", type: "text"}) { id }`;

export async function addAnAttribute(): Promise<void> {
  const types = [
    ["text", "text"],
    ["integer", "int"],
    ["currency", "numeric(18,2)"],
    ["date", "date"],
    ["boolean", "boolean"],
  ];
  const fields = range(30).map((at) => ({ name: `field${at}`, types: types[at % types.length] }));
  const tables = range(100).map((at) => `thing${at}`);

  const peerDatabase = createDatabase("wide_peer");
  const columns = fields.map(({ name, types }) => `${name} ${types[1]}`).join(", ");
  psql(
    peerDatabase,
    tables.map((table) => `create table ${table}(id uuid primary key, ${columns});`).join("\n"),
  );
  const startUps: number[] = [];
  for (const _ of range(3)) {
    const started = performance.now();
    const peer = await startPeer(peerDatabase);
    startUps.push(performance.now() - started);
    await peer.stop();
  }

  const objects = tables.map((name) => ({
    name,
    fields: fields.map(({ name, types }) => ({ name, type: types[0] })),
  }));
  const app = new Plinth("wide", createDatabase("wide"), { "things.object.json": JSON.stringify(objects) });
  const [key, server] = [app.key("owner"), await app.serve()];
  await server.ask({ key, query: 'mutation { createThing0(input: {field0: "x"}) { id } }' });
  const times: number[] = [];
  for (const name of range(9).map((at) => `added${at}`)) {
    const addAndRead = async () => {
      await server.ask({ key, query: `mutation { ${addAttribute("thing0", name)} }` });
      await server.ask({ query: `{ thing0s { nodes { ${name} } } }` });
    };
    times.push(await milliseconds(addAndRead));
  }
  const [ours, theirs] = [median(times), median(startUps)];
  const against = `PostGraphile's start-up: ${theirs.toFixed(0)} ms`;
  report(
    "Add an attribute and read it, 100 objects of 30 fields",
    `${ours.toFixed(0)} ms`,
    against,
    ours / theirs,
    { atMost: 0.05 },
  );
  await server.stop();
}

/** No two tenants' attributes have the same names, so they share no schema and no plan. */
export async function manyTenants(): Promise<void> {
  const app = new Plinth("tenants", createDatabase("tenants"), {
    "crm.object.yml": data("config/crm.object.yml"),
  });
  const server = await app.serve();
  const idle = residentMiB(server.process);
  const operations: Operation[] = [];
  for (const tenant of range(1000).map((at) => `tenant${at}`)) {
    app.cli("tenant", "create", tenant);
    const key = app.key("owner", "owner@example.com", tenant);
    const names = range(5).map((at) => `${tenant}field${at}`);
    await server.ask({
      key,
      query: `mutation { ${names.map((name) => addAttribute("account", name)).join(" ")} }`,
    });
    const inputs = range(20).map((at) => ({
      name: `Account ${at}`,
      ...Object.fromEntries(names.map((name) => [name, name])),
    }));
    const query = "mutation($inputs: [AccountCreateInput!]!) { createAccounts(inputs: $inputs) { id } }";
    await server.ask({ key, query, variables: { inputs } });
    operations.push({
      key,
      query: `{ accounts(first: 20, orderBy: {name: ASC}) { nodes { id name ${names.join(" ")} } } }`,
    });
  }
  psql(app.database, "vacuum analyze; checkpoint;");
  const [all, one] = [requests(server, operations), requests(server, operations.slice(500, 501))];
  compare("1,000 tenants in turn", all, "one tenant", one, 0.7);
  const memory = (name: string, { process }: Server, budgets: number) => {
    const [used, allowed] = [residentMiB(process), idle + budgets];
    const against = `idle and the caches' ${budgets} MiB: ${allowed.toFixed(0)} MiB`;
    report(name, `${used.toFixed(0)} MiB`, against, used / allowed, { atMost: 1 });
  };
  memory("Resident memory with 1,000 tenants", server, 3 * 64);
  await server.stop();

  // Too small for the tenants, so that each cache is full and keeps evicting.
  const sizes = ["METADATA", "SCHEMA", "PLAN"].map((cache) => [
    `PLINTH_CACHE_${cache}_BYTES`,
    String(16 << 20),
  ]);
  const cramped = await app.serve(Object.fromEntries(sizes));
  for (const _ of range(2)) {
    for (const operation of operations) await cramped.ask(operation);
  }
  memory("The same, with smaller caches", cramped, 3 * 16);
  await cramped.stop();
}
