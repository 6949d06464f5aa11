import { assertThrows } from "@std/assert";
import { Process, processTable } from "../../../mod.ts";
import { becomeNobody } from "../../support/isolated.ts";

export function askAsNobody(pid: number) {
  const target = new Process(pid);
  becomeNobody();
  const calls = [
    () => target.memoryDetails(),
    () => target.memoryMaps(),
    () => target.setIoPriority({ class: "idle" }),
    () => new Process().setIoPriority({ class: "realtime" }),
  ];
  const [row] = processTable(["pageFaults", "memoryDetails"], { pids: [pid] });
  return { errors: calls.map((call) => assertThrows(call, Error).name), row };
}
