import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { after, test } from "node:test";
import { ApolloClient, ApolloLink, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { relayStylePagination } from "@apollo/client/utilities";
import { createClient } from "graphql-ws";
import { changeUntilSeen, eventually, startGateway } from "./gateway.js";

const gateway = await startGateway();
const requests = [];
const http = {
  uri: gateway.url,
  headers: gateway.headers,
  fetch: (url, init) => {
    requests.push(init);
    return fetch(url, init);
  },
};

function connect(link = new HttpLink(http)) {
  const socket = createClient(gateway.socket);
  after(() => socket.dispose());
  const isSubscription = ({ operationType }) => operationType === "subscription";
  const fields = { contacts: relayStylePagination(["filter", "orderBy", "search", "view"]) };
  const cache = new InMemoryCache({ typePolicies: { Query: { fields } } });
  return new ApolloClient({ link: ApolloLink.split(isSubscription, new GraphQLWsLink(socket), link), cache });
}

const ACCOUNT = gql`{ accounts(first: 1) { nodes { id name employees } } }`;

test("pages through a connection with relayStylePagination", async () => {
  const query = gql`query($after: String) {
    contacts(first: 7, after: $after, orderBy: {lastName: ASC}) { edges { cursor node { id } } pageInfo { hasNextPage endCursor } } }`;
  const client = connect();
  const watched = client.watchQuery({ query });
  watched.subscribe(() => {});
  let { pageInfo } = (await client.query({ query })).data.contacts;
  while (pageInfo.hasNextPage) {
    ({ pageInfo } = (await watched.fetchMore({ variables: { after: pageInfo.endCursor } })).data.contacts);
  }
  const { contacts } = await gateway.data(
    "{ contacts(first: 1000, orderBy: {lastName: ASC}) { nodes { id } } }",
  );
  assert.ok(contacts.nodes.length > 14);
  assert.deepEqual(
    client.readQuery({ query }).contacts.edges.map(({ node }) => ({ id: node.id })),
    contacts.nodes,
  );
});

test("a mutation's result updates the cache", async () => {
  const client = connect();
  const [{ id }] = (await client.query({ query: ACCOUNT })).data.accounts.nodes;
  const mutation = gql`mutation($id: ID!) { updateAccount(id: $id, input: {name: "Renamed"}) { id name } }`;
  await client.mutate({ mutation, variables: { id } });
  assert.equal(client.readQuery({ query: ACCOUNT }).accounts.nodes[0].name, "Renamed");
});

test("a persisted query is sent in full once, then as a GET of its hash", async () => {
  const sha256 = (text) => createHash("sha256").update(text).digest("hex");
  const client = connect(
    new PersistedQueryLink({ sha256, useGETForHashedQueries: true }).concat(new HttpLink(http)),
  );
  requests.length = 0;
  for (const _ of [1, 2]) {
    const { data } = await client.query({ query: gql`{ me { tenant } }`, fetchPolicy: "no-cache" });
    assert.equal(data.me.tenant, "default");
  }
  assert.deepEqual(
    requests.map(({ method }) => method),
    ["GET", "POST", "GET"],
  );
});

test("a batch is one request", async () => {
  const client = connect(new BatchHttpLink(http));
  requests.length = 0;
  const [accounts, me] = await Promise.all(
    [ACCOUNT, gql`{ me { tenant } }`].map((query) => client.query({ query })),
  );
  assert.deepEqual(
    [accounts.data.accounts.nodes.length, me.data.me.tenant, requests.length],
    [1, "default", 1],
  );
});

test("a subscription updates the cache", async () => {
  const client = connect();
  await client.query({ query: ACCOUNT });
  const kinds = [];
  const query = gql`subscription { accountChanged { kind record { id employees } } }`;
  client.subscribe({ query }).subscribe(({ data }) => kinds.push(data?.accountChanged.kind));
  const { employees } = await changeUntilSeen(gateway, () => kinds.length > 0);
  await eventually(() => client.readQuery({ query: ACCOUNT }).accounts.nodes[0].employees === employees);
  assert.equal(kinds[0], "UPDATED");
});
