import assert from "node:assert/strict";
import { after, test } from "node:test";
import { Client, fetchExchange, gql, subscriptionExchange } from "@urql/core";
import { cacheExchange } from "@urql/exchange-graphcache";
import { relayPagination } from "@urql/exchange-graphcache/extras";
import { persistedExchange } from "@urql/exchange-persisted";
import { createClient } from "graphql-ws";
import { changeUntilSeen, eventually, startGateway } from "./gateway.js";

const gateway = await startGateway();
const urls = [];

function connect(...exchanges) {
  const socket = createClient(gateway.socket);
  after(() => socket.dispose());
  const forwardSubscription = (request) => ({
    subscribe: (sink) => ({ unsubscribe: socket.subscribe(request, sink) }),
  });
  const keys = { AccountChangeEvent: () => null, SysMe: () => null };
  const cache = cacheExchange({ keys, resolvers: { Query: { contacts: relayPagination() } } });
  return new Client({
    url: gateway.url,
    fetchOptions: { headers: gateway.headers },
    fetch: (url, init) => {
      urls.push(new URL(url));
      return fetch(url, init);
    },
    exchanges: [cache, ...exchanges, fetchExchange, subscriptionExchange({ forwardSubscription })],
  });
}

const ACCOUNT = gql`{ accounts(first: 1) { nodes { id name employees } } }`;
const cached = async (client) =>
  (await client.query(ACCOUNT, {}, { requestPolicy: "cache-only" })).data.accounts.nodes[0];

test("pages through a connection with relayPagination", async () => {
  const query = gql`query($after: String) {
    contacts(first: 7, after: $after, orderBy: {lastName: ASC}) { edges { node { id } } pageInfo { hasNextPage endCursor } } }`;
  const client = connect();
  let page = (await client.query(query, {})).data.contacts;
  while (page.pageInfo.hasNextPage)
    page = (await client.query(query, { after: page.pageInfo.endCursor })).data.contacts;
  const { contacts } = await gateway.data(
    "{ contacts(first: 1000, orderBy: {lastName: ASC}) { nodes { id } } }",
  );
  assert.ok(contacts.nodes.length > 14);
  assert.deepEqual(
    page.edges.map(({ node }) => ({ id: node.id })),
    contacts.nodes,
  );
});

test("a mutation's result updates the cache", async () => {
  const client = connect();
  const [{ id }] = (await client.query(ACCOUNT, {})).data.accounts.nodes;
  await client.mutation(
    gql`mutation($id: ID!) { updateAccount(id: $id, input: {name: "Renamed"}) { id name } }`,
    { id },
  );
  assert.equal((await cached(client)).name, "Renamed");
});

test("a persisted query is sent in full once, then as its hash", async () => {
  const client = connect(persistedExchange());
  urls.length = 0;
  for (const _ of [1, 2]) {
    const { data } = await client.query(gql`{ me { tenant } }`, {}, { requestPolicy: "network-only" });
    assert.equal(data.me.tenant, "default");
  }
  assert.equal(urls.length, 3);
  assert.deepEqual(
    [urls[2].searchParams.has("extensions"), urls[2].searchParams.has("query")],
    [true, false],
  );
});

test("a subscription updates the cache", async () => {
  const client = connect();
  await client.query(ACCOUNT, {});
  const kinds = [];
  const subscription = gql`subscription { accountChanged { kind record { id employees } } }`;
  client.subscription(subscription, {}).subscribe(({ data }) => kinds.push(data?.accountChanged.kind));
  const { employees } = await changeUntilSeen(gateway, () => kinds.length > 0);
  await eventually(async () => (await cached(client)).employees === employees);
  assert.equal(kinds[0], "UPDATED");
});
