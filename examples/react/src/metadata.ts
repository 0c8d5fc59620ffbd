// The objects that the caller may use, kept current as the tenant's schema changes.

import { gql, type TypedDocumentNode } from "@apollo/client";
import { useQuery, useSubscription } from "@apollo/client/react";

export type Attribute = {
  id: string;
  name: string;
  graphqlName: string;
  graphqlType: string;
  label: string;
  type: string;
  helpText: string | null;
  system: boolean;
  builtIn: boolean;
  required: boolean;
  creator: { id: string } | null;
  options: { graphqlName: string; label: string; retired: boolean }[] | null;
  lookup: { graphqlName: string; referenceTo: string[] } | null;
};

export type Section = { label: string; columns: number; fields: string[] };

export type ObjectMetadata = {
  id: string;
  name: string;
  graphqlName: string;
  label: string;
  pluralLabel: string;
  rootFields: Record<"one" | "many" | "create" | "update" | "delete" | "changed", string>;
  attributes: Attribute[];
  listViews: { name: string; label: string; columns: string[] }[];
  pageLayouts: { sections: Section[] }[];
};

const OBJECTS: TypedDocumentNode<{ sys: { objects: ObjectMetadata[] } }> = gql`
  query Objects {
    sys {
      objects {
        id name graphqlName label pluralLabel
        rootFields { one many create update delete changed }
        attributes {
          id name graphqlName graphqlType label type helpText system builtIn required
          creator { id }
          options { graphqlName label retired }
          lookup { graphqlName referenceTo }
        }
        listViews { name label columns }
        pageLayouts { sections { label columns fields } }
      }
    }
  }
`;

const SCHEMA_CHANGED = gql`subscription SchemaChanged { sysSchemaChanged }`;

export function useObjects() {
  const { data, error } = useQuery(OBJECTS);
  return { objects: data?.sys.objects, error };
}

/** Reads the metadata again whenever anyone changes it. */
export function useLiveSchema(): void {
  useSubscription(SCHEMA_CHANGED, {
    onData: ({ client }) => client.refetchQueries({ include: ["Objects", "MyPermissions"] }),
  });
}

export function named(object: ObjectMetadata, names: string[]): Attribute[] {
  return names.flatMap((name) => object.attributes.find((attribute) => attribute.name === name) ?? []);
}
