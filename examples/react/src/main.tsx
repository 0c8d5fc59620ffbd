import { ApolloProvider } from "@apollo/client/react";
import { StrictMode, useMemo, useState } from "react";
import { createRoot } from "react-dom/client";
import { App } from "./App";
import { connect } from "./client";
import "./styles.css";

function Session() {
  const [key, setKey] = useState(sessionStorage.getItem("key") ?? "");
  const client = useMemo(() => key && connect(key), [key]);
  const signIn = (key: string) => {
    sessionStorage.setItem("key", key);
    setKey(key);
  };
  if (client) {
    return (
      <ApolloProvider client={client}>
        <App onSignOut={() => signIn("")} />
      </ApolloProvider>
    );
  }
  return (
    <form className="sign-in" action={(form) => signIn(String(form.get("key")).trim())}>
      <h1>Plinth</h1>
      <label>
        API key or token <input name="key" type="password" required />
      </label>
      <button type="submit">Sign in</button>
    </form>
  );
}

const root = document.getElementById("root");
if (root) {
  createRoot(root).render(
    <StrictMode>
      <Session />
    </StrictMode>,
  );
}
