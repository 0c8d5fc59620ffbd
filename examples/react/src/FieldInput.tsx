import { useQuery } from "@apollo/client/react";
import type { ChangeEvent } from "react";
import * as documents from "./documents";
import { type Attribute, useObjects } from "./metadata";

type Props = { attribute: Attribute; initial: unknown; onChange: (value: unknown) => void };
type Option = { value: string; label: string };

/** How each GraphQL type is typed in, and read back. Anything else is text. */
const controls: Record<
  string,
  { type: string; show?: (value: never) => string; read?: (text: string) => unknown }
> = {
  Int: { type: "number", read: Number },
  Float: { type: "number", read: Number },
  Decimal: { type: "number" },
  Date: { type: "date" },
  Time: { type: "time" },
  DateTime: { type: "datetime-local", show: localTime, read: (text) => new Date(text).toISOString() },
  "[String!]": {
    type: "text",
    show: (tags: string[]) => tags.join(", "),
    read: (text) => text.split(/\s*,\s*/),
  },
  JSON: { type: "text", show: JSON.stringify, read: parseOrKeep },
};

export function FieldInput(props: Props) {
  const { attribute, initial, onChange } = props;
  const { objects = [] } = useObjects();
  const targets = objects.filter(({ name }) => attribute.lookup?.referenceTo.includes(name));
  if (targets.length > 0) return <Lookup {...props} query={documents.choices(targets)} />;
  if (attribute.options?.length) {
    const offered = attribute.options.filter(
      ({ retired, graphqlName }) => !retired || [initial].flat().includes(graphqlName),
    );
    return (
      <Select {...props} options={offered.map(({ graphqlName, label }) => ({ value: graphqlName, label }))} />
    );
  }
  if (attribute.graphqlType === "Boolean") {
    return (
      <input
        id={attribute.id}
        type="checkbox"
        defaultChecked={initial === true}
        onChange={(e) => onChange(e.target.checked)}
      />
    );
  }
  const { type = "text", show = String, read = String } = controls[attribute.graphqlType] ?? {};
  const shared = {
    id: attribute.id,
    defaultValue: initial === null || initial === undefined ? "" : show(initial as never),
    onChange: ({ target }: ChangeEvent<{ value: string }>) =>
      onChange(target.value === "" ? null : read(target.value)),
  };
  if (attribute.type === "textarea" || attribute.type === "richtext")
    return <textarea {...shared} rows={3} />;
  return <input {...shared} type={type} step="any" required={attribute.required && type === "text"} />;
}

function Lookup({ query, ...props }: Props & { query: ReturnType<typeof documents.choices> }) {
  const { data } = useQuery(query, { fetchPolicy: "cache-and-network" });
  const rows = Object.values(data ?? {}).flatMap((list) => list.nodes ?? []);
  return data && <Select {...props} options={rows.map(({ id, _label }) => ({ value: id, label: _label }))} />;
}

function Select({ attribute, initial, onChange, options }: Props & { options: Option[] }) {
  const multiple = attribute.graphqlType.startsWith("[");
  return (
    <select
      id={attribute.id}
      multiple={multiple}
      defaultValue={(initial as string | string[] | null) ?? (multiple ? [] : "")}
      onChange={({ target }) =>
        onChange(multiple ? [...target.selectedOptions].map(({ value }) => value) : target.value || null)
      }
    >
      {!multiple && <option value="" />}
      {options.map(({ value, label }) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </select>
  );
}

function localTime(instant: string): string {
  const date = new Date(instant);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

function parseOrKeep(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
