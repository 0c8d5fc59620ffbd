// The two products, as processes that answer GraphQL.

import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { dirname } from "node:path";
import { file, freePort, run, start, until } from "./system.ts";

export type Operation = { query: string; variables?: Record<string, unknown>; key?: string };

export class Server {
  readonly url: string;
  readonly process: ChildProcess;
  readonly key: string;

  constructor(port: number, child: ChildProcess, key: string) {
    this.url = `http://127.0.0.1:${port}/graphql`;
    this.process = child;
    this.key = key;
  }

  async ask<Data = unknown>({ key = this.key, ...body }: Operation): Promise<Data> {
    const headers = { "content-type": "application/json", authorization: `Bearer ${key}` };
    const response = await fetch(this.url, { method: "POST", headers, body: JSON.stringify(body) });
    const answer = (await response.json()) as { data: Data; errors?: unknown };
    if (answer.errors) throw new Error(`${body.query.slice(0, 200)}\n${JSON.stringify(answer.errors)}`);
    return answer.data;
  }

  async ready(): Promise<this> {
    await until(() => this.ask({ query: "{ __typename }" }));
    return this;
  }

  async stop(): Promise<void> {
    this.process.kill();
    await once(this.process, "exit");
  }
}

export async function startPeer(database: string): Promise<Server> {
  const port = await freePort();
  const env = {
    NODE_ENV: "production",
    GRAPHILE_ENV: "production",
    PEER_URL: database,
    PEER_PORT: String(port),
  };
  const child = start(process.execPath, ["node_modules/.bin/postgraphile", "-C", "graphile.config.mjs"], env);
  return new Server(port, child, "none").ready();
}

/** A config folder and a database. */
export class Plinth {
  static readonly binary = process.env.PLINTH_BIN ?? "plinth";
  readonly database: string;
  readonly folder: string;

  constructor(name: string, database: string, files: Record<string, string>) {
    this.database = database;
    this.folder = dirname(file(`${name}/plinth.toml`, ""));
    for (const [path, text] of Object.entries(files)) file(`${name}/${path}`, text);
  }

  arguments(...args: string[]): string[] {
    return [...args, "--config", this.folder, "--database", this.database];
  }

  cli(...args: string[]): string {
    return run(Plinth.binary, this.arguments(...args)).trim();
  }

  key(role: string, email = `${role}@example.com`, tenant = "default"): string {
    return this.cli("key", "create", "--email", email, "--role", role, "--tenant", tenant);
  }

  /** The server's default key is a member's. */
  async serve(settings: Record<string, string> = {}): Promise<Server> {
    const [port, key] = [await freePort(), this.key("member")];
    const child = start(Plinth.binary, this.arguments("serve", "--listen", `127.0.0.1:${port}`), {
      PLINTH_LOG_FILTER: "warn",
      ...settings,
    });
    return new Server(port, child, key).ready();
  }
}
