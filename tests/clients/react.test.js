// The example in examples/react, built and served by its own Vite.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { eventually, openPage, repository, screenshot, startGateway, workspace } from "./gateway.js";

const gateway = await startGateway();
process.env.PLINTH_URL = gateway.origin;
const root = join(repository, "examples/react");
const vite = await import(join(root, "node_modules/vite/dist/node/index.js"));
const config = {
  root,
  logLevel: "error",
  build: { outDir: workspace() },
  preview: { host: "127.0.0.1", port: 0 },
};
await vite.build(config);
const server = await vite.preview(config);
const page = await openPage();
after(() => server.close());
page.on("dialog", (dialog) => dialog.accept());

const button = (name, within = page) => within.getByRole("button", { name, exact: true });
const panel = page.locator("aside");

async function signIn(key) {
  await page.getByLabel("API key or token").fill(key);
  await button("Sign in").click();
  await button("Accounts").click();
  await page.locator("tbody tr").first().waitFor();
}

test("navigation and list views come from the metadata", async () => {
  await page.goto(server.resolvedUrls.local[0]);
  await signIn(gateway.key);
  const { sys, accounts } = await gateway.data(
    '{ sys { objects { pluralLabel } } accounts(view: "customers") { totalCount } }',
  );
  assert.deepEqual(
    await page.locator("nav > button").allInnerTexts(),
    sys.objects.map(({ pluralLabel }) => pluralLabel),
  );
  await page.getByLabel("View").selectOption("customers");
  await page.getByText(`${accounts.totalCount} in all`).waitFor();
  assert.deepEqual(await page.locator("th").allInnerTexts(), ["Name", "Industry", "Employees", "Country"]);
  await page.getByLabel("View").selectOption("all");
});

test("violations show beside their fields, and the mended record is saved", async () => {
  await button("New").click();
  await panel.getByLabel("Name", { exact: true }).fill("Aardvark Analytics");
  await panel.getByLabel("Industry").selectOption("Finance");
  await panel.getByLabel("Employees").fill("-3");
  await panel.getByLabel("Website").fill("not a url");
  await button("Save").click();
  for (const label of ["Employees", "Website"]) {
    await page
      .locator(".field", { has: page.getByLabel(label) })
      .getByRole("alert")
      .waitFor();
  }
  await screenshot(page, "react-form");
  await panel.getByLabel("Employees").fill("3");
  await panel.getByLabel("Website").fill("");
  await button("Save").click();
  await page.getByRole("row", { name: /Aardvark Analytics Prospect Finance owner@example.com/ }).waitFor();
});

test("the list follows changes made elsewhere", async () => {
  await gateway.data(
    'mutation { updateAccounts(filter: {name: {startsWith: "Aardvark"}}, input: {industry: RETAIL}) { count } }',
  );
  await page.getByRole("row", { name: /Aardvark Analytics Prospect Retail/ }).waitFor();
});

test("an attribute can be added, filled in and deleted, and declared ones are protected", async () => {
  await button("Attributes").click();
  const industry = panel.getByRole("listitem").filter({ hasText: "Industry" });
  assert.match(await industry.innerText(), /Protected/);
  assert.equal(await industry.getByRole("button").count(), 0);
  await panel.getByLabel("Label").fill("Support tier");
  await panel.getByLabel("Kind").selectOption("select");
  await panel.getByLabel("Options").fill("Gold, Silver");
  await button("Add").click();
  await page.getByRole("columnheader", { name: "Support tier" }).waitFor();

  await button("Aardvark Analytics").click();
  await panel.getByLabel("Support tier").selectOption("Gold");
  await button("Save").click();
  await page.getByRole("row", { name: /Aardvark Analytics.*Gold/ }).waitFor();

  await button("Attributes").click();
  await screenshot(page, "react-attributes");
  await button("Delete", panel).click();
  await page.getByRole("columnheader", { name: "Support tier" }).waitFor({ state: "detached" });
});

test("roles can be assigned, and the last owner's cannot be revoked", async () => {
  await page.locator("nav summary").click();
  await page.locator("nav").getByLabel("Member").click();
  await eventually(async () => (await gateway.data("{ me { roles { name } } }")).me.roles.length === 2);
  await page.locator("nav").getByLabel("Owner").click();
  assert.match(await page.locator("nav").getByRole("alert").innerText(), /owner/);
});

test("a sales rep is shown only what they may use", async () => {
  await button("Sign out").click();
  await signIn(gateway.cli("key", "create", "--email", "rep@example.com"));
  assert.equal(await button("Invoices").count(), 0);
  await button("Aardvark Analytics").click();
  assert.equal(await panel.getByLabel("Industry").innerText(), "Retail");
  assert.equal(await panel.getByText("Annual revenue").count(), 0);
  assert.equal(await button("Save").count(), 0);
  await button("Products").click();
  await page.getByRole("heading", { name: "Products" }).waitFor();
  assert.equal(await button("New").count(), 0);
});
