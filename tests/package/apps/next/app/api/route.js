import process from "node:process";
import { Process } from "hostpulse";

export const dynamic = "force-dynamic";

export function GET() {
  try {
    return Response.json([new Process().ppid(), process.ppid]);
  } catch (error) {
    return new Response(error.message, { status: 500 });
  }
}
