import { useState } from "react";
import { Attributes } from "./Attributes";
import { useMyPermissions } from "./hooks";
import { type ObjectMetadata, useLiveSchema, useObjects } from "./metadata";
import { RecordEditor } from "./RecordForm";
import { RecordList } from "./RecordList";
import { Roles } from "./Roles";

export function App({ onSignOut }: { onSignOut: () => void }) {
  useLiveSchema();
  const { objects, error } = useObjects();
  const { can, user } = useMyPermissions();
  const [chosen, choose] = useState<string>();
  const readable = objects?.filter(({ name }) => can("READ", name)) ?? [];
  const object = readable.find(({ id }) => id === chosen) ?? readable[0];
  return (
    <div className="app">
      <nav>
        <h1>Plinth</h1>
        {readable.map(({ id, pluralLabel }) => (
          <button type="button" key={id} aria-current={id === object?.id} onClick={() => choose(id)}>
            {pluralLabel}
          </button>
        ))}
        <footer>
          {user?._label}
          {user && <Roles userId={user.id} />}
          <button type="button" onClick={onSignOut}>
            Sign out
          </button>
        </footer>
      </nav>
      {error && <p role="alert">{error.message}</p>}
      {object && <ObjectPage key={object.id} object={object} />}
    </div>
  );
}

type Panel = { kind: "attributes" } | { kind: "record"; id?: string };

function ObjectPage({ object }: { object: ObjectMetadata }) {
  const { can } = useMyPermissions();
  const [panel, open] = useState<Panel>();
  const close = () => open(undefined);
  return (
    <>
      <main>
        <header>
          <h2>{object.pluralLabel}</h2>
          <button type="button" onClick={() => open({ kind: "attributes" })}>
            Attributes
          </button>
          {can("CREATE", object.name) && (
            <button type="button" className="primary" onClick={() => open({ kind: "record" })}>
              New
            </button>
          )}
        </header>
        <RecordList object={object} onOpen={(id) => open({ kind: "record", id })} />
      </main>
      {panel && (
        <aside>
          <button type="button" className="close" aria-label="Close" onClick={close}>
            ×
          </button>
          {panel.kind === "attributes" ? (
            <Attributes object={object} />
          ) : (
            <RecordEditor key={panel.id} object={object} id={panel.id} onDone={close} />
          )}
        </aside>
      )}
    </>
  );
}
