// Builds what a handler is called with. `host` takes and returns JSON text, and blocks until it has the answer.

const { parse, stringify } = JSON;

// Every script may log, also while its module is evaluated.
function installConsole(ask) {
  const show = (value) =>
    typeof value === "object" && !(value instanceof Error) ? stringify(value) : String(value);
  const log = (...values) => void ask({ log: values.map(show).join(" ") });
  globalThis.console = { log, info: log, warn: log, error: log };
}

function fetchThrough(ask) {
  return async (url, { method = "GET", headers = {}, body = null } = {}) => {
    if (body !== null && typeof body !== "string") throw new TypeError("fetch needs its body as a string");
    const pairs = Object.entries(headers).map(([name, value]) => [name, String(value)]);
    const response = ask({ fetch: { url: String(url), method, headers: pairs, body } });
    return {
      status: response.status,
      ok: response.status >= 200 && response.status < 300,
      headers: { get: (name) => response.headers[name.toLowerCase()] ?? null },
      text: async () => response.body,
      json: async () => parse(response.body),
    };
  };
}

export function prepare(host) {
  function ask(request) {
    const answer = parse(host(stringify(request)));
    if (answer.throw) throw Object.assign(new Error(answer.throw.message), { code: answer.throw.code });
    return answer.value;
  }
  installConsole(ask);

  return async (handler, input) => {
    const { arguments: values, context, fetch } = parse(input);
    const { record } = context;
    const original = parse(stringify(record ?? {}));
    context.graphql = async (query, variables) => ask({ graphql: { query, variables: variables ?? {} } });
    context.reject = (message, field) => ask({ reject: { message: String(message), field } });
    if (fetch) globalThis.fetch = context.fetch = fetchThrough(ask);

    const result = await handler(...values, context);

    const changes = {};
    for (const [key, value] of Object.entries(record ?? {})) {
      if (stringify(value) !== stringify(original[key])) changes[key] = value ?? null;
    }
    return stringify({ result, changes });
  };
}
