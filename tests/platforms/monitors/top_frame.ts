// Keeps a CPU busy for a moment, and then prints one frame of `top`.

import { Controller } from "../../../src/cli/commands/top/controller.ts";
import { TopSampler } from "../../../src/cli/commands/top/sampler.ts";
import { paint } from "../../../src/cli/text/line.ts";

const controller = new Controller(new TopSampler());
for (const end = performance.now() + 300; performance.now() < end;);
controller.update();
for (const line of controller.frame({ columns: 400, rows: 30 })) console.log(paint(line, false));
