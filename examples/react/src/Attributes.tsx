import { type SubmitEvent, useState } from "react";
import { useAddAttribute, useDeleteAttribute, useMyPermissions } from "./hooks";
import type { Attribute, ObjectMetadata } from "./metadata";

const TYPES = ["text", "textarea", "integer", "currency", "boolean", "date", "select", "email", "url"];

export function Attributes({ object }: { object: ObjectMetadata }) {
  const { has, user } = useMyPermissions();
  const { remove, error } = useDeleteAttribute(object.name);
  const mayDelete = ({ system, creator }: Attribute) =>
    !system && (has("MANAGE_SCHEMA") || (has("EXTEND_SCHEMA") && creator?.id === user?.id));
  return (
    <>
      <h2>Attributes of {object.pluralLabel.toLowerCase()}</h2>
      {(has("EXTEND_SCHEMA") || has("MANAGE_SCHEMA")) && <NewAttribute object={object.name} />}
      {error && <p role="alert">{error.message}</p>}
      <ul className="attributes">
        {object.attributes.map((attribute) => (
          <li key={attribute.id}>
            {attribute.label} <small>{attribute.type}</small>
            {attribute.system && <span className="badge">Protected</span>}
            {mayDelete(attribute) && (
              <button
                type="button"
                onClick={() => confirm(`Delete ${attribute.label} and its values?`) && remove(attribute.name)}
              >
                Delete
              </button>
            )}
          </li>
        ))}
      </ul>
    </>
  );
}

function NewAttribute({ object }: { object: string }) {
  const { add, loading, error } = useAddAttribute(object);
  const [type, setType] = useState("text");
  const submit = async (event: SubmitEvent<HTMLFormElement>) => {
    event.preventDefault();
    const form = event.currentTarget;
    const text = (name: string) => String(new FormData(form).get(name) ?? "").trim();
    const name = text("label").toLowerCase().replace(/\W+/g, "_");
    const options =
      type === "select"
        ? text("options")
            .split(/\s*,\s*/)
            .map((value) => ({ value }))
        : undefined;
    if (await add({ name, label: text("label"), type, options })) form.reset();
  };
  return (
    <form onSubmit={submit} onReset={() => setType("text")}>
      <div className="bar">
        <input name="label" aria-label="Label" placeholder="Label" required />
        <select aria-label="Kind" onChange={({ target }) => setType(target.value)}>
          {TYPES.map((type) => (
            <option key={type}>{type}</option>
          ))}
        </select>
        {type === "select" && (
          <input name="options" aria-label="Options" placeholder="Gold, Silver" required />
        )}
        <button type="submit" className="primary" disabled={loading}>
          Add
        </button>
      </div>
      {error && <p role="alert">{error.message}</p>}
    </form>
  );
}
