import { output } from "./runtime.ts";

/** The value of a Python expression that uses psutil. Named tuples come as arrays. */
export async function psutil(expression: string) {
  const script = `import json, psutil; print(json.dumps(${expression}))`;
  return JSON.parse(await output(["/usr/bin/python3", "-c", script]));
}
