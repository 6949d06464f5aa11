import { checkFlag, checkOptions, wrongType } from "../../arguments.ts";
import { HostpulseError } from "../../errors.ts";
import type { Identity } from "../../platform/interface/process.ts";
import { backend, processBackend } from "../../platform/select.ts";
import { endOf } from "../../runtime/children.ts";
import { ownPid } from "../../runtime/host.ts";
import type { Child } from "../child.ts";
import { identify, isGone, processCall, sameProcess, withSubject } from "../identity.ts";
import { identityOfProcess, Process, processFrom } from "../process.ts";
import { ancestorsOf } from "../tree/family.ts";
import { checkKillOptions, endTrees, killNow, type KillPlan } from "../tree/kill_tree.ts";
import type { KillOptions, WaitResult } from "../tree/mod.ts";
import { sessionOf } from "../tree/sessions.ts";
import { killOnExit } from "./kill_on_exit.ts";
import { Membership } from "./membership.ts";
import { Tethers } from "./tethers.ts";

/** How a {@linkcode ProcessScope} behaves. */
export interface ScopeOptions {
  /** Whether what is left gets SIGKILL when the caller ends. Defaults to true. */
  killOnExit?: boolean;
}

/** What a {@linkcode ProcessScope} can promise on this system, for the children that it has. */
export interface ScopeGuarantees {
  /** Whether it finds a daemon that has also cleared its environment. */
  envless: boolean;
  /** What ends even if the caller is killed outright: all members, each child's own group, or none. */
  callerKilled: "all" | "groups" | "none";
}

/** A wrapper such as npm gets this long to pass the signal on, so that its child gets only one. */
export const ROOT_FIRST_MS = 2000;

/** Without `killOnExit`, nothing else would release the handles of a scope that was dropped. */
const abandoned = new FinalizationRegistry<Membership>((membership) => membership.close());

/** Null if the process is gone. */
function lineOf(process: Identity): Identity[] | null {
  try {
    return ancestorsOf(process, withSubject(process, processCall("ppid")));
  } catch (error) {
    if (!isGone(error)) throw error;
    return null;
  }
}

/**
 * Holds children and all that they ever start: orphans and daemons too, also after the child itself
 * is gone. It starts nothing, polls nothing and does not keep the event loop alive. Scopes nest, also
 * across processes.
 *
 * ```ts
 * import { spawn } from "node:child_process";
 * import process from "node:process";
 * import { ProcessScope } from "@hostpulse/hostpulse";
 *
 * await using scope = new ProcessScope();
 * scope.add(spawn(process.execPath, ["--version"], { env: { ...process.env, ...scope.env } }));
 * console.log(scope.members().map(({ pid }) => pid));
 * ```
 */
export class ProcessScope implements AsyncDisposable {
  /** Pass these to the child, so that what it starts before `add()` returns is held too. */
  readonly env: Readonly<Record<string, string>>;
  readonly #killOnExit: boolean;
  readonly #membership: Membership;
  readonly #tethers = new Tethers();
  /** The children that were added, less those known to be gone. */
  #roots: Identity[] = [];
  /** False until the first child comes, and again once the last member has been ended. */
  #holdsAny = false;
  #closed = false;
  #closing: Promise<WaitResult> | undefined;
  #cancelKillOnExit: (() => void) | undefined;

  /** Makes an empty scope. */
  constructor(options?: ScopeOptions) {
    this.#killOnExit = checkFlag("killOnExit", checkOptions(options).killOnExit, true);
    processBackend("ProcessScope");
    this.#membership = new Membership(this.#killOnExit);
    this.env = this.#membership.environment.variables;
  }

  /** What holds now. A promise is withdrawn when the kernel refuses it for some member. */
  get guarantees(): Readonly<ScopeGuarantees> {
    const { openJob, tethersWholeGroups } = backend().scope ?? {};
    const envless = this.#membership.isInherited;
    if (this.#killOnExit && openJob && envless) return { envless, callerKilled: "all" };
    const tied = this.#killOnExit && tethersWholeGroups?.() && this.#tethers.complete;
    return { envless, callerKilled: tied ? "groups" : "none" };
  }

  /**
   * Takes in a child, with what it has started so far and all that it will. Returns its argument.
   *
   * @throws {RangeError} For the caller or one of its ancestors.
   * @throws {TypeError} For a child that failed to start.
   * @throws {HostpulseError} With the code "ECLOSED", once `close()` has been called.
   */
  add<T extends Child | Process | number>(child: T): T {
    if (this.#closed) throw new HostpulseError("This ProcessScope has been closed", "ECLOSED");
    // `new Process(undefined)` would be the caller.
    if (child === undefined) throw wrongType("child", "a child, a Process or a PID", child);
    const root = identityOfProcess("child", new Process(child as Child));
    const caller = identify(ownPid());
    const callersLine = [caller, ...lineOf(caller) ?? []];
    // PID 1 and the leader of the caller's session are ancestors, also where no link leads to them.
    const isLeader = root.pid <= 1 || root.pid === withSubject(caller, sessionOf);
    if (isLeader || callersLine.some((process) => sameProcess(process, root))) {
      throw new RangeError(`A scope cannot hold process ${root.pid}: the caller or its ancestor`);
    }

    const membership = this.#membership;
    const rootsLine = lineOf(root);
    membership.environment.expect(rootsLine ? root : caller, rootsLine ?? callersLine);
    this.#beginHolding();
    const table = membership.add(root);
    const isNew = !this.#roots.some((known) => sameProcess(known, root));
    this.#roots = [...this.#roots, ...isNew ? [root] : []].filter((each) => membership.has(each));
    if (!isNew) return child;
    if (this.#killOnExit && backend().scope?.tether) {
      this.#tethers.add(root, table, (process) => membership.has(process));
    }
    if (rootsLine && !membership.isInherited) this.#searchAtExitOf(child, root);
    return child;
  }

  /** Those alive now, ascending by PID. */
  members(): Process[] {
    if (!this.#holdsAny) return [];
    return this.#membership.look().map(processFrom).sort((a, b) => a.pid - b.pid);
  }

  /**
   * Ends all members as {@linkcode Process.killTree} does, with the added children as the roots, which
   * get the signal two seconds ahead unless `rootFirstMs` says otherwise. It may be called again, to
   * hurry or to retry those in `alive`.
   */
  async close(options?: KillOptions): Promise<WaitResult> {
    const plan = checkKillOptions(options, ROOT_FIRST_MS);
    this.#closed = true;
    // A second SIGTERM often means "stop saving and die", so a plain call joins the one under way.
    if (options === undefined && this.#closing) return await this.#closing;
    const closing = this.#closing = this.#end(plan);
    try {
      return await closing;
    } finally {
      if (this.#closing === closing) this.#closing = undefined;
    }
  }

  /** Closes the scope at the end of an `await using` block. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.close();
  }

  #beginHolding(): void {
    if (this.#holdsAny) return;
    if (this.#killOnExit) this.#cancelKillOnExit = killOnExit(() => this.#killNow());
    else abandoned.register(this, this.#membership, this);
    this.#holdsAny = true;
  }

  /** Once a child is reaped, nothing proves that the orphans in its session were its own. */
  #searchAtExitOf(child: Child | Process | number, root: Identity): void {
    if (typeof child === "number" || child instanceof Process) return;
    endOf(child as object)
      ?.then(() => this.#holdsAny && this.#membership.search(root.pid))
      // There is nobody to tell. If the trouble lasts, the next call on the scope reports it.
      .catch(() => {});
  }

  #livingRoots(): Identity[] {
    this.#membership.search();
    const living = new Set(this.#membership.living().map(({ pid }) => pid));
    return this.#roots.filter((root) => this.#membership.has(root) && living.has(root.pid));
  }

  #killNow(): void {
    killNow(this.#livingRoots(), () => this.#membership.look());
  }

  async #end(plan: KillPlan): Promise<WaitResult> {
    if (!this.#holdsAny) return { gone: [], alive: [] };
    const findMembers = (): Identity[] => this.#holdsAny ? this.#membership.look() : [];
    const { gone, alive } = await endTrees(this.#livingRoots(), plan, findMembers);
    // Survivors stay members, for another try and for killOnExit.
    if (alive.length === 0) this.#release();
    return { gone: gone.map(processFrom), alive: alive.map(processFrom) };
  }

  #release(): void {
    if (!this.#holdsAny) return;
    this.#holdsAny = false;
    this.#roots = [];
    this.#cancelKillOnExit?.();
    abandoned.unregister(this);
    this.#tethers.releaseAll();
    this.#membership.close();
  }
}
