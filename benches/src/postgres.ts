// A PostgreSQL server of the run's own, with its default durability.

import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { atExit, file, freePort, run, scratch } from "./system.ts";

const debian = "/usr/lib/postgresql";
const newest = existsSync(debian) && readdirSync(debian).sort((a, b) => Number(b) - Number(a))[0];
const folder = join(scratch, "postgres");
const log = join(folder, "log");
const isRoot = process.getuid?.() === 0;
const port = await freePort();

export function program(name: string): string {
  return newest ? join(debian, newest, "bin", name) : name;
}

function asServer(name: string, args: string[]): void {
  if (isRoot) run("runuser", ["-u", "postgres", "--", program(name), ...args]);
  else run(program(name), args);
}

export function startPostgres(): void {
  mkdirSync(folder);
  if (isRoot) run("chown", ["postgres", folder]);
  const cluster = ["-D", join(folder, "data")];
  asServer("initdb", [...cluster, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C"]);
  const options = `-p ${port} -k ${folder} -h 127.0.0.1 -c shared_buffers=1GB -c max_wal_size=8GB -c random_page_cost=1.1 -c max_connections=200`;
  asServer("pg_ctl", [...cluster, "-l", log, "-o", options, "-w", "start"]);
  atExit(() => asServer("pg_ctl", [...cluster, "-m", "immediate", "stop"]));
}

function url(name: string): string {
  return `postgres://postgres@127.0.0.1:${port}/${name}`;
}

export function createDatabase(name: string): string {
  psql(url("postgres"), `create database ${name}`);
  return url(name);
}

/** Runs a script, and returns its results as CSV. */
export function psql(database: string, sql: string): string {
  return run(program("psql"), [
    database,
    "-qX",
    "--csv",
    "-v",
    "ON_ERROR_STOP=1",
    "-f",
    file("script.sql", sql),
  ]);
}

/** The reads of records that the server received during `work`, with their parameters written in. */
export async function statementsOf(work: () => Promise<unknown>): Promise<string[]> {
  const logStatements = async (which: string) => {
    psql(url("postgres"), `alter system set log_statement = '${which}'; select pg_reload_conf();`);
    await sleep(200);
  };
  await logStatements("all");
  const from = readFileSync(log).length;
  await work();
  await logStatements("none");
  const logged = readFileSync(log).subarray(from).toString();
  const statements = [...logged.matchAll(/execute \w+: (.*\bt1\.tenant_id.*)\n.*parameters: (.*)/g)];
  return statements.map(([, sql, parameters]) => {
    const values = new Map(
      [...parameters.matchAll(/(\$\d+) = ('[^']*'|NULL)/g)].map(([, name, value]) => [name, value]),
    );
    return sql.replace(/\$\d+/g, (name) => {
      const value = values.get(name) ?? "NULL";
      return value.startsWith("'{") ? `${value}::uuid[]` : value;
    });
  });
}
