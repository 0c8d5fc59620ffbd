// Reading and writing records: against the peer, against the database's ceiling, and against Plinth itself.

import { join } from "node:path";
import { assertSameAnswers, type Crm, operations, type Workload } from "./crm.ts";
import { compare, inTurn, perSecond, pgbench, report, requests } from "./measure.ts";
import { createDatabase, psql, statementsOf } from "./postgres.ts";
import { Plinth, type Server } from "./products.ts";
import { file, residentMiB, scratch } from "./system.ts";

const byStage = { query: "{ opportunities { groups(by: stage) { key { stage } count sum { amount } } } }" };

export function againstPeer(workload: Workload, atLeast: number) {
  return async ({ plinth, peer }: Crm): Promise<void> => {
    const [ours, theirs] = [await operations(plinth, workload), await operations(peer, workload, "peer")];
    if (workload !== "create") await assertSameAnswers(plinth, ours, peer, theirs);
    compare(workload, requests(plinth, ours), "PostGraphile", requests(peer, theirs), atLeast);
  };
}

export async function ceiling({ plinth, app }: Crm): Promise<void> {
  const nested = await operations(plinth, "nested");
  const scripts: string[][] = [];
  for (const operation of nested) scripts.push(await statementsOf(() => plinth.ask(operation)));
  const name = `pgbench, the same ${scripts[0].length} statements`;
  compare("nested", requests(plinth, nested), name, pgbench(app.database, scripts), 0.5);
}

/** The plain table's index is built after its rows are loaded, so Plinth's is also measured once rebuilt. */
export async function groups({ plinth, app, peerDatabase }: Crm): Promise<void> {
  const plain = pgbench(peerDatabase, [
    ["select stage, count(*), sum(amount) from opportunity group by 1 order by 1"],
  ]);
  const measure = (name: string) =>
    compare(name, requests(plinth, [byStage]), "pgbench, the plain table", plain, 0.85);
  measure("Count and sum by stage");
  psql(app.database, "reindex table app_opportunity; checkpoint;");
  measure("Count and sum by stage, after REINDEX");
}

export async function memory({ plinth, peer }: Crm): Promise<void> {
  const [ours, theirs] = [residentMiB(plinth.process), residentMiB(peer.process)];
  const against = `PostGraphile: ${theirs.toFixed(0)} MiB`;
  report("Resident memory after the load", `${ours.toFixed(0)} MiB`, against, ours / theirs, {
    atMost: 0.25,
  });
}

export async function rowRule({ plinth, app }: Crm): Promise<void> {
  const key = app.key("ruled", "user1@example.com");
  for (const workload of ["list", "nested"] as const) {
    const plain = await operations(plinth, workload);
    const ruled = plain.map((operation) => ({ ...operation, key }));
    compare(`${workload} under a row rule`, requests(plinth, ruled), "no rule", requests(plinth, plain), 0.7);
  }
}

/** The same rows and operations, with every field that they filter or sort by added at run time. */
export async function runtimeAttributes({ plinth, files }: Crm): Promise<void> {
  const options = ["Technology", "Finance", "Healthcare", "Retail", "Energy"].map((value) => ({ value }));
  const attributes = [
    ["account", { name: "name", type: "text", required: true }],
    ["account", { name: "industry", type: "select", options }],
    ["contact", { name: "last_name", type: "text", required: true }],
    ["opportunity", { name: "amount", type: "currency", required: true }],
  ] as const;
  const declared = files["crm.object.yml"]
    .replace(/^ {2}indexes:.*\n/gm, "")
    .replace(/^.*(indexed: true|name: (industry|last_name|amount),).*\n/gm, "");
  const app = new Plinth("runtime", createDatabase("runtime"), { "crm.object.yml": declared });
  const [key, server] = [app.key("owner"), await app.serve()];
  for (const [object, attribute] of attributes) {
    const query =
      "mutation($object: String!, $input: SysAttributeInput!) { sysAddAttribute(object: $object, input: $input) { id } }";
    await server.ask({
      key,
      query,
      variables: { object, input: { ...attribute, label: attribute.name, indexed: true } },
    });
  }
  for (const object of ["user", "account", "contact", "opportunity"]) {
    app.cli("import", object, file("rows.csv", files[`${object}.seed.csv`]));
  }
  psql(app.database, "vacuum analyze; checkpoint;");
  const list = await operations(plinth, "list");
  const without = (part: RegExp) => list.map((asked) => ({ ...asked, query: asked.query.replace(part, "") }));
  const workloads = {
    list,
    "list with only its filter": without(/, orderBy: {.*?}/),
    "list with only its order": without(/\(\$industry.*?\)|filter: {.*?}}, /g),
    nested: await operations(plinth, "nested"),
  };
  for (const [name, asked] of Object.entries(workloads)) {
    await assertSameAnswers(server, asked, plinth, asked);
    compare(
      `${name}, on runtime attributes`,
      requests(server, asked),
      "declared",
      requests(plinth, asked),
      0.7,
    );
  }
  await server.stop();
}

export async function pages({ plinth, files }: Crm): Promise<void> {
  const [header, ...rows] = files["account.seed.csv"].trimEnd().split("\n");
  const tenfold = Array.from({ length: 10 }, (_, copy) =>
    rows.map((row) => row.replace("Account 0", `Account ${copy}0`)),
  );
  const app = new Plinth("large", createDatabase("large"), { "crm.object.yml": files["crm.object.yml"] });
  app.cli("import", "user", file("rows.csv", files["user.seed.csv"]));
  app.cli("import", "account", file("rows.csv", [header, ...tenfold.flat()].join("\n")));
  psql(app.database, "vacuum analyze; checkpoint;");
  const large = await app.serve();

  const query = `query($after: String, $offset: Int) { accounts(first: 50, after: $after, offset: $offset, orderBy: {name: ASC}) {
    nodes { id name industry annualRevenue employees website createdAt } pageInfo { hasNextPage endCursor } } }`;
  const deep = await large.ask<{ accounts: { pageInfo: { endCursor: string } } }>({
    query,
    variables: { offset: 89_950 },
  });
  const page = (server: Server, after?: string) => requests(server, [{ query, variables: { after } }]);
  const cases = [
    ["A page 90,000 rows deep", page(large), page(large, deep.accounts.pageInfo.endCursor), "the first page"],
    ["A page of 100,000 rows", page(plinth), page(large), "of 10,000 rows"],
  ] as const;
  for (const [workload, base, other, name] of cases) {
    const [first, later] = inTurn(base, other);
    report(`${workload} (ratio of times)`, perSecond(later), `${name}: ${perSecond(first)}`, later.ratio, {
      atMost: 1.3,
    });
  }
  await large.stop();
}

export async function sqlite({ files }: Crm): Promise<void> {
  const app = new Plinth("sqlite", `sqlite:${join(scratch, "crm.db")}`, files);
  app.cli("seed");
  const server = await app.serve();
  const measure = (name: string, load: ReturnType<typeof requests>) =>
    report(`${name} on SQLite`, perSecond(inTurn(load)[0]));
  for (const workload of ["point", "list", "nested", "create"] as const) {
    measure(workload, requests(server, await operations(server, workload)));
  }
  measure("Count and sum by stage", requests(server, [byStage]));
  await server.stop();
}
