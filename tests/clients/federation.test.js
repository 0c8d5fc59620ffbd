import assert from "node:assert/strict";
import { test } from "node:test";
import { composeServices } from "@apollo/composition";
import { ApolloGateway, LocalGraphQLDataSource, RemoteGraphQLDataSource } from "@apollo/gateway";
import { ApolloServer } from "@apollo/server";
import { buildSchema, parse } from "graphql";
import { startGateway } from "./gateway.js";

process.env.APOLLO_TELEMETRY_DISABLED = "true";
const plinth = await startGateway({ PLINTH_FEDERATION: "true" });

test("Apollo composes the subgraph, and its gateway resolves entities under the caller's permissions", async (t) => {
  const { accounts, opportunities, _service } = await plinth.data(`{
    _service { sdl }
    accounts(first: 1) { nodes { id name } }
    opportunities(first: 1, filter: {owner: {email: {neq: "rep@example.com"}}}) { nodes { id name } }
  }`);
  const [account, deal] = [accounts.nodes[0], opportunities.nodes[0]];

  // Another team's subgraph, which knows records only by their ids.
  const types = (key) => `type Query { review: Review } type Review { account: Account deal: Opportunity }
    type Account ${key} { id: ID! } type Opportunity ${key} { id: ID! }`;
  const link = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key"])';
  const reviews = buildSchema(types(""));
  reviews.getQueryType().getFields().review.resolve = () => ({
    account: { id: account.id },
    deal: { id: deal.id },
  });

  const { errors, supergraphSdl } = composeServices([
    { name: "plinth", url: plinth.url, typeDefs: parse(_service.sdl) },
    { name: "reviews", url: "local", typeDefs: parse(link + types('@key(fields: "id", resolvable: false)')) },
  ]);
  assert.equal(errors, undefined);

  const willSendRequest = ({ request, context }) =>
    request.http.headers.set("authorization", `Bearer ${context.key}`);
  const buildService = ({ url }) =>
    url === "local"
      ? new LocalGraphQLDataSource(reviews)
      : new RemoteGraphQLDataSource({ url, willSendRequest, fetcher: fetch });
  const router = new ApolloServer({ gateway: new ApolloGateway({ supergraphSdl, buildService }) });
  t.after(() => router.stop());
  const ask = async (key) => {
    const query = "{ review { account { name } deal { name } } }";
    const { body } = await router.executeOperation({ query }, { contextValue: { key } });
    return JSON.parse(JSON.stringify(body.singleResult.data.review));
  };
  assert.deepEqual(await ask(plinth.key), { account: { name: account.name }, deal: { name: deal.name } });
  const rep = plinth.cli("key", "create", "--email", "rep@example.com");
  assert.deepEqual(await ask(rep), { account: { name: account.name }, deal: null });
});
