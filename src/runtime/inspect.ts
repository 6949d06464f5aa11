// How an object looks in console.log. Deno and Bun follow Node's protocol (util.inspect.custom).

type Inspect = (value: unknown, options: unknown) => string;

/** Shows each instance as its class name and the members that `summarize` gives. */
export function showAs<T extends object>(prototype: T, summarize: (value: T) => object): void {
  Object.defineProperty(prototype, Symbol.for("nodejs.util.inspect.custom"), {
    configurable: true,
    writable: true,
    value(this: T, _depth: number, options: unknown, inspect: Inspect): string {
      // The runtime quotes the strings, so a name cannot bring escape sequences to the terminal.
      return `${this.constructor.name} ${inspect(summarize(this), options)}`;
    },
  });
}
