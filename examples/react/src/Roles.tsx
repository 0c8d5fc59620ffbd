import { useMyPermissions, useRoles, useUserRoles } from "./hooks";

/** A user's roles, which someone who manages access can change. */
export function Roles({ userId }: { userId: string }) {
  const { roles: held, assign, revoke, error } = useUserRoles(userId);
  const { roles } = useRoles();
  const { has } = useMyPermissions();
  const summary = held.map(({ label }) => label).join(", ");
  if (!has("MANAGE_ACCESS")) return <small>{summary}</small>;
  return (
    <details>
      <summary>{summary}</summary>
      {roles.map(({ id, name, label }) => (
        <label key={id}>
          <input
            type="checkbox"
            checked={held.some((role) => role.name === name)}
            onChange={({ target }) => (target.checked ? assign(name) : revoke(name))}
          />
          {label}
        </label>
      ))}
      {error && <p role="alert">{error.message}</p>}
    </details>
  );
}
