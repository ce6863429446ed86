/**
 * On Node, making a real Request, Headers or Response costs more than the rest of a request.
 * A stand-in answers the common questions itself, and makes the real one only for the others.
 */
export interface StandIn<T> {
  real(): T;
}

/** Makes instances of `StandIn` pass `instanceof Real`, and forwards what they lack to `real()`. */
export function standInFor<T extends object>(
  Real: { prototype: T },
  { prototype }: { prototype: StandIn<T> },
): void {
  for (const key of Reflect.ownKeys(Real.prototype)) {
    if (Object.hasOwn(prototype, key)) continue;
    Object.defineProperty(prototype, key, {
      configurable: true,
      get(this: StandIn<T>): unknown {
        const real = this.real();
        const value: unknown = Reflect.get(real, key);
        return typeof value === "function" ? value.bind(real) : value;
      },
    });
  }
  Object.setPrototypeOf(prototype, Real.prototype);
}
