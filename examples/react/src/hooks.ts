// Hooks over Plinth's system API. They need only Apollo Client, so this file can be copied as it is.

import { gql, type TypedDocumentNode } from "@apollo/client";
import { useMutation, useQuery } from "@apollo/client/react";

export type Action = "READ" | "CREATE" | "UPDATE" | "DELETE";
export type Capability =
  "EXTEND_SCHEMA" | "MANAGE_SCHEMA" | "MANAGE_ACCESS" | "MANAGE_AUTOMATION" | "READ_AUDIT";
export type Role = { id: string; name: string; label: string; system: boolean };
export type NewAttribute = {
  name: string;
  label: string;
  type: string;
  required?: boolean;
  options?: { value: string }[];
};

type Permission = { object: string; actions: Action[]; creatableFields: string[]; updatableFields: string[] };
type Me = {
  user: { id: string; _label: string } | null;
  capabilities: Capability[];
  permissions: Permission[];
};

const ME: TypedDocumentNode<{ me: Me }> = gql`
  query MyPermissions {
    me {
      user { id _label }
      capabilities
      permissions { object actions creatableFields updatableFields }
    }
  }
`;

/** What the caller may do on at least some rows. A record's `_can` tells for that record. */
export function useMyPermissions() {
  const { data, loading, error } = useQuery(ME);
  const on = (object: string) => data?.me.permissions.find((permission) => permission.object === object);
  return {
    loading,
    error,
    user: data?.me.user,
    has: (capability: Capability) => data?.me.capabilities.includes(capability) ?? false,
    can: (action: Action, object: string) => on(object)?.actions.includes(action) ?? false,
    canWrite: (action: "CREATE" | "UPDATE", object: string, field: string) =>
      on(object)?.[action === "CREATE" ? "creatableFields" : "updatableFields"].includes(field) ?? false,
  };
}

const ROLES: TypedDocumentNode<{ sys: { roles: Role[] } }> = gql`
  query Roles {
    sys { roles { id name label system } }
  }
`;

/** Every role of the tenant. */
export function useRoles() {
  const { data, loading, error } = useQuery(ROLES);
  return { roles: data?.sys.roles ?? [], loading, error };
}

const USER_ROLES: TypedDocumentNode<{ sys: { userRoles: Role[] } }, { userId: string }> = gql`
  query UserRoles($userId: ID!) {
    sys { userRoles(userId: $userId) { id name label system } }
  }
`;
const ASSIGN_ROLE: TypedDocumentNode<unknown, { userId: string; role: string }> = gql`
  mutation AssignRole($userId: ID!, $role: String!) {
    sysAssignRole(userId: $userId, role: $role) { id }
  }
`;
const REVOKE_ROLE: TypedDocumentNode<unknown, { userId: string; role: string }> = gql`
  mutation RevokeRole($userId: ID!, $role: String!) {
    sysRevokeRole(userId: $userId, role: $role) { id }
  }
`;

/** A user's roles. Changing them, or reading another user's, needs `MANAGE_ACCESS`. */
export function useUserRoles(userId: string) {
  const { data, loading, error } = useQuery(USER_ROLES, { variables: { userId } });
  const refetch = { refetchQueries: [USER_ROLES, ME], errorPolicy: "all" as const };
  const [assign, assigned] = useMutation(ASSIGN_ROLE, refetch);
  const [revoke, revoked] = useMutation(REVOKE_ROLE, refetch);
  return {
    roles: data?.sys.userRoles ?? [],
    loading,
    error: error ?? assigned.error ?? revoked.error,
    assign: (role: string) => assign({ variables: { userId, role } }),
    revoke: (role: string) => revoke({ variables: { userId, role } }),
  };
}

const ADD_ATTRIBUTE: TypedDocumentNode<unknown, { object: string; input: NewAttribute }> = gql`
  mutation AddAttribute($object: String!, $input: SysAttributeInput!) {
    sysAddAttribute(object: $object, input: $input) { id }
  }
`;

/** `add` resolves to whether it worked; `error` says why not. */
export function useAddAttribute(object: string) {
  const [mutate, { loading, error }] = useMutation(ADD_ATTRIBUTE, { errorPolicy: "all" });
  const add = async (input: NewAttribute) => !(await mutate({ variables: { object, input } })).error;
  return { add, loading, error };
}

const DELETE_ATTRIBUTE: TypedDocumentNode<unknown, { object: string; name: string }> = gql`
  mutation DeleteAttribute($object: String!, $name: String!) {
    sysDeleteAttribute(object: $object, name: $name)
  }
`;

/** `remove` deletes the attribute with its values, and resolves to whether it worked. */
export function useDeleteAttribute(object: string) {
  const [mutate, { loading, error }] = useMutation(DELETE_ATTRIBUTE, { errorPolicy: "all" });
  const remove = async (name: string) => !(await mutate({ variables: { object, name } })).error;
  return { remove, loading, error };
}
