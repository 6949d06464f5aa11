import { checkCgroups } from "./cgroups.ts";

checkCgroups(1);
