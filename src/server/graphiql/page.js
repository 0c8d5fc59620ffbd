// Runs GraphiQL against this gateway, with the key from the field or from the link's fragment.

const endpoint = new URL("graphql", location.href).href;
const field = document.getElementById("key");
const root = ReactDOM.createRoot(document.getElementById("graphiql"));
const explorer = GraphiQLPluginExplorer.explorerPlugin({ showAttribution: false });

// An example is a comment and the operation below it. Each gets a tab.
const examples = document
  .getElementById("examples")
  .value.trim()
  .split(/\n\n(?=#)/);

let socket;

function signIn(key) {
  field.value = key;
  sessionStorage.setItem("plinth:key", key);
  const headers = key ? { authorization: `Bearer ${key}` } : {};

  socket?.dispose();
  socket = graphqlWs.createClient({ url: endpoint.replace(/^http/, "ws"), connectionParams: headers });
  const fetcher = GraphiQL.createFetcher({
    url: endpoint,
    headers,
    wsClient: socket,
    enableIncrementalDelivery: false,
  });

  // GraphiQL introspects again whenever it is given another fetcher.
  const render = () => {
    const props = {
      fetcher: watching(fetcher, render),
      plugins: [explorer],
      defaultTabs: examples.map((query) => ({ query })),
    };
    root.render(React.createElement(GraphiQL, props));
  };
  render();
  greet(fetcher);
}

// Calls `changed` after an operation that may have changed the schema, so that the docs and the explorer follow.
function watching(fetcher, changed) {
  return async (params, options) => {
    const result = await fetcher(params, options);
    const ran = params.operationName !== "IntrospectionQuery";
    if (
      ran &&
      Object.keys(result.data ?? {}).some((name) => /^sys\w+(Object|Attribute|Attributes|Role)$/.test(name))
    ) {
      setTimeout(changed);
    }
    return result;
  };
}

async function greet(fetcher) {
  const who = document.getElementById("who");
  try {
    const { data, errors } = await fetcher({
      query: "{ me { tenant user { id name email } roles { name } } }",
    });
    const me = data?.me;
    const roles = me?.roles.map((role) => role.name).join(", ") || "no role";
    who.textContent = me
      ? `${me.user?.name ?? me.user?.email ?? me.user?.id ?? "Anonymous"} in ${me.tenant} (${roles})`
      : errors[0].message;
  } catch (error) {
    who.textContent = error.message;
  }
}

function start() {
  const linked = new URLSearchParams(location.hash.slice(1)).get("key");
  // Out of the address bar, it stays out of bookmarks and screenshots.
  if (linked) history.replaceState(null, "", location.pathname + location.search);
  signIn(linked ?? sessionStorage.getItem("plinth:key") ?? "");
}

field.addEventListener("change", () => signIn(field.value.trim().replace(/^bearer\s+/i, "")));
addEventListener("hashchange", start);
start();
