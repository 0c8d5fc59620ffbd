import { ApolloClient, ApolloLink, HttpLink, InMemoryCache } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { createClient } from "graphql-ws";

export function connect(key: string): ApolloClient {
  const headers = { authorization: `Bearer ${key}` };
  const url = new URL("/graphql", location.href).href;
  const socket = createClient({ url: url.replace(/^http/, "ws"), connectionParams: headers });
  return new ApolloClient({
    link: ApolloLink.split(
      ({ operationType }) => operationType === "subscription",
      new GraphQLWsLink(socket),
      new HttpLink({ uri: url, headers }),
    ),
    cache: new InMemoryCache({
      // Objects come and go at run time, so the cache is given a pattern instead of their names.
      possibleTypes: { SysRecord: [".*"] },
      typePolicies: {
        // One of each exists, with no id.
        SysQuery: { merge: true },
        SysMe: { merge: true },
        // An option's id is unique only within its attribute.
        SysOption: { keyFields: false },
      },
    }),
  });
}
