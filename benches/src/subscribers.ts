// The time from sending a mutation until the last of a thousand sockets has its event.

import { setTimeout as sleep } from "node:timers/promises";
import { type Crm, operations } from "./crm.ts";
import { median, report } from "./measure.ts";
import type { Server } from "./products.ts";
import { milliseconds } from "./system.ts";

const SUBSCRIBERS = 1000;

function subscribe(server: Server, onEvent: () => void): Promise<WebSocket> {
  const socket = new WebSocket(server.url.replace("http", "ws"), "graphql-transport-ws");
  const send = (message: object) => socket.send(JSON.stringify(message));
  socket.onopen = () => send({ type: "connection_init", payload: { authorization: `Bearer ${server.key}` } });
  return new Promise((resolve, reject) => {
    socket.onerror = reject;
    socket.onmessage = ({ data }) => {
      const { type } = JSON.parse(data) as { type: string };
      if (type === "next") onEvent();
      if (type === "connection_ack") {
        send({
          type: "subscribe",
          id: "1",
          payload: { query: "subscription { accountChanged { kind record { id name employees } } }" },
        });
        resolve(socket);
      }
    };
  });
}

export async function subscribers({ plinth }: Crm): Promise<void> {
  let onEvent = () => {};
  const sockets: WebSocket[] = [];
  while (sockets.length < SUBSCRIBERS) sockets.push(await subscribe(plinth, () => onEvent()));
  // The protocol does not acknowledge a subscription.
  await sleep(2000);

  const [{ variables }] = await operations(plinth, "point");
  const times: number[] = [];
  for (let employees = 1_000_000; times.length < 9; employees++) {
    let waiting = SUBSCRIBERS;
    const delivered = new Promise<void>((resolve, reject) => {
      onEvent = () => --waiting === 0 && resolve();
      setTimeout(() => reject(new Error(`${waiting} subscribers got no event`)), 30_000).unref();
    });
    const query = `mutation($id: ID!) { updateAccount(id: $id, input: {employees: ${employees}}) { id } }`;
    times.push(await milliseconds(() => Promise.all([plinth.ask({ query, variables }), delivered])));
    await sleep(200);
  }
  for (const socket of sockets) socket.close();
  report("One change to 1,000 subscribers", `${median(times).toFixed(0)} ms`);
}
