import { defineConfig, loadEnv } from "vite";

// The gateway is reached through this server, so it needs no CORS setting.
export default defineConfig(({ mode }) => {
  const target = loadEnv(mode, ".", "PLINTH_").PLINTH_URL ?? "http://127.0.0.1:4000";
  return { server: { proxy: { "/graphql": { target, ws: true } } } };
});
