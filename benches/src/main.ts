// Runs the measurements in order, and prints a row of Markdown for each.

import { type Crm, loadCrm } from "./crm.ts";
import { options } from "./measure.ts";
import { addAnAttribute, manyTenants } from "./metadata.ts";
import { startPostgres } from "./postgres.ts";
import {
  againstPeer,
  ceiling,
  groups,
  memory,
  pages,
  rowRule,
  runtimeAttributes,
  sqlite,
} from "./records.ts";
import { subscribers } from "./subscribers.ts";

let loaded: Promise<Crm> | undefined;
const onCrm = (measure: (crm: Crm) => Promise<void>) => async () => {
  loaded ??= loadCrm();
  await measure(await loaded);
};

// `groups` rebuilds indexes and `create` adds rows, so they come after the other reads.
const measurements = new Map([
  ["point", onCrm(againstPeer("point", 2))],
  ["list", onCrm(againstPeer("list", 4))],
  ["nested", onCrm(againstPeer("nested", 3))],
  ["ceiling", onCrm(ceiling)],
  ["rule", onCrm(rowRule)],
  ["runtime", onCrm(runtimeAttributes)],
  ["pages", onCrm(pages)],
  ["groups", onCrm(groups)],
  ["create", onCrm(againstPeer("create", 1))],
  ["memory", onCrm(memory)],
  ["subscribers", onCrm(subscribers)],
  ["attribute", addAnAttribute],
  ["tenants", manyTenants],
  ["sqlite", onCrm(sqlite)],
]);

const chosen = options.only?.split(",") ?? [...measurements.keys()];
if (!chosen.every((name) => measurements.has(name))) {
  console.error(`--only takes any of: ${[...measurements.keys()].join(", ")}`);
  process.exit(2);
}

startPostgres();
console.log("| Workload | Plinth | Against | Ratio | Target |\n|---|---|---|--:|---|");
for (const [name, measure] of measurements) {
  if (chosen.includes(name)) await measure();
}
process.exit(0);
