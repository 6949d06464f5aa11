import { createServer } from "node:http";
import process from "node:process";

createServer((_, response) => response.end("ok"))
  .listen(process.env.PORT ?? 3000, "127.0.0.1", () => console.log("listening"));
