import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { changeUntilSeen, openPage, screenshot, startGateway } from "./gateway.js";

const gateway = await startGateway({ PLINTH_GRAPHIQL_ASSETS: join(import.meta.dirname, "node_modules") });
const page = await openPage();
const result = page.locator(".result-window");
const origins = new Set();
page.on("request", (request) => origins.add(new URL(request.url()).origin));

const execute = () => page.locator(".graphiql-execute-button").click();

async function run(name, query) {
  const editor = page.locator(".graphiql-query-editor .CodeMirror").first();
  await editor.evaluate((box, text) => box.CodeMirror.setValue(text), query);
  // GraphiQL reads the editor a moment later, and then names the tab after the operation.
  await page.locator(".graphiql-tab-active", { hasText: name }).waitFor();
  await execute();
}

test("dev's link opens signed in, from local assets, on an example that runs", async () => {
  await page.goto(gateway.link);
  await page.getByText("in default (owner)").waitFor();
  await execute();
  await result.getByText('"totalCount"').waitFor();
  await screenshot(page, "graphiql");
  await page.getByRole("button", { name: "Show GraphiQL Explorer" }).click();
  await page.locator(".graphiql-explorer-root").getByText("accounts", { exact: true }).waitFor();
  assert.equal(page.url(), `${gateway.origin}/graphiql`);
  assert.deepEqual([...origins], [gateway.origin]);
});

test("an attribute added in the editor is in the docs pane", async () => {
  await run(
    "Extend",
    'mutation Extend { sysAddAttribute(object: "account", input: {name: "nps_score", label: "Would recommend", type: "integer"}) { graphqlName } }',
  );
  await result.getByText('"npsScore"').waitFor();
  await page.getByRole("button", { name: "Show Documentation Explorer" }).click();
  await page.locator(".graphiql-doc-explorer").getByRole("link", { name: "Account", exact: true }).click();
  const entry = page.locator(".graphiql-doc-explorer-item", { hasText: "npsScore" });
  assert.match(await entry.innerText(), /Int\s+Would recommend/);
});

test("a subscription shows changes", async () => {
  await run("Follow", "subscription Follow { accountChanged { kind changedFields } }");
  let shown = false;
  const waiting = result
    .getByText('"UPDATED"')
    .waitFor()
    .finally(() => {
      shown = true;
    });
  await Promise.all([waiting, changeUntilSeen(gateway, () => shown)]);
  assert.match(await result.innerText(), /"employees"/);
});

test("the field for the key signs in as someone else", async () => {
  await page.getByLabel("API key or token").fill(gateway.cli("key", "create", "--email", "rep@example.com"));
  await page.keyboard.press("Enter");
  await page.getByText("(sales_rep)").waitFor();
});
