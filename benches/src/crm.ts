// The benchmark's rows in both products, and its four workloads.

import { deepStrictEqual } from "node:assert";
import { report } from "./measure.ts";
import { createDatabase, psql } from "./postgres.ts";
import { type Operation, Plinth, type Server, startPeer } from "./products.ts";
import { data, milliseconds } from "./system.ts";

export type Workload = "point" | "list" | "nested" | "create";
type Product = "plinth" | "peer";

const queries = JSON.parse(data("workloads.json")) as Record<Workload, Record<Product, string>>;
const industries = ["Technology", "Finance", "Healthcare", "Retail", "Energy"];

export type Crm = {
  peer: Server;
  peerDatabase: string;
  app: Plinth;
  plinth: Server;
  /** The application's files, its rows among them. */
  files: Record<string, string>;
};

export async function loadCrm(): Promise<Crm> {
  const peerDatabase = createDatabase("peer");
  const peerTime = await milliseconds(() => psql(peerDatabase, data("peer.sql")));
  const files = {
    "crm.object.yml": data("config/crm.object.yml"),
    "crm.dataset.yml": data("config/crm.dataset.yml"),
    "crm.role.yml": data("config/crm.role.yml"),
    ...seeds(peerDatabase),
  };
  const app = new Plinth("crm", createDatabase("crm"), files);
  const time = await milliseconds(() => app.cli("seed"));
  psql(app.database, "vacuum analyze; checkpoint;");
  const seconds = (ms: number) => `${(ms / 1000).toFixed(1)} s`;
  report("Seed 210,000 rows", seconds(time), `peer.sql: ${seconds(peerTime)}`, time / peerTime, {
    atMost: 5,
  });
  return { peer: await startPeer(peerDatabase), peerDatabase, app, plinth: await app.serve(), files };
}

function seeds(peer: string): Record<string, string> {
  const owner = "join app_user u on u.id = t.owner_id order by t.created_at";
  const child = (columns: string, table: string) =>
    psql(
      peer,
      `select ${columns}, a.name as account_id, u.email as owner_id from ${table} t join account a on a.id = t.account_id ${owner}`,
    );
  return {
    "user.seed.csv": psql(peer, "select name, email from app_user"),
    "account.seed.csv": psql(
      peer,
      `select t.name, industry, annual_revenue, employees, website, u.email as owner_id from account t ${owner}`,
    ),
    "contact.seed.csv": child("first_name, last_name, t.email, phone, title", "contact"),
    "opportunity.seed.csv": child("t.name, stage, amount, probability, close_date", "opportunity"),
  };
}

/** A workload's requests, which vary the industry or go through a thousand accounts. */
export async function operations(
  server: Server,
  workload: Workload,
  product: Product = "plinth",
): Promise<Operation[]> {
  const query = queries[workload][product];
  if (query.includes("$industry")) {
    return industries.map((name) => ({
      query,
      variables: { industry: product === "peer" ? name : name.toUpperCase() },
    }));
  }
  const accounts = {
    plinth: "{ accounts(first: 1000, orderBy: {name: ASC}) { nodes { id } } }",
    peer: "{ accounts: allAccounts(first: 1000, orderBy: NAME_ASC) { nodes { id: rowId } } }",
  };
  const found = await server.ask<{ accounts: { nodes: { id: string }[] } }>({ query: accounts[product] });
  return found.accounts.nodes.map((variables) => ({ query, variables }));
}

/** Checks that two servers answer alike, apart from ids, times of creation and the spelling of options. */
export async function assertSameAnswers(
  a: Server,
  asked: Operation[],
  b: Server,
  alike: Operation[],
): Promise<void> {
  const comparable = (key: string, value: unknown) => {
    if (key === "id" || key === "createdAt") return undefined;
    return key === "industry" || key === "stage" ? String(value).toLowerCase() : value;
  };
  for (const [at, operation] of asked.slice(0, 5).entries()) {
    const answers = [await a.ask(operation), await b.ask(alike[at])];
    const [ours, theirs] = JSON.parse(JSON.stringify(answers, comparable)) as unknown[];
    deepStrictEqual(ours, theirs);
  }
}
