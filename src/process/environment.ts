// From "NAME=value" entries to the object that environ() gives.

type Variables = Record<string, string>;

/** Finds a name in any case, as `process.env` does on Windows. Listing shows the keys as they are. */
function ignoringCase(variables: Variables): Variables {
  const names = Object.keys(variables).reverse();
  const spellings = new Map(names.map((name) => [name.toUpperCase(), name]));
  const spelt = (key: string | symbol): string | symbol =>
    typeof key === "string" && !(key in variables) ? spellings.get(key.toUpperCase()) ?? key : key;
  return new Proxy(variables, {
    get: (target, key) => Reflect.get(target, spelt(key)),
    has: (target, key) => Reflect.has(target, spelt(key)),
    set: (target, key, value) => Reflect.set(target, spelt(key), value),
    deleteProperty: (target, key) => Reflect.deleteProperty(target, spelt(key)),
  });
}

/** Of two entries with one name the first counts, as for getenv(3). */
export function parseEnvironment(entries: readonly string[], ignoreCase: boolean): Variables {
  const variables: Variables = Object.create(null);
  for (const entry of entries) {
    // Windows has names that begin with "=".
    const equals = entry.indexOf("=", 1);
    if (equals > 0) variables[entry.slice(0, equals)] ??= entry.slice(equals + 1);
  }
  return ignoreCase ? ignoringCase(variables) : variables;
}
