import { connect } from "node:net";
import { currentNode } from "./runtimes.ts";

/** A `skip` option for a test that needs something this machine may lack. CI must not lack it. */
export function skipUnless(available: boolean, what: string): string | false {
  if (available) return false;
  if (process.env["CI"]) throw new Error(`${what} is required in CI, but is not available`);
  return `${what} is not available`;
}

export const skipWithoutCurrentNode = (): string | false =>
  skipUnless(currentNode !== undefined, "The current Node (RAVEN_TEST_NODE)");

export function isListening(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1");
    socket.once("error", () => resolve(false));
    socket.once("connect", () => {
      socket.destroy();
      resolve(true);
    });
  });
}
