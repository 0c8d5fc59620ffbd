// Runs the real binary on the built-in demo, in a folder and a database of its own.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

export const repository = resolve(import.meta.dirname, "../..");
const binary = process.env.PLINTH_BIN ?? join(repository, "target/debug/plinth");
const postgres = process.env.PLINTH_TEST_POSTGRES;

/** Stops when the test file ends. `settings` are `PLINTH_*` variables. */
export async function startGateway(settings = {}) {
  const cwd = mkdtempSync(join(tmpdir(), "plinth-clients-"));
  const name = `plinth_clients_${randomUUID().slice(0, 8)}`;
  const psql = (sql) => postgres && execFileSync("psql", [postgres, "-qXc", sql]);
  psql(`create database ${name}`);
  const DATABASE_URL = postgres ? new URL(name, postgres).href : `sqlite:${join(cwd, "plinth.db")}`;
  const options = {
    cwd,
    env: { PATH: process.env.PATH, DATABASE_URL, PLINTH_LOG_FILTER: "warn", ...settings },
  };

  const child = spawn(binary, ["dev", "--listen", "127.0.0.1:0"], {
    ...options,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  after(async () => {
    child.kill("SIGKILL");
    await exited;
    psql(`drop database ${name} with (force)`);
    rmSync(cwd, { recursive: true });
  });
  const link = await new Promise((resolve, reject) => {
    createInterface(child.stdout).on(
      "line",
      (line) => line.includes("#key=") && resolve(/http\S+/.exec(line)[0]),
    );
    exited.then(() => reject(new Error("plinth dev ended")), reject);
  });

  const { origin, hash } = new URL(link);
  const cli = (...args) =>
    execFileSync(binary, args, { ...options, encoding: "utf8", maxBuffer: 1 << 26 }).trim();
  const gateway = { link, origin, url: `${origin}/graphql`, key: hash.slice("#key=".length), cli };
  gateway.headers = { authorization: `Bearer ${gateway.key}` };
  gateway.socket = { url: gateway.url.replace("http", "ws"), connectionParams: gateway.headers };
  gateway.send = async (query, variables, key = gateway.key) => {
    const headers = { authorization: `Bearer ${key}`, "content-type": "application/json" };
    return (
      await fetch(gateway.url, { method: "POST", headers, body: JSON.stringify({ query, variables }) })
    ).json();
  };
  gateway.data = async (...args) => {
    const { data, errors } = await gateway.send(...args);
    assert.equal(errors, undefined, JSON.stringify(errors));
    return data;
  };
  return gateway;
}

/** Runs `attempt` until it gives something, and returns that. */
export async function eventually(attempt) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(50)) {
    const found = await attempt();
    if (found) return found;
  }
  assert.fail(`gave up waiting for ${attempt}`);
}

/** The protocol does not say when a subscription has begun, so this changes an account until one is seen. */
export async function changeUntilSeen(gateway, seen) {
  const { accounts } = await gateway.data("{ accounts(first: 1) { nodes { id } } }");
  const { id } = accounts.nodes[0];
  const update = "mutation($id: ID!, $n: Int) { updateAccount(id: $id, input: {employees: $n}) { id } }";
  let employees = 1_000_000;
  await eventually(async () => seen() || !(await gateway.data(update, { id, n: ++employees })));
  return { id, employees };
}

/** A page of headless Chromium that fails its test file on any uncaught error. */
export async function openPage() {
  const candidates = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? candidates.find(existsSync),
  });
  const page = await browser.newPage({ viewport: { width: 1360, height: 760 }, locale: "en-US" });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  page.setDefaultTimeout(60_000);
  after(async () => {
    await browser.close();
    assert.deepEqual(errors, []);
  });
  return page;
}

/** Saves a screenshot if `SCREENSHOTS` names a folder. */
export async function screenshot(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

/** A scratch folder from which this package's modules resolve. */
export function workspace() {
  const parent = join(import.meta.dirname, "scratch");
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, "project-"));
  after(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Runs a program of this package, and fails with what it printed. */
export function tool(name, args, cwd) {
  try {
    return execFileSync(join(import.meta.dirname, "node_modules/.bin", name), args, {
      cwd,
      encoding: "utf8",
      stdio: "pipe",
    });
  } catch (error) {
    throw new Error(`${name} failed:\n${error.stdout}${error.stderr}`);
  }
}
