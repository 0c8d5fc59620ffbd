import { CombinedGraphQLErrors, type ErrorLike } from "@apollo/client";
import { skipToken, useApolloClient, useQuery } from "@apollo/client/react";
import { useState } from "react";
import type { Row } from "./documents";
import * as documents from "./documents";
import { FieldInput } from "./FieldInput";
import { format } from "./format";
import { useMyPermissions } from "./hooks";
import { type Attribute, named, type ObjectMetadata, type Section } from "./metadata";

type Violation = { field: string | null; message: string };
type Props = { object: ObjectMetadata; onDone: () => void };

/** Edits the record `id`, or a new one. */
export function RecordEditor({ id, ...props }: Props & { id?: string }) {
  const { data, error } = useQuery(
    documents.one(props.object),
    id ? { variables: { id }, fetchPolicy: "network-only" } : skipToken,
  );
  if (!id) return <RecordForm {...props} />;
  if (data?.record) return <RecordForm {...props} record={data.record} />;
  return <p role="status">{error?.message ?? (data ? "This record is gone." : "Loading…")}</p>;
}

function RecordForm({ object, record, onDone }: Props & { record?: Row }) {
  const client = useApolloClient();
  const { canWrite } = useMyPermissions();
  const [input, setInput] = useState<Record<string, unknown>>({});
  const [violations, setViolations] = useState<Violation[]>([]);
  // The version that the user began from, so that saving cannot overwrite a change that they never saw.
  const [version] = useState(record?._version ?? 0);

  const editable = !record || record._can.includes("UPDATE");
  const writable = ({ name }: Attribute) =>
    editable && canWrite(record ? "UPDATE" : "CREATE", object.name, name);
  const sections = layout(object).map((section) => ({
    ...section,
    attributes: named(object, section.fields).filter((attribute) => record || writable(attribute)),
  }));
  const isShown = (field: string | null) =>
    sections.some(({ attributes }) => attributes.some((a) => a.graphqlName === field));

  const attempt = (mutation: Promise<unknown>) =>
    mutation.then(onDone, (error) => setViolations(violationsOf(error)));
  const save = () =>
    record
      ? client.mutate({ mutation: documents.update(object), variables: { id: record.id, version, input } })
      : client.mutate({ mutation: documents.create(object), variables: { input } });

  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        attempt(save());
      }}
    >
      <h2>{record?._label ?? `New ${object.label.toLowerCase()}`}</h2>
      {sections.map(({ label, columns, attributes }) => (
        <fieldset key={label} hidden={attributes.length === 0} data-columns={columns}>
          <legend>{label}</legend>
          {attributes.map((attribute) => (
            <div key={attribute.id} className="field">
              <label htmlFor={attribute.id} title={attribute.helpText ?? undefined}>
                {attribute.label}
              </label>
              {writable(attribute) ? (
                <FieldInput
                  attribute={attribute}
                  initial={record?.[attribute.graphqlName]}
                  onChange={(value) => setInput({ ...input, [attribute.graphqlName]: value })}
                />
              ) : (
                <output id={attribute.id}>{record && format(attribute, record)}</output>
              )}
              <Alerts violations={violations.filter(({ field }) => field === attribute.graphqlName)} />
            </div>
          ))}
        </fieldset>
      ))}
      <Alerts violations={violations.filter(({ field }) => !isShown(field))} />
      <div className="bar">
        {editable && (
          <button type="submit" className="primary">
            Save
          </button>
        )}
        {record?._can.includes("DELETE") && (
          <button
            type="button"
            onClick={() =>
              confirm(`Delete ${record._label}?`) &&
              attempt(client.mutate({ mutation: documents.remove(object), variables: { id: record.id } }))
            }
          >
            Delete
          </button>
        )}
      </div>
    </form>
  );
}

function Alerts({ violations }: { violations: Violation[] }) {
  return violations.map(({ message }) => (
    <p role="alert" key={message}>
      {message}
    </p>
  ));
}

/** The object's layout, then whatever it leaves out, such as attributes added since. */
function layout(object: ObjectMetadata): Section[] {
  const sections = object.pageLayouts[0]?.sections ?? [];
  const placed = sections.flatMap(({ fields }) => fields);
  const rest = object.attributes.filter(({ name, builtIn }) => !builtIn && !placed.includes(name));
  return [
    ...sections,
    { label: sections.length ? "More" : object.label, columns: 2, fields: rest.map(({ name }) => name) },
  ];
}

function violationsOf(error: ErrorLike): Violation[] {
  const listed = CombinedGraphQLErrors.is(error) ? error.errors[0].extensions?.violations : undefined;
  return (listed as Violation[] | undefined) ?? [{ field: null, message: error.message }];
}
