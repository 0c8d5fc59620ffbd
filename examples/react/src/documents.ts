// Operations, written from an object's metadata. Aliases give every object's results the same keys.

import { gql, type TypedDocumentNode } from "@apollo/client";
import type { Action } from "./hooks";
import type { Attribute, ObjectMetadata } from "./metadata";

export type Row = { id: string; _label: string; _version: number; _can: Action[]; [field: string]: unknown };
type Page = {
  totalCount: number;
  nodes: Row[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
};
type Input = Record<string, unknown>;

/** A lookup comes with its record's title, if the caller can read the object that it points at. */
function selection(attributes: Attribute[]): string {
  const fields = attributes.map(({ graphqlName, lookup }) =>
    lookup?.referenceTo.length
      ? `${graphqlName} ${lookup.graphqlName} { ... on SysRecord { id _label } }`
      : graphqlName,
  );
  return `{ id _label _version _can ${fields.join(" ")} }`;
}

export function list(
  object: ObjectMetadata,
  columns: Attribute[],
): TypedDocumentNode<{ page: Page }, { view?: string; search?: string; after?: string }> {
  return gql(`query List($view: String, $search: String, $after: String) {
    page: ${object.rootFields.many}(view: $view, search: $search, after: $after, first: 20) {
      totalCount nodes ${selection(columns)} pageInfo { hasNextPage endCursor }
    }
  }`);
}

/** The records that a lookup can point at, each by its title. */
export function choices(targets: ObjectMetadata[]): TypedDocumentNode<Record<string, { nodes: Row[] }>> {
  const lists = targets.map(({ rootFields }) => `${rootFields.many}(first: 200) { nodes { id _label } }`);
  return gql(`query Choices { ${lists.join(" ")} }`);
}

export function changes(object: ObjectMetadata): TypedDocumentNode<unknown> {
  return gql(`subscription Changes { ${object.rootFields.changed} { cursor } }`);
}

export function one(object: ObjectMetadata): TypedDocumentNode<{ record: Row | null }, { id: string }> {
  return gql(
    `query One($id: ID!) { record: ${object.rootFields.one}(id: $id) ${selection(object.attributes)} }`,
  );
}

export function create(object: ObjectMetadata): TypedDocumentNode<unknown, { input: Input }> {
  return gql(`mutation Create($input: ${object.graphqlName}CreateInput!) {
    ${object.rootFields.create}(input: $input) { id }
  }`);
}

export function update(
  object: ObjectMetadata,
): TypedDocumentNode<unknown, { id: string; version: number; input: Input }> {
  return gql(`mutation Update($id: ID!, $version: Int, $input: ${object.graphqlName}UpdateInput!) {
    ${object.rootFields.update}(id: $id, ifVersion: $version, input: $input) ${selection(object.attributes)}
  }`);
}

export function remove(object: ObjectMetadata): TypedDocumentNode<unknown, { id: string }> {
  return gql(`mutation Delete($id: ID!) { ${object.rootFields.delete}(id: $id) }`);
}
