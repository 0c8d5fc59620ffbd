import { useQuery, useSubscription } from "@apollo/client/react";
import { useDeferredValue, useState } from "react";
import * as documents from "./documents";
import { format } from "./format";
import { named, type ObjectMetadata } from "./metadata";

export function RecordList({ object, onOpen }: { object: ObjectMetadata; onOpen: (id: string) => void }) {
  const [viewName, setViewName] = useState<string | undefined>(object.listViews[0]?.name);
  const [typed, setTyped] = useState("");
  const search = useDeferredValue(typed);
  // The cursor before each page that has been turned to.
  const [cursors, setCursors] = useState<string[]>([]);

  const view = object.listViews.find(({ name }) => name === viewName);
  const declared = object.attributes.filter(({ system, builtIn }) => system && !builtIn);
  const shown = view?.columns.length ? named(object, view.columns) : declared.slice(0, 5);
  const columns = [...new Set([...shown, ...object.attributes.filter(({ system }) => !system)])];

  const { data, previousData, error, refetch } = useQuery(documents.list(object, columns), {
    variables: { view: view?.name, search, after: cursors.at(-1) },
    fetchPolicy: "cache-and-network",
  });
  // Only the server knows whether a change moves a record into the view, or within it.
  useSubscription(documents.changes(object), { onData: () => refetch(), fetchPolicy: "no-cache" });
  const page = (data ?? previousData)?.page;
  const next = page?.pageInfo.hasNextPage ? page.pageInfo.endCursor : null;
  const fromTheTop = (set: (value: string) => void) => (event: { target: { value: string } }) => {
    set(event.target.value);
    setCursors([]);
  };

  return (
    <>
      <div className="bar">
        <select aria-label="View" value={view?.name ?? ""} onChange={fromTheTop(setViewName)}>
          {object.listViews.map(({ name, label }) => (
            <option key={name} value={name}>
              {label}
            </option>
          ))}
          <option value="">Everything</option>
        </select>
        <input
          type="search"
          aria-label="Search"
          placeholder="Search"
          value={typed}
          onChange={fromTheTop(setTyped)}
        />
        <output>{page?.totalCount} in all</output>
        <button
          type="button"
          disabled={cursors.length === 0}
          onClick={() => setCursors(cursors.slice(0, -1))}
        >
          Previous
        </button>
        <button type="button" disabled={!next} onClick={() => next && setCursors([...cursors, next])}>
          Next
        </button>
      </div>
      {error && <p role="alert">{error.message}</p>}
      <table>
        <thead>
          <tr>
            {columns.map(({ id, label }) => (
              <th key={id}>{label}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {page?.nodes.map((row) => (
            <tr key={row.id}>
              {columns.map((column, at) => (
                <td key={column.id}>
                  {at > 0 ? (
                    format(column, row)
                  ) : (
                    <button type="button" className="link" onClick={() => onOpen(row.id)}>
                      {format(column, row) || row._label}
                    </button>
                  )}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}
