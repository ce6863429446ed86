import type { Raven } from "#raven/core";

export interface Address {
  readonly port: number;
  /** Every interface, if undefined. */
  readonly hostname: string | undefined;
}

/** What each runtime's entry gives `serve`. */
export interface Listener {
  readonly port: number;
  /** Stops accepting connections, and resolves when the requests in flight have ended. */
  drain(): Promise<unknown>;
  /** Ends the requests that are still in flight. */
  cut(): void;
}

export type Listen = (app: Raven, address: Address) => Listener | Promise<Listener>;
