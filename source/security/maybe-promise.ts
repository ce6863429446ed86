export type MaybePromise<T> = T | Promise<T>;

/** Like `then`, but makes no promise for a plain value, so that a request can stay synchronous. */
export function andThen<T, U>(
  value: MaybePromise<T>,
  next: (value: T) => MaybePromise<U>,
): MaybePromise<U> {
  return isPromise(value) ? Promise.resolve(value).then(next) : next(value);
}

/** Not `instanceof`: database clients return promises of their own making. */
function isPromise<T>(value: MaybePromise<T>): value is Promise<T> {
  return typeof value === "object" && value !== null && "then" in value;
}
