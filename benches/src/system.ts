// Child processes, ports and scratch files, all gone when the run ends.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const home = dirname(import.meta.dirname);
export const scratch = mkdtempSync(join(tmpdir(), "plinth-bench-"));
chmodSync(scratch, 0o755);

const cleanups: (() => void)[] = [() => rmSync(scratch, { recursive: true, force: true })];
process.on("exit", () => {
  for (const cleanup of cleanups.toReversed()) cleanup();
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

export function atExit(cleanup: () => void): void {
  cleanups.push(cleanup);
}

export function run(program: string, args: string[]): string {
  return execFileSync(program, args, { cwd: scratch, encoding: "utf8", maxBuffer: 1 << 30, stdio: "pipe" });
}

export function start(program: string, args: string[], env: Record<string, string>): ChildProcess {
  const child = spawn(program, args, {
    cwd: home,
    env: { ...process.env, ...env },
    stdio: ["ignore", "ignore", "inherit"],
  });
  atExit(() => child.kill("SIGKILL"));
  return child;
}

/** Writes a scratch file and returns its path. */
export function file(name: string, text: string): string {
  const path = join(scratch, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}

export function data(name: string): string {
  return readFileSync(join(home, "data", name), "utf8");
}

export async function freePort(): Promise<number> {
  const server = createServer();
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Tries until `attempt` succeeds, for two minutes at most. */
export async function until(attempt: () => Promise<unknown>): Promise<void> {
  const deadline = Date.now() + 120_000;
  for (;;) {
    try {
      await attempt();
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(20);
    }
  }
}

export async function milliseconds(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

export function residentMiB(child: ChildProcess): number {
  return Number(run("ps", ["-o", "rss=", "-p", String(child.pid)])) / 1024;
}
