import {
  after,
  type Issue,
  type MaybePromise,
  pathOf,
  type Result,
  type StandardSchema,
} from "./standard-schema.ts";

type Fields = Record<string, unknown>;

/**
 * Validates a query or a form, in which "tag=a" may mean "a" or ["a"]. Not every library can say
 * which its schema wants, so a key that fails is tried again in its other shape.
 */
export function validateFields(
  schema: StandardSchema,
  fields: Fields,
  repeated: "last wins" | "stays an array",
): MaybePromise<Result> {
  return after(schema["~standard"].validate(fields), (first) => {
    if (!first.issues) return first;
    const reshaped: Fields = Object.create(null);
    for (const issue of first.issues) {
      const [key, ...deeper] = pathOf(issue);
      const value = key === undefined || deeper.length > 0 ? undefined : fields[key];
      if (key === undefined || value === undefined) continue;
      if (!Array.isArray(value)) reshaped[key] = [value];
      else if (repeated === "last wins") reshaped[key] = value.at(-1);
    }
    if (Object.keys(reshaped).length === 0) return first;

    const retried: Fields = Object.assign(Object.create(null), fields, reshaped);
    return after(schema["~standard"].validate(retried), (second) =>
      second.issues ? { issues: clearest(first.issues, second.issues, reshaped) } : second,
    );
  });
}

/** For a key that failed in both shapes, reports the issues of the shape that the schema wants. */
function clearest(first: readonly Issue[], second: readonly Issue[], reshaped: Fields): Issue[] {
  const firstByKey = groupByKey(first);
  return [...groupByKey(second)].flatMap(([key, issues]) => {
    const before = firstByKey.get(key);
    if (key === undefined || !(key in reshaped) || !before) return issues;
    const wantsArray =
      issues.some((issue) => pathOf(issue).length > 1) ||
      before.some(({ message }) => namesArrayAsExpected(message));
    return wantsArray === Array.isArray(reshaped[key]) ? issues : before;
  });
}

/** "expected array, received string" does; "expected string, received array" does not. */
function namesArrayAsExpected(message: string): boolean {
  return /array|length/i.test(message.split(/received|\(was/)[0] ?? "");
}

function groupByKey(issues: readonly Issue[]): Map<string | number | undefined, Issue[]> {
  const groups = new Map<string | number | undefined, Issue[]>();
  for (const issue of issues) {
    const [key] = pathOf(issue);
    const group = groups.get(key) ?? [];
    group.push(issue);
    groups.set(key, group);
  }
  return groups;
}
