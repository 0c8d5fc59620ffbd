// Load from wrk and pgbench, and the table of results.

import { join } from "node:path";
import { parseArgs } from "node:util";
import { program } from "./postgres.ts";
import type { Operation, Server } from "./products.ts";
import { file, home, run } from "./system.ts";

export const { values: options } = parseArgs({
  options: {
    only: { type: "string" },
    seconds: { type: "string", default: "3" },
    rounds: { type: "string", default: "5" },
  },
});

export type Figures = { rate: number; p99: number };

/** Something to put under load. A warm-up also reads every response, and fails on any error. */
export type Load = (warmUp: boolean) => Figures;

let files = 0;

export function requests(server: Server, operations: Operation[]): Load {
  const lines = operations.map(({ key = server.key, ...body }) => `${key}\t${JSON.stringify(body)}\n`);
  const script = [
    "-s",
    join(home, "src/requests.lua"),
    server.url,
    "--",
    file(`requests-${files++}`, lines.join("")),
  ];
  return (warmUp) => {
    const printed = run("wrk", [
      "-t1",
      "-c16",
      `-d${options.seconds}s`,
      "--timeout",
      "30s",
      ...script,
      warmUp ? "check" : "",
    ]);
    const figures = JSON.parse(printed.slice(printed.indexOf('{"rate"'))) as Figures & { failed: number };
    if (figures.failed > 0) throw new Error(`${figures.failed} requests failed: ${operations[0].query}`);
    return figures;
  };
}

/** Each script is one transaction's statements; pgbench picks among them at random. */
export function pgbench(database: string, scripts: string[][]): Load {
  const paths = scripts.flatMap((statements) => [
    "-f",
    file(`pgbench-${files++}`, `${statements.join(";\n")};\n`),
  ]);
  return () => {
    const printed = run(program("pgbench"), [
      "-n",
      "-M",
      "prepared",
      "-c16",
      "-T",
      options.seconds,
      ...paths,
      database,
    ]);
    return { rate: Number(/tps = ([\d.]+)/.exec(printed)?.[1]), p99: Number.NaN };
  };
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Warms the loads up, runs them in turn, and gives each one's medians and the first's median ratio to it. */
export function inTurn(...loads: Load[]): (Figures & { ratio: number })[] {
  for (const load of loads) load(true);
  const rounds = Array.from({ length: Number(options.rounds) }, () => loads.map((load) => load(false)));
  return loads.map((_, at) => ({
    rate: median(rounds.map((round) => round[at].rate)),
    p99: median(rounds.map((round) => round[at].p99)),
    ratio: median(rounds.map((round) => round[0].rate / round[at].rate)),
  }));
}

export function perSecond({ rate, p99 }: Figures): string {
  const figure = `${Math.round(rate).toLocaleString("en")}/s`;
  return Number.isNaN(p99) ? figure : `${figure}, p99 ${p99.toFixed(1)} ms`;
}

export type Target = { atLeast: number } | { atMost: number };

export function report(
  workload: string,
  plinth: string,
  against = "",
  ratio?: number,
  target?: Target,
): void {
  let verdict = "";
  if (target && ratio !== undefined) {
    const [met, text] =
      "atLeast" in target
        ? [ratio >= target.atLeast, `≥ ${target.atLeast}`]
        : [ratio <= target.atMost, `≤ ${target.atMost}`];
    verdict = met ? text : `${text}: **short**`;
  }
  console.log(`| ${workload} | ${plinth} | ${against} | ${ratio?.toPrecision(3) ?? ""} | ${verdict} |`);
}

/** Reports Plinth's load against another's. */
export function compare(workload: string, plinth: Load, name: string, other: Load, atLeast: number): void {
  const [ours, theirs] = inTurn(plinth, other);
  report(workload, perSecond(ours), `${name}: ${perSecond(theirs)}`, theirs.ratio, { atLeast });
}
